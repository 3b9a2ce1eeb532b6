/* The record's "summary": counts, what was not tested, and the outcome of the whole run. */
#ifndef REPORTS_VERDICT_SUMMARY_H
#define REPORTS_VERDICT_SUMMARY_H

#include <jansson.h>

#include "reports/verdict/exit_status.h"

/* Each ends with NULL. */
extern const char *const case_verdicts[];
extern const char *const requirement_verdicts[];

/* For a record whose cases and requirements are judged. It may be called again after a change. */
enum exit_status summary_fill(json_t *record);

#endif
