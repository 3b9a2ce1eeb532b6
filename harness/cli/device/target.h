/* Opening a TARGET, which is never guessed. */
#ifndef HARNESS_CLI_DEVICE_TARGET_H
#define HARNESS_CLI_DEVICE_TARGET_H

#include "harness/cli/command.h"
#include "harness/smp/profile.h"
#include "transports/transport.h"

/* --second, --timeout, --presence-command, --power-cycle-command and --reach-command */
extern const struct command_option target_options[];

bool target_is_simulator(const char *target);

/* A target, or a word that may be one, with its password masked. The caller frees it. */
char *target_shown(const char *target);

/* Whether the word is a target at all. It opens and starts nothing. */
bool target_check_form(const char *target, struct problem *problem);

struct transport *target_open(const char *target, const struct arguments *arguments,
                              const struct smp_profile *profile, struct problem *problem);

#endif
