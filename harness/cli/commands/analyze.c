#include <stdlib.h>
#include <string.h>

#include "harness/cli/device/connection.h"
#include "harness/cli/output/evidence.h"
#include "harness/engine/interrupt.h"
#include "harness/lua/suite.h"
#include "harness/model/record/duties.h"
#include "harness/model/record/overview.h"
#include "harness/model/record/tally.h"
#include "reports/capture/capture.h"
#include "reports/formats/format.h"
#include "reports/member.h"
#include "reports/output.h"
#include "reports/verdict/record.h"
#include "transports/base/memory.h"

static const struct command_option analyze_options[] = {
    {"profile", "NAME", "judge by sas2 or draft-2006 (default: the one that the capture names)"},
    {"code", "NAME=HEX", "with --profile: set a code that the draft leaves open", true},
    CONNECTION_PATIENCE_OPTION,
    {0},
};

static bool choose_profile(const struct arguments *arguments, struct smp_profile *profile,
                           struct problem *problem) {
    struct argument_list codes = arguments_all(arguments, "code");
    const char *name = arguments_value(arguments, "profile");
    /* The capture's own profile comes with the codes that were set for it. */
    if (name && strcmp(name, profile->name) != 0 && !smp_profile_load(profile, name, problem))
        return false;
    return smp_profile_set_codes(profile, codes.values, codes.count, problem) &&
           model_covers(profile, problem);
}

static void read_capture(struct capture_reader *reader, struct model *model,
                         struct overview *overview, struct duties *duties, json_t *record) {
    const struct smp_event *event = NULL;
    struct problem problem;
    enum capture_step step = CAPTURE_EVENT;
    while (!interrupt_requested() &&
           (step = capture_next(reader, &event, &problem)) < CAPTURE_END) {
        if (step == CAPTURE_EVENT_AFTER_GAP) {
            model_lose_track(model);
            overview->gaps++;
        }
        model_observe(model, event);
        overview_observe(overview, event);
        duties_observe(duties, event);
    }
    if (step == CAPTURE_BROKEN)
        json_object_set_new(record, "incomplete",
                            member_format("%s; the packets before it were judged", problem.text));
    else if (step != CAPTURE_END)
        member_set_text(record, "incomplete", "interrupted by a signal");
}

/* The reports of an earlier run are removed first, whatever they hold. */
static bool is_safe_from_reports(const struct arguments *arguments, const char *path,
                                 struct problem *problem) {

    bool safe = true;
    for (const struct format *format = formats; format->name; format++) {
        char *file = memory_format("%s/%s", command_out_folder(arguments), format->file);
        if (output_would_replace(file, path))
            safe = problem_set(problem, "a report would replace the capture %s; give another --out",
                               file);
        free(file);
    }
    return safe;
}

static enum exit_status judge(const struct arguments *arguments, struct capture_reader *reader,
                              const struct smp_profile *profile, json_t *plan) {
    const char *path = arguments_operands(arguments).values[0];
    struct problem problem;
    unsigned patience_s = 0;
    if (!is_safe_from_reports(arguments, path, &problem) ||
        !connection_patience(arguments, &patience_s, &problem))
        return command_fail(&problem);
    struct evidence *evidence = evidence_open(arguments, NULL, profile, plan, &problem);
    if (!evidence)
        return command_fail(&problem);
    evidence_use_capture(evidence, path);

    json_t *record = record_new("analyze", path, profile, plan);
    struct tally *tally = tally_new("analyze", profile, member(plan, "requirements"));
    tally->dialect->patience_s = patience_s;
    struct model *model = model_new(tally->dialect, tally_add, tally);
    struct overview overview = {.profile = profile};
    interrupt_catch();
    struct duties duties = {tally->dialect};
    read_capture(reader, model, &overview, &duties, record);
    duties_add_notices(&duties, member(plan, "requirements"), member_array(record, "notices"));
    tally_fill_record(tally, model, record);
    overview_fill_record(&overview, record);
    free(model);
    tally_free(tally);

    enum exit_status status = evidence_finish(evidence, record);
    json_decref(record);
    return status;
}

static enum exit_status analyze(const struct arguments *arguments) {
    struct smp_profile profile;
    struct problem problem;
    struct capture_reader *reader =
        capture_open(arguments_operands(arguments).values[0], &profile, &problem);
    if (!reader)
        return command_fail(&problem);
    struct suite *suite = choose_profile(arguments, &profile, &problem)
                              ? suite_load(&profile, &(struct suite_selection){0}, &problem)
                              : NULL;
    json_t *plan = suite ? suite_plan(suite) : NULL;
    enum exit_status status =
        plan ? judge(arguments, reader, &profile, plan) : command_fail(&problem);
    json_decref(plan);
    if (suite)
        suite_close(suite);
    capture_close(reader);
    return status;
}

const struct command command_analyze = {
    .name = "analyze",
    .summary = "judge a capture, with no device",
    .operands = "CAPTURE",
    .least_operands = 1,
    .most_operands = 1,
    .options = {analyze_options, evidence_options},
    .example = "smpcheck analyze traffic.pcap --out verdict",
    .run = analyze,
};
