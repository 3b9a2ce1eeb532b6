/* Taking passwords out of the text of a record. */
#ifndef REPORTS_VERDICT_REDACT_H
#define REPORTS_VERDICT_REDACT_H

#include <jansson.h>

#include "harness/smp/profile.h"
#include "reports/capture/secrets.h"

/* Covers the members that can quote a command line, a device or a path. Call it before judging,
 * which copies them. */
void redact_record(json_t *record, const struct smp_profile *profile,
                   const struct secrets *secrets);

#endif
