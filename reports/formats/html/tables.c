/* The sections that list the record: requirements, free choices and cases. */
#include <string.h>

#include "reports/formats/html/html.h"
#include "reports/verdict/summary.h"
#include "transports/base/memory.h"

enum {
    MOST_DEPTH = 4
};

static void put_case_counts(struct page page, const json_t *counts) {
    static const char *const names[][2] = {{"kept", "kept"},
                                           {"broken", "broken"},
                                           {"skipped", "not run"},
                                           {"inapplicable", "inapplicable"}};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (member_number(counts, names[i][0]))
            page_put(page, "<div>$n $r</div>", member_number(counts, names[i][0]), names[i][1]);
}

static void put_requirement(struct page page, const json_t *requirement) {
    const char *id = member_text(requirement, "id");
    const char *verdict = member_text(requirement, "verdict");
    bool partial = wording_is_partial(requirement);
    bool broken = member_number(member(requirement, "cases"), "broken") > 0;
    page_put(page, "<tr class=\"item $s$r\" id=\"r-$s\"><td>", verdict, partial ? " partial" : "",
             id);
    html_badge(page, verdict, partial);
    page_put(page, "</td><td class=\"aside\">$s</td><td>", member_text(requirement, "rule"));
    page_put(page,
             broken ? "<a class=\"id\" href=\"#f-$s\">$s</a>" : "<span class=\"id\">$s</span>", id,
             id);
    page_put(page, "<div>$s</div>", member_text(requirement, "text"));
    if (member_has(requirement, "ruling"))
        page_put(page, "<div class=\"ruling\">Ruling: $s</div>",
                 member_text(requirement, "ruling"));
    EACH (why, member(requirement, "reasons"))
        page_put(page, "<div class=\"ruling\">Not tested: $s$r$s</div>", member_text(why, "reason"),
                 member_has(why, "remedy") ? "; to enable: " : "", member_text(why, "remedy"));
    page_put(page, "</td><td class=\"basis\">$j", wording_basis(requirement));
    if (member_count(requirement, "clauses"))
        page_put(page, "<div>$s $j</div>", member_text(requirement, "document"),
                 wording_list(member(requirement, "clauses"), 16));
    page_put(page, "</td><td class=\"number\">");
    put_case_counts(page, member(requirement, "cases"));
    page_put(page, "</td></tr>\n");
}

void html_requirements(struct page page, const json_t *record) {
    page_put(page, "<section id=\"requirements\"><h2>Requirements</h2>\n<table><thead><tr>"
                   "<th>Verdict</th><th>Rule</th><th>Requirement</th><th>Basis</th>"
                   "<th class=\"number\">Cases</th></tr></thead>\n");
    EACH (requirement, member(record, "requirements"))
        put_requirement(page, requirement);
    page_put(page, "</table></section>\n");
}

void html_choices(struct page page, const json_t *choices) {
    if (!json_array_size(choices))
        return;
    page_put(page, "<section id=\"choices\"><h2>Free choices</h2>\n<p class=\"key\">The rules "
                   "leave these open, so they are recorded and never judged.</p><table><thead><tr>"
                   "<th>Choice</th><th>Question</th><th>This device</th></tr></thead>\n");
    EACH (choice, choices)
        page_put(page,
                 "<tr class=\"item\"><td class=\"id\">$s</td><td>$s</td><td><b>$j</b></td></tr>\n",
                 member_text(choice, "id"), member_text(choice, "text"),
                 wording_value(member(choice, "value")));
    page_put(page, "</table></section>\n");
}

static void put_case(struct page page, const json_t *result) {
    const char *verdict = member_text(result, "verdict");
    page_put(page, "<tr class=\"item $s\" id=\"c-$s\"><td>", verdict, member_text(result, "id"));
    html_badge(page, verdict, false);
    page_put(page, "</td><td><span class=\"id\">$s</span>", member_text(result, "id"));
    if (member_is(result, "verdict", "skip"))
        page_put(page, "<div>$j</div>", wording_skip_with_remedy(result));
    else if (member_is(result, "verdict", "error") || !member_count(result, "findings"))
        page_put(page, "<div>$s</div>", member_text(result, "message"));
    EACH (finding, member(result, "findings"))
        page_put(page, "<div>$j</div>", wording_finding(finding));
    page_put(page, "</td><td class=\"links\">");
    EACH (id, member(result, "requirements"))
        page_put(page, "<a href=\"#r-$s\">$s</a> ", member_string(id), member_string(id));
    const json_t *packets = member(result, "packets");
    page_put(page, "</td><td class=\"number\">");
    if (json_array_size(packets) == 2)
        page_put(page, "$n&ndash;$n", json_integer_value(json_array_get(packets, 0)),
                 json_integer_value(json_array_get(packets, 1)));
    page_put(page, "</td></tr>\n");
}

static void put_topic(struct page page, const char *topic, const json_t *results) {
    page_put(page, "<details class=\"topic\"><summary><span class=\"id\">$s</span>", topic);
    for (const char *const *verdict = case_verdicts; *verdict; verdict++) {
        long long count = 0;
        EACH (result, results)
            count += member_is(result, "verdict", *verdict);
        if (count)
            page_put(page, " <span class=\"badge $r\">$n $j</span>", *verdict, count,
                     wording_verdict(*verdict));
    }
    page_put(page, "</summary><table><thead><tr><th>Verdict</th><th>Case</th><th>Checks</th>"
                   "<th class=\"number\">Packets</th></tr></thead>\n");
    EACH (result, results)
        put_case(page, result);
    page_put(page, "</table></details>\n");
}

void html_cases(struct page page, const json_t *record) {
    json_t *by_topic = json_object();
    EACH (result, member(record, "cases")) {
        const char *id = member_text(result, "id");
        json_t *topic = member_format("%.*s", (int)strcspn(id, "/"), id);
        json_array_append(member_array(by_topic, member_string(topic)), result);
        json_decref(topic);
    }
    page_put(page, "<section id=\"cases\"><h2>Cases</h2>\n");
    const char *topic;
    json_t *results;
    json_object_foreach (by_topic, topic, results)
        put_topic(page, topic, results);
    page_put(page, "</section>\n");
    json_decref(by_topic);
}

static void put_label(struct page page, const char *name) {
    for (size_t length; *name; name += length + (name[length] != '\0')) {
        length = strcspn(name, "_");
        page_put(page, "$j ", member_format("%.*s", (int)length, name));
    }
}

/* The first row's members name the columns. */
static void put_rows(struct page page, const json_t *rows) {
    enum {
        MOST_COLUMNS = 16
    };
    const char *columns[MOST_COLUMNS];
    size_t count = 0;
    const char *name;
    json_t *unused;
    page_put(page, "<table><tr>");
    json_object_foreach (json_array_get(rows, 0), name, unused) {
        if (count == MOST_COLUMNS)
            break;
        columns[count++] = name;
        page_put(page, "<th>");
        put_label(page, name);
        page_put(page, "</th>");
    }
    EACH (row, rows) {
        page_put(page, "</tr>\n<tr>");
        for (size_t i = 0; i < count; i++)
            page_put(page, "<td>$j</td>", wording_value(member(row, columns[i])));
    }
    page_put(page, "</tr></table>");
}

void html_value(struct page page, const json_t *value, unsigned depth) {
    if (json_object_size(json_array_get(value, 0))) {
        put_rows(page, value);
    } else if (json_is_array(value)) {
        EACH (item, value)
            page_put(page, "<div>$j</div>", wording_value(item));
    } else if (json_is_object(value) && depth < MOST_DEPTH) {
        const char *name;
        json_t *inner;
        page_put(page, "<table>");
        json_object_foreach ((json_t *)value, name, inner) {
            page_put(page, "<tr><th>");
            put_label(page, name);
            page_put(page, "</th><td>");
            html_value(page, inner, depth + 1);
            page_put(page, "</td></tr>\n");
        }
        page_put(page, "</table>");
    } else {
        page_put(page, "$j", wording_value(value));
    }
}
