/* The sentences that several formats share. Each json_t is a new reference, and inert text. */
#ifndef REPORTS_FORMATS_WORDING_H
#define REPORTS_FORMATS_WORDING_H

#include <jansson.h>
#include <stdbool.h>

/* "s", or nothing for one. */
const char *wording_plural(long long count);

/* "not-tested" as "NOT TESTED". */
json_t *wording_verdict(const char *verdict);

/* What the verdict of the whole run rests on: "2 requirements broken in 14 cases". */
json_t *wording_outcome(const json_t *record);

/* "12 passed, 1 failed", from the summary's "cases" or "requirements". */
json_t *wording_counts(const json_t *record, const char *what);

/* "VENDOR PRODUCT, firmware 0100"; the target where the device has not said. */
json_t *wording_product(const json_t *record);
json_t *wording_device(const json_t *record); /* the same, after the name that the user gave it */

/* The restore outcome, exchanges, waits and cost. */
json_t *wording_effort(const json_t *record);

/* Pairs of label and text that identify device, path, tool and evidence. */
json_t *wording_facts(const json_t *record);

/* "proposal: T10 06-289r4" */
json_t *wording_basis(const json_t *requirement);

/* It passed, but some of its cases did not run. */
bool wording_is_partial(const json_t *requirement);

/* "ZONE UNLOCK from 5000000b00000002, capture packet 212" */
json_t *wording_place(const json_t *finding);

/* "intermittent: in 1 of 10 attempts"; empty for a finding that was seen once in one attempt. */
json_t *wording_frequency(const json_t *finding);

/* The whole finding on one line. */
json_t *wording_finding(const json_t *finding);

json_t *wording_skip(const json_t *result);

/* The same, and what would enable the case. */
json_t *wording_skip_with_remedy(const json_t *result);

/* The command that runs this case alone; empty if there is none. */
json_t *wording_again(const json_t *record, const json_t *result);

/* An entry of the summary's "not_tested": "12 cases and 3 requirements". */
json_t *wording_gap_size(const json_t *gap);
/* An array: the requirements that a gap leaves untested, wholly or in part. */
json_t *wording_gap_ids(const json_t *gap);

/* The first `most` strings of an array: "a, b and 3 more". */
json_t *wording_list(const json_t *names, size_t most);

/* A gap of cases that were asked for and could not run. */
json_t *wording_prevented(const json_t *gap);
const char *wording_blocked_remedy(const json_t *record);

/* An entry of the policy's "must_have". */
json_t *wording_capability(const json_t *demand);

/* An entry of the policy's "must_test". */
json_t *wording_demand(const json_t *demand);

/* An array of {"text", "flagged"}, one for each entry of the record's policy. */
json_t *wording_policy(const json_t *record);

/* Any JSON value, such as a free choice, as text. */
json_t *wording_value(const json_t *value);

#endif
