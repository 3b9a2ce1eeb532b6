/* What `selftest` demands of the suite, judged on the records of its runs on the simulator. */
#ifndef HARNESS_CLI_SELFTEST_SCORECARD_H
#define HARNESS_CLI_SELFTEST_SCORECARD_H

#include <jansson.h>
#include <stdbool.h>

#include "transports/sim/quirk.h"

struct scorecard {
    const json_t *plan;
    json_t *failed_cases; /* as a set: those that a defect made report a requirement of their own */
    json_t *broken;       /* as a set: the requirements under which a defect was caught */
    bool may_be_barred;   /* a conforming device may keep the harness from writing */
    size_t defects, caught, conforming, passed, shortfalls;
    size_t one_offs, one_offs_caught;
};

/* The little that the scorecard needs of a judged record, as a new reference. */
json_t *scorecard_digest(const json_t *record, const json_t *plan);

struct scorecard scorecard_start(const json_t *plan);

/* Each prints a line. */
void scorecard_defect(struct scorecard *scorecard, const struct sim_quirk *defect,
                      const json_t *digest);
void scorecard_one_off(struct scorecard *scorecard, const char *name, const json_t *digest);
void scorecard_conforming(struct scorecard *scorecard, const char *name, bool testable,
                          const json_t *digest);

/* With `complete`, every defect was run, so coverage is judged too. True if all is well. */
bool scorecard_finish(struct scorecard *scorecard, bool complete);

/* The ids of those that check the requirement and that no defect has failed yet, as a new
 * reference. */
json_t *scorecard_unshown_cases(const struct scorecard *scorecard, const char *requirement);

#endif
