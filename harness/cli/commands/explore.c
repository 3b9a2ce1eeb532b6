#include <stdlib.h>
#include <string.h>

#include "harness/cli/device/connection.h"
#include "harness/cli/device/target.h"
#include "harness/cli/device/visit.h"
#include "harness/cli/output/evidence.h"
#include "harness/cli/output/soak.h"
#include "harness/engine/interrupt.h"
#include "harness/lua/suite.h"
#include "reports/member.h"
#include "reports/verdict/record.h"
#include "transports/base/memory.h"
#include "transports/base/shell.h"

enum {
    DEFAULT_SEED = 1,
    DEFAULT_STEPS = 20000,
};

static const struct command_option explore_options[] = {
    {"seed", "N", "the same seed gives the same requests (default: 1)"},
    {"steps", "N", "how many requests to generate (default: 20000, or no limit with --soak)"},
    {"soak", "DURATION", "go on for this long, such as 90s, 15m or 8h, and show response times"},
    CONNECTION_BUDGET_OPTION,
    {"case", "GLOB", "judge only these, which are named explore/REQUIREMENT", true},
    {"cases", "DIR", "take requirements and vendor functions from this folder; no case runs", true},
    {0},
};

struct exploration {
    const struct arguments *arguments;
    const char *target;
    struct smp_profile profile;
    struct explorer_options options;
    struct soak soak;
    json_t *record;
};

static bool read_limits(const struct arguments *arguments, struct explorer_options *options,
                        struct problem *problem) {
    const char *duration = arguments_value(arguments, "soak");
    options->seed = DEFAULT_SEED;
    options->steps = duration ? INT64_MAX : DEFAULT_STEPS;
    return arguments_number(arguments, "seed", 0, INT64_MAX, &options->seed, problem) &&
           arguments_number(arguments, "steps", 1, INT64_MAX, &options->steps, problem) &&
           (!duration || soak_parse_duration(duration, &options->duration_us, problem));
}

/* Only the cost of such a visit belongs in the record. */
static bool visit_again(void *context, struct session_observer observer, device_work *work,
                        void *work_context) {
    struct exploration *exploration = context;
    struct visit visit = {exploration->arguments,
                          exploration->target,
                          &exploration->profile,
                          observer,
                          work,
                          work_context};
    struct problem ignored;
    json_t *record = json_pack("{sO}", "summary", member(exploration->record, "summary"));
    bool visited = visit_device(&visit, record, &ignored) && !member(record, "incomplete");
    json_decref(record);
    return visited;
}

static char *command_to_reproduce(void *context, const char *requirement) {
    const struct exploration *exploration = context;
    char *folder = shell_quote(exploration->options.directory);
    char *command = memory_format("%s --cases %s --case explore/%s",
                                  member_text(exploration->record, "again"), folder, requirement);
    free(folder);
    return command;
}

static void show_progress(void *context, const struct explorer_progress *progress) {
    soak_show_progress(&((struct exploration *)context)->soak, progress);
}

static enum exit_status visit_and_report(struct exploration *exploration,
                                         struct evidence *evidence) {
    struct explorer_options *options = &exploration->options;
    struct problem problem;
    options->capture = (struct session_observer){evidence_observe, evidence};
    struct explorer *explorer = explorer_new(options, &problem);
    struct visit visit = {exploration->arguments,       exploration->target, &exploration->profile,
                          {explorer_observe, explorer}, explorer_work,       explorer};
    soak_start(&exploration->soak, options);
    bool visited = explorer && visit_device(&visit, exploration->record, &problem);
    if (explorer)
        explorer_finish(explorer, exploration->record);
    if (!visited) {
        evidence_abandon(evidence);
        return command_fail(&problem);
    }
    /* `run` has no case of these names but the reproducers, which bring their own command. */
    json_object_del(exploration->record, "again");
    soak_finish(&exploration->soak, member(exploration->record, "exploration"));
    return evidence_finish(evidence, exploration->record);
}

static enum exit_status explore_with_plan(struct exploration *exploration, json_t *plan) {
    struct explorer_options *options = &exploration->options;
    struct argument_list patterns = arguments_all(exploration->arguments, "case");
    json_t *requirements = member(plan, "requirements");
    struct problem problem;
    struct evidence *evidence = NULL;
    options->tally = tally_new("explore", &exploration->profile, requirements);
    exploration->record = record_new("explore", exploration->target, &exploration->profile, plan);
    if (tally_select(options->tally, patterns.values, patterns.count, &problem))
        evidence = evidence_open(exploration->arguments, options->directory, &exploration->profile,
                                 plan, &problem);
    enum exit_status status =
        evidence ? visit_and_report(exploration, evidence) : command_fail(&problem);
    json_decref(exploration->record);
    tally_free(options->tally);
    return status;
}

static enum exit_status explore(const struct arguments *arguments) {
    struct argument_list folders = arguments_all(arguments, "cases");
    struct exploration exploration = {arguments, arguments_operands(arguments).values[0]};
    exploration.options = (struct explorer_options){.opener = {visit_again, &exploration},
                                                    .directory = command_out_folder(arguments),
                                                    .again = command_to_reproduce,
                                                    .progress = show_progress,
                                                    .context = &exploration};
    struct problem problem;
    struct suite *suite = NULL;
    if (read_limits(arguments, &exploration.options, &problem) &&
        connection_profile(arguments, &exploration.profile, &problem) &&
        model_covers(&exploration.profile, &problem))
        suite = suite_load(&exploration.profile,
                           &(struct suite_selection){folders.values, folders.count}, &problem);
    if (!suite)
        return command_fail(&problem);

    interrupt_catch();
    json_t *plan = suite_plan(suite);
    enum exit_status status = explore_with_plan(&exploration, plan);
    json_decref(plan);
    suite_close(suite);
    return status;
}

const struct command command_explore = {
    .name = "explore",
    .summary = "send random requests, and write a case for what breaks",
    .operands = "TARGET",
    .least_operands = 1,
    .most_operands = 1,
    .options = {explore_options, profile_options, connection_options, target_options, custody_flags,
                evidence_options},
    .example = "smpcheck explore sim --seed 7 --steps 100000",
    .run = explore,
};
