#include "harness/cli/command.h"

#include <stdio.h>

#include "transports/base/printable.h"

const char *command_out_folder(const struct arguments *arguments) {
    const char *out = arguments_value(arguments, "out");
    return out ? out : COMMAND_DEFAULT_OUT;
}

void command_notify(const char *untrusted) {
    fflush(stdout);
    fputs("smpcheck: ", stderr);
    printable_put(untrusted, stderr);
    fputc('\n', stderr);
}

enum exit_status command_fail(const struct problem *problem) {
    command_notify(problem->text);
    return problem->kind == PROBLEM_PATH ? EXIT_INCOMPLETE : EXIT_USAGE;
}
