/* An exploration: episodes of generated steps, each from the state that the device was found in,
 * and a reproducer for each rule that they show broken. */
#ifndef HARNESS_EXPLORE_EXPLORER_H
#define HARNESS_EXPLORE_EXPLORER_H

#include "harness/explore/generate/coverage.h"
#include "harness/explore/watched.h"
#include "harness/model/record/tally.h"

struct explorer_progress {
    uint64_t steps, elapsed_us;
    const struct coverage *coverage;
    unsigned broken_rules;
};

struct explorer_options {
    struct device_opener opener;
    struct session_observer capture;
    struct tally *tally;
    uint64_t seed;
    uint64_t steps;                                         /* generated requests */
    uint64_t duration_us;                                   /* 0 for no limit */
    const char *directory;                                  /* for reproducers */
    char *(*again)(void *context, const char *requirement); /* a new command that runs one */
    void (*progress)(void *context, const struct explorer_progress *progress);
    void *context;
};

struct explorer;

/* `options` outlives the explorer. */
struct explorer *explorer_new(const struct explorer_options *options, struct problem *problem);

/* The observer and the work of one visit to the device. */
void explorer_observe(void *explorer, const struct smp_event *event);
device_work explorer_work;

/* After the visit: completes the capture and the record, and frees the explorer. */
void explorer_finish(struct explorer *explorer, json_t *record);

#endif
