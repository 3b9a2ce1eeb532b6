/* The firmware of the ZONE LOCK RELEASE proposal. */
#ifndef TRANSPORTS_SIM_DRAFT_LOCK_RELEASE_DRAFT_LOCK_RELEASE_H
#define TRANSPORTS_SIM_DRAFT_LOCK_RELEASE_DRAFT_LOCK_RELEASE_H

#include "transports/sim/quirk.h"

void draft_lock_release_firmware(struct sim_firmware *firmware);

extern const struct sim_quirk draft_lock_release_defects[], draft_lock_release_personalities[];

#endif
