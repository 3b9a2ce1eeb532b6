/* Which expander a path leads to, asked before any session is on it. */
#ifndef HARNESS_ENGINE_DEVICE_IDENTIFY_H
#define HARNESS_ENGINE_DEVICE_IDENTIFY_H

#include "harness/smp/profile.h"
#include "transports/transport.h"

/* Reads the SAS address with DISCOVER. If the expander answers but gives none, the status is
 * TRANSPORT_OK, `address` is 0, and `problem` says so. */
enum transport_status identify_expander(struct transport *path, const struct smp_profile *profile,
                                        uint64_t *address, struct problem *problem);

#endif
