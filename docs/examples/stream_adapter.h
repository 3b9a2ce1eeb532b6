/* The device side of smpcheck's stream protocol, for a host build of firmware. Plain C11: copy this
 * file and stream_adapter.c, fill in a stream_device, and call stream_adapter_run() from main. */
#ifndef STREAM_ADAPTER_H
#define STREAM_ADAPTER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    /* Requests may be of any size up to this, since malformed ones are part of the test. */
    STREAM_ADAPTER_MAX_FRAME = 4092,
    STREAM_ADAPTER_SILENCE = -1,
};

struct stream_device {
    const uint64_t *initiators; /* their SAS addresses; with none, there is one, address unknown */
    unsigned initiator_count;
    bool handles_crc; /* false where hardware would: the last 4 bytes of a frame are then filler */

    /* Both frames include their CRC. Returns the response's length, or STREAM_ADAPTER_SILENCE. */
    int (*smp)(unsigned initiator, const uint8_t *request, size_t length, uint8_t *response);

    /* Each may be NULL. */
    void (*advance_clock)(uint32_t milliseconds);
    void (*set_presence)(bool asserted);
    void (*power_cycle)(void);
};

/* Answers on standard output until standard input ends. Returns an exit status. */
int stream_adapter_run(const struct stream_device *device);

/* One line for the capture, beside the exchange under way. Other output goes to stderr. */
void stream_adapter_log(const char *format, ...);

#endif
