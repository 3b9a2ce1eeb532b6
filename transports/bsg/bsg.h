/* SMP through a Linux HBA: SG_IO on an expander's bsg node. */
#ifndef TRANSPORTS_BSG_BSG_H
#define TRANSPORTS_BSG_BSG_H

#include "transports/transport.h"

/* /dev/bsg/NODE, bsg:PATH or sas:ADDRESS */
bool bsg_is_target(const char *target);

/* Sends a few read requests, to learn what the path can show. A `limit_ms` of 0 gives each exchange
 * a limit that outlasts the driver's own timer. PROBLEM_PATH if the node is right but nothing
 * answers. */
struct transport *bsg_open(const char *target, uint32_t limit_ms, struct problem *problem);

#endif
