/* What every page has. */
#include "reports/formats/coverage.h"
#include "reports/formats/html/html.h"
#include "transports/base/embedded.h"

static const char *asset(const char *path) {
    return embedded_find(report_assets, path)->text;
}

void html_begin(struct page page, json_t *title) {
    page_put(page,
             "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
             "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
             "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
             "style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n"
             "<title>$j</title>\n<style>\n$r$r</style>\n</head>\n<body>\n<main>\n",
             title, asset("reports/formats/html/page.css"),
             asset("reports/formats/html/evidence.css"));
}

void html_end(struct page page, bool has_filter) {
    page_put(page,
             "<footer>Rules rest on T10 proposals, independent implementations and an AI model's "
             "recall, as each one's basis says. The ratified standard was not read.</footer>\n"
             "</main>\n");
    if (has_filter)
        page_put(page, "<script>\n$r</script>\n", asset("reports/formats/html/filter.js"));
    page_put(page, "</body>\n</html>\n");
}

void html_headline(struct page page, const json_t *record, const char *kind) {
    const char *verdict = member_text(member(record, "summary"), "verdict");
    page_put(page,
             "<header class=\"$s\"><p class=\"kicker\">$r &middot; profile $s &middot; $s</p>\n"
             "<div class=\"headline\"><strong id=\"verdict\">$j</strong>"
             "<div><h1>$j</h1><p>$j.</p><p class=\"recall\">$j</p></div></div>\n",
             verdict, kind, member_text(record, "profile"), member_text(record, "started"),
             wording_verdict(verdict), wording_device(record), wording_outcome(record),
             coverage_recall(record));
}

void html_badge(struct page page, const char *verdict, bool partial) {
    page_put(page, "<span class=\"badge $s$r\">$j$r</span>", verdict, partial ? " partial" : "",
             wording_verdict(verdict), partial ? ", IN PART" : "");
}

void html_filter(struct page page, const char *const *verdicts) {
    page_put(page, "<form id=\"filter\" hidden><input type=\"search\" id=\"search\" "
                   "placeholder=\"Search\" aria-label=\"Search\">");
    for (; *verdicts; verdicts++)
        page_put(page,
                 "<button type=\"button\" class=\"$s\" value=\"$s\" aria-pressed=\"false\">$j"
                 "</button>",
                 *verdicts, *verdicts, wording_verdict(*verdicts));
    page_put(page, "<output id=\"matches\"></output></form>\n");
}
