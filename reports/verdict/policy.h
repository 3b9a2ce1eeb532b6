/* A policy: waivers, changed levels, and what must be there and be tested. docs/ci.md describes the
 * file, and docs/file-formats.md the record's "policy" member. */
#ifndef REPORTS_VERDICT_POLICY_H
#define REPORTS_VERDICT_POLICY_H

#include <jansson.h>

#include "transports/base/problem.h"

/* The declarations that a policy file may hold. Ends with NULL. */
extern const char *const policy_keywords[];

/* `declarations` are those of the file at `path`, and `plan` is what suite_plan() gives. A new
 * reference, or NULL with file, line and cause. */
json_t *policy_build(const char *path, const json_t *declarations, const json_t *plan,
                     struct problem *problem);

/* Copies the policy into the record, changes levels, and decides which waivers apply. */
void policy_begin(json_t *record, const json_t *policy);

/* True if a waiver covers the finding, which then gets its reason. */
bool policy_waives(json_t *record, const json_t *result, json_t *finding);

/* Whether the entry that lets the broken requirement pass also accepts that it blocks this case. */
bool policy_accepts_block(const json_t *record, const json_t *result, const char *requirement);

/* With the verdicts known: flags unexpected passes, and requirements that had to be tested. */
void policy_conclude(json_t *record);

/* Orders revisions part by part between dots, in either case and whatever the leading zeros. */
int policy_compare_revisions(const char *left, const char *right);

#endif
