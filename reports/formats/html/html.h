/* The parts of the HTML pages. A page is complete without its script, which only filters. */
#ifndef REPORTS_FORMATS_HTML_HTML_H
#define REPORTS_FORMATS_HTML_HTML_H

#include "reports/capture/excerpt.h"
#include "reports/formats/format.h"
#include "reports/formats/page.h"
#include "reports/formats/wording.h"
#include "reports/member.h"

/* shell.c. html_begin() releases `title`. */
void html_begin(struct page page, json_t *title);
void html_end(struct page page, bool has_filter);
/* Opens the header with the verdict, the device, and how many rules rest on recall. */
void html_headline(struct page page, const json_t *record, const char *kind);
void html_badge(struct page page, const char *verdict, bool partial);

/* A search box, and a switch for each verdict. They act on every element of the class "item". */
void html_filter(struct page page, const char *const *verdicts);

/* findings.c: each broken requirement, with the evidence of each case. */
void html_findings(struct page page, const struct report *report, const json_t *groups);

/* ladder.c. Unless `every_frame`, only the last exchange can be opened to its bytes. */
void html_ladder(struct page page, const struct smp_profile *profile, const struct excerpt *excerpt,
                 const json_t *finding, bool every_frame);

/* frame.c. The marks are bytes to point out; none if `mark_count` is 0. */
struct html_frame {
    const struct smp_profile *profile;
    const struct smp_event *event;
    size_t first_mark;
    size_t mark_count;
};
void html_frame_title(struct page page, struct html_frame frame);
void html_frame_brief(struct page page, struct html_frame frame);
void html_frame_detail(struct page page, struct html_frame frame);

/* permissions.c: a finding's "permissions". Unless `whole`, only the part around the damage. */
void html_permissions(struct page page, const json_t *permissions, bool whole);

/* priorities.c */
void html_priorities(struct page page, const json_t *priorities);

/* tables.c */
void html_requirements(struct page page, const json_t *record);
void html_choices(struct page page, const json_t *choices);
void html_cases(struct page page, const json_t *record);

/* Any JSON value as nested tables, for what one command adds to the record. */
void html_value(struct page page, const json_t *value, unsigned depth);

#endif
