/* The harness's end of a stream: one line out and one reply back, within a time limit. */
#ifndef TRANSPORTS_STREAM_LINK_H
#define TRANSPORTS_STREAM_LINK_H

#include "transports/base/child.h"
#include "transports/stream/board.h"
#include "transports/stream/console.h"
#include "transports/stream/stream.h"

/* Starts zeroed, but for `log` and its context. */
struct stream_link {
    void (*log)(void *context, struct stream_text text);
    void *log_context;

    int from_device;
    int to_device;
    int spare_reader; /* of `to_device`, if that is a pipe: while it is open, no SIGPIPE */
    struct child child;
    struct serial_line serial;
    bool is_console;
    struct console console;

    bool answered; /* at least once; until then a command may prompt on the terminal */
    bool broken;   /* a late reply would be taken for the next one, so this is final */
    struct problem breakage;
    size_t logged; /* for the current request */
    struct stream_splitter splitter;
};

bool stream_link_spawn(struct stream_link *link, const char *command, struct problem *problem);
bool stream_link_connect(struct stream_link *link, enum stream_medium medium, const char *place,
                         uint32_t limit_ms, struct problem *problem);

/* `line` ends with LF. The reply is never log text or blank, and lasts until the next call. */
bool stream_link_ask(struct stream_link *link, struct stream_text line, uint32_t limit_ms,
                     struct stream_reply *reply, struct problem *problem);

/* Breaks the link over a reply that does not fit what was asked. Returns false. */
bool stream_link_reject(struct stream_link *link, const struct stream_reply *reply,
                        const char *wanted, struct problem *problem);

/* 0 unless it is a serial line. */
uint32_t stream_link_line_time_us(const struct stream_link *link, size_t characters);

void stream_link_close(struct stream_link *link);

#endif
