/* What changed between two runs of one profile. */
#ifndef REPORTS_COMPARE_DIFF_H
#define REPORTS_COMPARE_DIFF_H

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

/* True if there is a regression or lost coverage. */
bool diff_write(FILE *stream, const json_t *old_record, const json_t *new_record);

#endif
