/* The reasons not to start on an expander at all. Each check is false, with the reason, if it
 * forbids the start. */
#ifndef HARNESS_ENGINE_CUSTODY_CLEARANCE_H
#define HARNESS_ENGINE_CUSTODY_CLEARANCE_H

#include "harness/engine/custody/ward.h"

/* Takes the run lock, unless the device is ephemeral. */
bool clearance_lock(struct ward *ward, struct problem *problem);

bool clearance_no_journal(const struct ward *ward, struct problem *problem);

/* No block device behind the expander is in use on this machine, or the user insists. */
bool clearance_disks(const struct ward *ward, struct problem *problem);

/* A draft's codes are other writes to a ratified device. If the user insists, the session gets
 * `sas2`, which this loads, as its rival profile. */
bool clearance_profile(struct ward *ward, struct smp_profile *sas2, struct problem *problem);

#endif
