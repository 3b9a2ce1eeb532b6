/* Opening `sim` and `sim:key=value,...`. The files that keys name are read here, because the
 * simulator, like any transport, knows nothing of the harness. */
#ifndef HARNESS_CLI_DEVICE_SIM_TARGET_H
#define HARNESS_CLI_DEVICE_SIM_TARGET_H

#include "harness/smp/profile.h"
#include "transports/transport.h"

/* `settings` is what follows "sim:", or empty. The simulator uses the profile's open codes. */
struct transport *sim_target_open(const char *settings, const struct smp_profile *profile,
                                  struct problem *problem);

#endif
