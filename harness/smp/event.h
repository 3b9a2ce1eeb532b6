/* One thing that happened on the way to a device. The engine makes events, a capture stores each
 * as one packet, and the model judges them. */
#ifndef HARNESS_SMP_EVENT_H
#define HARNESS_SMP_EVENT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* Captures store these numbers: add to the end only. */
enum smp_event_kind {
    SMP_EVENT_REQUEST = 1, /* bytes: the frame. One of the next four follows, log lines aside */
    SMP_EVENT_RESPONSE,    /* bytes: the frame */
    SMP_EVENT_NO_RESPONSE,
    SMP_EVENT_NOT_SENT,    /* bytes: why the path would not carry the request */
    SMP_EVENT_PATH_FAILED, /* bytes: why; also after a control */
    SMP_EVENT_WAIT,        /* value: milliseconds */
    SMP_EVENT_PRESENCE,    /* value: 0 or 1 */
    SMP_EVENT_POWER_CYCLE,
    SMP_EVENT_LOG,    /* bytes: the device's log text */
    SMP_EVENT_NOTE,   /* bytes: the harness's own text, such as the id of the case that starts */
    SMP_EVENT_DOMAIN, /* bytes: an exerciser action and its outcome, as stream protocol text */
};

/* A device whose clock can be moved may let it run in real time as well, so the time between two
 * events is known only within bounds: at least the difference of `least_us`, at most that of
 * `most_us`. A request is stamped before it leaves, and anything else after it happened. */
struct smp_time {
    uint64_t least_us;
    uint64_t most_us;
};

struct smp_event {
    enum smp_event_kind kind;
    uint64_t packet; /* from 1, as Wireshark counts */
    struct smp_time time;
    unsigned initiator;
    uint64_t initiator_address; /* 0 if unknown */
    uint64_t expander;          /* 0 for the target itself */
    bool crc_is_real;           /* the CRC bytes are those on the wire */
    bool length_is_real;        /* false: the length was worked out from the header */
    bool may_be_resent;         /* the driver may have delivered the request more than once */
    bool masked;                /* read from a capture, with passwords replaced */
    uint32_t value;
    const uint8_t *bytes; /* valid only during the call that passes the event */
    size_t length;
};

static inline bool smp_event_starts_with(const struct smp_event *event, const char *text) {
    return event->length >= strlen(text) && memcmp(event->bytes, text, strlen(text)) == 0;
}

/* After an OPEN, a link that has changed is still news, and the zoning is still as it was. */
static inline bool smp_event_may_move_links(const struct smp_event *event) {
    return event->kind == SMP_EVENT_DOMAIN && !smp_event_starts_with(event, "address-frame ") &&
           !smp_event_starts_with(event, "phys ");
}

/* A broken rule, as the framing checks and the model report it. */
struct smp_violation {
    const char *requirement; /* its id in the catalogue; a string that is never freed */
    uint8_t function;
    uint64_t initiator_address;
    uint64_t packet;    /* of the response, or of its absence */
    size_t first_byte;  /* the offending bytes of that packet's frame */
    size_t byte_count;  /* 0 if there are none to point at */
    bool may_be_resend; /* a write that was delivered twice would explain it */
    char subject[96];   /* what was wrong: "RESPONSE LENGTH" */
    char expected[192];
    char got[192];
};

typedef void smp_violation_sink(void *context, const struct smp_violation *violation);

#endif
