#include "harness/model/explore/tape.h"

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

void tape_observe(void *observer, const struct smp_event *event) {
    struct tape *tape = observer;
    size_t length =
        event->kind == SMP_EVENT_LOG && tape->used > MOST_BYTES_WITH_LOGS ? 0 : event->length;
    size_t size = size_on_tape(length);
    if (tape->used + size > tape->capacity) {
        tape->capacity = 2 * (tape->used + size);
        tape->bytes = memory_resized(tape->bytes, tape->capacity, 1);
    }
    struct smp_event *copy = (struct smp_event *)(tape->bytes + tape->used);
    *copy = *event;
    copy->length = length;
    if (length)
        memcpy(copy + 1, event->bytes, length);
    tape->used += size;
}

void tape_discard(struct tape *tape) {
    tape->gap |= tape->used > 0;
    tape->used = 0;
}

static void keep(struct tape *tape, struct smp_event *event) {
    event->packet = ++tape->kept_packets;
    tape->capture.observe(tape->capture.context, event);
}

uint64_t tape_keep(struct tape *tape) {
    if (tape->used == 0)
        return 0;
    const struct smp_event *first = (const struct smp_event *)tape->bytes;
    if (tape->gap)
        keep(tape, &(struct smp_event){.kind = SMP_EVENT_NOTE,
                                       .time = first->time,
                                       .bytes = (const uint8_t *)MODEL_GAP_NOTE,
                                       .length = sizeof MODEL_GAP_NOTE - 1});
    uint64_t shift = tape->kept_packets + 1 - first->packet;
    for (size_t at = 0; at < tape->used;) {
        struct smp_event *event = (struct smp_event *)(tape->bytes + at);
        event->bytes = (const uint8_t *)(event + 1);
        at += size_on_tape(event->length);
        keep(tape, event);
    }
    tape->used = 0;
    tape->gap = false;
    return shift;
}

void tape_free(struct tape *tape) {
    if (tape->bytes)
        explicit_bzero(tape->bytes, tape->capacity); /* it holds passwords unmasked */
    free(tape->bytes);
}
