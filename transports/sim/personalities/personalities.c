#include "transports/sim/personalities/personalities.h"

#include "transports/sim/domain/sas2_domain.h"
#include "transports/sim/sas2/connection.h"

/* They apply in this order: zones are drawn on the cabling, and framing edits finished bodies. */
const struct sim_quirk *const sas2_personalities[] = {
    sas2_hardware_personalities,
    sas2_zoned_personalities,
    sas2_locking_personalities,
    sas2_storage_personalities,
    sas2_revision_personalities,
    sas2_generation_personalities,
    sas2_phy_personalities,
    sas2_framing_personalities,
    sas2_domain_personalities,
    sas2_connection_personalities,
    NULL,
};
