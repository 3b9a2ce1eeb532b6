#include "harness/engine/custody/zoning/proof.h"

#include <string.h>

#include "harness/engine/custody/zoning/credentials.h"
#include "harness/engine/custody/zoning/lock.h"
#include "harness/engine/custody/zoning/parts.h"

static bool is_same(const uint8_t *a, const uint8_t *b) {
    return memcmp(a, b, SMP_PASSWORD_BYTES) == 0;
}

void proof_read_with_presence(struct dut *dut) {
    struct zoning *zoning = dut->state;
    struct zoning_credentials *credentials = &zoning->credentials;
    if (credentials->reported[VALUES_CURRENT] || !presence_is_controlled(dut) ||
        !smp_function_named(dut->channel.session->profile, "report_zone_manager_password"))
        return;
    credentials->report_needs_presence = true;
    credentials->reported[VALUES_CURRENT] = credentials->reported[VALUES_SAVED] = true;
    password_read_reported(dut, &zoning->found);
    for (enum value_set set = 0; set < VALUE_SETS_KEPT; set++)
        credentials->reported[set] = zoning->found.passwords[set].known;
    credentials->report_needs_presence = credentials->reported[VALUES_CURRENT];
}

static bool has_only_the_password(const struct dut *dut, unsigned initiator) {
    const struct zoning_state *found = &((const struct zoning *)dut->state)->found;
    int group = zoning_group_of(found, dut->channel.session->transport->initiators[initiator]);
    if (found->general.presence || !found->general.enabled)
        return !found->general.presence;
    return group >= 0 && !zoning_row_permits(found->tables[VALUES_CURRENT].rows[group],
                                             found->general.groups / 8, GROUP_MANAGEMENT);
}

/* A report that names another password than the one that worked is believed if that works too. */
static void adopt_reported_password(struct dut *dut) {
    struct zoning *zoning = dut->state;
    struct zoning_credentials *credentials = &zoning->credentials;
    struct zoning_password *stored = zoning->found.passwords;
    if (!stored->known || zoning_password_is_disabled(stored) ||
        is_same(stored->bytes, dut->terms.password))
        return;
    if (lock_opens(dut, credentials->has_witness ? credentials->witness : 0, stored->bytes)) {
        memcpy(dut->terms.password, stored->bytes, SMP_PASSWORD_BYTES);
        return;
    }
    credentials->report_needs_presence = false;
    for (enum value_set set = 0; set < VALUE_SETS_KEPT; set++)
        credentials->reported[set] = stored[set].known = false;
}

/* The password is the device's own if a different one is refused. If not, and the sender has no
 * other right, the stored one is all zero: only that may accept anything. */
static void prove_unreported_password(struct dut *dut) {
    struct zoning *zoning = dut->state;
    struct zoning_credentials *credentials = &zoning->credentials;
    struct zoning_password *stored = &zoning->found.passwords[VALUES_CURRENT];
    bool is_zero = zoning_password_is(dut->terms.password, 0);
    uint8_t other[SMP_PASSWORD_BYTES] = {is_zero};
    if (!(credentials->has_witness && is_zero) && !lock_opens(dut, credentials->witness, other))
        credentials->has_witness = true;
    else if (credentials->has_witness && !is_zero)
        memset(dut->terms.password, 0, SMP_PASSWORD_BYTES);

    dut->terms.password_proven = credentials->has_witness;
    /* Firmware that checks nothing looks the same, so a password that the user gave is not
     * replaced by zeros on that evidence. */
    stored->known =
        credentials->has_witness && is_same(dut->terms.password, dut->options->password);
    memcpy(stored->bytes, dut->terms.password, SMP_PASSWORD_BYTES);
}

void proof_note_lock(struct dut *dut, unsigned initiator) {
    struct zoning_credentials *credentials = &((struct zoning *)dut->state)->credentials;
    if (credentials->has_witness || !has_only_the_password(dut, initiator))
        return;
    credentials->has_witness = true;
    credentials->witness = initiator;
}

void proof_by_locking(struct dut *dut) {
    struct zoning *zoning = dut->state;
    const struct zoning_password *stored = &zoning->found.passwords[VALUES_CURRENT];
    if (!lock_takes_password(dut)) {
        /* Such a lock rests on access alone. */
        zoning->credentials.has_witness = false;
        return;
    }
    adopt_reported_password(dut);
    if (stored->known)
        dut->terms.password_proven = !zoning_password_is_disabled(stored);
    else
        prove_unreported_password(dut);
    zoning->credentials.has_witness &= dut->terms.password_proven;
}

/* Leaves presence withdrawn. A control that does not show both ways is no way back. */
static bool presence_works(struct dut *dut) {
    return presence_is_controlled(dut) && presence_set(dut, true) && presence_set(dut, false);
}

static bool move_to_group_0(struct dut *dut, uint64_t initiator) {
    struct zoning *zoning = dut->state;
    struct problem ignored;
    struct query query;
    zoning_touch(dut, PARTS_LOADED);
    if (!dut_record(dut, &ignored) || !lock_ask(dut, 0, dut->terms.password, &query))
        return false;
    dut_warn_of_cut_off(dut, "move an initiator to zone group 0");
    parts_reset_shadow(dut, PARTS_LOADED, true, WRITE_MARKED);
    phys_load_group_of(dut, initiator, 0, &zoning->due.current);
    zoning->due.activate = true;
    bool moved = lock_activate(dut);
    lock_leave(dut);
    return moved;
}

void proof_without_other_rights(struct dut *dut) {
    struct zoning *zoning = dut->state;
    struct zoning_credentials *credentials = &zoning->credentials;
    const struct transport *transport = dut->channel.session->transport;
    unsigned last = transport->initiator_count - 1;
    bool must_move = zoning->found.general.enabled;
    if (dut->terms.password_proven || !lock_takes_password(dut) ||
        zoning->found.passwords[VALUES_CURRENT].known ||
        (must_move && zoning_group_of(&zoning->found, transport->initiators[last]) < 0))
        return;
    bool needs_presence = last == 0 || zoning->found.general.presence;
    if ((needs_presence && !presence_works(dut)) ||
        (must_move && !move_to_group_0(dut, transport->initiators[last])))
        return;
    credentials->is_wrong = !lock_opens(dut, last, dut->terms.password);
    if (credentials->is_wrong)
        return;
    credentials->has_witness = true;
    credentials->witness = last;
    prove_unreported_password(dut);
    credentials->has_witness = false; /* the restore gives it its other rights back */
    zoning->seen.passwords[VALUES_CURRENT] = zoning->found.passwords[VALUES_CURRENT];
}

static bool can_cycle_power(const struct dut *dut) {
    return presence_is_controlled(dut) && channel_offers(&dut->channel, TRANSPORT_POWER_CYCLE) &&
           (dut->channel.session->consent & CONSENT_PERSIST);
}

static void limit(struct custody_terms *terms, const char *reason, const char *remedy) {
    terms->password_limit = reason;
    terms->password_remedy = remedy;
}

static void explain_limit(struct dut *dut) {
    const struct zoning *zoning = dut->state;
    const struct zoning_password *current = &zoning->found.passwords[VALUES_CURRENT];
    struct custody_terms *terms = &dut->terms;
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
    else if (!lock_takes_password(dut))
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

void proof_conclude(struct dut *dut) {
    const struct zoning_state *found = &((const struct zoning *)dut->state)->found;
    const struct zoning_password *current = &found->passwords[VALUES_CURRENT];
    const struct zoning_password *saved = &found->passwords[VALUES_SAVED];
    struct custody_terms *terms = &dut->terms;
    terms->current_password_changeable =
        current->known && (presence_is_at_hand(dut) || !zoning_password_is_disabled(current));
    terms->password_changeable = terms->current_password_changeable &&
                                 (saved->known || !(found->general.can_save & PART_PASSWORD)) &&
                                 (presence_is_at_hand(dut) || !zoning_password_is_disabled(saved));
    explain_limit(dut);
}

/* Offers `old` in a change to the original password, which is right only if nothing else
 * lets it. */
static bool changes_with(struct dut *dut, const uint8_t *old) {
    struct query query;
    query_start(&query, &dut->channel, 0, "configure_zone_manager_password");
    query_set_password(&query, "password", old);
    query_set_password(&query, "new_password", dut->terms.password);
    return query_send(&query);
}

/* A stored password of zeros may take any other, so a wrong one has to be refused first. */
static bool comes_up_with_the_password(struct dut *dut) {
    const uint8_t *password = dut->terms.password;
    const uint8_t zeros[SMP_PASSWORD_BYTES] = {0};
    uint8_t other[SMP_PASSWORD_BYTES];
    for (size_t i = 0; i < sizeof other; i++)
        other[i] = password[i] ^ 0x55;
    struct query query;
    if (!zoning_cycle_power(dut) || !presence_set(dut, false) ||
        !lock_ask(dut, 0, password, &query))
        return false;
    bool proven =
        (is_same(password, zeros) || !changes_with(dut, other)) && changes_with(dut, password);
    lock_leave(dut);
    return proven;
}

void proof_of_saved_password(struct dut *dut) {
    struct zoning *zoning = dut->state;
    struct zoning_password *passwords = zoning->found.passwords;
    if (zoning->credentials.tried_saved || passwords[VALUES_SAVED].known ||
        !dut->terms.current_password_changeable ||
        !(zoning->found.general.can_save & PART_PASSWORD) || !can_cycle_power(dut))
        return;
    zoning->credentials.tried_saved = dut->dirty = true;
    if (presence_works(dut) && comes_up_with_the_password(dut)) {
        zoning->seen.passwords[VALUES_SAVED] = passwords[VALUES_SAVED] = passwords[VALUES_CURRENT];
        dut->journal_is_stale = true;
    }
    proof_conclude(dut);
}

bool proof_saved_password_is_back(struct dut *dut) {
    const struct zoning *zoning = dut->state;
    if (!zoning->found.passwords[VALUES_SAVED].known ||
        zoning->credentials.reported[VALUES_SAVED] || !(zoning->ever_touched & PART_SAVED) ||
        !can_cycle_power(dut) || comes_up_with_the_password(dut))
        return true;
    dut_note_retry(dut, "write the password with SAVE 3",
                   json_pack("[s]", "the saved password is not the original one"));
    return password_put_back(dut, VALUES_SAVED, SAVE_BOTH) && comes_up_with_the_password(dut);
}
