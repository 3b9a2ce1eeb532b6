#include "reports/verdict/summary.h"

#include <string.h>

#include "reports/formats/wording.h"
#include "reports/member.h"
#include "reports/verdict/record.h"

const char *const case_verdicts[] = {"pass", "fail", "warn", "waived", "error", "skip", NULL};
const char *const requirement_verdicts[] = {"pass", "fail", "warn", "waived", "not-tested", NULL};

static json_t *count_verdicts(const json_t *judged, const char *const *verdicts) {
    json_t *counts = json_object();
    for (; *verdicts; verdicts++)
        member_add(counts, *verdicts, 0);
    EACH (item, judged)
        member_add(counts, member_text(item, "verdict"), 1);
    return counts;
}

/* Of the remedies of its cases, the shortest is the least that enables some of them. */
static json_t *gap_for(json_t *gaps, json_t *index, const char *reason, const char *remedy) {
    json_t *gap = member(index, reason);
    if (gap && *remedy && strlen(remedy) < strlen(member_text(gap, "remedy")))
        member_set_text(gap, "remedy", remedy);
    if (gap)
        return gap;
    gap =
        json_pack("{ss ss si s[]}", "reason", reason, "remedy", remedy, "cases", 0, "requirements");
    json_object_set(index, reason, gap);
    /* Those that the reader can do something about come first. */
    size_t place = *remedy ? 0 : json_array_size(gaps);
    while (member_has(json_array_get(gaps, place), "remedy"))
        place++;
    json_array_insert_new(gaps, place, gap);
    return gap;
}

/* Skipped cases and untested requirements, grouped by cause. A requirement that passed in part is
 * named only where no skipped case stands for the gap. */
static json_t *find_gaps(const json_t *record) {
    json_t *gaps = json_array();
    json_t *index = json_object();
    EACH (result, member(record, "cases")) {
        if (!member_is(result, "verdict", "skip"))
            continue;
        json_t *reason = wording_skip(result);
        json_t *gap = gap_for(gaps, index, member_string(reason), member_text(result, "remedy"));
        member_add(gap, "cases", 1);
        if (member_flag(result, "inapplicable"))
            member_add(gap, "inapplicable", 1);
        json_decref(reason);
    }
    EACH (requirement, member(record, "requirements")) {
        bool is_partial = wording_is_partial(requirement);
        if (!is_partial && !member_is(requirement, "verdict", "not-tested"))
            continue;
        EACH (why, member(requirement, "reasons")) {
            json_t *gap =
                gap_for(gaps, index, member_text(why, "reason"), member_text(why, "remedy"));
            if (!is_partial || member_number(gap, "cases") == 0)
                member_append_once(member_array(gap, is_partial ? "in_part" : "requirements"),
                                   member_text(requirement, "id"));
        }
    }
    json_decref(index);
    return gaps;
}

static void add_problem(json_t *problems, const char *id, enum exit_status status, json_t *text) {
    json_array_append_new(problems,
                          json_pack("{ss si so}", "id", id, "exit", (int)status, "text", text));
}

/* The survey of the device is no case, so a warning from it does not make a run pass. */
static bool has_run(const json_t *result) {
    if (!record_is_case(result))
        return member_is(result, "verdict", "fail") || member_is(result, "verdict", "error");
    return !member_is(result, "verdict", "skip");
}

static bool some_case_ran(const json_t *record) {
    EACH (result, member(record, "cases"))
        if (has_run(result))
            return true;
    return false;
}

/* One problem for each cause. */
static void add_prevented(json_t *problems, const json_t *record) {
    json_t *causes = json_array(), *index = json_object();
    EACH (result, member(record, "cases")) {
        if (!member_flag(result, "prevented"))
            continue;
        json_t *reason = wording_skip(result);
        const char *remedy = member_has(result, "blocked_by") ? wording_blocked_remedy(record)
                                                              : member_text(result, "remedy");
        member_add(gap_for(causes, index, member_string(reason), remedy), "cases", 1);
        json_decref(reason);
    }
    EACH (cause, causes) {
        json_t *id = member_format(cause_index ? "prevented-%zu" : "prevented", cause_index + 1);
        add_problem(problems, member_string(id), EXIT_INCOMPLETE, wording_prevented(cause));
        json_decref(id);
    }
    json_decref(causes);
    json_decref(index);
}

/* What stands against the run besides its cases' own verdicts. */
static json_t *find_problems(const json_t *record) {
    json_t *problems = json_array();
    json_t *restore = member(record, "restore");
    if (member_is(restore, "outcome", "differs"))
        add_problem(problems, "restore", EXIT_NOT_RESTORED,
                    json_string("the device could not be put back as it was found"));
    if (member_is(restore, "outcome", "unreachable"))
        add_problem(problems, "restore", EXIT_NOT_RESTORED,
                    json_string("the device could not be reached to put it back: "
                                "run `smpcheck recover` on it"));
    if (member(record, "incomplete"))
        add_problem(problems, "complete", EXIT_INCOMPLETE,
                    member_format("%s", member_has(record, "incomplete")
                                            ? member_text(record, "incomplete")
                                            : "the run stopped early"));
    else if (!some_case_ran(record))
        add_problem(problems, "tested", EXIT_USAGE, json_string("no case ran"));
    add_prevented(problems, record);
    EACH (demand, member(member(record, "policy"), "must_have"))
        if (!member_flag(demand, "met"))
            add_problem(problems, member_text(demand, "capability"), EXIT_VIOLATION,
                        wording_capability(demand));
    EACH (demand, member(member(record, "policy"), "must_test"))
        if (member_count(demand, "missed"))
            add_problem(problems, member_text(demand, "requirement"), EXIT_VIOLATION,
                        wording_demand(demand));
    return problems;
}

static enum exit_status status_of(const json_t *summary) {
    const json_t *cases = member(summary, "cases");
    long long status = member_number(cases, "error")  ? EXIT_INCOMPLETE
                       : member_number(cases, "fail") ? EXIT_VIOLATION
                                                      : EXIT_PASSED;
    EACH (problem, member(summary, "problems"))
        if (member_number(problem, "exit") > status)
            status = member_number(problem, "exit");
    return (enum exit_status)status;
}

/* Firmware that merely hides its zoning must not pass a gate that was set for zoning. */
static bool lacks_zoning_unasked(const json_t *record) {
    return member_is(record, "command", "run") && !member_flag(record, "no_zoning") &&
           json_is_false(member(member(record, "device"), "zoning_supported"));
}

enum exit_status summary_fill(json_t *record) {
    static const char *const verdicts[] = {"pass", "fail", "nothing-tested", "incomplete",
                                           "not-restored"};
    json_t *summary = member(record, "summary");
    json_t *cases = count_verdicts(member(record, "cases"), case_verdicts);
    json_object_set_new(summary, "cases", cases);
    json_t *requirements = count_verdicts(member(record, "requirements"), requirement_verdicts);
    json_object_set_new(summary, "requirements", requirements);
    json_object_set_new(summary, "partly_tested", json_integer(0));
    EACH (requirement, member(record, "requirements"))
        member_add(summary, "partly_tested", wording_is_partial(requirement));
    json_object_set_new(summary, "not_tested", find_gaps(record));
    json_object_set_new(summary, "problems", find_problems(record));
    enum exit_status status = status_of(summary);
    member_set_text(summary, "verdict", verdicts[status]);
    if (lacks_zoning_unasked(record) && some_case_ran(record)) {
        json_t *text = json_string("the device does not support zoning; if it is not meant to, say "
                                   "so with --no-zoning");
        add_problem(member(summary, "problems"), "zoning", status ? status : EXIT_USAGE, text);
        if (status == EXIT_PASSED)
            member_set_text(summary, "verdict", "no-zoning");
        status = status ? status : EXIT_USAGE;
    }
    json_object_set_new(summary, "exit", json_integer(status));
    return status;
}
