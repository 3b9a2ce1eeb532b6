/* The device's end of streams: takes lines from its clients in turn, and waits for none of them. */
#ifndef TRANSPORTS_STREAM_SERVER_H
#define TRANSPORTS_STREAM_SERVER_H

#include <stdio.h>

#include "transports/stream/line.h"
#include "transports/stream/socket.h"

struct stream_handler {
    /* Writes any log lines, then one reply line. */
    void (*answer)(void *context, struct stream_text line, FILE *reply);
    /* Asked after every request, and several times a second. */
    bool (*should_stop)(void);
    void *context;
};

/* With a NULL `listener`, serves standard input and output until the input ends. The caller
 * ignores SIGPIPE. */
bool stream_serve(const struct stream_listener *listener, const struct stream_handler *handler,
                  struct problem *problem);

#endif
