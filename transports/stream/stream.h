/* `exec:`, `unix:`, `tcp:` and `serial:` targets: a device that speaks the stream protocol. */
#ifndef TRANSPORTS_STREAM_STREAM_H
#define TRANSPORTS_STREAM_STREAM_H

#include "transports/transport.h"

enum stream_medium {
    STREAM_UNIX,
    STREAM_TCP,
    STREAM_SERIAL,
};

/* `timeout_ms` is for one exchange, and 0 picks what suits the path. A start gets a multiple. */
struct transport *stream_open_command(const char *command, uint32_t timeout_ms,
                                      struct problem *problem);
struct transport *stream_open_place(enum stream_medium medium, const char *place,
                                    uint32_t timeout_ms, struct problem *problem);

/* Whether this is a stream that has ended or fallen out of step, so that only a new one can help.
 */
bool stream_is_broken(const struct transport *transport);

/* How long a power cycle may take, until the device answers again. */
uint32_t stream_power_cycle_limit_ms(uint32_t timeout_ms);

#endif
