/* From a TARGET and the flags that go with it to a session. */
#ifndef HARNESS_CLI_DEVICE_CONNECTION_H
#define HARNESS_CLI_DEVICE_CONNECTION_H

#include "harness/cli/command.h"
#include "harness/engine/custody.h"

/* --profile and --code */
extern const struct command_option profile_options[];
#define CONNECTION_PATIENCE_OPTION                                                                 \
    { "patience", "SECONDS", "how long a function may stay BUSY, from 5 (the default) to 600" }
#define CONNECTION_BUDGET_OPTION                                                                   \
    { "budget", "KIND=N", "the most saves, power-cycles or resets that a run may cause", true }

/* --allow, --pace and --patience; a command that opens a target also takes target_options */
extern const struct command_option connection_options[];
/* --password-file, --force-in-use and --force-profile */
extern const struct command_option custody_flags[];

bool connection_profile(const struct arguments *arguments, struct smp_profile *profile,
                        struct problem *problem);

bool connection_patience(const struct arguments *arguments, unsigned *seconds,
                         struct problem *problem);

/* Opens the transport and starts the session on it. Nothing is exchanged through the session. */
bool connection_open(struct session *session, const struct arguments *arguments, const char *target,
                     const struct smp_profile *profile, struct problem *problem);

bool connection_custody_options(const struct arguments *arguments, const char *target,
                                struct custody_options *options, struct problem *problem);

/* The record's "path" object, as a new reference. */
json_t *connection_describe(const struct session *session);

/* The record's "again": a shell-quoted `smpcheck run` command with the flags that reach this device
 * in the same way, to which a report adds --case. The caller frees it. */
char *connection_again(const struct arguments *arguments, const char *target);

void connection_close(struct session *session);

#endif
