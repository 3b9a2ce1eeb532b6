/* A case's findings: counting those that come again, and joining several attempts at the case. */
#ifndef REPORTS_VERDICT_FINDINGS_H
#define REPORTS_VERDICT_FINDINGS_H

#include <jansson.h>
#include <stdbool.h>

/* Takes `finding`. Where the array has one like it, or enough under its requirement, that one
 * counts it among its "occurrences". */
void findings_add(json_t *findings, json_t *finding);

/* Whether the case itself met a result that a write delivered twice would explain. */
bool findings_suggest_resend(const json_t *result);

/* One result for all the attempts at a case, as a new reference. It has every finding of each. */
json_t *findings_join(const json_t *attempts);

enum {
    FINDINGS_MOST_ATTEMPTS_FOR_RESEND = 4
};

/* A refusal that came in all those attempts is the device's doing and loses its "resend", unless
 * other cases have shown that this path does deliver writes twice. */
void findings_weigh_resends(json_t *record);

#endif
