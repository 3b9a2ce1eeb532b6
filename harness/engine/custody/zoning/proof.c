#include "harness/engine/custody/zoning/proof.h"

#include <string.h>

#include "harness/engine/custody/zoning/credentials.h"
#include "harness/engine/custody/zoning/lock.h"
#include "harness/engine/custody/zoning/read.h"
#include "harness/engine/custody/zoning/survey.h"
#include "harness/engine/custody/zoning/write.h"

static bool is_same(const uint8_t *a, const uint8_t *b) {
    return memcmp(a, b, SMP_PASSWORD_BYTES) == 0;
}

void proof_read_with_presence(struct ward *ward) {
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
    if (lock_opens(ward, credentials->has_witness ? credentials->witness : 0, stored->bytes)) {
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
    if (!(credentials->has_witness && is_zero) && !lock_opens(ward, credentials->witness, other))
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

void proof_note_lock(struct ward *ward, unsigned initiator) {
    struct zoning_credentials *credentials = &((struct zoning *)ward->state)->credentials;
    if (credentials->has_witness || !has_only_the_password(ward, initiator))
        return;
    credentials->has_witness = true;
    credentials->witness = initiator;
}

void proof_by_locking(struct ward *ward) {
    struct zoning *zoning = ward->state;
    const struct zoning_password *stored = &zoning->found.passwords[VALUES_CURRENT];
    if (!lock_takes_password(ward)) {
        /* Such a lock rests on access alone. */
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

/* Leaves presence withdrawn. A control that does not show both ways is no way back. */
static bool presence_works(struct ward *ward) {
    return presence_is_controlled(ward) && presence_set(ward, true) && presence_set(ward, false);
}

static bool move_to_group_0(struct ward *ward, uint64_t initiator) {
    struct zoning *zoning = ward->state;
    struct problem ignored;
    struct query query;
    struct marks stale = {0};
    zoning_touch(ward, PARTS_LOADED);
    if (!ward_record(ward, &ignored) || !lock_ask(ward, 0, ward->terms.password, &query))
        return false;
    ward_warn_of_cut_off(ward, "move an initiator to zone group 0");
    survey_shadow(ward, PARTS_LOADED, true, &stale);
    write_values(ward, &stale, VALUES_CURRENT, SAVE_SHADOW, WRITE_MARKED);
    write_group_of(ward, initiator, 0, &zoning->due.current);
    zoning->due.activate = true;
    bool moved = lock_activate(ward);
    lock_leave(ward);
    return moved;
}

void proof_without_other_rights(struct ward *ward) {
    struct zoning *zoning = ward->state;
    struct zoning_credentials *credentials = &zoning->credentials;
    const struct transport *transport = ward->channel.session->transport;
    unsigned last = transport->initiator_count - 1;
    bool must_move = zoning->found.general.enabled;
    if (ward->terms.password_proven || !lock_takes_password(ward) ||
        zoning->found.passwords[VALUES_CURRENT].known ||
        (must_move && zoning_group_of(&zoning->found, transport->initiators[last]) < 0))
        return;
    bool needs_presence = last == 0 || zoning->found.general.presence;
    if ((needs_presence && !presence_works(ward)) ||
        (must_move && !move_to_group_0(ward, transport->initiators[last])))
        return;
    credentials->is_wrong = !lock_opens(ward, last, ward->terms.password);
    if (credentials->is_wrong)
        return;
    credentials->has_witness = true;
    credentials->witness = last;
    prove_unreported_password(ward);
    credentials->has_witness = false; /* the restore gives it its other rights back */
    zoning->seen.passwords[VALUES_CURRENT] = zoning->found.passwords[VALUES_CURRENT];
}

static bool can_cycle_power(const struct ward *ward) {
    return presence_is_controlled(ward) && channel_offers(&ward->channel, TRANSPORT_POWER_CYCLE) &&
           (ward->channel.session->consent & CONSENT_PERSIST);
}

static void limit(struct custody_terms *terms, const char *reason, const char *remedy) {
    terms->password_limit = reason;
    terms->password_remedy = remedy;
}

static void explain_limit(struct ward *ward) {
    const struct zoning *zoning = ward->state;
    const struct zoning_password *current = &zoning->found.passwords[VALUES_CURRENT];
    struct custody_terms *terms = &ward->terms;
    bool has_presence = zoning->found.general.presence_supported;
    terms->password_is_obstacle =
        zoning->credentials.is_wrong || (terms->password_proven && !current->known);
    if (zoning->credentials.is_wrong)
        limit(terms, "the zone manager password is wrong, and only other rights get the lock",
              PASSWORD_FILE_REMEDY);
    else if (terms->password_is_obstacle)
        limit(terms,
              "the expander takes other passwords than the given one, and does not report its own",
              "leave out --password-file if its password is all zero; otherwise ZONE LOCK is "
              "defective");
    else if (!lock_takes_password(ward))
        limit(terms, "only access to group 2 gets the lock in this profile", "");
    else if (zoning_password_is_disabled(current))
        limit(terms, "the zone manager password is disabled",
              "set one, and give it with --password-file FILE");
    else if (!terms->password_proven)
        limit(terms, "the password is not reported, and other rights keep a lock from proving it",
              "a start with zoning disabled and without physical presence");
    else if (zoning->found.passwords[VALUES_SAVED].known)
        limit(terms, "a disabled saved password could not be put back",
              has_presence ? "--presence-command" : "");
    else if (zoning->credentials.tried_saved)
        limit(terms, "a power cycle did not show the saved password to be the current one",
              "save the current password before the run");
    else
        limit(terms, "the saved password is not reported, and only a power cycle can prove it",
              has_presence ? "--presence-command; and --power-cycle-command; and --allow all" : "");
}

void proof_conclude(struct ward *ward) {
    const struct zoning_state *found = &((const struct zoning *)ward->state)->found;
    const struct zoning_password *current = &found->passwords[VALUES_CURRENT];
    const struct zoning_password *saved = &found->passwords[VALUES_SAVED];
    struct custody_terms *terms = &ward->terms;
    terms->current_password_changeable =
        current->known && (presence_is_at_hand(ward) || !zoning_password_is_disabled(current));
    terms->password_changeable = terms->current_password_changeable &&
                                 (saved->known || !(found->general.can_save & PART_PASSWORD)) &&
                                 (presence_is_at_hand(ward) || !zoning_password_is_disabled(saved));
    explain_limit(ward);
}

/* Offers `old` in a change to the original password, which is right only if nothing else lets it.
 */
static bool changes_with(struct ward *ward, const uint8_t *old) {
    struct query query;
    query_start(&query, &ward->channel, 0, "configure_zone_manager_password");
    query_set_password(&query, "password", old);
    query_set_password(&query, "new_password", ward->terms.password);
    return query_send(&query);
}

/* A stored password of zeros may take any other, so a wrong one has to be refused first. */
static bool comes_up_with_the_password(struct ward *ward) {
    const uint8_t *password = ward->terms.password;
    const uint8_t zeros[SMP_PASSWORD_BYTES] = {0};
    uint8_t other[SMP_PASSWORD_BYTES];
    for (size_t i = 0; i < sizeof other; i++)
        other[i] = password[i] ^ 0x55;
    struct query query;
    if (!zoning_cycle_power(ward) || !presence_set(ward, false) ||
        !lock_ask(ward, 0, password, &query))
        return false;
    bool proven =
        (is_same(password, zeros) || !changes_with(ward, other)) && changes_with(ward, password);
    lock_leave(ward);
    return proven;
}

void proof_of_saved_password(struct ward *ward) {
    struct zoning *zoning = ward->state;
    struct zoning_password *passwords = zoning->found.passwords;
    if (zoning->credentials.tried_saved || passwords[VALUES_SAVED].known ||
        !ward->terms.current_password_changeable ||
        !(zoning->found.general.can_save & PART_PASSWORD) || !can_cycle_power(ward))
        return;
    zoning->credentials.tried_saved = ward->dirty = true;
    if (presence_works(ward) && comes_up_with_the_password(ward)) {
        zoning->seen.passwords[VALUES_SAVED] = passwords[VALUES_SAVED] = passwords[VALUES_CURRENT];
        ward->journal_is_stale = true;
    }
    proof_conclude(ward);
}

bool proof_saved_password_is_back(struct ward *ward) {
    const struct zoning *zoning = ward->state;
    if (!zoning->found.passwords[VALUES_SAVED].known ||
        zoning->credentials.reported[VALUES_SAVED] || !(zoning->ever_touched & PART_SAVED) ||
        !can_cycle_power(ward) || comes_up_with_the_password(ward))
        return true;
    ward_note_retry(ward, "write the password with SAVE 3",
                    json_pack("[s]", "the saved password is not the original one"));
    return password_put_back(ward, VALUES_SAVED, SAVE_BOTH) && comes_up_with_the_password(ward);
}
