/* Running a user's command that acts on the enclosure. */
#ifndef TRANSPORTS_RIG_CONTROL_H
#define TRANSPORTS_RIG_CONTROL_H

#include "transports/transport.h"

/* `role` names the command in messages. Its output goes to standard error. */
enum transport_status rig_run_command(const char *role, const char *command, const char *argument,
                                      uint32_t limit_ms, struct problem *problem);

#endif
