#include "reports/capture/excerpt.h"

#include <stdlib.h>
#include <string.h>

#include "harness/smp/frame.h"
#include "reports/capture/capture.h"
#include "reports/capture/mask.h"
#include "transports/base/memory.h"

/* Each kind has its own history, so that a flood of reads or log lines cannot push out the
 * writes. */
enum history_kind {
    CHANGES,
    READS,
    REMARKS,
    HISTORY_KINDS,
};

enum {
    MOST_KEPT = 24
};
static const size_t kept_of[HISTORY_KINDS] = {MOST_KEPT, 4, 4};

struct history {
    size_t count;
    struct smp_event events[MOST_KEPT];
    uint8_t bytes[MOST_KEPT][CAPTURE_MAX_PAYLOAD];
};

struct scan {
    struct history histories[HISTORY_KINDS];
    enum history_kind exchange_kind;
};

static bool is_outcome(enum smp_event_kind kind) {
    return kind == SMP_EVENT_RESPONSE || kind == SMP_EVENT_NO_RESPONSE ||
           kind == SMP_EVENT_NOT_SENT;
}

static enum history_kind classify(struct scan *scan, const struct smp_event *event) {
    if (event->kind == SMP_EVENT_LOG || event->kind == SMP_EVENT_NOTE)
        return REMARKS;
    if (event->kind == SMP_EVENT_REQUEST) {
        bool reads = event->length >= SMP_MIN_FRAME &&
                     event->bytes[SMP_AT_FRAME_TYPE] == SMP_REQUEST_FRAME &&
                     event->bytes[SMP_AT_FUNCTION] < SMP_FIRST_WRITE_CODE;
        scan->exchange_kind = reads ? READS : CHANGES;
        return scan->exchange_kind;
    }
    return is_outcome(event->kind) ? scan->exchange_kind : CHANGES;
}

static void remember(struct scan *scan, const struct smp_event *event) {
    enum history_kind kind = classify(scan, event);
    struct history *history = &scan->histories[kind];
    size_t slot = history->count++ % kept_of[kind];
    history->events[slot] = *event;
    history->events[slot].bytes = memcpy(history->bytes[slot], event->bytes, event->length);
}

static int by_packet(const void *left, const void *right) {
    uint64_t first = ((const struct smp_event *)left)->packet;
    uint64_t second = ((const struct smp_event *)right)->packet;
    return (first > second) - (first < second);
}

static void take(const struct scan *scan, struct excerpt *excerpt) {
    excerpt->events = memory_zeroed(kept_of[CHANGES] + kept_of[READS] + kept_of[REMARKS],
                                    sizeof *excerpt->events);
    for (size_t kind = 0; kind < HISTORY_KINDS; kind++) {
        const struct history *history = &scan->histories[kind];
        size_t oldest = history->count > kept_of[kind] ? history->count - kept_of[kind] : 0;
        for (size_t i = oldest; i < history->count; i++) {
            struct smp_event event = history->events[i % kept_of[kind]];
            bool lost_its_request = i == oldest && is_outcome(event.kind);
            if (event.packet != excerpt->packet &&
                (event.packet < excerpt->first || lost_its_request))
                continue;
            event.bytes = memcpy(memory_zeroed(event.length + 1, 1), event.bytes, event.length);
            excerpt->events[excerpt->count++] = event;
        }
    }
    qsort(excerpt->events, excerpt->count, sizeof *excerpt->events, by_packet);
}

static int by_last_packet(const void *left, const void *right, void *context) {
    const struct excerpt *excerpts = context;
    uint64_t first = excerpts[*(const size_t *)left].packet;
    uint64_t second = excerpts[*(const size_t *)right].packet;
    return (first > second) - (first < second);
}

bool excerpts_load(const char *path, struct excerpt *excerpts, size_t count,
                   struct smp_profile *profile, struct problem *problem) {
    struct capture_reader *reader = capture_open(path, profile, problem);
    if (!reader)
        return false;
    size_t *order = memory_zeroed(count, sizeof *order);
    for (size_t i = 0; i < count; i++)
        order[i] = i;
    qsort_r(order, count, sizeof *order, by_last_packet, excerpts);
    struct scan *scan = memory_zeroed(1, sizeof *scan);
    /* Another program may have written the capture, and left its passwords in. */
    struct mask *mask = mask_new(profile);
    const struct smp_event *event;
    for (size_t next = 0; next < count && capture_next(reader, &event, problem) < CAPTURE_END;) {
        struct smp_event masked = mask_event(mask, event);
        remember(scan, event->masked ? event : &masked);
        for (; next < count && excerpts[order[next]].packet <= event->packet; next++)
            if (excerpts[order[next]].packet == event->packet)
                take(scan, &excerpts[order[next]]);
    }
    mask_free(mask);
    free(scan);
    free(order);
    capture_close(reader);
    return true;
}

void excerpts_free(struct excerpt *excerpts, size_t count) {
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < excerpts[i].count; j++)
            free((void *)excerpts[i].events[j].bytes);
        free(excerpts[i].events);
    }
    free(excerpts);
}
