/* A record's findings grouped by requirement, so that one defect reads as one failure. */
#ifndef REPORTS_VERDICT_FAILURES_H
#define REPORTS_VERDICT_FAILURES_H

#include <jansson.h>
#include <stdbool.h>

/* As a new reference, worst first: an array of {"requirement", "hits": [{"case", "finding"}],
 * "blocked": case ids}. A case has one hit under each requirement that it broke. The first hit is
 * the one to show: as bad as any, from a case written for that requirement if there is one,
 * and the quickest to fail. */
json_t *failures_group(const json_t *record);

/* As a new reference, the ids of a group's cases besides the first and the blocked ones. `waived`
 * chooses those that a waiver covers although the requirement is still broken, or the rest. */
json_t *failures_other_cases(const json_t *group, bool waived);

#endif
