/* The result record. It is the JSON of results.json itself, so a report rendered later equals one
 * rendered at once. docs/file-formats.md describes every member. */
#ifndef REPORTS_VERDICT_RECORD_H
#define REPORTS_VERDICT_RECORD_H

#include <jansson.h>

#include "harness/smp/event.h"
#include "harness/smp/profile.h"
#include "reports/verdict/exit_status.h"

enum {
    RECORD_FORMAT = 1
};

/* The survey of the device and the last restore are listed among the cases if they have something
 * to report. No case can have the second name. */
#define RECORD_SURVEY_ID "start-up"
#define RECORD_FINAL_RESTORE_ID "final restore"

/* False for those two. */
bool record_is_case(const json_t *result);

/* A record with no case yet. `command` is "run", "explore" or "analyze"; `plan` is what
 * suite_plan() gives, and is borrowed. */
json_t *record_new(const char *command, const char *target, const struct smp_profile *profile,
                   json_t *plan);

/* A member of a case's "findings", as a new reference. */
json_t *record_finding(const struct smp_profile *profile, const struct smp_violation *violation);

/* Gives each finding its severity and each case and requirement its verdict, and fills the
 * summary. `policy` may be NULL. */
enum exit_status record_judge(json_t *record, bool strict, json_t *policy);

#endif
