/* From findings to the verdicts of cases and requirements. */
#include <string.h>

#include "reports/formats/wording.h"
#include "reports/member.h"
#include "reports/verdict/findings.h"
#include "reports/verdict/policy.h"
#include "reports/verdict/record.h"
#include "reports/verdict/summary.h"

struct judge {
    json_t *record;
    json_t *requirements; /* by id */
    bool strict;
};

/* A finding under an id that the catalogue lacks still fails. */
static json_t *requirement_named(struct judge *judge, const char *id) {
    json_t *requirement = member(judge->requirements, id);
    if (requirement)
        return requirement;
    requirement =
        json_pack("{ss ss ss}", "id", id, "text", "not in the catalogue", "level", "fail");
    json_object_set(judge->requirements, id, requirement);
    json_array_append_new(member_array(judge->record, "requirements"), requirement);
    return requirement;
}

static void count_case(json_t *requirement, const char *how) {
    if (!member(requirement, "cases"))
        json_object_set_new(
            requirement, "cases",
            json_pack("{si si si si}", "kept", 0, "broken", 0, "skipped", 0, "inapplicable", 0));
    if (how)
        member_add(member(requirement, "cases"), how, 1);
}

static int weight(const char *verdict) {
    static const char *const order[] = {"waived", "warn", "fail"};
    for (int i = 0; i < 3; i++)
        if (strcmp(verdict, order[i]) == 0)
            return i + 1;
    return 0;
}

static void worsen(json_t *judged, const char *verdict) {
    if (weight(verdict) > weight(member_text(judged, "verdict")))
        member_set_text(judged, "verdict", verdict);
}

static const char *severity_of(struct judge *judge, json_t *result, json_t *finding) {
    json_t *requirement = requirement_named(judge, member_text(finding, "requirement"));
    if (policy_waives(judge->record, result, finding))
        return "waived";
    bool only_warns = member_is(requirement, "level", "warn") || member_flag(finding, "resend");
    return only_warns && !judge->strict ? "warn" : "fail";
}

/* A case may meet a broken rule in passing, and be skipped before it tests any of its own. */
static bool tested_nothing(const json_t *result) {
    EACH (finding, member(result, "findings"))
        if (member_lists(member(result, "requirements"), member_text(finding, "requirement")))
            return false;
    return member_is(result, "verdict", "skip");
}

/* Returns the ids of the requirements that the case broke, as a new reference. */
static json_t *judge_findings(struct judge *judge, json_t *result) {
    json_t *broken = json_array();
    json_t *worst = NULL;
    bool idle = tested_nothing(result), is_first_to_fail = false;
    EACH (finding, member(result, "findings")) {
        const char *id = member_text(finding, "requirement");
        const char *severity = severity_of(judge, result, finding);
        member_set_text(finding, "severity", severity);
        is_first_to_fail |= strcmp(severity, "fail") == 0 &&
                            !member_is(requirement_named(judge, id), "verdict", "fail");
        worsen(requirement_named(judge, id), severity);
        member_append_once(broken, id);
        member_append_once(member_array(result, "requirements"), id);
        if (weight(severity) > weight(member_text(worst, "severity")))
            worst = finding;
    }
    /* Otherwise a warning or a waiver would turn a skip into a case that ran and did not fail, and
     * one defect would fail every case that it blocks. */
    bool stays_skipped = idle && !is_first_to_fail;
    if (worst && !stays_skipped && !member_is(result, "verdict", "error")) {
        worsen(result, member_text(worst, "severity"));
        json_object_set_new(result, "message", wording_finding(worst));
    }
    return broken;
}

static void add_reason(json_t *requirement, json_t *reason, const char *remedy) {
    EACH (known, member(requirement, "reasons")) {
        if (!json_equal(member(known, "reason"), reason))
            continue;
        if (*remedy && strlen(remedy) < strlen(member_text(known, "remedy")))
            member_set_text(known, "remedy", remedy);
        json_decref(reason);
        return;
    }
    json_array_append_new(member_array(requirement, "reasons"),
                          json_pack("{so ss}", "reason", reason, "remedy", remedy));
}

static void note_missed(json_t *requirement, json_t *result) {
    bool is_blocked = member_has(result, "blocked_by") || member_has(result, "stopped_by");
    if (member_is(result, "verdict", "skip")) {
        count_case(requirement, member_flag(result, "inapplicable") ? "inapplicable" : "skipped");
        add_reason(requirement, wording_skip(result), member_text(result, "remedy"));
        if (member_flag(result, "added") && !member_flag(result, "inapplicable"))
            member_add(member(requirement, "cases"), "added", 1);
        if (member_is(result, "cause", "rig"))
            member_add(member(requirement, "cases"), "beyond_rig", 1);
    } else if (member_is(result, "verdict", "error")) {
        count_case(requirement, "skipped");
        add_reason(requirement, json_string("a case ended in an error"), "");
    } else if (!member_is(result, "verdict", "pass") &&
               (is_blocked || !member_flag(result, "monitored"))) {
        count_case(requirement, "skipped");
        add_reason(requirement, json_string("a case stopped at another broken rule"), "");
    } else {
        json_object_set_new(requirement, "unreached", json_true());
    }
    /* Whether such a loss is acceptable is for mark_prevented() to say. */
    if (is_blocked)
        member_add(member(requirement, "cases"), "blocked", 1);
}

/* It only repeats in brief what others test, so nothing is lost with it while they all run. */
static bool is_spare(const struct judge *judge, const json_t *result) {
    return member_flag(result, "condensed") && !member(judge->record, "subset");
}

static void judge_case(struct judge *judge, json_t *result) {
    if (!member_is(result, "verdict", "pass") && !member_is(result, "verdict", "skip") &&
        !weight(member_text(result, "verdict")))
        member_set_text(result, "verdict", "error");
    if (!member_has(result, "message"))
        member_set_text(result, "message", "");
    json_t *broken = judge_findings(judge, result);
    json_t *verified = member_is(result, "verdict", "error") ? NULL : member(result, "verified");
    EACH (id, verified) {
        json_t *requirement = member(judge->requirements, member_string(id));
        if (requirement && !member_lists(broken, member_string(id)))
            count_case(requirement, "kept");
    }
    EACH (id, member_array(result, "requirements")) {
        json_t *requirement = requirement_named(judge, member_string(id));
        if (member_lists(broken, member_string(id)))
            count_case(requirement, "broken");
        else if (!is_spare(judge, result) && (!member_lists(verified, member_string(id)) ||
                                              member_is(result, "verdict", "skip")))
            note_missed(requirement, result);
    }
    json_decref(broken);
}

static const char *why_untested(const struct judge *judge, const json_t *requirement) {
    if (member_has(requirement, "unobservable"))
        return member_text(requirement, "unobservable");
    if (!member_is(judge->record, "command", "run"))
        return "no exchange put it to the test";
    if (member_flag(requirement, "unreached") && !member_flag(requirement, "shortened"))
        return "its cases ran, but had no occasion to observe it";
    return member_flag(requirement, "shortened") ? "a quick run leaves their cases out"
                                                 : "no selected case checks it";
}

static void conclude_requirement(const struct judge *judge, json_t *requirement) {
    count_case(requirement, NULL);
    if (!member_has(requirement, "verdict")) {
        bool kept = member_number(member(requirement, "cases"), "kept") > 0;
        member_set_text(requirement, "verdict", kept ? "pass" : "not-tested");
        if (!kept &&
            (!member_count(requirement, "reasons") || member_flag(requirement, "shortened")))
            add_reason(requirement, member_format("%s", why_untested(judge, requirement)), "");
    }
    json_object_del(requirement, "unreached");
}

/* The broken rule that kept the case from the one that it is mainly about, or "". */
static const char *blocker_of(const json_t *result) {
    const char *main = member_string(json_array_get(member(result, "requirements"), 0));
    const char *stopped_by = member_text(result, "stopped_by");
    bool has_judged =
        strcmp(main, stopped_by) == 0 || member_lists(member(result, "verified"), main);
    return member_has(result, "blocked_by") ? member_text(result, "blocked_by")
           : has_judged                     ? ""
                                            : stopped_by;
}

/* A rule that fails the run, or that is only advice, accounts for the cases that it blocks. One
 * that a policy lets pass does not, unless the policy says so. */
static bool is_unaccounted_for(struct judge *judge, const json_t *result, bool run_fails) {
    if (!*blocker_of(result))
        return member_is(result, "cause", "obstacle") ||
               (member_is(result, "cause", "misbehaviour") && !run_fails);
    const json_t *blocker = requirement_named(judge, blocker_of(result));
    bool is_advice = member_is(blocker, "level", "warn") && !member(blocker, "level_reason");
    return !is_advice && !is_spare(judge, result) && !member_is(blocker, "verdict", "fail") &&
           !policy_accepts_block(judge->record, result, blocker_of(result));
}

static void mark_prevented(struct judge *judge) {
    bool run_fails = false;
    EACH (requirement, member(judge->record, "requirements"))
        run_fails |= member_is(requirement, "verdict", "fail");
    EACH (result, member(judge->record, "cases")) {
        if (record_is_case(result) && is_unaccounted_for(judge, result, run_fails)) {
            json_object_set_new(result, "prevented", json_true());
            if (*blocker_of(result))
                json_object_set_new(result, "blocked_by", json_string(blocker_of(result)));
        }
        json_object_del(result, "stopped_by");
    }
}

enum exit_status record_judge(json_t *record, bool strict, json_t *policy) {
    struct judge judge = {record, member_index(member(record, "requirements")), strict};
    json_object_set_new(record, "strict", json_boolean(strict));
    findings_weigh_resends(record);
    if (policy)
        policy_begin(record, policy);
    EACH (result, member(record, "cases"))
        judge_case(&judge, result);
    EACH (requirement, member(record, "requirements"))
        conclude_requirement(&judge, requirement);
    mark_prevented(&judge);
    policy_conclude(record);
    json_decref(judge.requirements);
    return summary_fill(record);
}
