/* What a board's console adds to the protocol's lines: an echo, a boot banner, and answers to a
 * hello that had to be said more than once. No I/O. */
#ifndef TRANSPORTS_STREAM_CONSOLE_H
#define TRANSPORTS_STREAM_CONSOLE_H

#include "transports/stream/message.h"

/* Starts zeroed. */
struct console {
    struct stream_text request; /* without its line end, while it waits for its reply */
    bool is_greeted;
    unsigned spare_hellos; /* that may still be answered */
    unsigned bare_oks;
    size_t greeting_length;
    char greeting[STREAM_MAX_LINE];
};

/* `line` ends with LF, and lasts until its reply has come. */
void console_note_request(struct console *console, struct stream_text line);

/* As stream_reply_parse(), but a banner is log text, and the rest of the noise is blank. */
struct stream_reply console_parse(struct console *console, struct stream_text line);

#endif
