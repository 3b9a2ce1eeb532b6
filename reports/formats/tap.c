/* TAP version 13. A waived failure is a TODO, and a warning passes with its findings attached. */
#include "reports/formats/format.h"
#include "reports/formats/page.h"
#include "reports/formats/wording.h"
#include "reports/member.h"
#include "transports/base/memory.h"

static void put_details(FILE *stream, const json_t *record, const json_t *result) {
    static const char *const keys[] = {"requirement", "severity", "subject", "expected", "got"};
    struct page yaml = {stream, PAGE_QUOTED};
    page_put(yaml, "  ---\n  verdict: \"$s\"\n  message: \"$s\"\n  at: \"$s\"\n  again: \"$j\"\n",
             member_text(result, "verdict"), member_text(result, "message"),
             member_text(result, "location"), wording_again(record, result));
    EACH (finding, member(result, "findings")) {
        page_put(yaml, "$r    -\n      where: \"$j\"\n", finding_index ? "" : "  findings:\n",
                 wording_place(finding));
        for (size_t i = 0; i < COUNT_OF(keys); i++)
            page_put(yaml, "      $r: \"$s\"\n", keys[i], member_text(finding, keys[i]));
    }
    page_put(yaml, "  ...\n");
}

static void put_case(struct page page, const json_t *record, const json_t *result,
                     long long number) {
    bool skipped = member_is(result, "verdict", "skip");
    bool passed = member_is(result, "verdict", "pass");
    bool ok = skipped || passed || member_is(result, "verdict", "warn");
    page_put(page, "$r $n - $s", ok ? "ok" : "not ok", number, member_text(result, "id"));
    if (skipped)
        page_put(page, " # SKIP $j", wording_skip_with_remedy(result));
    else if (member_is(result, "verdict", "waived"))
        page_put(page, " # TODO waived: $s",
                 member_text(json_array_get(member(result, "findings"), 0), "waiver"));
    page_put(page, "\n");
    if (!skipped && !passed)
        put_details(page.stream, record, result);
}

static void put_comments(FILE *stream, const json_t *record) {
    struct page page = {stream, PAGE_PLAIN};
    json_t *facts = wording_facts(record);
    EACH (fact, facts)
        page_put(page, "# $s: $s\n", member_string(json_array_get(fact, 0)),
                 member_string(json_array_get(fact, 1)));
    json_decref(facts);
    EACH (gap, member(member(record, "summary"), "not_tested"))
        page_put(page, "# Not tested, $j: $s\n", wording_gap_size(gap), member_text(gap, "reason"));
    json_t *policy = wording_policy(record);
    EACH (line, policy)
        page_put(page, "# Policy: $s\n", member_text(line, "text"));
    json_decref(policy);
    EACH (notice, member(record, "notices"))
        page_put(page, "# Note: $s\n", member_string(notice));
    EACH (difference, member(member(record, "restore"), "differences"))
        page_put(page, "# Not restored: $s\n", member_string(difference));
    page_put(page, "# $j: $j\n", wording_verdict(member_text(member(record, "summary"), "verdict")),
             wording_outcome(record));
}

bool tap_write(const struct report *report, FILE *stream, struct problem *problem) {
    (void)problem;
    struct page page = {stream, PAGE_TAP};
    const json_t *cases = member(report->record, "cases");
    const json_t *problems = member(member(report->record, "summary"), "problems");
    long long number = 0;
    fprintf(stream, "TAP version 13\n1..%zu\n", json_array_size(cases) + json_array_size(problems));
    EACH (result, cases)
        put_case(page, report->record, result, ++number);
    EACH (obstacle, problems)
        page_put(page, "not ok $n - run/$s: $s\n", ++number, member_text(obstacle, "id"),
                 member_text(obstacle, "text"));
    put_comments(stream, report->record);
    return true;
}
