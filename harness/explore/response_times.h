/* How long each function takes to answer, in constant memory. */
#ifndef HARNESS_EXPLORE_RESPONSE_TIMES_H
#define HARNESS_EXPLORE_RESPONSE_TIMES_H

#include <jansson.h>

#include "harness/model/dialect.h"
#include "harness/smp/event.h"

enum {
    TIME_BUCKETS_PER_DOUBLING = 32,
    TIME_BUCKETS = 32 * TIME_BUCKETS_PER_DOUBLING,
};

struct function_times {
    uint64_t count, longest_us;
    uint64_t buckets[TIME_BUCKETS];
};

struct response_times {
    const struct dialect *dialect;
    enum role role; /* of the request that is under way */
    uint64_t sent_us;
    struct function_times functions[ROLE_COUNT];
};

/* A session observer. */
void response_times_observe(void *times, const struct smp_event *event);

/* A new array of {"function", "count", "p50_us", "p90_us", "p99_us", "max_us"}. A percentile is
 * at most a thirty-second part too high. */
json_t *response_times_describe(const struct response_times *times);

#endif
