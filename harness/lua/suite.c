#include "harness/lua/suite.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#include "harness/engine/interrupt.h"
#include "harness/lua/runner.h"
#include "reports/member.h"
#include "reports/record.h"
#include "transports/base/clock.h"
#include "transports/base/memory.h"
#include "transports/base/suggest.h"

struct suite {
    struct runner runner;
    json_t *plan; /* with the selected cases only, in the order in which they run */
};

/* A pattern is a glob, the folder part of some ids, or a requirement that cases check. */
static bool matches(const char *pattern, const json_t *entry) {
    return fnmatch(pattern, member_text(entry, "id"), FNM_LEADING_DIR) == 0 ||
           member_lists(member(entry, "requirements"), pattern);
}

static bool check_pattern(const json_t *cases, const char *pattern, struct problem *problem) {
    struct suggestion suggestion = suggest_start(pattern);
    const char *fault = NULL;
    EACH (entry, cases)
        if (matches(pattern, entry))
            return true;
    EACH (entry, cases) {
        suggest_offer(&suggestion, member_text(entry, "id"));
        if (!fault && member_has(entry, "fault"))
            fault = member_text(entry, "fault");
    }
    if (fault)
        return problem_set(problem, "no case matches '%s', and a file did not load: %s", pattern,
                           fault);
    return problem_set(problem, "no case matches '%s'%s", pattern,
                       *suggestion.hint ? suggestion.hint : "; see 'smpcheck list'");
}

/* A file that did not load may hold a case that was asked for, so it always counts. */
static bool is_selected(const json_t *entry, const struct suite_selection *selection) {
    bool selected = selection->pattern_count == 0 || member_flag(entry, "unloaded");
    for (size_t i = 0; i < selection->pattern_count && !selected; i++)
        selected = matches(selection->patterns[i], entry);
    return selected;
}

static bool select_cases(json_t *plan, const struct suite_selection *selection,
                         struct problem *problem) {
    const json_t *all = member(plan, "cases");
    for (size_t i = 0; i < selection->pattern_count; i++)
        if (!check_pattern(all, selection->patterns[i], problem))
            return false;

    uint64_t seed = selection->seed * UINT64_C(0x9e3779b97f4a7c15);
    unsigned short random[3] = {seed >> 48, (seed >> 32) & 0xffff, (seed >> 16) & 0xffff};
    json_t *selected = json_array();
    EACH (entry, all) {
        size_t count = json_array_size(selected);
        size_t place = selection->shuffled ? (size_t)nrand48(random) % (count + 1) : count;
        if (is_selected(entry, selection))
            json_array_insert(selected, place, entry);
    }
    json_object_set_new(plan, "cases", selected);
    return true;
}

struct suite *suite_load(struct smp_profile *profile, const struct suite_selection *selection,
                         struct problem *problem) {
    struct suite *suite = memory_zeroed(1, sizeof *suite);
    struct runner *runner = &suite->runner;
    runner->bridge = (struct bridge){.profile = profile, .violations = json_array()};
    sources_add_built_in(&runner->sources, profile->name);
    bool fine = true;
    for (size_t i = 0; fine && i < selection->directory_count; i++)
        fine = sources_add_directory(&runner->sources, selection->directories[i], problem);
    if (!fine || !runner_boot(runner, problem) ||
        runner_call(runner, "plan", NULL, &suite->plan, problem) != SANDBOX_RETURNED ||
        !select_cases(suite->plan, selection, problem)) {
        suite_close(suite);
        return NULL;
    }
    char digest[65];
    sources_digest(&runner->sources, digest);
    member_set_text(suite->plan, "suite_sha256", digest);
    member_set_text(suite->plan, "profile", profile->name);
    return suite;
}

json_t *suite_plan(struct suite *suite) {
    return json_incref(suite->plan);
}

void suite_close(struct suite *suite) {
    runner_close(&suite->runner);
    json_decref(suite->plan);
    free(suite);
}

static void collect_violation(void *context, const struct smp_violation *violation) {
    struct bridge *bridge = context;
    json_array_append_new(bridge->violations, record_finding(bridge->profile, violation));
}

static json_t *unrun_result(const json_t *entry, const char *verdict, const char *message) {
    return json_pack("{ss ss ss so so}", "id", member_text(entry, "id"), "location",
                     member_text(entry, "location"), "verdict", verdict, "message",
                     member_format("%s", message), "requirements",
                     json_copy(member(entry, "requirements")));
}

static void stop_run(json_t *record, const char *reason) {
    if (!member_has(record, "incomplete"))
        json_object_set_new(record, "incomplete", member_format("%s", reason));
}

static void restore(struct bridge *bridge, json_t *record) {
    enum custody_outcome outcome = custody_restore(bridge->custody);
    if (outcome == CUSTODY_UNREACHABLE)
        stop_run(record, bridge->session->problem.text);
    if (outcome == CUSTODY_DIFFERS)
        stop_run(record, "the remaining cases were not run");
}

/* Runs one case, or the survey, and restores the device however it ends. */
static json_t *attempt(struct runner *runner, const json_t *entry, bool again, json_t *record) {
    struct bridge *bridge = &runner->bridge;
    bridge->case_first_packet = bridge->session->packets + 1;
    bridge->case_started_us = clock_now_us();
    session_note(bridge->session, SMP_EVENT_NOTE, member_text(entry, "id"));

    struct problem problem, ignored;
    json_t *order = json_pack("{sO sb}", "id", member(entry, "id"), "again", again);
    enum sandbox_outcome outcome = runner_call(runner, "run", order, NULL, &problem);
    uint64_t last_packet = bridge->session->packets;
    restore(bridge, record);

    json_t *result = NULL;
    if (outcome != SANDBOX_ABANDONED) {
        json_t *error = outcome == SANDBOX_RAISED ? json_string_nocheck(problem.text) : NULL;
        runner_call(runner, "conclude", error, &result, &problem);
    }
    if (!result) {
        problem_set(&problem, "%s: %s", member_text(entry, "location"), problem.text);
        result = unrun_result(entry, "error", problem.text);
        if (!runner_boot(runner, &ignored))
            stop_run(record, ignored.text);
    }
    json_object_set_new(
        result, "packets",
        json_pack("[II]", (json_int_t)bridge->case_first_packet, (json_int_t)last_packet));
    return result;
}

static json_t *run_case(struct runner *runner, const json_t *entry, json_t *record) {
    json_t *result = attempt(runner, entry, false, record);
    /* A driver that delivers a write twice makes good firmware refuse the second one. */
    if (runner->bridge.session->transport->may_resend && member_count(result, "findings") > 0 &&
        !member_has(record, "incomplete")) {
        json_decref(result);
        result = attempt(runner, entry, true, record);
    }
    if (member_has(result, "halt"))
        stop_run(record, member_text(result, "halt"));
    json_object_del(result, "halt");
    return result;
}

/* The survey shows among the cases only if it has something to report. */
static void survey(struct runner *runner, json_t *record) {
    json_t *entry = json_pack("{ss s[]}", "id", RECORD_SURVEY_ID, "requirements");
    json_t *result = run_case(runner, entry, record);
    if (member_count(result, "findings") > 0 || member_is(result, "verdict", "error"))
        json_array_append(member(record, "cases"), result);
    else if (member_is(result, "verdict", "skip"))
        json_array_append(member(record, "notices"), member(result, "message"));
    json_decref(result);
    json_decref(entry);
}

static void add_observations(struct runner *runner, json_t *record) {
    struct problem problem;
    json_t *observations = NULL;
    if (runner_call(runner, "observations", NULL, &observations, &problem) != SANDBOX_RETURNED) {
        stop_run(record, problem.text);
        return;
    }
    json_object_update(record, observations);
    json_decref(observations);
}

void suite_run(struct suite *suite, struct session *session, struct custody *custody,
               json_t *record, struct suite_listener listener) {
    struct runner *runner = &suite->runner;
    runner->bridge.session = session;
    runner->bridge.custody = custody;
    session->on_violation = collect_violation;
    session->violation_context = &runner->bridge;

    survey(runner, record);
    const json_t *cases = member(suite->plan, "cases");
    size_t done = 0;
    bool wanted = true;
    EACH (entry, cases) {
        if (interrupt_requested())
            stop_run(record, "interrupted by a signal");
        bool stopped = !wanted || member_has(record, "incomplete");
        json_t *result = stopped ? unrun_result(entry, "skip", "the run stopped before this case")
                                 : run_case(runner, entry, record);
        json_array_append_new(member(record, "cases"), result);
        if (!stopped && listener.finished)
            wanted = listener.finished(listener.context, result, ++done, json_array_size(cases));
    }
    add_observations(runner, record);
    session->on_violation = NULL;
}
