/* Parsing a command line by its command's description. */
#ifndef HARNESS_CLI_INPUT_ARGUMENTS_H
#define HARNESS_CLI_INPUT_ARGUMENTS_H

#include "harness/cli/command.h"

/* `words` are those after the command's name, and must outlive the result. NULL on a problem.
 * --help is known to every command, and lifts the check of the operands. */
struct arguments *arguments_parse(const struct command *command, const char *const *words,
                                  size_t count, struct problem *problem);

void arguments_free(struct arguments *arguments);

/* A command's options across its groups: number `index`, or NULL past the last. */
const struct command_option *command_option_at(const struct command *command, size_t index);

#endif
