/* Trial locks: whether the harness can get in, by which right, and under which addresses. */
#include <inttypes.h>
#include <string.h>

#include "harness/engine/custody/zoning/credentials.h"
#include "harness/engine/custody/zoning/lock.h"

static bool is_same(const uint8_t *a, const uint8_t *b) {
    return memcmp(a, b, SMP_PASSWORD_BYTES) == 0;
}

/* Looks whether the unlock worked, since the next trial needs a free expander. */
static void leave(struct ward *ward) {
    struct zoning *zoning = ward->state;
    lock_leave(ward);
    if (zoning->lock.is_sticky || !zoning_read_general(&ward->channel, &zoning->seen.general) ||
        !zoning->seen.general.locked)
        return;
    zoning->lock.is_sticky = true;
    lock_leave(ward);
}

static bool opens(struct ward *ward, unsigned initiator, const uint8_t *password) {
    struct query query;
    bool granted = lock_ask(ward, initiator, password, &query);
    zoning_read_general(&ward->channel, &((struct zoning *)ward->state)->seen.general);
    leave(ward);
    return granted;
}

/* Where the two that should name the initiator disagree, the one on a phy is right. */
static void learn_address(struct ward *ward, unsigned initiator, const struct query *granted) {
    struct zoning *zoning = ward->state;
    const struct zoning_general *general = &zoning->seen.general;
    uint64_t *address = &ward->channel.session->transport->initiators[initiator];
    uint64_t answered = view_value(granted->response, "active_zone_manager");
    if (!*address)
        *address = !answered || (zoning_group_of(&zoning->found, answered) < 0 &&
                                 zoning_group_of(&zoning->found, general->manager) >= 0)
                       ? general->manager
                       : answered;
    if (*address)
        lock_add_name(&zoning->lock, *address);
    if (general->locked)
        lock_add_name(&zoning->lock, general->manager);
    zoning->lock.is_hidden |= general->read && !general->locked;
}

static bool introduce(struct ward *ward, unsigned initiator, struct query *query) {
    struct zoning *zoning = ward->state;
    bool granted = lock_ask(ward, initiator, ward->terms.password, query);
    zoning_read_general(&ward->channel, &zoning->seen.general);
    if (granted)
        learn_address(ward, initiator, query);
    if (!query_got(query, "ZONE_LOCK_VIOLATION"))
        leave(ward);
    return granted;
}

static void drop_twin(struct ward *ward) {
    struct transport *transport = ward->channel.session->transport;
    if (transport->initiator_count < 2 || !transport->initiators[0] ||
        transport->initiators[0] != transport->initiators[1])
        return;
    transport->initiator_count = 1;
    ward_notify(ward,
                "both paths reach the expander as initiator %016" PRIx64 ", so the second is not "
                "used, and cases that need two initiators are skipped",
                transport->initiators[0]);
}

static void read_passwords_with_presence(struct ward *ward) {
    struct zoning *zoning = ward->state;
    struct zoning_credentials *credentials = &zoning->credentials;
    if (credentials->reported[VALUES_CURRENT] || !presence_is_controlled(ward) ||
        !smp_function_named(ward->channel.session->profile, "report_zone_manager_password"))
        return;
    credentials->report_needs_presence = true;
    credentials->reported[VALUES_CURRENT] = credentials->reported[VALUES_SAVED] = true;
    password_read_reported(ward, &zoning->found);
    for (enum value_set set = 0; set < VALUE_SETS_KEPT; set++)
        credentials->reported[set] = zoning->found.passwords[set].known;
    credentials->report_needs_presence = credentials->reported[VALUES_CURRENT];
}

static bool has_only_the_password(const struct ward *ward, unsigned initiator) {
    const struct zoning_state *found = &((const struct zoning *)ward->state)->found;
    int group = zoning_group_of(found, ward->channel.session->transport->initiators[initiator]);
    if (found->general.presence || !found->general.enabled)
        return !found->general.presence;
    return group >= 0 && !zoning_row_permits(found->tables[VALUES_CURRENT].rows[group],
                                             found->general.groups / 8, ZONING_MANAGEMENT_GROUP);
}

/* A report that names another password than the one that worked is believed if that works too. */
static void adopt_reported_password(struct ward *ward) {
    struct zoning *zoning = ward->state;
    struct zoning_credentials *credentials = &zoning->credentials;
    struct zoning_password *stored = zoning->found.passwords;
    if (!stored->known || zoning_password_is_disabled(stored) ||
        is_same(stored->bytes, ward->terms.password))
        return;
    if (opens(ward, credentials->has_witness ? credentials->witness : 0, stored->bytes)) {
        memcpy(ward->terms.password, stored->bytes, SMP_PASSWORD_BYTES);
        return;
    }
    credentials->report_needs_presence = false;
    for (enum value_set set = 0; set < VALUE_SETS_KEPT; set++)
        credentials->reported[set] = stored[set].known = false;
}

/* The password is the device's own if a different one is refused. If not, and the sender has no
 * other right, the stored one is all zero: only that may accept anything. */
static void prove_unreported_password(struct ward *ward) {
    struct zoning *zoning = ward->state;
    struct zoning_credentials *credentials = &zoning->credentials;
    struct zoning_password *stored = &zoning->found.passwords[VALUES_CURRENT];
    bool is_zero = zoning_password_is(ward->terms.password, 0);
    uint8_t other[SMP_PASSWORD_BYTES] = {is_zero};
    if (!(credentials->has_witness && is_zero) && !opens(ward, credentials->witness, other))
        credentials->has_witness = true;
    else if (credentials->has_witness && !is_zero)
        memset(ward->terms.password, 0, SMP_PASSWORD_BYTES);

    ward->terms.password_proven = credentials->has_witness;
    /* Firmware that checks nothing looks the same, so a password that the user gave is not
     * replaced by zeros on that evidence. */
    stored->known =
        credentials->has_witness && is_same(ward->terms.password, ward->options->password);
    memcpy(stored->bytes, ward->terms.password, SMP_PASSWORD_BYTES);
}

static bool is_changeable(const struct ward *ward) {
    const struct zoning_state *found = &((const struct zoning *)ward->state)->found;
    const struct zoning_password *current = &found->passwords[VALUES_CURRENT];
    const struct zoning_password *saved = &found->passwords[VALUES_SAVED];
    return current->known && (saved->known || !(found->general.can_save & PART_PASSWORD)) &&
           (presence_is_at_hand(ward) ||
            !(zoning_password_is_disabled(current) || zoning_password_is_disabled(saved)));
}

static bool takes_password(const struct query *lock) {
    return smp_field_named(lock->function->request.fields, "password");
}

static void settle_password(struct ward *ward, const struct query *lock) {
    struct zoning *zoning = ward->state;
    const struct zoning_password *stored = &zoning->found.passwords[VALUES_CURRENT];
    if (!takes_password(lock)) {
        /* Such a lock rests on access alone. */
        ward->terms.password_proven = false;
        zoning->credentials.has_witness = false;
        return;
    }
    adopt_reported_password(ward);
    if (stored->known)
        ward->terms.password_proven = !zoning_password_is_disabled(stored);
    else
        prove_unreported_password(ward);
    zoning->credentials.has_witness &= ward->terms.password_proven;
}

static bool could_be_the_password(const struct query *lock) {
    return !query_got(lock, "UNKNOWN_SMP_FUNCTION") &&
           !query_got(lock, "INVALID_REQUEST_FRAME_LENGTH") &&
           !query_got(lock, "INVALID_EXPANDER_CHANGE_COUNT") &&
           !query_got(lock, "ZONE_LOCK_VIOLATION");
}

/* A refusal that the firmware has no right to leaves the terms writable, for the cases to judge. */
static void explain_refusal(struct ward *ward, const struct query *lock) {
    static const char other_rights[] =
        "assert physical presence, or give the initiator access to group 2";
    struct zoning *zoning = ward->state;
    const struct zoning_password *stored = &zoning->found.passwords[VALUES_CURRENT];
    char text[QUERY_OUTCOME_SIZE];
    if (zoning->seen.general.locked && query_got(lock, "ZONE_LOCK_VIOLATION")) {
        lock_yield(ward);
    } else if (lock->result < 0 || query_got(lock, "BUSY")) {
        ward_obstruct(ward, "", "the expander cannot be locked: %s", query_outcome(lock, text));
    } else if (!takes_password(lock)) {
        ward_obstruct(ward, other_rights, "the expander cannot be locked: %s",
                      query_outcome(lock, text));
    } else if (zoning_password_is_disabled(stored)) {
        ward_obstruct(ward, other_rights, "the zone manager password is disabled, and %s",
                      query_outcome(lock, text));
    } else if (stored->known && is_same(stored->bytes, ward->terms.password)) {
        ward->terms.password_proven = true;
    } else if (could_be_the_password(lock)) {
        ward_obstruct(ward, "give the right one with --password-file FILE",
                      "the %s zone manager password is wrong: %s",
                      zoning_password_is(ward->terms.password, 0) ? "default" : "given",
                      query_outcome(lock, text));
    }
}

static void note_witness(struct ward *ward, unsigned initiator) {
    struct zoning_credentials *credentials = &((struct zoning *)ward->state)->credentials;
    if (credentials->has_witness || !has_only_the_password(ward, initiator))
        return;
    credentials->has_witness = true;
    credentials->witness = initiator;
}

void zoning_try_access(struct ward *ward) {
    struct zoning *zoning = ward->state;
    const struct transport *transport = ward->channel.session->transport;
    struct query first, other;
    zoning->lock.is_available = introduce(ward, 0, &first);
    if (zoning->lock.is_available)
        note_witness(ward, 0);
    for (unsigned i = 1; zoning->lock.is_available && i < transport->initiator_count; i++)
        if (introduce(ward, i, &other) && transport->initiators[i] != transport->initiators[0])
            note_witness(ward, i);
    drop_twin(ward);

    if (!zoning->seen.general.locked)
        read_passwords_with_presence(ward);
    if (zoning->lock.is_available)
        settle_password(ward, &first);
    else
        explain_refusal(ward, &first);
    zoning->lock.names_are_complete = true;
    if (!ward->terms.writable)
        return;

    ward->terms.password_changeable = is_changeable(ward);
    password_reset_keyring(ward);
    /* Somebody may have left shadow values behind, which the first activation would make current.
     */
    if (zoning->lock.is_available)
        zoning->touched |= PARTS_LOADED;
}
