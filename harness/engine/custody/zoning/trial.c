/* Trial locks: whether the harness can get in, by which right, and under which addresses. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "harness/engine/custody/zoning/credentials.h"
#include "harness/engine/custody/zoning/lock.h"
#include "harness/engine/custody/zoning/proof.h"
#include "harness/engine/custody/zoning/write.h"

/* Where the two that should name the initiator disagree, the one on a phy is right. */
static void learn_address(struct ward *ward, unsigned initiator, const struct query *granted) {
    struct zoning *zoning = ward->state;
    const struct zoning_general *general = &zoning->seen.general;
    uint64_t *address = &ward->channel.session->transport->initiators[initiator];
    uint64_t answered = view_value(granted->response, "active_zone_manager");
    bool is_named = *address != 0;
    if (!is_named)
        *address = !answered || (zoning_group_of(&zoning->found, answered) < 0 &&
                                 zoning_group_of(&zoning->found, general->manager) >= 0)
                       ? general->manager
                       : answered;
    ward->terms.addresses_confirmed &=
        is_named || (*address && zoning_group_of(&zoning->found, *address) >= 0);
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
        lock_leave(ward);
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

static bool could_be_the_password(const struct query *lock) {
    return !query_got(lock, "UNKNOWN_SMP_FUNCTION") &&
           !query_got(lock, "INVALID_REQUEST_FRAME_LENGTH") &&
           !query_got(lock, "INVALID_EXPANDER_CHANGE_COUNT") &&
           !query_got(lock, "ZONE_LOCK_VIOLATION");
}

static void block(struct ward *ward, const char *requirement, const char *remedy,
                  const char *reason) {
    ward_obstruct(ward, CUSTODY_MISBEHAVIOUR, remedy, "%s", reason);
    ward->terms.blocked_by = requirement;
}

/* A refusal that the firmware has no right to leaves the terms writable, for the cases to judge. */
static void explain_refusal(struct ward *ward, const struct query *lock,
                            const struct problem *unsent) {
    static const char other_rights[] =
        "assert physical presence, or give the initiator access to group 2";
    struct zoning *zoning = ward->state;
    const struct zoning_password *stored = &zoning->found.passwords[VALUES_CURRENT];
    char outcome[QUERY_OUTCOME_SIZE], reason[sizeof ward->terms.obstacle];
    snprintf(reason, sizeof reason, "the expander cannot be locked: %s",
             query_outcome(lock, outcome));
    if (zoning->seen.general.locked && query_got(lock, "ZONE_LOCK_VIOLATION")) {
        lock_yield(ward);
    } else if (lock->status == SESSION_UNSUPPORTED) {
        ward_obstruct(ward, CUSTODY_OBSTACLE, "", "the path does not carry ZONE LOCK: %s",
                      unsent->text);
    } else if (lock->result < 0) {
        block(ward, lock->status == SESSION_NO_RESPONSE ? "framing.answered" : NULL, "", reason);
    } else if (query_got(lock, "BUSY")) {
        block(ward, "function.busy-ends", "", reason);
    } else if (!lock_takes_password(ward)) {
        ward_obstruct(ward, CUSTODY_OBSTACLE, other_rights, "%s", reason);
    } else if (zoning_password_is_disabled(stored)) {
        ward_obstruct(ward, CUSTODY_OBSTACLE, other_rights,
                      "the zone manager password is disabled, and %s", outcome);
    } else if (stored->known &&
               memcmp(stored->bytes, ward->terms.password, SMP_PASSWORD_BYTES) == 0) {
        ward->terms.password_proven = true;
    } else if (could_be_the_password(lock)) {
        ward_obstruct(ward, CUSTODY_OBSTACLE, PASSWORD_FILE_REMEDY,
                      "the %s zone manager password is wrong: %s",
                      zoning_password_is(ward->terms.password, 0) ? "default" : "given", outcome);
    }
}

/* A sound load sets the column too, so only firmware that skips it can have such a table back. */
static void check_symmetry(struct ward *ward) {
    const struct zoning *zoning = ward->state;
    struct one_way_pair pair;
    struct query query;
    if (!zoning_find_one_way(&zoning->found, VALUES_CURRENT, &pair) &&
        !zoning_find_one_way(&zoning->found, VALUES_SAVED, &pair))
        return;
    bool skips = lock_ask(ward, 0, ward->terms.password, &query) && write_skips_column(ward, pair);
    lock_leave(ward);
    if (!skips)
        block(ward, "permission.symmetric", "load a symmetric table first",
              "the permission table is not symmetric, and no load could make it so again");
}

static void try_writing(struct ward *ward) {
    struct zoning *zoning = ward->state;
    /* Somebody may have left shadow values behind, which the first activation would make current.
     */
    zoning->touched |= PARTS_LOADED;
    if (!ward->channel.session->transport->initiators[0])
        block(ward, "lock.reported", "",
              "the expander names no active zone manager, so the run's lock looks like one held "
              "out of band");
    if (ward->terms.writable)
        check_symmetry(ward);
    if (ward->terms.writable)
        proof_without_other_rights(ward);
}

void zoning_try_access(struct ward *ward) {
    struct zoning *zoning = ward->state;
    const struct transport *transport = ward->channel.session->transport;
    struct query first, other;
    zoning->lock.is_available = introduce(ward, 0, &first);
    struct problem unsent = ward->channel.session->problem;
    if (zoning->lock.is_available)
        proof_note_lock(ward, 0);
    for (unsigned i = 1; zoning->lock.is_available && i < transport->initiator_count; i++)
        if (introduce(ward, i, &other) && transport->initiators[i] != transport->initiators[0])
            proof_note_lock(ward, i);
    drop_twin(ward);

    if (!zoning->seen.general.locked)
        proof_read_with_presence(ward);
    if (zoning->lock.is_available)
        proof_by_locking(ward);
    else
        explain_refusal(ward, &first, &unsent);
    zoning->lock.names_are_complete = true;
    if (!ward->terms.writable)
        return;

    password_reset_keyring(ward);
    if (zoning->lock.is_available)
        try_writing(ward);
    password_reset_keyring(ward);
    proof_conclude(ward);
}
