#include "harness/engine/custody/zoning/zoning.h"
#include "harness/engine/custody/zoning/parts.h"
#include "harness/engine/custody/zoning/proof.h"

static void release(struct dut *dut) {
    struct zoning *zoning = dut->state;
    keyring_clear(&zoning->credentials.keyring);
}

const struct restorer zoning_restorer = {
    .state_size = sizeof(struct zoning),
    .snapshot = zoning_snapshot,
    .try_access = zoning_try_access,
    .prove_saved_password = proof_of_saved_password,
    .look_before_writing = zoning_look_before_writing,
    .admit = zoning_admit,
    .conclude = zoning_conclude,
    .restore = zoning_restore,
    .save = parts_store,
    .load = parts_load,
    .export = zoning_export,
    .release = release,
};
