/* Lines and words of the stream protocol (docs/connecting-firmware.md). No I/O. */
#ifndef TRANSPORTS_STREAM_LINE_H
#define TRANSPORTS_STREAM_LINE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    /* We send no more than this with the line end, and accept this much without it. */
    STREAM_MAX_LINE = 8192
};

/* Untrusted, and not ended by a NUL. */
struct stream_text {
    const char *start;
    size_t length;
};

bool stream_text_is(struct stream_text text, const char *word);

/* A line as a string. False if it holds a NUL, which would hide the rest. */
bool stream_text_copy(struct stream_text line, char string[STREAM_MAX_LINE + 1]);

/* Each takes its result off the front of `rest`. A word is empty only at the end. */
struct stream_text stream_take_word(struct stream_text *rest);
struct stream_text stream_take_until(struct stream_text *rest, char separator);

/* Decimal digits only. */
bool stream_number(struct stream_text text, uint32_t *value);

/* Finds KEY=VALUE among words. */
bool stream_find_key(struct stream_text words, const char *key, struct stream_text *value);

/* The start of a text, made printable for a message. Returns `quote`. */
enum {
    STREAM_QUOTE_SIZE = 64
};
char *stream_quote(struct stream_text text, char quote[STREAM_QUOTE_SIZE]);

/* Cuts arriving bytes into lines. Starts zeroed. */
struct stream_splitter {
    size_t start;
    size_t end;
    bool skipping; /* the rest of an overlong line */
    char bytes[2 * STREAM_MAX_LINE];
};

enum stream_split {
    STREAM_NEED_MORE,
    STREAM_LINE,
    STREAM_OVERLONG, /* once for each such line, as soon as it is known */
};

/* `line` has no line end, and lasts until the next call of stream_splitter_room(). */
enum stream_split stream_splitter_next(struct stream_splitter *splitter, struct stream_text *line);

/* After STREAM_NEED_MORE: where to put more bytes. Add their count to `end`. */
char *stream_splitter_room(struct stream_splitter *splitter, size_t *capacity);

#endif
