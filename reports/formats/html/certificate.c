/* certificate.html: one printed page. Where a list would not fit, it says how much is left out. */
#include <string.h>

#include "reports/formats/coverage.h"
#include "reports/formats/hosts.h"
#include "reports/formats/html/html.h"

enum {
    MOST_NAMED = 12,
    MOST_GAPS = 5,
    MOST_POLICY_LINES = 6,
};

/* Releases `text`. */
static void put_fact(struct page page, const char *label, json_t *text) {
    if (json_string_length(text))
        page_put(page, "<div><dt>$s</dt><dd>$s</dd></div>\n", label, member_string(text));
    json_decref(text);
}

static void put_chosen_facts(struct page page, const json_t *record, const char *const *labels) {
    json_t *facts = wording_facts(record);
    for (; *labels; labels++)
        EACH (fact, facts)
            if (strcmp(member_string(json_array_get(fact, 0)), *labels) == 0)
                put_fact(page, *labels, json_incref(json_array_get(fact, 1)));
    json_decref(facts);
}

static json_t *requirements_with(const json_t *record, const char *verdict) {
    json_t *ids = json_array();
    EACH (requirement, member(record, "requirements"))
        if (member_is(requirement, "verdict", verdict))
            json_array_append(ids, member(requirement, "id"));
    json_t *text = wording_list(ids, MOST_NAMED);
    json_decref(ids);
    return text;
}

static void put_result(struct page page, const json_t *record) {
    page_put(page, "<h2>Result</h2><dl class=\"facts single\">\n");
    put_fact(page, "Requirements", wording_counts(record, "requirements"));
    put_fact(page, "Cases", wording_counts(record, "cases"));
    put_fact(page, "Broken", requirements_with(record, "fail"));
    put_fact(page, "Warned of", requirements_with(record, "warn"));
    put_fact(page, "Waived", requirements_with(record, "waived"));
    json_t *hosts = hosts_describe(record);
    EACH (host, hosts)
        put_fact(page, member_string(json_array_get(host, 0)),
                 json_incref(json_array_get(host, 1)));
    json_decref(hosts);
    put_fact(page, "Notes", wording_list(member(record, "notices"), 2));
    put_chosen_facts(page, record, (const char *[]){"Run", NULL});
    page_put(page, "</dl>\n");
}

static void put_rest(struct page page, const json_t *list, size_t shown, const char *what) {
    if (json_array_size(list) > shown)
        page_put(page, "<p>The full report has $n more $r.</p>\n",
                 (long long)(json_array_size(list) - shown), what);
}

static bool is_in_a_gap(const json_t *gaps, const char *requirement) {
    EACH (gap, gaps)
        if (member_lists(member(gap, "requirements"), requirement))
            return true;
    return false;
}

static void put_gaps(struct page page, const json_t *record) {
    json_t *gaps = coverage_gaps(record, true), *others = coverage_gaps(record, false);
    page_put(page, "<h2>Not tested</h2>$r<table>",
             json_array_size(gaps)      ? ""
             : !json_array_size(others) ? "<p>Nothing.</p>"
                                        : "<p>Only what does not apply to this device.</p>");
    EACH (gap, gaps)
        if (gap_index < MOST_GAPS)
            page_put(page,
                     "<tr><td class=\"tight\">$j</td><td><p class=\"line\">$s</p></td></tr>\n",
                     wording_gap_size(gap), member_text(gap, "reason"));
    page_put(page, "</table>\n");
    put_rest(page, gaps, MOST_GAPS, "of these");
    long long cases = 0;
    json_t *only_there = json_array();
    EACH (gap, others) {
        cases += member_number(gap, "cases");
        EACH (id, member(gap, "requirements"))
            if (!is_in_a_gap(gaps, member_string(id)))
                member_append_once(only_there, member_string(id));
    }
    long long requirements = (long long)json_array_size(only_there);
    if (cases)
        page_put(page,
                 "<p>$n more case$r and $n requirement$r do not apply to the device as it was "
                 "found and cabled.</p>\n",
                 cases, wording_plural(cases), requirements, wording_plural(requirements));
    json_decref(only_there);
    json_decref(gaps);
    json_decref(others);
}

static void put_policy(struct page page, const json_t *record) {
    const json_t *policy = member(record, "policy");
    json_t *lines = wording_policy(record);
    page_put(page, "<h2>Waivers and policy</h2>$r\n",
             member_count(policy, "waivers") + member_count(policy, "levels") > 0
                 ? ""
                 : "<p>Nothing was waived, raised or lowered.</p>");
    EACH (line, lines)
        if (line_index < MOST_POLICY_LINES)
            page_put(page, "<p class=\"line\">$s</p>\n", member_text(line, "text"));
    size_t changes = member_count(policy, "levels"); /* these come first in `lines` */
    EACH (waiver, member(policy, "waivers"))
        changes += member_is(waiver, "status", "used");
    put_rest(page, lines, MOST_POLICY_LINES,
             changes > MOST_POLICY_LINES
                 ? "entries of the policy, <b>and some of those waive, raise or lower a rule</b>"
                 : "entries of the policy, and none of those waived or changed a rule");
    json_decref(lines);
}

static void put_bases(struct page page, const json_t *record) {
    json_t *bases = coverage_bases(record);
    page_put(page, "<h2>What the rules rest on</h2><table id=\"bases\">");
    EACH (basis, bases) {
        long long total = member_number(basis, "total"),
                  recalled = member_number(basis, "recalled");
        page_put(page,
                 "<tr><td class=\"tight\">$s: $n, of which $n tested</td><td>$s$j</td></tr>\n",
                 member_text(basis, "basis"), total, member_number(basis, "tested"),
                 member_text(basis, "meaning"),
                 recalled % total ? member_format(" (%lld recalled)", recalled) : NULL);
    }
    page_put(page, "</table>\n");
    json_decref(bases);
}

bool certificate_write(const struct report *report, FILE *stream, struct problem *problem) {
    (void)problem;
    struct page page = {stream, PAGE_HTML};
    const json_t *record = report->record;
    json_t *device = wording_device(record);
    html_begin(page, member_format("SMP test certificate: %s", member_string(device)));
    json_decref(device);
    page_put(page, "<article class=\"certificate\">\n");
    html_headline(page, record, "SMP test certificate");
    page_put(page, "</header>\n<h2>Device and scope</h2><dl class=\"facts\">\n");
    put_chosen_facts(page, record,
                     (const char *[]){"Name", "Serial number", "Device", "Firmware", "SAS address",
                                      "As found", "Profile", "Allowed", "Path", "Controls", "Tool",
                                      "Operator", NULL});
    page_put(page, "</dl>\n");
    put_result(page, record);
    put_gaps(page, record);
    put_policy(page, record);
    put_bases(page, record);
    page_put(page, "<h2>Evidence</h2><dl class=\"facts single\">\n");
    put_fact(page, "Results SHA-256", json_string(report->results_sha256));
    put_chosen_facts(page, record,
                     (const char *[]){"Capture SHA-256", "Suite SHA-256", "Policy SHA-256", NULL});
    page_put(page,
             "</dl><p class=\"terms\">SMP is the Serial Management Protocol of SAS. The path is "
             "how the tester reached the device, and the rig "
             "is all the test equipment. Allowed says what the run could change. An exchange is "
             "a request with its response, and an activation makes new zoning current. Virtual "
             "waits only moved the device's clock.</p>\n"
             "<p class=\"signing\"><span>Approved by</span><span>Date</span>"
             "<span>Signature</span></p></article>\n");
    html_end(page, false);
    return true;
}
