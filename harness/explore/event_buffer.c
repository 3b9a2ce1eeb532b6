#include "harness/explore/event_buffer.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

#include "harness/model/model.h"
#include "transports/base/memory.h"

enum {
    MOST_BYTES_WITH_LOGS = 16 << 20, /* a device can write any amount of log text */
};

static size_t size_on_tape(size_t length) {
    size_t unit = alignof(struct smp_event);
    return sizeof(struct smp_event) + (length + unit - 1) / unit * unit;
}

void event_buffer_observe(void *observer, const struct smp_event *event) {
    struct event_buffer *events = observer;
    size_t length =
        event->kind == SMP_EVENT_LOG && events->used > MOST_BYTES_WITH_LOGS ? 0 : event->length;
    size_t size = size_on_tape(length);
    if (events->used + size > events->capacity) {
        events->capacity = 2 * (events->used + size);
        events->bytes = memory_resized(events->bytes, events->capacity, 1);
    }
    struct smp_event *copy = (struct smp_event *)(events->bytes + events->used);
    *copy = *event;
    copy->length = length;
    if (length)
        memcpy(copy + 1, event->bytes, length);
    events->used += size;
}

void event_buffer_discard(struct event_buffer *events) {
    events->gap |= events->used > 0;
    events->used = 0;
}

static void keep(struct event_buffer *events, struct smp_event *event) {
    event->packet = ++events->kept_packets;
    events->capture.observe(events->capture.context, event);
}

uint64_t event_buffer_keep(struct event_buffer *events) {
    if (events->used == 0)
        return 0;
    const struct smp_event *first = (const struct smp_event *)events->bytes;
    if (events->gap)
        keep(events, &(struct smp_event){.kind = SMP_EVENT_NOTE,
                                         .time = first->time,
                                         .bytes = (const uint8_t *)MODEL_GAP_NOTE,
                                         .length = sizeof MODEL_GAP_NOTE - 1});
    uint64_t shift = events->kept_packets + 1 - first->packet;
    for (size_t at = 0; at < events->used;) {
        struct smp_event *event = (struct smp_event *)(events->bytes + at);
        event->bytes = (const uint8_t *)(event + 1);
        at += size_on_tape(event->length);
        keep(events, event);
    }
    events->used = 0;
    events->gap = false;
    return shift;
}

void event_buffer_free(struct event_buffer *events) {
    if (events->bytes)
        explicit_bzero(events->bytes, events->capacity); /* it holds passwords unmasked */
    free(events->bytes);
}
