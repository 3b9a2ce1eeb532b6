/* The --help texts, from the commands' descriptions. */
#ifndef HARNESS_CLI_HELP_H
#define HARNESS_CLI_HELP_H

#include <stdio.h>

#include "harness/cli/command.h"

void help_program(FILE *stream);
void help_command(const struct command *command, FILE *stream);

#endif
