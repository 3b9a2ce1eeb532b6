/* What a verdict covers, and what it rests on. Each json_t is a new reference. */
#ifndef REPORTS_FORMATS_COVERAGE_H
#define REPORTS_FORMATS_COVERAGE_H

#include <jansson.h>
#include <stdbool.h>

/* The summary's "not_tested" that apply to the device, or those that do not; the largest first. */
json_t *coverage_gaps(const json_t *record, bool apply);

/* For each basis in use: "basis", "meaning", and how many rules there are, "total" and "tested". */
json_t *coverage_bases(const json_t *record);

/* "73 of the 107 requirements rest on ..." */
json_t *coverage_recall(const json_t *record);

#endif
