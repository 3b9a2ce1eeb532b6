#include "harness/lua/cases.h"

#include "harness/engine/interrupt.h"
#include "reports/member.h"
#include "reports/verdict/findings.h"
#include "reports/verdict/record.h"
#include "transports/base/clock.h"

struct run {
    struct runner *runner;
    json_t *record;
    const struct suite_options *options;
};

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

static bool has_stopped(json_t *record) {
    if (interrupt_requested())
        stop_run(record, "interrupted by a signal");
    return member_has(record, "incomplete");
}

static void restore(struct bridge *bridge, json_t *record) {
    enum custody_outcome outcome = custody_restore(bridge->custody);
    if (outcome == CUSTODY_UNREACHABLE)
        stop_run(record, bridge->session->problem.text);
    if (outcome == CUSTODY_DIFFERS)
        stop_run(record, "the remaining cases were not run");
}

/* Runs one case, or the survey, and restores the device however it ends. */
static json_t *attempt(const struct run *run, const json_t *entry) {
    struct runner *runner = run->runner;
    struct bridge *bridge = &runner->bridge;
    bridge->case_first_packet = bridge->session->packets + 1;
    bridge->case_started_us = clock_now_us();
    session_note(bridge->session, SMP_EVENT_NOTE, member_text(entry, "id"));

    struct problem problem, ignored;
    json_t *order = json_pack("{sO sO*}", "id", member(entry, "id"), "capabilities",
                              member(entry, "capabilities"));
    enum sandbox_outcome outcome = runner_call(runner, "run", order, NULL, &problem);
    uint64_t last_packet = bridge->session->packets;
    restore(bridge, run->record);

    json_t *result = NULL;
    if (outcome != SANDBOX_ABANDONED) {
        json_t *error = outcome == SANDBOX_RAISED ? json_string_nocheck(problem.text) : NULL;
        runner_call(runner, "conclude", error, &result, &problem);
    }
    if (!result) {
        problem_set(&problem, "%s: %s", member_text(entry, "location"), problem.text);
        result = unrun_result(entry, "error", problem.text);
        if (!runner_boot(runner, &ignored))
            stop_run(run->record, ignored.text);
    }
    json_object_set_new(
        result, "packets",
        json_pack("[II]", (json_int_t)bridge->case_first_packet, (json_int_t)last_packet));
    if (run->options->add_findings)
        run->options->add_findings(run->options->monitor, result);
    if (member_has(result, "halt"))
        stop_run(run->record, member_text(result, "halt"));
    return result;
}

/* A driver that delivers a write twice makes good firmware refuse the second one, so a case that
 * meets such a refusal runs again. */
static json_t *run_case(const struct run *run, const json_t *entry, unsigned repeat) {
    json_t *attempts = json_array();
    for (unsigned done = 0, resends = 0; done == 0 || done < repeat;) {
        json_t *result = attempt(run, entry);
        if (json_array_size(attempts) > 0)
            member_set_text(result, "reason", resends ? "resend" : "repeat");
        json_array_append_new(attempts, result);
        resends =
            findings_suggest_resend(result) ? (resends + 1) % FINDINGS_MOST_ATTEMPTS_FOR_RESEND : 0;
        done += resends == 0;
        if (member_is(result, "verdict", "error") ||
            ((resends || done < repeat) && has_stopped(run->record)))
            break;
    }
    json_t *result = findings_join(attempts);
    json_decref(attempts);
    json_object_del(result, "halt");
    return result;
}

/* The survey shows among the cases only if it has something to report. */
static void survey(const struct run *run) {
    json_t *entry = json_pack("{ss s[] sO*}", "id", RECORD_SURVEY_ID, "requirements",
                              "capabilities", run->options->capabilities);
    json_t *result = run_case(run, entry, 1);
    if (member_count(result, "findings") > 0 || member_is(result, "verdict", "error"))
        json_array_append(member(run->record, "cases"), result);
    if (member_is(result, "verdict", "skip") && !member_has(result, "blocked_by"))
        json_array_append(member(run->record, "notices"), member(result, "message"));
    json_decref(result);
    json_decref(entry);
}

static void add_observations(const struct run *run) {
    struct problem problem;
    json_t *observations = NULL;
    if (runner_call(run->runner, "observations", NULL, &observations, &problem) !=
        SANDBOX_RETURNED) {
        stop_run(run->record, problem.text);
        return;
    }
    json_object_update(run->record, observations);
    json_decref(observations);
}

void cases_run(struct runner *runner, const json_t *cases, json_t *record,
               const struct suite_options *options) {
    const struct run run = {runner, record, options};
    survey(&run);
    size_t done = 0;
    bool wanted = true;
    EACH (entry, cases) {
        bool stopped = has_stopped(record) || !wanted;
        json_t *result = stopped ? unrun_result(entry, "skip", "the run stopped before this case")
                                 : run_case(&run, entry, options->repeat);
        json_array_append_new(member(record, "cases"), result);
        if (!stopped && options->finished)
            wanted = options->finished(options->context, result, ++done, json_array_size(cases));
    }
    add_observations(&run);
}
