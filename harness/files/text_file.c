#include "harness/files/text_file.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "transports/base/memory.h"

#define BYTE_ORDER_MARK "\xef\xbb\xbf"
#define END_OF_FILE_MARK '\x1a'

struct text {
    const char *path;
    char *bytes; /* with room for a closing NUL */
    size_t length;
};

/* In pieces, as the file may be a pipe or have no end. */
static bool read_all(struct text *text, struct problem *problem) {
    FILE *stream = fopen(text->path, "rbe");
    if (!stream) {
        problem_set(problem, "%s: %s", text->path, strerror(errno));
        return false;
    }
    size_t capacity = 4096;
    do {
        capacity *= 2;
        text->bytes = memory_resized(text->bytes, capacity + 1, 1);
        text->length += fread(text->bytes + text->length, 1, capacity - text->length, stream);
    } while (text->length == capacity && text->length <= TEXT_FILE_MOST_BYTES);
    int error = ferror(stream) ? errno : 0;
    fclose(stream);
    if (error)
        return problem_set(problem, "%s: %s", text->path, strerror(error));
    if (text->length > TEXT_FILE_MOST_BYTES)
        return problem_set(problem, "%s: the file is larger than the limit of %d MiB", text->path,
                           TEXT_FILE_MOST_BYTES >> 20);
    return true;
}

/* By the byte-order mark, or else by the zero half of a first character in ASCII. */
static const char *wide_encoding(const struct text *text) {
    const char *start = text->bytes;
    if (text->length >= 4 && memcmp(start, "\xff\xfe\0\0", 4) == 0)
        return "UTF-32LE";
    if (text->length >= 4 && memcmp(start, "\0\0\xfe\xff", 4) == 0)
        return "UTF-32BE";
    if (text->length < 2)
        return NULL;
    if (memcmp(start, "\xff\xfe", 2) == 0 || (start[0] && !start[1]))
        return "UTF-16LE";
    if (memcmp(start, "\xfe\xff", 2) == 0 || (!start[0] && start[1]))
        return "UTF-16BE";
    return NULL;
}

static size_t line_at(const char *start, const char *place) {
    size_t line = 1;
    for (; start < place; start++)
        line += *start == '\n';
    return line;
}

static bool convert_from(const char *encoding, struct text *text, struct problem *problem) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return problem_set(problem, "%s: this system cannot read %s; save the file as UTF-8",
                           text->path, encoding);
    size_t left = text->length, room = 2 * text->length;
    char *converted = memory_zeroed(room + 1, 1);
    char *from = text->bytes, *to = converted;
    bool valid = iconv(converter, &from, &left, &to, &room) != (size_t)-1;
    iconv_close(converter);
    free(text->bytes);
    text->bytes = converted;
    text->length = (size_t)(to - converted);
    return valid || problem_set(problem, "%s:%zu: the text is not valid %s; save the file as UTF-8",
                                text->path, line_at(converted, to), encoding);
}

/* Drops what editors add: CR, the end-of-file mark of DOS, and a byte-order mark at the start of
 * any line, since files get joined. */
static bool normalise(struct text *text, struct problem *problem) {
    if (text->length > 0 && text->bytes[text->length - 1] == END_OF_FILE_MARK)
        text->length--;
    char *end = text->bytes + text->length, *to = text->bytes, *line = to;
    *end = '\0';
    for (const char *from = text->bytes; from < end; from++) {
        if (to == line && strncmp(from, BYTE_ORDER_MARK, 3) == 0) {
            from += 2;
        } else if (*from == '\n' || *from == '\r') {
            /* CR CR LF is a CR LF that went through a text-mode copy. */
            from += strncmp(from, "\r\r\n", 3) == 0 ? 2 : strncmp(from, "\r\n", 2) == 0;
            *to++ = '\n';
            line = to;
        } else if (*from == '\0') {
            return problem_set(problem, "%s:%zu: a NUL byte; this is not a text file", text->path,
                               line_at(text->bytes, to));
        } else if (to - line == TEXT_FILE_LONGEST_LINE) {
            return problem_set(problem, "%s:%zu: the line is longer than the limit of %d KiB",
                               text->path, line_at(text->bytes, to), TEXT_FILE_LONGEST_LINE >> 10);
        } else {
            *to++ = *from;
        }
    }
    *to = '\0';
    text->length = (size_t)(to - text->bytes);
    return true;
}

static char *read_text(const char *path, bool only_utf8, size_t *length, struct problem *problem) {
    struct text text = {.path = path};
    bool read = read_all(&text, problem);
    const char *encoding = read ? wide_encoding(&text) : NULL;
    read = read && (!encoding || convert_from(encoding, &text, problem)) &&
           normalise(&text, problem) && (!only_utf8 || convert_from("UTF-8", &text, problem));
    if (!read) {
        free(text.bytes);
        return NULL;
    }
    *length = text.length;
    return text.bytes;
}

char *text_file_read(const char *path, size_t *length, struct problem *problem) {
    return read_text(path, true, length, problem);
}

char *text_file_read_any_code_page(const char *path, size_t *length, struct problem *problem) {
    return read_text(path, false, length, problem);
}
