/* The reasons not to start on an expander at all. Each check is false, with the reason, if it
 * forbids the start. */
#ifndef HARNESS_ENGINE_CUSTODY_PREFLIGHT_H
#define HARNESS_ENGINE_CUSTODY_PREFLIGHT_H

#include "harness/engine/custody/in_use.h"

/* Takes the run lock, unless the device is ephemeral. */
bool preflight_lock(struct dut *dut, struct problem *problem);

bool preflight_no_journal(const struct dut *dut, struct problem *problem);

/* A draft's codes are other writes to a ratified device. If the user insists, the session gets
 * `sas2`, which this loads, as its rival profile. */
bool preflight_profile(struct dut *dut, struct smp_profile *sas2, struct problem *problem);

#endif
