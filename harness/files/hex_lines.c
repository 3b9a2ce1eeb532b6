#include "harness/files/hex_lines.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/files/text_file.h"
#include "transports/base/hex.h"

/* Text that is pasted from a web page or a document brings these along. */
#define NO_BREAK_SPACE "\xc2\xa0"

const char *hex_line_skip_spaces(const char *text) {
    for (;; text += strlen(NO_BREAK_SPACE)) {
        text += strspn(text, " \t");
        if (strncmp(text, NO_BREAK_SPACE, strlen(NO_BREAK_SPACE)) != 0)
            return text;
    }
}

static const char *skip_separators(const char *text) {
    text = hex_line_skip_spaces(text);
    while (*text == ',')
        text = hex_line_skip_spaces(text + 1);
    return text;
}

bool hex_line_is_over(const char *text) {
    text = skip_separators(text);
    return *text == '\0' || *text == '#';
}

bool hex_line_fail(const struct hex_line *line, const char *format, ...) {
    char cause[sizeof line->problem->text];
    va_list values;
    va_start(values, format);
    vsnprintf(cause, sizeof cause, format, values);
    va_end(values);
    return problem_set(line->problem, "%s:%u: %s", line->path, line->number, cause);
}

bool hex_line_bytes(const struct hex_line *line, uint8_t *bytes, size_t capacity, size_t *count) {
    *count = 0;
    for (const char *at = line->text; !hex_line_is_over(at);) {
        at = skip_separators(at);
        if (at[0] == '0' && (at[1] == 'x' || at[1] == 'X'))
            at += 2;
        const char *end = at;
        while (hex_digit(*end) >= 0)
            end++;
        if (end == at || (skip_separators(end) == end && !hex_line_is_over(end)))
            return hex_line_fail(line,
                                 "column %td is not a hex digit; bytes are hex, between "
                                 "commas, spaces or tabs",
                                 end - line->start + 1);
        if (end - at > 1 && (end - at) % 2 != 0)
            return hex_line_fail(line,
                                 "an odd number of hex digits from column %td; packed bytes "
                                 "take two digits each",
                                 at - line->start + 1);
        for (; at < end; ++*count) {
            int value = hex_digit(*at++);
            if (at < end)
                value = value * 16 + hex_digit(*at++);
            if (*count < capacity)
                bytes[*count] = (uint8_t)value;
        }
    }
    return true;
}

bool hex_lines_read(const char *path, const char *content,
                    bool (*take)(void *context, const struct hex_line *line), void *context,
                    struct problem *problem) {
    size_t length = 0;
    char *text = text_file_read_any_code_page(path, &length, problem);
    if (!text)
        return false;
    struct hex_line line = {.path = path, .problem = problem};
    bool taken = true, empty = true;
    for (char *rest = text; rest && taken;) {
        line.number++;
        line.start = strsep(&rest, "\n");
        line.text = hex_line_skip_spaces(line.start);
        if (!hex_line_is_over(line.text)) {
            empty = false;
            taken = take(context, &line);
        }
    }
    free(text);
    return empty ? problem_set(problem, "%s: the file holds no %s", path, content) : taken;
}
