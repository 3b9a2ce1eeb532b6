/* report.html: the verdict, its findings and its limits, then what it rests on. */
#include "reports/formats/coverage.h"
#include "reports/formats/hosts.h"
#include "reports/formats/html/html.h"
#include "reports/verdict/failures.h"
#include "transports/base/memory.h"

static void put_map(struct page page, const json_t *record) {
    static const char *const legend[][2] = {
        {"pass", "passed"},   {"pass partial", "passed in part"},
        {"fail", "failed"},   {"warn", "warned"},
        {"waived", "waived"}, {"not-tested", "not tested"}};
    page_put(page, "<div class=\"map\">");
    EACH (requirement, member(record, "requirements"))
        page_put(page, "<a class=\"$s$r\" href=\"#r-$s\" title=\"$s: $s\"></a>",
                 member_text(requirement, "verdict"),
                 wording_is_partial(requirement) ? " partial" : "", member_text(requirement, "id"),
                 member_text(requirement, "id"), member_text(requirement, "verdict"));
    page_put(page, "</div>\n<p class=\"map legend\">Each cell is a requirement:");
    for (size_t i = 0; i < COUNT_OF(legend); i++)
        page_put(page, " <span><i class=\"$r\"></i>$r</span>", legend[i][0], legend[i][1]);
    page_put(page, "</p>\n");
}

static void put_verdict(struct page page, const json_t *record) {
    html_headline(page, record, "SMP conformance");
    put_map(page, record);
    page_put(page,
             "<p class=\"counts\"><span><b>Requirements</b> $j</span> <span><b>Cases</b> $j</span>"
             "</p></header>\n",
             wording_counts(record, "requirements"), wording_counts(record, "cases"));
}

static void put_alerts(struct page page, const json_t *record, const json_t *groups) {
    EACH (difference, member(member(record, "restore"), "differences"))
        page_put(page, "<p class=\"alert fail\"><b>Not restored</b> $s</p>\n",
                 member_string(difference));
    EACH (notice, member(record, "notices"))
        page_put(page, "<p class=\"alert warn\"><b>Note</b> $s</p>\n", member_string(notice));
    if (!json_array_size(groups))
        return;
    page_put(page, "<table class=\"brief\">");
    EACH (group, groups) {
        const json_t *requirement = member(group, "requirement");
        json_t *others = failures_other_cases(group, false);
        long long cases = 1 + (long long)json_array_size(others);
        json_decref(others);
        page_put(page, "<tr><td>");
        html_badge(page, member_text(requirement, "verdict"), false);
        page_put(page,
                 "</td><td><a class=\"id\" href=\"#f-$s\">$s</a></td><td>$s</td>"
                 "<td class=\"number\">$n case$r</td></tr>\n",
                 member_text(group, "id"), member_text(group, "id"),
                 member_text(requirement, "text"), cases, wording_plural(cases));
    }
    page_put(page, "</table>\n");
}

static void put_hosts(struct page page, const json_t *record) {
    json_t *hosts = hosts_describe(record);
    if (json_array_size(hosts))
        page_put(page,
                 "<section id=\"hosts\"><h2>Will a host cope with it?</h2><dl class=\"facts\">\n");
    EACH (host, hosts)
        page_put(page, "<div class=\"wide\"><dt>$s</dt><dd>$s</dd></div>\n",
                 member_string(json_array_get(host, 0)), member_string(json_array_get(host, 1)));
    if (json_array_size(hosts))
        page_put(page, "</dl></section>\n");
    json_decref(hosts);
}

static void put_gap_table(struct page page, const json_t *gaps, bool has_remedies) {
    page_put(page, "<table><thead><tr><th>How much</th><th>Why</th><th>$r</th></tr></thead>",
             has_remedies ? "To enable" : "");
    EACH (gap, gaps) {
        page_put(page, "<tr><td class=\"tight\">$j</td><td>$s<div class=\"links\">",
                 wording_gap_size(gap), member_text(gap, "reason"));
        json_t *ids = wording_gap_ids(gap);
        EACH (id, ids)
            page_put(page, "<a href=\"#r-$s\">$s</a> ", member_string(id), member_string(id));
        json_decref(ids);
        page_put(page, "</div></td><td>$s</td></tr>\n", member_text(gap, "remedy"));
    }
    page_put(page, "</table>");
}

static void put_gaps(struct page page, const json_t *record) {
    json_t *gaps = coverage_gaps(record, true), *others = coverage_gaps(record, false);
    page_put(page, "<section id=\"not-tested\"><h2>Not tested</h2>\n");
    if (json_array_size(gaps))
        put_gap_table(page, gaps, true);
    else
        page_put(page, "<p>Nothing: every case that applies to this device has run.</p>");
    page_put(page, "</section>\n");
    if (json_array_size(others)) {
        page_put(page, "<section id=\"inapplicable\"><h2>Does not apply to this device</h2>\n");
        put_gap_table(page, others, false);
        page_put(page, "</section>\n");
    }
    json_decref(gaps);
    json_decref(others);
}

static void put_policy(struct page page, const json_t *record) {
    json_t *lines = wording_policy(record);
    if (json_array_size(lines)) {
        page_put(page, "<section id=\"policy\"><h2>Policy</h2>\n");
        EACH (line, lines)
            page_put(page, "<p class=\"alert $r\">$s</p>\n",
                     member_flag(line, "flagged") ? "warn" : "waived", member_text(line, "text"));
        page_put(page, "</section>\n");
    }
    json_decref(lines);
}

static void put_facts(struct page page, const json_t *record) {
    enum {
        LONGEST_IN_HALF = 56
    };
    json_t *facts = wording_facts(record);
    page_put(page, "<section id=\"device\"><h2>Device and run</h2><dl class=\"facts\">\n");
    EACH (fact, facts) {
        const json_t *text = json_array_get(fact, 1);
        page_put(page, "<div$r><dt>$s</dt><dd>$s</dd></div>\n",
                 json_string_length(text) > LONGEST_IN_HALF ? " class=\"wide\"" : "",
                 member_string(json_array_get(fact, 0)), member_string(text));
    }
    page_put(page, "</dl></section>\n");
    json_decref(facts);
}

static void put_toolbar(struct page page, const json_t *record, bool has_findings) {
    static const char *const verdicts[] = {"fail", "warn", "waived", "not-tested", "pass", NULL};
    page_put(page,
             "<nav><div>$r<a href=\"#not-tested\">Not tested</a><a "
             "href=\"#requirements\">Requirements</a>$r$r$r"
             "<a href=\"#cases\">Cases</a></div>",
             has_findings ? "<a href=\"#findings\">Findings</a>" : "",
             member_count(record, "priorities") ? "<a href=\"#priorities\">Priorities</a>" : "",
             member_count(record, "choices") ? "<a href=\"#choices\">Choices</a>" : "",
             member(record, "exploration") ? "<a href=\"#exploration\">Exploration</a>" : "");
    html_filter(page, verdicts);
    page_put(page, "</nav>\n");
}

bool html_write(const struct report *report, FILE *stream, struct problem *problem) {
    (void)problem;
    struct page page = {stream, PAGE_HTML};
    const json_t *record = report->record;
    const json_t *summary = member(record, "summary");
    json_t *groups = failures_group(record);
    json_t *verdict = wording_verdict(member_text(summary, "verdict"));
    json_t *device = wording_device(record);
    html_begin(page, member_format("%s: %s", member_string(verdict), member_string(device)));
    json_decref(verdict);
    json_decref(device);

    bool has_findings = json_array_size(groups) || member_number(member(summary, "cases"), "error");
    put_verdict(page, record);
    put_alerts(page, record, groups);
    put_toolbar(page, record, has_findings);
    if (has_findings)
        html_findings(page, report, groups);
    put_gaps(page, record);
    put_hosts(page, record);
    put_policy(page, record);
    put_facts(page, record);
    html_requirements(page, record);
    html_priorities(page, member(record, "priorities"));
    html_choices(page, member(record, "choices"));
    if (member(record, "exploration")) {
        page_put(page, "<section id=\"exploration\"><h2>Exploration</h2>");
        html_value(page, member(record, "exploration"), 0);
        page_put(page, "</section>\n");
    }
    html_cases(page, record);
    html_end(page, true);
    json_decref(groups);
    return true;
}
