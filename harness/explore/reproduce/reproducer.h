/* From a finding and the steps that led to it, to a few steps that show it again. */
#ifndef HARNESS_EXPLORE_REPRODUCE_REPRODUCER_H
#define HARNESS_EXPLORE_REPRODUCE_REPRODUCER_H

#include "harness/explore/reproduce/shrink.h"
#include "harness/explore/watched.h"
#include "harness/model/record/tally.h"

struct reproducer {
    struct sequence sequence; /* borrowed, and shrunk in place; it ends with the step at fault */
    struct played *played;    /* how each step went the last time; the caller frees it */
    struct model_finding finding;
};

/* `sequence` and `finding` are set. A device that ends with its connection is opened anew for each
 * try, and any other is restored. On success the buffer holds the last replay, and `finding` is
 * what that showed: with the steps that do not matter gone, it may blame another rule. */
bool reproducer_find(struct reproducer *reproducer, struct watched *device,
                     struct device_opener opener, const struct tally *tally);

#endif
