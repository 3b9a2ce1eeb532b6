#include "harness/files/password_file.h"

#include <string.h>

#include "harness/files/hex_lines.h"

struct reading {
    uint8_t bytes[SMP_PASSWORD_BYTES];
    size_t length;
    unsigned closing_line; /* of a string or a -1, after which smp_utils reads no more */
};

static bool append(struct reading *reading, const struct hex_line *line, const void *bytes,
                   size_t count) {
    if (count > SMP_PASSWORD_BYTES - reading->length)
        return hex_line_fail(line, "the password is longer than %d bytes", SMP_PASSWORD_BYTES);
    memcpy(reading->bytes + reading->length, bytes, count);
    reading->length += count;
    return true;
}

static bool take_string(struct reading *reading, const struct hex_line *line) {
    const char *first = line->text + 1, *quote = strchr(first, line->text[0]);
    if (!quote)
        return hex_line_fail(line, "the password has no closing quote");
    if (!hex_line_is_over(quote + 1))
        return hex_line_fail(line, "text follows the closing quote; write a password that holds "
                                   "quotes in the other kind of quote, or in hex");
    reading->closing_line = line->number;
    return append(reading, line, first, (size_t)(quote - first));
}

static bool take_line(void *context, const struct hex_line *line) {
    struct reading *reading = context;
    if (reading->closing_line)
        return hex_line_fail(line, "more data after the password, which ended on line %u",
                             reading->closing_line);
    if (line->text[0] == '"' || line->text[0] == '\'')
        return take_string(reading, line);
    if (strncmp(line->text, "-1", 2) == 0 && hex_line_is_over(line->text + 2)) {
        memset(reading->bytes + reading->length, 0xff, SMP_PASSWORD_BYTES - reading->length);
        reading->closing_line = line->number;
        return true;
    }
    uint8_t bytes[SMP_PASSWORD_BYTES];
    size_t count = 0;
    /* Not even the column, which would tell how the password starts. */
    if (!hex_line_bytes(line, bytes, sizeof bytes, &count))
        return hex_line_fail(line, "neither whole hex bytes nor a string; put a text password in "
                                   "plain quotes");
    return append(reading, line, bytes, count);
}

bool password_file_read(const char *path, uint8_t password[SMP_PASSWORD_BYTES],
                        struct problem *problem) {
    struct reading reading = {0};
    if (!hex_lines_read(path, "password; write '' for the one of all zeros", take_line, &reading,
                        problem))
        return false;
    memcpy(password, reading.bytes, SMP_PASSWORD_BYTES);
    return true;
}
