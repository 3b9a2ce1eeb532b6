#include "harness/engine/custody/zoning/zoning.h"
#include "harness/engine/custody/zoning/proof.h"

static void release(struct ward *ward) {
    struct zoning *zoning = ward->state;
    keyring_clear(&zoning->credentials.keyring);
}

const struct keeper zoning_keeper = {
    .state_size = sizeof(struct zoning),
    .snapshot = zoning_snapshot,
    .try_access = zoning_try_access,
    .prove_saved_password = proof_of_saved_password,
    .look_before_writing = zoning_look_before_writing,
    .admit = zoning_admit,
    .conclude = zoning_conclude,
    .restore = zoning_restore,
    .save = zoning_save,
    .load = zoning_load,
    .export = zoning_export,
    .release = release,
};
