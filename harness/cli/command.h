/* A command of the program. The build lists each command_NAME.c, which defines command_NAME.
 * Parsing, --help and the bash completion all come from these descriptions. */
#ifndef HARNESS_CLI_COMMAND_H
#define HARNESS_CLI_COMMAND_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "reports/verdict/exit_status.h"
#include "transports/base/problem.h"

/* Arrays end with a NULL name. */
struct command_option {
    const char *name;  /* without the dashes */
    const char *value; /* "FILE", or NULL for a switch */
    const char *help;
    bool repeats;
};

struct arguments;

struct command {
    const char *name;
    const char *summary;  /* one line */
    const char *operands; /* "TARGET FUNCTION [FIELD=VALUE]..." */
    size_t least_operands;
    size_t most_operands;                    /* SIZE_MAX for any number */
    const struct command_option *options[7]; /* groups, so that commands can share them */
    const char *example;
    enum exit_status (*run)(const struct arguments *arguments);
};

/* Ends with NULL. */
extern const struct command *const commands[];

struct argument_list {
    const char *const *values;
    size_t count;
};

/* An option that the command does not declare reads as not given. */
struct argument_list arguments_operands(const struct arguments *arguments);
struct argument_list arguments_all(const struct arguments *arguments, const char *option);
const char *arguments_value(const struct arguments *arguments, const char *option);
bool arguments_given(const struct arguments *arguments, const char *option);

/* Leaves `value` alone if the option was not given. */
bool arguments_number(const struct arguments *arguments, const char *option, uint64_t least,
                      uint64_t most, uint64_t *value, struct problem *problem);

#define COMMAND_DEFAULT_OUT "smpcheck-results"

/* --out, or its default. */
const char *command_out_folder(const struct arguments *arguments);

/* Prints a line on standard error, after the program's name. */
void command_notify(const char *untrusted);

/* Prints the problem in the same way, and returns the status for its kind. */
enum exit_status command_fail(const struct problem *problem);

#endif
