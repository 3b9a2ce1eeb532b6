/* What the three smp_utils formats share: lines of hex bytes, with comments and blank lines. */
#ifndef HARNESS_FILES_HEX_LINES_H
#define HARNESS_FILES_HEX_LINES_H

#include <stddef.h>
#include <stdint.h>

#include "transports/base/problem.h"

struct hex_line {
    const char *path;
    unsigned number;
    const char *start;
    const char *text; /* from the first character that is not a space; ends with a NUL */
    struct problem *problem;
};

/* Calls `take` with each line that is neither blank nor a comment, until it fails. A file without
 * such a line is a problem, which says that it holds no `content`. */
bool hex_lines_read(const char *path, const char *content,
                    bool (*take)(void *context, const struct hex_line *line), void *context,
                    struct problem *problem);

/* Stores at most `capacity` bytes, and counts them all. A problem never quotes the line. */
bool hex_line_bytes(const struct hex_line *line, uint8_t *bytes, size_t capacity, size_t *count);

const char *hex_line_skip_spaces(const char *text);

/* Whether only spaces and a comment are left. */
bool hex_line_is_over(const char *text);

/* Sets the problem, with file and line in front, and returns false. */
bool hex_line_fail(const struct hex_line *line, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
