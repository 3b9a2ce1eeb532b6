#include "reports/verdict/findings.h"

#include <string.h>

#include "reports/member.h"

/* Keeps the results of a device that gets everything wrong within what can be read again. */
enum {
    MOST_FOR_A_REQUIREMENT = 6
};

static bool agree(const json_t *a, const json_t *b, const char *name) {
    return member_is(a, name, member_text(b, name));
}

/* Nothing that is decided later can make them differ in severity. */
static bool weigh_the_same(const json_t *a, const json_t *b) {
    return agree(a, b, "requirement") && member_flag(a, "resend") == member_flag(b, "resend") &&
           (member(a, "rivals") == member(b, "rivals") ||
            json_equal(member(a, "rivals"), member(b, "rivals")));
}

static long long occurrences_of(const json_t *finding) {
    return member(finding, "occurrences") ? member_number(finding, "occurrences") : 1;
}

/* Returns the entry that stands for the finding, which it takes. */
static json_t *add(json_t *findings, json_t *finding) {
    size_t count = 0;
    EACH (known, findings) {
        if (!weigh_the_same(known, finding) ||
            !(++count == MOST_FOR_A_REQUIREMENT ||
              (agree(known, finding, "function") && agree(known, finding, "subject"))))
            continue;
        json_object_set_new(known, "occurrences",
                            json_integer(occurrences_of(known) + occurrences_of(finding)));
        json_decref(finding);
        return known;
    }
    json_array_append_new(findings, finding);
    return finding;
}

void findings_add(json_t *findings, json_t *finding) {
    add(findings, finding);
}

bool findings_suggest_resend(const json_t *result) {
    EACH (finding, member(result, "findings"))
        if (member_flag(finding, "resend") && !member(finding, "seen_in"))
            return true;
    return false;
}

/* An attempt that was skipped, or disturbed by a link event, had no chance to show a failure. */
static bool has_tested(const json_t *attempt) {
    bool has_counted = !member_is(attempt, "verdict", "skip") && !member_flag(attempt, "disturbed");
    return has_counted || member_count(attempt, "findings") > 0;
}

static int rank_of(const json_t *attempt) {
    if (member_flag(attempt, "disturbed"))
        return -1;
    if (member_is(attempt, "verdict", "error") || member(attempt, "halt"))
        return 4;
    if (member_is(attempt, "cause", "obstacle"))
        return 3;
    if (findings_suggest_resend(attempt))
        return 0;
    return member_is(attempt, "verdict", "skip") ? 1 : 2;
}

/* Each entry gets the numbers of the attempts that showed it. */
static json_t *gather_findings(const json_t *attempts) {
    json_t *findings = json_array();
    EACH (attempt, attempts)
        EACH (finding, member(attempt, "findings")) {
            json_t *shown = member_array(add(findings, json_copy(finding)), "attempts");
            json_int_t number = (json_int_t)attempt_index + 1;
            if (json_integer_value(json_array_get(shown, json_array_size(shown) - 1)) != number)
                json_array_append_new(shown, json_integer(number));
        }
    return findings;
}

static void count_showings(json_t *finding, size_t tested) {
    size_t shown = member_count(finding, "attempts");
    json_object_del(finding, "attempts");
    json_object_set_new(finding, "shown", json_pack("[II]", (json_int_t)shown, (json_int_t)tested));
    if (shown < tested)
        json_object_set_new(finding, "intermittent", json_true());
}

json_t *findings_join(const json_t *attempts) {
    json_t *first = json_array_get(attempts, 0), *best = first, *last = first;
    if (json_array_size(attempts) == 1)
        return json_incref(first);
    json_t *listed = json_array();
    size_t tested = 0;
    EACH (attempt, attempts) {
        json_array_append_new(listed,
                              json_pack("{sO sO* sI sO*}", "packets", member(attempt, "packets"),
                                        "reason", member(attempt, "reason"), "findings",
                                        (json_int_t)member_count(attempt, "findings"), "set_aside",
                                        member(attempt, "set_aside")));
        tested += has_tested(attempt);
        best = rank_of(attempt) > rank_of(best) ? attempt : best;
        last = attempt;
    }
    json_t *result = json_copy(best);
    json_object_del(result, "reason");
    json_object_del(result, "set_aside");
    json_object_set_new(result, "attempts", listed);
    json_object_set_new(result, "packets",
                        json_pack("[OO]", json_array_get(member(first, "packets"), 0),
                                  json_array_get(member(last, "packets"), 1)));
    json_object_set_new(result, "findings", gather_findings(attempts));
    EACH (finding, member(result, "findings"))
        count_showings(finding, tested);
    return result;
}

static bool was_steady(const json_t *finding) {
    const json_t *shown = member(finding, "shown");
    return !member_flag(finding, "intermittent") &&
           json_integer_value(json_array_get(shown, 0)) >= FINDINGS_MOST_ATTEMPTS_FOR_RESEND;
}

void findings_weigh_resends(json_t *record) {
    bool path_doubles = false;
    EACH (result, member(record, "cases"))
        EACH (finding, member(result, "findings"))
            path_doubles |= member_flag(finding, "resend") &&
                            member_flag(finding, "intermittent") && !member(finding, "seen_in");
    EACH (result, member(record, "cases"))
        EACH (finding, member(result, "findings")) {
            if (!member_flag(finding, "resend"))
                continue;
            if (!was_steady(finding))
                json_object_set_new(finding, "intermittent", json_true());
            else if (!path_doubles)
                json_object_del(finding, "resend");
        }
}
