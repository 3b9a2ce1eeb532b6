#include "reports/formats/text.h"

#include <string.h>

#include "reports/formats/format.h"
#include "reports/formats/hosts.h"
#include "reports/formats/page.h"
#include "reports/formats/wording.h"
#include "reports/member.h"
#include "reports/verdict/failures.h"

enum {
    MOST_NAMED = 3,
    MOST_ERRORS = 10,
    MOST_GAPS = 12,
    LOCATION_COLUMN = 47,
    LABEL_WIDTH = 14,
};

static void put_verdict(struct page page, const char *verdict, bool colour) {
    const char *start = strcmp(verdict, "pass") == 0     ? "\033[1;32m"
                        : strcmp(verdict, "warn") == 0   ? "\033[1;33m"
                        : strcmp(verdict, "waived") == 0 ? "\033[1;36m"
                                                         : "\033[1;31m";
    page_put(page, "$r$j$r", colour ? start : "", wording_verdict(verdict),
             colour ? "\033[0m" : "");
}

static void put_heading(struct page page, const char *verdict, const char *id, const char *location,
                        bool colour) {
    put_verdict(page, verdict, colour);
    page_put(page, " $s", id);
    size_t used = strlen(verdict) + 1 + strlen(id);
    if (*location)
        fprintf(page.stream, "%*s", used + 2 < LOCATION_COLUMN ? (int)(LOCATION_COLUMN - used) : 2,
                "");
    page_put(page, "$s\n", location);
}

/* The rule, the exchange, and what was expected and got, each line indented. */
static void put_finding(FILE *stream, const json_t *requirement, const json_t *finding) {
    struct page page = {stream, PAGE_PLAIN};
    page_put(page, "  $s ($j): $s\n", member_text(finding, "requirement"),
             wording_basis(requirement), member_text(requirement, "text"));
    if (member_has(requirement, "ruling"))
        page_put(page, "  ruling: $s\n", member_text(requirement, "ruling"));
    json_t *place = wording_place(finding);
    bool both = json_string_length(place) && member_has(finding, "subject");
    page_put(page, "  $j$r$s\n", place, both ? ": " : "", member_text(finding, "subject"));
    page_put(page, "    expected  $s\n    got       $s\n", member_text(finding, "expected"),
             member_text(finding, "got"));
    json_t *frequency = wording_frequency(finding);
    if (json_string_length(frequency))
        page_put(page, "    seen      $s\n", member_string(frequency));
    json_decref(frequency);
    if (member_has(finding, "waiver"))
        page_put(page, "  waived: $s\n", member_text(finding, "waiver"));
}

static void put_again(FILE *stream, const json_t *record, const json_t *result) {
    json_t *again = wording_again(record, result);
    if (json_string_length(again))
        page_put((struct page){stream, PAGE_PLAIN}, "  again: $s\n", member_string(again));
    json_decref(again);
}

void text_case(FILE *stream, const json_t *record, const json_t *requirements_by_id,
               const json_t *result) {
    struct page page = {stream, PAGE_PLAIN};
    if (member_has(result, "location"))
        page_put(page, "$s\n", member_text(result, "location"));
    if (member_is(result, "verdict", "error") || !member_count(result, "findings"))
        page_put(page, "  $s\n", member_text(result, "message"));
    EACH (finding, member(result, "findings"))
        put_finding(stream, member(requirements_by_id, member_text(finding, "requirement")),
                    finding);
    put_again(stream, record, result);
}

static void put_named(struct page page, const char *verb, const char *which, const json_t *ids) {
    long long count = (long long)json_array_size(ids);
    if (count)
        page_put(page, "  $r $n $rcase$r: $j\n", verb, count, which, wording_plural(count),
                 wording_list(ids, MOST_NAMED));
}

static void put_group(struct page page, const struct report *report, const json_t *group) {
    const json_t *requirement = member(group, "requirement");
    const json_t *hit = json_array_get(member(group, "hits"), 0);
    const json_t *result = member(hit, "case");
    const json_t *finding = member(hit, "finding");
    put_heading(page, member_text(requirement, "verdict"), member_text(result, "id"),
                member_text(member_has(finding, "location") ? finding : result, "location"),
                report->colour);
    put_finding(page.stream, requirement, finding);
    put_again(page.stream, report->record, result);
    json_t *others = failures_other_cases(group, false);
    put_named(page, "also in", "other ", others);
    json_decref(others);
    json_t *waived = failures_other_cases(group, true);
    put_named(page, "waived in", "other ", waived);
    json_decref(waived);
    put_named(page, "blocks", "", member(group, "blocked"));
    page_put(page, "\n");
}

static void put_errors(struct page page, const struct report *report) {
    json_t *unshown = json_array();
    size_t shown = 0;
    EACH (result, member(report->record, "cases")) {
        if (!member_is(result, "verdict", "error"))
            continue;
        if (shown++ >= MOST_ERRORS) {
            json_array_append(unshown, member(result, "id"));
            continue;
        }
        put_heading(page, "error", member_text(result, "id"), member_text(result, "location"),
                    report->colour);
        page_put(page, "  $s\n", member_text(result, "message"));
        put_again(page.stream, report->record, result);
        page_put(page, "\n");
    }
    put_named(page, "errors also in", "other ", unshown);
    json_decref(unshown);
}

static void put_gaps(struct page page, const json_t *gaps) {
    if (json_array_size(gaps))
        page_put(page, "Not tested:\n");
    EACH (gap, gaps) {
        if (gap_index == MOST_GAPS) {
            long long more = (long long)json_array_size(gaps) - MOST_GAPS;
            page_put(page, "  and for $n more reason$r, which report.html lists\n", more,
                     wording_plural(more));
            return;
        }
        page_put(page, "  $j: $s\n", wording_gap_size(gap), member_text(gap, "reason"));
        json_t *ids = wording_gap_ids(gap);
        if (json_array_size(ids))
            page_put(page, "    $j\n", wording_list(ids, MOST_NAMED));
        json_decref(ids);
        if (member_has(gap, "remedy"))
            page_put(page, "    to enable: $s\n", member_text(gap, "remedy"));
    }
}

void text_summary(FILE *stream, const json_t *record, bool colour) {
    struct page page = {stream, PAGE_PLAIN};
    const json_t *summary = member(record, "summary");
    put_gaps(page, member(summary, "not_tested"));
    json_t *policy = wording_policy(record);
    if (member(record, "policy"))
        page_put(page, "Policy $s:\n", member_text(member(record, "policy"), "file"));
    EACH (line, policy)
        page_put(page, "  $s\n", member_text(line, "text"));
    json_decref(policy);
    EACH (notice, member(record, "notices"))
        page_put(page, "Note: $s\n", member_string(notice));
    EACH (difference, member(member(record, "restore"), "differences"))
        page_put(page, "Not restored: $s\n", member_string(difference));
    page_put(page, "Device:       $j, profile $s\n", wording_device(record),
             member_text(record, "profile"));
    json_t *hosts = hosts_describe(record);
    EACH (host, hosts) {
        const char *name = member_string(json_array_get(host, 0));
        int padding = LABEL_WIDTH - (int)strlen(name) - 1;
        page_put(page, "$s:", name);
        fprintf(stream, "%*s", padding > 0 ? padding : 1, "");
        page_put(page, "$s\n", member_string(json_array_get(host, 1)));
    }
    json_decref(hosts);
    page_put(page, "Cases:        $j\n", wording_counts(record, "cases"));
    page_put(page, "Requirements: $j\n", wording_counts(record, "requirements"));
    page_put(page, "Run:          $j\n", wording_effort(record));
    put_verdict(page, member_text(summary, "verdict"), colour);
    page_put(page, ": $j\n", wording_outcome(record));
}

bool text_write(const struct report *report, FILE *stream, struct problem *problem) {
    (void)problem;
    struct page page = {stream, PAGE_PLAIN};
    json_t *groups = failures_group(report->record);
    EACH (group, groups)
        put_group(page, report, group);
    json_decref(groups);
    put_errors(page, report);
    text_summary(stream, report->record, report->colour);
    return true;
}
