/* Cutting a sequence that breaks a rule down to the steps that matter. */
#ifndef HARNESS_EXPLORE_REPRODUCE_SHRINK_H
#define HARNESS_EXPLORE_REPRODUCE_SHRINK_H

#include "harness/explore/step.h"

struct sequence {
    size_t count;
    struct step *steps;
};

/* Plays the steps on a device as it was found. Returns how many it took to break the rule again,
 * or 0. */
typedef size_t shrink_trial(void *context, const struct sequence *sequence);

/* False if the whole sequence does not break the rule again. */
bool shrink(struct sequence *sequence, const struct dialect *dialect, shrink_trial *trial,
            void *context);

#endif
