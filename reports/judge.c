/* From findings to the verdicts of cases and requirements. */
#include <string.h>

#include "reports/member.h"
#include "reports/policy.h"
#include "reports/record.h"
#include "reports/summary.h"
#include "reports/wording.h"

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
    return judge->strict || !member_is(requirement, "level", "warn") ? "fail" : "warn";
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
    bool idle = tested_nothing(result);
    EACH (finding, member(result, "findings")) {
        const char *id = member_text(finding, "requirement");
        const char *severity = severity_of(judge, result, finding);
        member_set_text(finding, "severity", severity);
        worsen(requirement_named(judge, id), severity);
        member_append_once(broken, id);
        member_append_once(member_array(result, "requirements"), id);
        if (weight(severity) > weight(member_text(worst, "severity")))
            worst = finding;
    }
    /* Otherwise a warning or a waiver would turn a skip into a case that ran and did not fail. */
    bool stays_skipped = idle && !member_is(worst, "severity", "fail");
    if (worst && !stays_skipped && !member_is(result, "verdict", "error")) {
        worsen(result, member_text(worst, "severity"));
        json_object_set_new(result, "message", wording_finding(worst));
    }
    return broken;
}

static void add_reason(json_t *requirement, json_t *reason, const char *remedy) {
    json_t *entry = json_pack("{so ss}", "reason", reason, "remedy", remedy);
    EACH (known, member(requirement, "reasons")) {
        if (json_equal(known, entry)) {
            json_decref(entry);
            return;
        }
    }
    json_array_append_new(member_array(requirement, "reasons"), entry);
}

static void note_missed(json_t *requirement, json_t *result) {
    if (member_is(result, "verdict", "skip")) {
        count_case(requirement, member_flag(result, "inapplicable") ? "inapplicable" : "skipped");
        add_reason(requirement, wording_skip(result), member_text(result, "remedy"));
    } else if (member_is(result, "verdict", "error")) {
        count_case(requirement, "skipped");
        add_reason(requirement, json_string("a case ended in an error"), "");
    } else if (!member_is(result, "verdict", "pass")) {
        count_case(requirement, "skipped");
        add_reason(requirement, json_string("a case stopped at another broken rule"), "");
    } else {
        json_object_set_new(requirement, "unreached", json_true());
    }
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
        else if (!member_lists(verified, member_string(id)) || member_is(result, "verdict", "skip"))
            note_missed(requirement, result);
    }
    json_decref(broken);
}

static const char *why_untested(const struct judge *judge, const json_t *requirement) {
    if (member_has(requirement, "unobservable"))
        return member_text(requirement, "unobservable");
    if (!member_is(judge->record, "command", "run"))
        return "no exchange put it to the test";
    if (member_flag(requirement, "unreached"))
        return "its cases ran, but had no occasion to observe it";
    return member_has(judge->record, "incomplete") ? "the run stopped before its cases"
                                                   : "no selected case checks it";
}

static void conclude_requirement(const struct judge *judge, json_t *requirement) {
    count_case(requirement, NULL);
    if (!member_has(requirement, "verdict")) {
        bool kept = member_number(member(requirement, "cases"), "kept") > 0;
        member_set_text(requirement, "verdict", kept ? "pass" : "not-tested");
        if (!kept && !member_count(requirement, "reasons"))
            add_reason(requirement, member_format("%s", why_untested(judge, requirement)), "");
    }
    json_object_del(requirement, "unreached");
}

enum exit_status record_judge(json_t *record, bool strict, json_t *policy) {
    struct judge judge = {record, member_index(member(record, "requirements")), strict};
    json_object_set_new(record, "strict", json_boolean(strict));
    if (policy)
        policy_begin(record, policy);
    EACH (result, member(record, "cases"))
        judge_case(&judge, result);
    EACH (requirement, member(record, "requirements"))
        conclude_requirement(&judge, requirement);
    policy_conclude(record);
    json_decref(judge.requirements);
    return summary_fill(record);
}
