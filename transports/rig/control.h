/* Running a user's command that acts on the enclosure. */
#ifndef TRANSPORTS_RIG_CONTROL_H
#define TRANSPORTS_RIG_CONTROL_H

#include "transports/transport.h"

/* `role` names the command in messages. Its output goes to standard error. */
enum transport_status rig_run_command(const char *role, const char *command, const char *argument,
                                      uint32_t limit_ms, struct problem *problem);

/* Exit 0 is yes and 1 is no; anything else is a failure of the path. */
enum transport_status rig_ask_reach(const char *command, unsigned initiator, uint64_t target,
                                    uint32_t limit_ms, bool *reachable, struct problem *problem);

#endif
