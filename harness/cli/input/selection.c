#include "harness/cli/input/selection.h"

const struct command_option selection_options[] = {
    {"case", "GLOB", "only the cases whose ids match, or that check this requirement", true},
    {"quick", NULL, "only a subset that finds most defects in few exchanges"},
    {"cases", "DIR", "add the Lua cases in this folder", true},
    {"shuffle", "SEED", "take the cases in a random order"},
    {0},
};

struct suite *selection_load(const struct arguments *arguments, struct smp_profile *profile,
                             struct problem *problem) {
    struct argument_list directories = arguments_all(arguments, "cases");
    struct argument_list patterns = arguments_all(arguments, "case");
    struct suite_selection selection = {directories.values,
                                        directories.count,
                                        patterns.values,
                                        patterns.count,
                                        arguments_given(arguments, "shuffle"),
                                        .quick = arguments_given(arguments, "quick")};
    if (!arguments_number(arguments, "shuffle", 0, UINT64_MAX, &selection.seed, problem))
        return NULL;
    return suite_load(profile, &selection, problem);
}
