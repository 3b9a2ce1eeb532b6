#include <stdio.h>
#include <string.h>

#include "harness/cli/device/connection.h"
#include "harness/cli/input/selection.h"
#include "harness/smp/build.h"
#include "reports/formats/test_plan.h"
#include "reports/formats/wire_reference.h"
#include "reports/member.h"
#include "transports/base/memory.h"
#include "transports/base/suggest.h"
#include "transports/sim/catalogue.h"

struct listing {
    const struct arguments *arguments;
    const struct smp_profile *profile;
    const json_t *plan;
};

static void list_plan(const struct listing *listing) {
    test_plan_by_requirement(listing->plan, arguments_given(listing->arguments, "case"), stdout);
}

static void list_cases(const struct listing *listing) {
    test_plan_by_case(listing->plan, stdout);
}

static void list_documents(const struct listing *listing) {
    test_plan_by_document(listing->plan, stdout);
}

static void list_json(const struct listing *listing) {
    json_dumpf(listing->plan, stdout, JSON_INDENT(1));
    putchar('\n');
}

static void list_functions(const struct listing *listing) {
    wire_reference_list(listing->profile, stdout);
}

static void list_reference(const struct listing *listing) {
    wire_reference_page(listing->profile, stdout);
}

static void list_defects(const struct listing *listing) {
    const struct sim_quirk *defect = NULL;
    for (size_t i = 0; (defect = sim_defect_at(listing->profile->name, i)); i++)
        printf("%-44s %s: %s\n", defect->name, defect->requirement, defect->description);
}

static void list_personalities(const struct listing *listing) {
    const struct sim_quirk *personality = NULL;
    for (size_t i = 0; (personality = sim_personality_at(listing->profile->name, i)); i++)
        printf("%-36s %s\n", personality->name, personality->description);
}

static void list_capabilities(const struct listing *listing) {
    EACH (name, member(listing->plan, "needs"))
        puts(member_string(name));
}

static const struct view {
    const char *name;
    void (*print)(const struct listing *);
} views[] = {
    {"plan", list_plan},
    {"cases", list_cases},
    {"documents", list_documents},
    {"functions", list_functions},
    {"reference", list_reference},
    {"defects", list_defects},
    {"personalities", list_personalities},
    {"capabilities", list_capabilities},
    {"json", list_json},
};

static const struct view *find_view(const char *name, struct problem *problem) {
    struct suggestion suggestion = suggest_start(name);
    for (size_t i = 0; i < COUNT_OF(views); i++) {
        if (strcmp(views[i].name, name) == 0)
            return &views[i];
        suggest_offer(&suggestion, views[i].name);
    }
    problem_set(problem, "there is no list of '%s'%s", name,
                *suggestion.hint ? suggestion.hint : "; see 'smpcheck list --help'");
    return NULL;
}

static enum exit_status list_profile(const struct view *view, const struct arguments *arguments,
                                     struct smp_profile *profile) {
    struct problem problem;
    struct suite *suite = selection_load(arguments, profile, &problem);
    if (!suite)
        return command_fail(&problem);
    json_t *plan = suite_plan(suite);
    view->print(&(struct listing){arguments, profile, plan});
    enum exit_status status = EXIT_PASSED;
    EACH (entry, member(plan, "cases"))
        if (member_has(entry, "fault")) {
            problem_set(&problem, "%s", member_text(entry, "fault"));
            status = command_fail(&problem);
        }
    json_decref(plan);
    suite_close(suite);
    return status;
}

static enum exit_status list_command(const struct arguments *arguments) {
    struct problem problem;
    struct smp_profile profile;
    struct argument_list operands = arguments_operands(arguments);
    const struct view *view = operands.count ? find_view(operands.values[0], &problem) : views;
    if (!view || !connection_profile(arguments, &profile, &problem))
        return command_fail(&problem);
    if (view->print != list_documents || arguments_given(arguments, "profile"))
        return list_profile(view, arguments, &profile);

    enum exit_status status = EXIT_PASSED;
    for (size_t i = 0; status == EXIT_PASSED && smp_profile_name(i); i++)
        status = smp_profile_load(&profile, smp_profile_name(i), &problem)
                     ? list_profile(view, arguments, &profile)
                     : command_fail(&problem);
    return status;
}

const struct command command_list = {
    .name = "list",
    .summary = "print the test plan, the T10 clauses, the functions or the simulator's variants",
    .operands =
        "[plan|cases|documents|functions|reference|defects|personalities|capabilities|json]",
    .most_operands = 1,
    .options = {profile_options, selection_options},
    .example = "smpcheck list documents --profile draft-2006",
    .run = list_command,
};
