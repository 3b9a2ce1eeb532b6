/* What a line of the stream protocol means, in either direction. No I/O. */
#ifndef TRANSPORTS_STREAM_MESSAGE_H
#define TRANSPORTS_STREAM_MESSAGE_H

#include "transports/stream/line.h"
#include "transports/transport.h"

#define STREAM_HELLO "hello 1"

/* Follows "error" when a request was refused. As an error, it suits clients that know no better. */
#define STREAM_NOT_SENT "not-sent:"

enum stream_reply_kind {
    STREAM_REPLY_GARBAGE,
    STREAM_REPLY_BLANK,
    STREAM_REPLY_LOG,
    STREAM_REPLY_OK,
    STREAM_REPLY_FRAME,
    STREAM_REPLY_NONE,
    STREAM_REPLY_ERROR,
    STREAM_REPLY_UNSUPPORTED,
};

struct stream_reply {
    enum stream_reply_kind kind;
    struct stream_text line;
    struct stream_text rest; /* what follows the words that gave the kind */
};

struct stream_reply stream_reply_parse(struct stream_text line);

/* The rest of a `frame` reply into `response`, `response_length` and `length_known`. */
bool stream_frame_parse(struct stream_text rest, struct transport_exchange *exchange);

enum stream_request_kind {
    STREAM_REQUEST_OTHER,
    STREAM_REQUEST_MALFORMED, /* `complaint` says how */
    STREAM_REQUEST_HELLO,
    STREAM_REQUEST_SMP,
    STREAM_REQUEST_WAIT,
    STREAM_REQUEST_PRESENCE,
    STREAM_REQUEST_POWER_CYCLE,
};

struct stream_request {
    enum stream_request_kind kind;
    uint32_t number;   /* the initiator, the milliseconds or the presence */
    uint64_t expander; /* of `smp-to`; otherwise 0 */
    size_t frame_length;
    const char *complaint;
};

struct stream_request stream_request_parse(struct stream_text line,
                                           uint8_t frame[TRANSPORT_MAX_FRAME]);

/* Writes `head`, the bytes in hex, `tail` and LF. Returns the length, or 0 if it is too long. */
size_t stream_hex_line(char line[STREAM_MAX_LINE], const char *head, const uint8_t *bytes,
                       size_t length, const char *tail);

#endif
