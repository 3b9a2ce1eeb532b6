/* A way to one expander. Transports move bytes and judge nothing. */
#ifndef TRANSPORTS_TRANSPORT_H
#define TRANSPORTS_TRANSPORT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "transports/base/problem.h"

enum {
    TRANSPORT_MAX_INITIATORS = 8,
    /* What a stream line can hold: far past a legal frame, so an oversize one can be seen. */
    TRANSPORT_MAX_FRAME = 4096,
};

enum transport_status {
    TRANSPORT_OK,
    TRANSPORT_NO_RESPONSE, /* the frame arrived and the device stayed silent */
    TRANSPORT_UNSUPPORTED, /* nothing was sent: this path cannot, or must not, carry it */
    TRANSPORT_FAILED,      /* the path failed; the device may or may not have acted */
};

enum transport_control {
    TRANSPORT_WAIT = 1 << 0, /* the device's clock can be moved on at once */
    TRANSPORT_PRESENCE = 1 << 1,
    TRANSPORT_POWER_CYCLE = 1 << 2,
};

/* Frames include their four CRC bytes both ways, as placeholders unless `carries_crc`. */
struct transport_exchange {
    unsigned initiator;
    uint64_t expander; /* another expander of the domain, or 0 for the target itself */
    const uint8_t *request;
    size_t request_length;
    uint8_t *response; /* room for TRANSPORT_MAX_FRAME */
    size_t response_length;
    bool length_known; /* false: `response_length` is only the size of a buffer */
};

struct transport;
struct transport_domain; /* optional exerciser capabilities: domain.h */

/* `problem` says why for UNSUPPORTED and FAILED. A control is called only if it is offered. */
struct transport_ops {
    enum transport_status (*exchange)(struct transport *, struct transport_exchange *,
                                      struct problem *);
    enum transport_status (*wait)(struct transport *, uint32_t milliseconds, struct problem *);
    enum transport_status (*set_presence)(struct transport *, bool asserted, struct problem *);
    enum transport_status (*power_cycle)(struct transport *, struct problem *);
    void (*close)(struct transport *);
};

/* The first member of each transport's own state. */
struct transport {
    const struct transport_ops *ops;
    const struct transport_domain *domain; /* NULL without such capabilities */

    const char *kind; /* "sim", "stream" or "bsg" */
    char driver[32];  /* the HBA driver, also of a remote bsg path; empty if none or unknown */
    char kernel[72];  /* the kernel that runs that driver; set on every path that ends in bsg */

    unsigned initiator_count;
    uint64_t initiators[TRANSPORT_MAX_INITIATORS]; /* SAS addresses; 0 while unknown */
    unsigned controls;                             /* enum transport_control */
    bool carries_crc;
    bool shows_length;       /* the received length of a response is known */
    bool may_resend;         /* a request can reach the device more than once, unannounced */
    size_t largest_response; /* that the path holds, without the CRC; 0 for any */
    uint32_t byte_us;        /* what a serial line takes for each byte of a frame; else 0 */
    bool ephemeral;          /* the device ends with this connection: nothing to journal or share */

    /* NULL, or asks the host of an initiator whether it gets through to a SAS address. */
    enum transport_status (*reach)(struct transport *, unsigned initiator, uint64_t target,
                                   bool *reachable, struct problem *);

    /* Receives the device's log text, which is untrusted. Set by the user of the transport. */
    void (*log)(void *context, const char *text, size_t length);
    void *log_context;
};

/* An address of 0 matches any initiator whose own is still unknown. */
static inline bool transport_has_initiator(const struct transport *transport, uint64_t address) {
    for (unsigned i = 0; i < transport->initiator_count; i++)
        if (transport->initiators[i] == address)
            return true;
    return false;
}

#endif
