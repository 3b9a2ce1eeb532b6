/* matrix.html */
#include "reports/compare/matrix.h"

#include <string.h>

#include "reports/formats/html/html.h"

static void put_devices(struct page page, const json_t *devices) {
    page_put(page, "<table class=\"brief\">");
    EACH (device, devices) {
        page_put(page, "<tr><td>");
        html_badge(page, member_text(device, "verdict"), false);
        page_put(page, "</td><td class=\"id\">$s</td><td>$s</td><td>$s</td></tr>\n",
                 member_text(device, "name"), member_text(device, "title"),
                 member_text(device, "outcome"));
    }
    page_put(page, "</table>\n");
}

static void put_row(struct page page, const json_t *row, size_t devices) {
    bool is_choice = member_flag(row, "is_choice");
    page_put(page, "<tr class=\"item");
    for (size_t i = 0; i < devices && !is_choice; i++)
        page_put(page, " $s", matrix_cell(row, i));
    page_put(page,
             "\"><td><span class=\"id\">$s</span> <span class=\"aside\">$s</span>"
             "<div class=\"ruling\">$s</div></td>",
             member_text(row, "id"), member_text(row, "basis"), member_text(row, "text"));
    for (size_t i = 0; i < devices; i++) {
        const char *cell = matrix_cell(row, i);
        bool partial = strcmp(cell, "partial") == 0;
        page_put(page, "<td>");
        if (is_choice)
            page_put(page, *cell ? "$s" : "<span class=\"aside\">not seen</span>", cell);
        else
            html_badge(page, partial ? "pass" : cell, partial);
        page_put(page, "</td>");
    }
    page_put(page, "</tr>\n");
}

static void put_section(struct page page, const json_t *devices, const json_t *rows,
                        struct matrix_heading heading) {
    page_put(page,
             "<section id=\"$r\"><h2>$r ($n)</h2><table class=\"matrix\"><thead><tr><th></th>",
             heading.name, heading.title, (long long)json_array_size(rows));
    EACH (device, devices)
        page_put(page, "<th>$s<div class=\"aside\">$s</div></th>", member_text(device, "name"),
                 member_text(device, "title"));
    page_put(page, "</tr></thead>\n");
    EACH (row, rows)
        put_row(page, row, json_array_size(devices));
    page_put(page, "</table></section>\n");
}

bool matrix_write_html(const struct report *report, FILE *stream, struct problem *problem) {
    static const char *const verdicts[] = {"fail", "warn", "waived", "not-tested", NULL};
    (void)problem;
    struct page page = {stream, PAGE_HTML};
    const json_t *matrix = report->record;
    const json_t *devices = member(matrix, "devices");
    long long count = (long long)json_array_size(devices);
    json_t *disputed = matrix_rows(matrix, MATRIX_DISAGREE);
    long long disputes = (long long)json_array_size(disputed);
    json_decref(disputed);
    html_begin(page, member_format("%lld device%s compared", count, wording_plural(count)));
    page_put(page,
             "<header><p class=\"kicker\">SMP conformance &middot; profile $s</p>"
             "<h1>$n device$r, disagreeing on $n requirement$r</h1></header>\n",
             member_text(matrix, "profile"), count, wording_plural(count), disputes,
             wording_plural(disputes));
    put_devices(page, devices);
    page_put(page, "<nav>");
    html_filter(page, verdicts);
    page_put(page, "</nav>\n");
    for (unsigned agreement = 0; agreement < MATRIX_AGREEMENTS; agreement++) {
        json_t *rows = matrix_rows(matrix, agreement);
        if (json_array_size(rows))
            put_section(page, devices, rows, matrix_headings[agreement]);
        json_decref(rows);
    }
    html_end(page, true);
    return true;
}
