/* The flags that choose cases. */
#ifndef HARNESS_CLI_INPUT_SELECTION_H
#define HARNESS_CLI_INPUT_SELECTION_H

#include "harness/cli/command.h"
#include "harness/lua/suite.h"

/* --case, --cases and --shuffle */
extern const struct command_option selection_options[];

struct suite *selection_load(const struct arguments *arguments, struct smp_profile *profile,
                             struct problem *problem);

#endif
