#include "transports/stream/line.h"

#include <string.h>

#include "transports/base/printable.h"

bool stream_text_is(struct stream_text text, const char *word) {
    return text.length == strlen(word) && memcmp(text.start, word, text.length) == 0;
}

static struct stream_text trimmed(struct stream_text text) {
    while (text.length > 0 && text.start[0] == ' ') {
        text.start++;
        text.length--;
    }
    while (text.length > 0 && text.start[text.length - 1] == ' ')
        text.length--;
    return text;
}

bool stream_text_copy(struct stream_text line, char string[STREAM_MAX_LINE + 1]) {
    if (line.length > STREAM_MAX_LINE || memchr(line.start, '\0', line.length))
        return false;
    memcpy(string, line.start, line.length);
    string[line.length] = '\0';
    return true;
}

struct stream_text stream_take_until(struct stream_text *rest, char separator) {
    const char *found = memchr(rest->start, separator, rest->length);
    struct stream_text taken = {rest->start, found ? (size_t)(found - rest->start) : rest->length};
    size_t used = taken.length + (found != NULL);
    rest->start += used;
    rest->length -= used;
    return taken;
}

struct stream_text stream_take_word(struct stream_text *rest) {
    *rest = trimmed(*rest);
    struct stream_text word = stream_take_until(rest, ' ');
    *rest = trimmed(*rest);
    return word;
}

bool stream_number(struct stream_text text, uint32_t *value) {
    uint64_t number = 0;
    for (size_t i = 0; i < text.length; i++) {
        if (text.start[i] < '0' || text.start[i] > '9')
            return false;
        number = number * 10 + (uint64_t)(text.start[i] - '0');
        if (number > UINT32_MAX)
            return false;
    }
    *value = (uint32_t)number;
    return text.length > 0;
}

bool stream_find_key(struct stream_text words, const char *key, struct stream_text *value) {
    while (words.length > 0) {
        struct stream_text word = stream_take_word(&words);
        if (stream_text_is(stream_take_until(&word, '='), key)) {
            *value = word;
            return true;
        }
    }
    return false;
}

char *stream_quote(struct stream_text text, char quote[STREAM_QUOTE_SIZE]) {
    return printable_copy(quote, STREAM_QUOTE_SIZE, text.start, text.length);
}

enum stream_split stream_splitter_next(struct stream_splitter *splitter, struct stream_text *line) {
    for (;;) {
        const char *start = splitter->bytes + splitter->start;
        size_t held = splitter->end - splitter->start;
        const char *line_end = memchr(start, '\n', held);
        size_t length = line_end ? (size_t)(line_end - start) : held;
        *line = (struct stream_text){start, length - (length > 0 && start[length - 1] == '\r')};

        bool skipped = splitter->skipping;
        bool overlong = line->length > STREAM_MAX_LINE;
        if (!line_end && !skipped && !overlong)
            return STREAM_NEED_MORE;
        splitter->start += length + (line_end != NULL);
        splitter->skipping = !line_end;
        if (!skipped)
            return overlong ? STREAM_OVERLONG : STREAM_LINE;
        if (!line_end)
            return STREAM_NEED_MORE;
    }
}

char *stream_splitter_room(struct stream_splitter *splitter, size_t *capacity) {
    splitter->end -= splitter->start;
    memmove(splitter->bytes, splitter->bytes + splitter->start, splitter->end);
    splitter->start = 0;
    *capacity = sizeof splitter->bytes - splitter->end;
    return splitter->bytes + splitter->end;
}
