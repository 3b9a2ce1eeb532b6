#include "harness/lua/cases.h"

#include "harness/engine/interrupt.h"
#include "harness/lua/disturbance.h"
#include "harness/lua/enforcement.h"
#include "reports/member.h"
#include "reports/verdict/findings.h"
#include "reports/verdict/record.h"
#include "transports/base/clock.h"

enum {
    SETTLING_STEP_MS = 250
};

struct run {
    struct runner *runner;
    json_t *record;
    const struct suite_options *options;
    struct link_watch *links;
    bool survey_is_stale;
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
    if (custody_reason_to_stop(bridge->custody))
        stop_run(record, custody_reason_to_stop(bridge->custody));
}

static void add_findings(const struct run *run, json_t *result) {
    if (run->options->add_findings)
        run->options->add_findings(run->options->monitor, result);
}

/* Runs one case, or the survey, and restores the device however it ends. */
static json_t *attempt(struct run *run, const json_t *entry) {
    struct runner *runner = run->runner;
    struct bridge *bridge = &runner->bridge;
    bridge->case_first_packet = bridge->session->packets + 1;
    bridge->case_started_us = clock_now_us();
    session_note(bridge->session, SMP_EVENT_NOTE, member_text(entry, "id"));

    struct problem problem, ignored;
    json_t *order = json_pack("{sO sO* sb}", "id", member(entry, "id"), "capabilities",
                              member(entry, "capabilities"), "survey_again", run->survey_is_stale);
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
    add_findings(run, result);
    /* The restore has met the same failure, but with a request of its own. */
    if (member_has(result, "halt") && member_is(result, "verdict", "error"))
        json_object_del(run->record, "incomplete");
    if (member_has(result, "halt"))
        stop_run(run->record, member_text(result, "halt"));
    return result;
}

static struct link_news look_at_links(struct run *run, json_t *result) {
    struct session *session = run->runner->bridge.session;
    uint64_t packets = session->packets;
    if (!has_stopped(run->record) &&
        !link_watch_look(run->links, disturbance_is_possible(session->profile, result)))
        stop_run(run->record, session->problem.text);
    if (session->packets != packets)
        add_findings(run, result);
    struct link_news news = link_watch_take_news(run->links);
    run->survey_is_stale = news.any;
    return news;
}

/* Returns the attempt that counts, which is the last of those that it adds. */
static json_t *attempt_until_settled(struct run *run, const json_t *entry, json_t *attempts,
                                     const char *reason) {
    struct session *session = run->runner->bridge.session;
    bool changed_attachment = false;
    for (unsigned tries = 1;; tries++, reason = "link-event") {
        json_t *result = attempt(run, entry);
        if (json_array_size(attempts) > 0)
            member_set_text(result, "reason", reason);
        json_array_append_new(attempts, result);
        struct link_news news = look_at_links(run, result);
        if (has_stopped(run->record) || !disturbance_weigh(session->profile, result, news))
            return result;
        changed_attachment |= news.changed_attachment;
        if (tries == DISTURBANCE_MOST_ATTEMPTS) {
            disturbance_give_up(attempts, changed_attachment, news.phy);
            return result;
        }
        json_object_set_new(result, "disturbed", json_true());
        /* If the path has failed, the next attempt meets that too. */
        session_wait(session, SETTLING_STEP_MS * tries);
    }
}

/* A driver that delivers a write twice makes good firmware refuse the second one, so a case that
 * meets such a refusal runs again. */
static json_t *run_case(struct run *run, const json_t *entry, unsigned repeat) {
    json_t *attempts = json_array();
    for (unsigned done = 0, resends = 0; done == 0 || done < repeat;) {
        json_t *result = attempt_until_settled(run, entry, attempts, resends ? "resend" : "repeat");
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
static void survey(struct run *run) {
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

static void add_observations(struct run *run) {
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

/* NULL if the case is left out. One that was cut short stays only for what it has found. */
static json_t *run_case_if_it_fits(struct run *run, const json_t *entry) {
    struct quick_budget *budget = &run->runner->bridge.quick;
    json_t *result = quick_admit(budget, entry) ? run_case(run, entry, run->options->repeat) : NULL;
    if (result && !(budget->was_cut && member_is(result, "verdict", "skip") &&
                    member_count(result, "findings") + member_count(result, "attempts") == 0))
        return result;
    json_decref(result);
    json_t *requirements = member_index(member(run->record, "requirements"));
    quick_note_unselected(requirements, entry, true);
    json_decref(requirements);
    if (member(run->record, "subset"))
        member_add(member(run->record, "subset"), "cases", -1);
    return NULL;
}

void cases_run(struct runner *runner, const json_t *plan, json_t *record,
               const struct suite_options *options) {
    struct run run = {runner, record, options, link_watch_open(runner->bridge.session)};
    const json_t *cases = member(plan, "cases");
    bool is_quick = member_flag(member(plan, "subset"), "quick");
    struct bridge *bridge = &runner->bridge;
    bridge->quick =
        (struct quick_budget){bridge->session, bridge->custody, options->repeat + !options->repeat};
    survey(&run);
    size_t done = 0;
    bool wanted = true;
    EACH (entry, cases) {
        bool stopped = has_stopped(record) || !wanted;
        json_t *result = stopped ? unrun_result(entry, "skip", "the run stopped before this case")
                         : is_quick ? run_case_if_it_fits(&run, entry)
                                    : run_case(&run, entry, options->repeat);
        done++;
        if (!result)
            continue;
        json_array_append_new(member(record, "cases"), result);
        if (!stopped && options->finished)
            wanted = options->finished(options->context, result, done, json_array_size(cases));
    }
    add_observations(&run);
    disturbance_report(run.links, record);
    enforcement_report(runner->bridge.session, record);
}
