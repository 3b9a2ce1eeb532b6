/* From the model's findings to the cases of a record: one case for each requirement that was put
 * to the test, with a bounded number of findings. */
#ifndef HARNESS_MODEL_RECORD_TALLY_H
#define HARNESS_MODEL_RECORD_TALLY_H

#include <jansson.h>

#include "harness/model/model.h"

enum {
    TALLY_MOST_FINDINGS = 5
};

struct tally_entry {
    bool held;     /* the catalogue has the rule, and the user selected it */
    bool doubtful; /* something was seen against it, but blamed on another rule */
    uint64_t occurrences;
    size_t kept;
    struct smp_violation findings[TALLY_MOST_FINDINGS];
    char *location, *again; /* of a case that reproduces it; the tally frees both */
};

struct tally {
    const char *command; /* a case's id is COMMAND/REQUIREMENT */
    struct dialect *dialect;
    struct tally_entry entries[RULE_COUNT];
};

/* `requirements` is the catalogue, as suite_plan() gives it. */
struct tally *tally_new(const char *command, const struct smp_profile *profile,
                        const json_t *requirements);
void tally_free(struct tally *tally);

/* Keeps only the cases that a glob matches, if there is any. False if one matches none. */
bool tally_select(struct tally *tally, const char *const *patterns, size_t count,
                  struct problem *problem);

/* A model sink. */
void tally_add(void *tally, const struct model_finding *finding);

void tally_fill_record(const struct tally *tally, const struct model *model, json_t *record);

#endif
