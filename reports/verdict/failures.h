/* A record's findings grouped by requirement, so that one defect reads as one failure. */
#ifndef REPORTS_VERDICT_FAILURES_H
#define REPORTS_VERDICT_FAILURES_H

#include <jansson.h>

/* As a new reference, worst first: an array of {"requirement", "hits": [{"case", "finding"}],
 * "blocked": case ids}. A case has one hit under each requirement that it broke. The first hit is
 * the one to show: as bad as any, from a case written for that requirement if there is one,
 * and the quickest to fail. */
json_t *failures_group(const json_t *record);

/* The case ids of a group's hits from `first` on, as a new reference. */
json_t *failures_case_ids(const json_t *group, size_t first);

#endif
