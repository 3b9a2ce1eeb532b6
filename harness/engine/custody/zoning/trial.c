/* Trial locks: whether the harness can get in, by which right, and under which addresses. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "harness/engine/custody/zoning/credentials.h"
#include "harness/engine/custody/zoning/lock.h"
#include "harness/engine/custody/zoning/parts.h"
#include "harness/engine/custody/zoning/proof.h"

/* Where the two that should name the initiator disagree, the one on a phy is right. */
static void learn_address(struct dut *dut, unsigned initiator, const struct query *granted) {
    struct zoning *zoning = dut->state;
    const struct zoning_general *general = &zoning->seen.general;
    uint64_t *address = &dut->channel.session->transport->initiators[initiator];
    uint64_t answered = view_value(granted->response, "active_zone_manager");
    bool is_named = *address != 0;
    if (!is_named)
        *address = !answered || (zoning_group_of(&zoning->found, answered) < 0 &&
                                 zoning_group_of(&zoning->found, general->manager) >= 0)
                       ? general->manager
                       : answered;
    dut->terms.addresses_confirmed &=
        is_named || (*address && zoning_group_of(&zoning->found, *address) >= 0);
    if (*address)
        lock_add_name(&zoning->lock, *address);
    if (general->locked)
        lock_add_name(&zoning->lock, general->manager);
    zoning->lock.is_hidden |= general->read && !general->locked;
}

static bool introduce(struct dut *dut, unsigned initiator, struct query *query) {
    struct zoning *zoning = dut->state;
    bool granted = lock_ask(dut, initiator, dut->terms.password, query);
    zoning_read_general(&dut->channel, &zoning->seen.general);
    if (granted)
        learn_address(dut, initiator, query);
    if (!query_got(query, "ZONE_LOCK_VIOLATION"))
        lock_leave(dut);
    return granted;
}

static void drop_twin(struct dut *dut) {
    struct transport *transport = dut->channel.session->transport;
    if (transport->initiator_count < 2 || !transport->initiators[0] ||
        transport->initiators[0] != transport->initiators[1])
        return;
    transport->initiator_count = 1;
    dut_notify(dut,
               "both paths reach the expander as initiator %016" PRIx64 ", so the second is not "
               "used, and cases that need two initiators are skipped",
               transport->initiators[0]);
}

static bool could_be_the_password(const struct query *lock) {
    return !query_got(lock, "UNKNOWN_SMP_FUNCTION") &&
           !query_got(lock, "INVALID_REQUEST_FRAME_LENGTH") &&
           !query_got(lock, "INVALID_EXPANDER_CHANGE_COUNT") &&
           !query_got(lock, "ZONE_LOCK_VIOLATION");
}

static void block(struct dut *dut, const char *requirement, const char *remedy,
                  const char *reason) {
    dut_obstruct(dut, CUSTODY_MISBEHAVIOUR, remedy, "%s", reason);
    dut->terms.blocked_by = requirement;
}

/* A refusal that the firmware has no right to leaves the terms writable, for the cases to judge. */
static void explain_refusal(struct dut *dut, const struct query *lock,
                            const struct problem *unsent) {
    static const char other_rights[] =
        "assert physical presence, or give the initiator access to group 2";
    struct zoning *zoning = dut->state;
    const struct zoning_password *stored = &zoning->found.passwords[VALUES_CURRENT];
    char outcome[QUERY_OUTCOME_SIZE], reason[sizeof dut->terms.obstacle];
    snprintf(reason, sizeof reason, "the expander cannot be locked: %s",
             query_outcome(lock, outcome));
    if (zoning->seen.general.locked && query_got(lock, "ZONE_LOCK_VIOLATION")) {
        lock_yield(dut);
    } else if (lock->status == SESSION_UNSUPPORTED) {
        dut_obstruct(dut, CUSTODY_OBSTACLE, "", "the path does not carry ZONE LOCK: %s",
                     unsent->text);
    } else if (lock->result < 0) {
        block(dut, lock->status == SESSION_NO_RESPONSE ? "framing.answered" : NULL, "", reason);
    } else if (query_got(lock, "BUSY")) {
        block(dut, "function.busy-ends", "", reason);
    } else if (!lock_takes_password(dut)) {
        dut_obstruct(dut, CUSTODY_OBSTACLE, other_rights, "%s", reason);
    } else if (zoning_password_is_disabled(stored)) {
        dut_obstruct(dut, CUSTODY_OBSTACLE, other_rights,
                     "the zone manager password is disabled, and %s", outcome);
    } else if (stored->known &&
               memcmp(stored->bytes, dut->terms.password, SMP_PASSWORD_BYTES) == 0) {
        dut->terms.password_proven = true;
    } else if (could_be_the_password(lock)) {
        dut_obstruct(dut, CUSTODY_OBSTACLE, PASSWORD_FILE_REMEDY,
                     "the %s zone manager password is wrong: %s",
                     zoning_password_is(dut->terms.password, 0) ? "default" : "given", outcome);
    }
}

/* A sound load sets the column too, so only firmware that skips it can have such a table back. */
static void check_symmetry(struct dut *dut) {
    const struct zoning *zoning = dut->state;
    struct one_way_pair pair;
    struct query query;
    if (!zoning_find_one_way(&zoning->found, VALUES_CURRENT, &pair) &&
        !zoning_find_one_way(&zoning->found, VALUES_SAVED, &pair))
        return;
    bool skips =
        lock_ask(dut, 0, dut->terms.password, &query) && table_load_skips_column(dut, pair);
    lock_leave(dut);
    if (!skips)
        block(dut, "permission.symmetric", "load a symmetric table first",
              "the permission table is not symmetric, and no load could make it so again");
}

static void try_writing(struct dut *dut) {
    struct zoning *zoning = dut->state;
    /* Somebody may have left shadow values behind, which the first activation would make
     * current. */
    zoning->touched |= PARTS_LOADED;
    if (!dut->channel.session->transport->initiators[0])
        block(dut, "lock.reported", "",
              "the expander names no active zone manager, so the run's lock looks like one held "
              "out of band");
    if (dut->terms.writable)
        check_symmetry(dut);
    if (dut->terms.writable)
        proof_without_other_rights(dut);
}

void zoning_try_access(struct dut *dut) {
    struct zoning *zoning = dut->state;
    const struct transport *transport = dut->channel.session->transport;
    struct query first, other;
    if (!zoning->found.general.supported)
        return;
    zoning->lock.is_available = introduce(dut, 0, &first);
    struct problem unsent = dut->channel.session->problem;
    if (zoning->lock.is_available)
        proof_note_lock(dut, 0);
    for (unsigned i = 1; zoning->lock.is_available && i < transport->initiator_count; i++)
        if (introduce(dut, i, &other) && transport->initiators[i] != transport->initiators[0])
            proof_note_lock(dut, i);
    drop_twin(dut);

    if (!zoning->seen.general.locked)
        proof_read_with_presence(dut);
    if (zoning->lock.is_available)
        proof_by_locking(dut);
    else
        explain_refusal(dut, &first, &unsent);
    zoning->lock.names_are_complete = true;
    if (!dut->terms.writable)
        return;

    password_reset_keyring(dut);
    if (zoning->lock.is_available)
        try_writing(dut);
    password_reset_keyring(dut);
    proof_conclude(dut);
}
