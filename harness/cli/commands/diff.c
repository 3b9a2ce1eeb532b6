#include "reports/compare/diff.h"
#include "harness/cli/command.h"
#include "reports/member.h"
#include "reports/verdict/results_file.h"

static enum exit_status run(const struct arguments *arguments) {
    struct problem problem;
    const char *const *paths = arguments_operands(arguments).values;
    json_t *old = results_read(paths[0], &problem);
    json_t *new = old ? results_read(paths[1], &problem) : NULL;
    enum exit_status status;
    if (!new) {
        status = command_fail(&problem);
    } else if (!member_is(new, "profile", member_text(old, "profile"))) {
        problem_set(&problem, "%s has the profile %s and %s has %s: they cannot be compared",
                    paths[0], member_text(old, "profile"), paths[1], member_text(new, "profile"));
        status = command_fail(&problem);
    } else {
        status = diff_write(stdout, old, new) ? EXIT_VIOLATION : EXIT_PASSED;
    }
    json_decref(old);
    json_decref(new);
    return status;
}

const struct command command_diff = {
    .name = "diff",
    .summary = "compare two runs; exit 1 on a regression or lost coverage",
    .operands = "OLD NEW",
    .least_operands = 2,
    .most_operands = 2,
    .example = "smpcheck diff last-release/results.json smpcheck-results",
    .run = run,
};
