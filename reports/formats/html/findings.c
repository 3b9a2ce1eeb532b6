#include "reports/formats/html/html.h"
#include "transports/base/memory.h"

/* Keeps the page quick to open when nearly every case fails. Each requirement's first case is
 * drawn whatever the count. */
enum {
    MOST_LADDERS = 1000
};

struct findings {
    struct page page;
    const json_t *record;
    struct smp_profile profile;
    struct excerpt *excerpts; /* one for each hit, in the order of the page */
    size_t count;
    size_t next;
};

static uint64_t packet_at(const json_t *result, size_t index) {
    return (uint64_t)json_integer_value(json_array_get(member(result, "packets"), index));
}

static void load_excerpts(struct findings *findings, const char *capture, const json_t *groups) {
    EACH (group, groups)
        findings->count += member_count(group, "hits");
    findings->excerpts = memory_zeroed(findings->count, sizeof *findings->excerpts);
    size_t index = 0;
    EACH (group, groups) {
        EACH (hit, member(group, "hits")) {
            struct excerpt *excerpt = &findings->excerpts[index++];
            if (hit_index && index > MOST_LADDERS)
                continue;
            uint64_t packet = (uint64_t)member_number(member(hit, "finding"), "packet");
            excerpt->first = packet_at(member(hit, "case"), 0);
            excerpt->packet = packet ? packet : packet_at(member(hit, "case"), 1);
            /* A case that spans only the response would lose the request. */
            if (excerpt->first >= excerpt->packet)
                excerpt->first = 0;
        }
    }
    struct problem problem;
    if (capture && findings->count &&
        !excerpts_load(capture, findings->excerpts, findings->count, &findings->profile, &problem))
        page_put(findings->page, "<p class=\"alert warn\">The frames cannot be shown.</p>\n");
}

static void put_row(struct page page, const char *label, const char *style, json_t *text) {
    if (json_string_length(text))
        page_put(page, "<dt>$r</dt><dd class=\"$r\">$s</dd>", label, style, member_string(text));
    json_decref(text);
}

static void put_hit(struct findings *findings, const json_t *hit, bool first) {
    struct page page = findings->page;
    const json_t *result = member(hit, "case");
    const json_t *finding = member(hit, "finding");
    const struct excerpt *excerpt = &findings->excerpts[findings->next++];
    page_put(page,
             "<details class=\"hit\"$r><summary><span class=\"id\">$s</span> "
             "<span class=\"aside\">$s</span></summary>\n<dl class=\"compare\">",
             first ? " open" : "", member_text(result, "id"),
             member_text(member_has(finding, "location") ? finding : result, "location"));
    put_row(page, "Exchange", "", wording_place(finding));
    put_row(page, "Subject", "", json_incref(member(finding, "subject")));
    put_row(page, "Expected", "expected", json_incref(member(finding, "expected")));
    put_row(page, "Got", "got", json_incref(member(finding, "got")));
    put_row(page, "Seen", "", wording_frequency(finding));
    put_row(page, "Waived", "", json_incref(member(finding, "waiver")));
    put_row(page, "Again", "command", wording_again(findings->record, result));
    page_put(page, "</dl>\n");
    if (member(finding, "permissions"))
        html_permissions(page, member(finding, "permissions"), first);
    if (excerpt->count)
        html_ladder(page, &findings->profile, excerpt, finding, first);
    page_put(page, "</details>\n");
}

static void put_group(struct findings *findings, const json_t *group) {
    enum {
        MOST_NAMED = 12
    };
    struct page page = findings->page;
    const json_t *requirement = member(group, "requirement");
    const char *verdict = member_text(requirement, "verdict");
    page_put(page, "<article class=\"item $s\" id=\"f-$s\"><h3>", verdict,
             member_text(group, "id"));
    html_badge(page, verdict, false);
    page_put(page,
             " <span class=\"id\">$s</span></h3><p class=\"rule\">$s <span class=\"aside\">$j"
             "</span></p>\n",
             member_text(group, "id"), member_text(requirement, "text"),
             wording_basis(requirement));
    if (member_has(requirement, "ruling"))
        page_put(page, "<p class=\"ruling\">Ruling: $s</p>\n", member_text(requirement, "ruling"));
    long long others = (long long)member_count(group, "hits") - 1;
    EACH (hit, member(group, "hits")) {
        if (hit_index == 1)
            page_put(page, "<details class=\"others\"><summary>Also in $n other case$r</summary>\n",
                     others, wording_plural(others));
        put_hit(findings, hit, hit_index == 0);
    }
    if (others > 0)
        page_put(page, "</details>\n");
    long long blocked = (long long)member_count(group, "blocked");
    if (blocked)
        page_put(page, "<p class=\"ruling\">Blocks $n case$r: $j</p>\n", blocked,
                 wording_plural(blocked), wording_list(member(group, "blocked"), MOST_NAMED));
    page_put(page, "</article>\n");
}

static void put_error(struct page page, const json_t *record, const json_t *result) {
    page_put(page, "<article class=\"item error\"><h3>");
    html_badge(page, "error", false);
    page_put(page, " <span class=\"id\">$s</span></h3><dl class=\"compare\">",
             member_text(result, "id"));
    put_row(page, "Case", "", json_incref(member(result, "location")));
    put_row(page, "Message", "got", json_incref(member(result, "message")));
    put_row(page, "Again", "command", wording_again(record, result));
    page_put(page, "</dl></article>\n");
}

void html_findings(struct page page, const struct report *report, const json_t *groups) {
    struct findings findings = {page, report->record};
    page_put(page, "<section id=\"findings\"><h2>Findings</h2>\n");
    load_excerpts(&findings, report->capture, groups);
    EACH (group, groups)
        put_group(&findings, group);
    EACH (result, member(report->record, "cases"))
        if (member_is(result, "verdict", "error"))
            put_error(page, report->record, result);
    page_put(page, "</section>\n");
    excerpts_free(findings.excerpts, findings.count);
}
