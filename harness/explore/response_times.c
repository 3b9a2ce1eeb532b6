#include "harness/explore/response_times.h"

#include "harness/smp/frame.h"

static size_t bucket_of(uint64_t microseconds) {
    size_t doublings = 0;
    for (; microseconds >= 2 * TIME_BUCKETS_PER_DOUBLING; microseconds /= 2)
        doublings++;
    size_t bucket = doublings * TIME_BUCKETS_PER_DOUBLING + microseconds;
    return bucket < TIME_BUCKETS ? bucket : TIME_BUCKETS - 1;
}

static uint64_t longest_in(size_t bucket) {
    size_t doublings =
        bucket < 2 * TIME_BUCKETS_PER_DOUBLING ? 0 : bucket / TIME_BUCKETS_PER_DOUBLING - 1;
    return ((uint64_t)(bucket - doublings * TIME_BUCKETS_PER_DOUBLING + 1) << doublings) - 1;
}

void response_times_observe(void *observer, const struct smp_event *event) {
    struct response_times *times = observer;
    if (event->kind == SMP_EVENT_REQUEST) {
        times->role = event->length > SMP_AT_FUNCTION
                          ? times->dialect->roles[event->bytes[SMP_AT_FUNCTION]]
                          : ROLE_OTHER;
        times->sent_us = event->time.most_us;
    } else if (event->kind == SMP_EVENT_RESPONSE) {
        struct function_times *function = &times->functions[times->role];
        uint64_t took_us = event->time.most_us - times->sent_us;
        function->count++;
        function->buckets[bucket_of(took_us)]++;
        if (took_us > function->longest_us)
            function->longest_us = took_us;
    }
}

static json_int_t percentile(const struct function_times *function, unsigned percent) {
    uint64_t rank = (function->count * percent + 99) / 100, seen = function->buckets[0];
    size_t bucket = 0;
    while (seen < rank)
        seen += function->buckets[++bucket];
    uint64_t longest = longest_in(bucket);
    return (json_int_t)(longest < function->longest_us ? longest : function->longest_us);
}

json_t *response_times_describe(const struct response_times *times) {
    json_t *list = json_array();
    for (enum role place = 1; place <= ROLE_COUNT; place++) {
        enum role role = place % ROLE_COUNT; /* the other functions come last */
        const struct function_times *function = &times->functions[role];
        char title[SMP_TITLE_SIZE];
        if (function->count)
            json_array_append_new(list, json_pack("{ss sI sI sI sI sI}", "function",
                                                  dialect_role_title(times->dialect, role, title),
                                                  "count", (json_int_t)function->count, "p50_us",
                                                  percentile(function, 50), "p90_us",
                                                  percentile(function, 90), "p99_us",
                                                  percentile(function, 99), "max_us",
                                                  (json_int_t)function->longest_us));
    }
    return list;
}
