#include "harness/cli/selftest/scorecard.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "harness/engine/framing.h"
#include "reports/formats/wording.h"
#include "reports/member.h"
#include "reports/verdict/exit_status.h"
#include "transports/base/memory.h"
#include "transports/base/prefix.h"

/* The monitor judges framing and BUSY on a case's behalf, and everything for one that is monitored.
 * Whatever else it finds does not show that the case itself can fail. */
static bool is_own(const json_t *result, const json_t *finding) {
    const char *requirement = member_text(finding, "requirement");
    bool is_framing = false;
    for (enum framing_rule rule = 0; rule < FRAMING_RULE_COUNT; rule++)
        is_framing |= strcmp(framing_requirement(rule), requirement) == 0;
    return !member(finding, "seen_in") || is_framing ||
           member_is(result, "blocked_by", requirement) ||
           (member_flag(result, "monitored") && member_is(finding, "seen_in", "passing"));
}

static void digest_case(json_t *digest, const json_t *result, const json_t *declared) {
    const char *id = member_text(result, "id");
    if (member_is(result, "verdict", "error") && !member_has(digest, "error"))
        json_object_set_new(digest, "error",
                            member_format("%s: %s", id, member_text(result, "message")));
    member_add(digest, "passes", member_is(result, "verdict", "pass"));
    EACH (finding, member(result, "findings")) {
        const char *requirement = member_text(finding, "requirement");
        member_append_once(member_array(member(digest, "catchers"), requirement), id);
        if (member_lists(declared, requirement) && is_own(result, finding))
            member_append_once(member_array(digest, "failed_cases"), id);
        const char *severity = member_text(finding, "severity");
        /* A host may rely on what is only advice in itself, such as that CONFIGURING ends. */
        if (strcmp(severity, "fail") == 0 && !after_prefix("host.", requirement) &&
            !member_has(digest, "harsh"))
            json_object_set_new(digest, "harsh", member_format("%s under %s", id, requirement));
        if (!member_has(digest, severity))
            json_object_set_new(
                digest, severity,
                member_format("%s under %s: %s", id, requirement, member_text(result, "message")));
    }
}

json_t *scorecard_digest(const json_t *record, const json_t *plan) {
    json_t *digest =
        json_pack("{s{} sO so}", "catchers", "exit", member(member(record, "summary"), "exit"),
                  "outcome", wording_outcome(record));
    json_t *entries = member_index(member(plan, "cases"));
    EACH (result, member(record, "cases"))
        digest_case(digest, result,
                    member(member(entries, member_text(result, "id")), "requirements"));
    json_decref(entries);

    const json_t *restore = member(record, "restore");
    if (member_is(restore, "outcome", "differs"))
        json_object_set_new(
            digest, "unrestored",
            member_format("not restored: %s",
                          member_string(json_array_get(member(restore, "differences"), 0))));
    else if (member_has(record, "incomplete"))
        member_set_text(digest, "error", member_text(record, "incomplete"));
    return digest;
}

struct scorecard scorecard_start(const json_t *plan) {
    return (struct scorecard){plan, json_object(), json_object()};
}

__attribute__((format(printf, 3, 4))) static void
fall_short(struct scorecard *scorecard, const char *label, const char *format, ...) {
    printf("%-7s ", label);
    va_list values;
    va_start(values, format);
    vprintf(format, values);
    va_end(values);
    putchar('\n');
    scorecard->shortfalls++;
}

static bool only_warns(const struct scorecard *scorecard, const char *id) {
    EACH (requirement, member(scorecard->plan, "requirements"))
        if (member_is(requirement, "id", id))
            return member_is(requirement, "level", "warn");
    return false;
}

void scorecard_defect(struct scorecard *scorecard, const struct sim_quirk *defect,
                      const json_t *digest) {
    const json_t *catchers = member(member(digest, "catchers"), defect->requirement);
    bool is_incomplete = member_number(digest, "exit") == EXIT_INCOMPLETE;
    scorecard->defects++;
    EACH (id, member(digest, "failed_cases"))
        json_object_set_new(scorecard->failed_cases, member_string(id), json_true());

    if (member_has(digest, "error")) {
        fall_short(scorecard, "ERROR", "%s: %s", defect->name, member_text(digest, "error"));
    } else if (!catchers && !(defect->evasive && is_incomplete)) {
        const char *instead = member_text(digest, member_has(digest, "fail") ? "fail" : "warn");
        fall_short(scorecard, "MISSED", "%s breaks %s%s%s", defect->name, defect->requirement,
                   *instead ? "; reported instead: " : "", instead);
    } else if (only_warns(scorecard, defect->requirement) && member_has(digest, "harsh")) {
        fall_short(scorecard, "HARSH", "%s is advisory, yet fails %s", defect->name,
                   member_text(digest, "harsh"));
    } else if (member_has(digest, "unrestored") && !defect->unrestorable) {
        fall_short(scorecard, "HARM", "%s: %s", defect->name, member_text(digest, "unrestored"));
    } else if (is_incomplete && !defect->evasive) {
        fall_short(scorecard, "VAGUE", "%s leaves the run incomplete: %s", defect->name,
                   member_text(digest, "outcome"));
    } else if (!catchers) {
        printf("caught  %s  as incomplete: %s\n", defect->name, member_text(digest, "outcome"));
        scorecard->caught++;
    } else {
        size_t others = json_array_size(catchers) - 1;
        printf("caught  %s  under %s  by %s", defect->name, defect->requirement,
               member_string(json_array_get(catchers, 0)));
        printf(others ? " and %zu more\n" : "\n", others);
        json_object_set_new(scorecard->broken, defect->requirement, json_true());
        scorecard->caught++;
    }
}

void scorecard_one_off(struct scorecard *scorecard, const char *name, const json_t *digest) {
    scorecard->one_offs++;
    if (member_number(digest, "exit") == EXIT_VIOLATION) {
        printf("caught  %s  by %s\n", name, member_text(digest, "fail"));
        scorecard->one_offs_caught++;
    } else {
        fall_short(scorecard, "MISSED", "%s exits %lld: %s", name, member_number(digest, "exit"),
                   member_text(digest, member_has(digest, "error") ? "error" : "outcome"));
    }
}

void scorecard_conforming(struct scorecard *scorecard, const char *name, bool testable,
                          const json_t *digest) {
    static const char *const troubles[] = {"fail", "error", "unrestored", "warn"};
    scorecard->conforming++;
    for (size_t i = 0; i < COUNT_OF(troubles); i++)
        if (member_has(digest, troubles[i])) {
            fall_short(scorecard, "FALSE", "%s conforms, yet: %s", name,
                       member_text(digest, troubles[i]));
            return;
        }
    bool is_barred = scorecard->may_be_barred && member_number(digest, "exit") == EXIT_INCOMPLETE;
    if (!is_barred && testable != (member_number(digest, "exit") == EXIT_PASSED)) {
        fall_short(scorecard, testable ? "IDLE" : "GREEN", "%s: %s", name,
                   member_text(digest, "outcome"));
        return;
    }
    printf("passed  %s  in %lld cases\n", name, member_number(digest, "passes"));
    scorecard->passed++;
}

json_t *scorecard_unshown_cases(const struct scorecard *scorecard, const char *requirement) {
    json_t *ids = json_array();
    EACH (entry, member(scorecard->plan, "cases"))
        if (member_lists(member(entry, "requirements"), requirement) &&
            !member(scorecard->failed_cases, member_text(entry, "id")))
            json_array_append(ids, member(entry, "id"));
    return ids;
}

static bool has_case(const json_t *plan, const char *id) {
    EACH (entry, member(plan, "cases"))
        if (member_lists(member(entry, "requirements"), id))
            return true;
    return false;
}

static void judge_coverage(struct scorecard *scorecard) {
    EACH (entry, member(scorecard->plan, "cases"))
        if (!member(scorecard->failed_cases, member_text(entry, "id")))
            fall_short(scorecard, "UNSHOWN", "no defect fails the case %s",
                       member_text(entry, "id"));
    EACH (requirement, member(scorecard->plan, "requirements")) {
        const char *id = member_text(requirement, "id");
        if (member_has(requirement, "unobservable"))
            continue;
        if (!has_case(scorecard->plan, id))
            fall_short(scorecard, "UNSHOWN", "no case checks the requirement %s", id);
        else if (!member(scorecard->broken, id))
            fall_short(scorecard, "UNSHOWN", "no defect is caught under the requirement %s", id);
    }
}

bool scorecard_finish(struct scorecard *scorecard, bool complete) {
    if (complete)
        judge_coverage(scorecard);
    printf("%s: %zu of %zu defects caught, %zu of %zu conforming runs passed",
           member_text(scorecard->plan, "profile"), scorecard->caught, scorecard->defects,
           scorecard->passed, scorecard->conforming);
    if (scorecard->one_offs)
        printf(", %zu of %zu one-off defects caught", scorecard->one_offs_caught,
               scorecard->one_offs);
    if (complete)
        printf(", %zu of %zu cases shown to fail", json_object_size(scorecard->failed_cases),
               member_count(scorecard->plan, "cases"));
    printf("; %zu shortfalls\n", scorecard->shortfalls);
    json_decref(scorecard->failed_cases);
    json_decref(scorecard->broken);
    return scorecard->shortfalls == 0;
}
