/* `probe TARGET`: what a run could test on one expander, and what stands in its way. */
#ifndef HARNESS_CLI_DEVICE_PROBE_TARGET_H
#define HARNESS_CLI_DEVICE_PROBE_TARGET_H

#include "harness/engine/custody.h"
#include "harness/engine/device/identity.h"

/* Only reads, whatever the session's consent, which it takes as that of the run to come, as it
 * does `quick`. */
bool probe_target(struct session *session, const struct custody_options *options, bool quick,
                  struct problem *problem);

/* "enabled", "none (SAS-1.1)" and the like. */
const char *probe_zoning_state(const struct identity *identity);

#endif
