/* Parts of the terminal report that other formats quote. */
#ifndef REPORTS_FORMATS_TEXT_H
#define REPORTS_FORMATS_TEXT_H

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

/* Every finding of a case, and its "again:" line. */
void text_case(FILE *stream, const json_t *record, const json_t *requirements_by_id,
               const json_t *result);

/* What was not tested, the policy, the notices, the counts and the verdict. */
void text_summary(FILE *stream, const json_t *record, bool colour);

#endif
