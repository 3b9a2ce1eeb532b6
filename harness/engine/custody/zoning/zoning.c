#include "harness/engine/custody/zoning/zoning.h"

#include <stdlib.h>

#include "harness/engine/custody/zoning/lock.h"
#include "harness/engine/custody/zoning/parts.h"
#include "harness/engine/custody/zoning/proof.h"

/* A snapshot is only good if nobody was at work when it began or ended. */
static bool is_unlocked(struct dut *dut) {
    struct zoning *zoning = dut->state;
    char description[LOCK_DESCRIPTION_SIZE];
    zoning_read_general(&dut->channel, &zoning->seen.general);
    if (!zoning->seen.general.locked)
        return true;
    dut_obstruct(
        dut, CUSTODY_OBSTACLE, "have its holder unlock it; smpcheck never takes over a lock", "%s",
        lock_describe_foreign(&zoning->seen.general, dut->channel.session->transport, description));
    return false;
}

static void read_passwords(struct dut *dut) {
    struct zoning *zoning = dut->state;
    bool *reported = zoning->credentials.reported;
    struct zoning_password *passwords = zoning->found.passwords;
    reported[VALUES_CURRENT] =
        zoning_read_password(&dut->channel, VALUES_CURRENT, &passwords[VALUES_CURRENT]);
    reported[VALUES_SAVED] =
        reported[VALUES_CURRENT] &&
        zoning_read_password(&dut->channel, VALUES_SAVED, &passwords[VALUES_SAVED]);
}

static void snapshot(struct dut *dut) {
    struct zoning *zoning = dut->state;
    const struct session *session = dut->channel.session;
    struct problem problem;
    if (!is_unlocked(dut))
        return;
    if (!zoning_read_all(&dut->channel, &zoning->found, &zoning->access, &problem)) {
        dut_obstruct(dut, CUSTODY_MISBEHAVIOUR, "", "a change could not be undone, because %s",
                     problem.text);
        return;
    }
    keyring_add(&zoning->credentials.keyring, dut->terms.password);
    if (zoning->found.general.supported)
        read_passwords(dut);
    zoning->seen = zoning->found;
    if (!zoning->found.general.supported)
        return;
    zoning->list_agrees[PHY_LIST_LONG] = zoning->list_agrees[PHY_LIST_SHORT] = true;
    phys_check_lists(dut);
    if (!is_unlocked(dut))
        return;

    zoning->presence = zoning->found.general.presence;
    zoning->ever_touched = PART_LOCK;
    for (unsigned i = 0; i < session->transport->initiator_count; i++)
        if (session->transport->initiators[i])
            lock_add_name(&zoning->lock, session->transport->initiators[i]);
}

static void release(struct dut *dut) {
    struct zoning *zoning = dut->state;
    keyring_clear(&zoning->credentials.keyring);
    for (size_t phy = 0; phy < MOST_PHYS; phy++)
        free(zoning->routes.of_phy[phy]);
}

const struct restorer zoning_restorer = {
    .state_size = sizeof(struct zoning),
    .snapshot = snapshot,
    .try_access = zoning_try_access,
    .prove_saved_password = proof_of_saved_password,
    .look_before_writing = zoning_look_before_writing,
    .admit = zoning_admit,
    .conclude = zoning_conclude,
    .witness = zoning_witness,
    .restore = zoning_restore,
    .save = parts_store,
    .load = parts_load,
    .export = zoning_export,
    .release = release,
};
