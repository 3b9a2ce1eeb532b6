/* A profile's catalogue and cases, and running them against a session. */
#ifndef HARNESS_LUA_SUITE_H
#define HARNESS_LUA_SUITE_H

#include <jansson.h>

#include "harness/engine/custody.h"

struct suite;

struct suite_selection {
    const char *const *directories; /* the user's own cases */
    size_t directory_count;
    const char *const *patterns; /* globs over case ids, or requirement ids; none selects all */
    size_t pattern_count;
    bool shuffled;
    uint64_t seed;
    bool only_catalogue; /* for those who run no case: the built-in ones are not even loaded */
    bool quick;          /* of the built-in cases, only the profile's quick set */
};

/* Adds the functions that user files declare to `profile`, which must outlive the suite. */
struct suite *suite_load(struct smp_profile *profile, const struct suite_selection *selection,
                         struct problem *problem);

/* Chooses anew among the cases that were loaded, by the patterns and the order of `selection`. */
bool suite_select(struct suite *suite, const struct suite_selection *selection,
                  struct problem *problem);

/* As a new reference: {"requirements": as in the record, "cases": [{"id", "requirements",
 * "needs", "location", "quick": {"rank", "exchanges", "activations"}, and "fault" if it cannot
 * run}], "profile", "suite_sha256", "needs", the names that a case can ask for, and "subset" as in
 * the record}. */
json_t *suite_plan(struct suite *suite);

/* Every member may be zero. */
struct suite_options {
    unsigned repeat;      /* how often each case runs */
    json_t *capabilities; /* names of needs, of which the record is to say whether they are met */
    /* Adds to a case's findings what else was seen during it, and in the restore after it. */
    void (*add_findings)(void *monitor, json_t *result);
    const char *(*first_failure)(void *monitor); /* among those, so far */
    void *monitor;
    /* Called with each finished case as the record holds it. False stops the run. */
    bool (*finished)(void *context, json_t *result, size_t done, size_t total);
    void *context;
};

/* Fills the record's "cases", "choices", "priorities" and "capabilities", and "incomplete" if it
 * stops early. */
void suite_run(struct suite *suite, struct session *session, struct custody *custody,
               json_t *record, const struct suite_options *options);

void suite_close(struct suite *suite);

#endif
