/* Markdown with tables, for a merge request or a job summary. */
#include "reports/formats/format.h"
#include "reports/formats/hosts.h"
#include "reports/formats/page.h"
#include "reports/formats/wording.h"
#include "reports/member.h"
#include "reports/verdict/failures.h"

enum {
    MOST_NAMED = 8
};

static void put_verdict(struct page page, const json_t *record) {
    page_put(page, "# $j: $j\n\n$j.\n\n- Cases: $j\n- Requirements: $j\n",
             wording_verdict(member_text(member(record, "summary"), "verdict")),
             wording_device(record), wording_outcome(record), wording_counts(record, "cases"),
             wording_counts(record, "requirements"));
    EACH (notice, member(record, "notices"))
        page_put(page, "- **Note:** $s\n", member_string(notice));
    EACH (difference, member(member(record, "restore"), "differences"))
        page_put(page, "- **Not restored:** $s\n", member_string(difference));
}

static void put_gaps(struct page page, const json_t *gaps) {
    if (json_array_size(gaps))
        page_put(page, "\n## Not tested\n\n| How much | Why | To enable | Requirements |\n"
                       "|---|---|---|---|\n");
    EACH (gap, gaps) {
        json_t *ids = wording_gap_ids(gap);
        page_put(page, "| $j | $s | $s | $j |\n", wording_gap_size(gap), member_text(gap, "reason"),
                 member_text(gap, "remedy"), wording_list(ids, MOST_NAMED));
        json_decref(ids);
    }
}

static void put_policy(struct page page, const json_t *record) {
    json_t *lines = wording_policy(record);
    if (json_array_size(lines))
        page_put(page, "\n## Policy\n\n");
    EACH (line, lines)
        page_put(page, member_flag(line, "flagged") ? "- **$s**\n" : "- $s\n",
                 member_text(line, "text"));
    json_decref(lines);
}

static void put_item(struct page page, const char *label, json_t *text) {
    if (json_string_length(text))
        page_put(page, "- $r: $s\n", label, member_string(text));
    json_decref(text);
}

static void put_group(struct page page, const json_t *record, const json_t *group) {
    const json_t *requirement = member(group, "requirement");
    const json_t *hit = json_array_get(member(group, "hits"), 0);
    const json_t *finding = member(hit, "finding");
    page_put(page, "\n## $j $s\n\nRule ($j): $s\n\n",
             wording_verdict(member_text(requirement, "verdict")), member_text(requirement, "id"),
             wording_basis(requirement), member_text(requirement, "text"));
    put_item(page, "Ruling", json_incref(member(requirement, "ruling")));
    put_item(page, "Case", json_incref(member(member(hit, "case"), "id")));
    put_item(page, "Exchange", wording_place(finding));
    put_item(page, "Subject", json_incref(member(finding, "subject")));
    put_item(page, "Expected", json_incref(member(finding, "expected")));
    put_item(page, "Got", json_incref(member(finding, "got")));
    put_item(page, "Seen", wording_frequency(finding));
    put_item(page, "Waived", json_incref(member(finding, "waiver")));
    put_item(page, "Again", wording_again(record, member(hit, "case")));
    json_t *others = failures_other_cases(group, false);
    put_item(page, "Also in", wording_list(others, MOST_NAMED));
    json_decref(others);
    json_t *waived = failures_other_cases(group, true);
    put_item(page, "Waived in", wording_list(waived, MOST_NAMED));
    json_decref(waived);
    put_item(page, "Blocks", wording_list(member(group, "blocked"), MOST_NAMED));
}

static void put_failures(struct page page, const json_t *record) {
    json_t *groups = failures_group(record);
    EACH (group, groups)
        put_group(page, record, group);
    json_decref(groups);
    EACH (result, member(record, "cases"))
        if (member_is(result, "verdict", "error"))
            page_put(page, "\n## ERROR $s\n\nMessage: $s\n", member_text(result, "id"),
                     member_text(result, "message"));
}

static void put_tables(struct page page, const json_t *record) {
    json_t *facts = wording_facts(record), *hosts = hosts_describe(record);
    json_array_extend(facts, hosts);
    json_decref(hosts);
    page_put(page, "\n## Device and run\n\n| Item | Value |\n|---|---|\n");
    EACH (fact, facts)
        page_put(page, "| $s | $s |\n", member_string(json_array_get(fact, 0)),
                 member_string(json_array_get(fact, 1)));
    json_decref(facts);
    page_put(page, "\n## Requirements\n\n| Verdict | Requirement | Rule | Basis |\n"
                   "|---|---|---|---|\n");
    EACH (requirement, member(record, "requirements"))
        page_put(page, "| $j$r | $s | $s$r$s | $j |\n",
                 wording_verdict(member_text(requirement, "verdict")),
                 wording_is_partial(requirement) ? ", in part" : "", member_text(requirement, "id"),
                 member_text(requirement, "text"),
                 member_has(requirement, "ruling") ? ". Ruling: " : "",
                 member_text(requirement, "ruling"), wording_basis(requirement));
    if (member_count(record, "choices"))
        page_put(page, "\n## Free choices\n\n| Choice | Question | This device |\n|---|---|---|\n");
    EACH (choice, member(record, "choices"))
        page_put(page, "| $s | $s | $j |\n", member_text(choice, "id"), member_text(choice, "text"),
                 wording_value(member(choice, "value")));
}

bool markdown_write(const struct report *report, FILE *stream, struct problem *problem) {
    (void)problem;
    struct page page = {stream, PAGE_MARKDOWN};
    put_verdict(page, report->record);
    put_gaps(page, member(member(report->record, "summary"), "not_tested"));
    put_policy(page, report->record);
    put_failures(page, report->record);
    put_tables(page, report->record);
    return true;
}
