#include "transports/base/printable.h"

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "transports/base/memory.h"

static bool is_inert(uint32_t point) {
    bool control = point < 0x20 || (point >= 0x7f && point < 0xa0);
    bool reorders = (point >= 0x2028 && point <= 0x202e) || (point >= 0x2066 && point <= 0x2069);
    bool invalid = (point >= 0xd800 && point <= 0xdfff) || (point & 0xfffe) == 0xfffe;
    return !control && !reorders && !invalid && point <= 0x10ffff;
}

/* The length of the inert character at `bytes`, or 0. */
static size_t inert_length(const uint8_t *bytes, size_t left) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    if (bytes[0] < 0x80)
        return is_inert(bytes[0]) ? 1 : 0;
    size_t length = bytes[0] >= 0xf0 ? 4 : bytes[0] >= 0xe0 ? 3 : 2;
    if (bytes[0] < 0xc0 || bytes[0] > 0xf4 || length > left)
        return 0;
    uint32_t point = bytes[0] & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
        point = point << 6 | (bytes[i] & 0x3fU);
    }
    return point >= least[length] && is_inert(point) ? length : 0;
}

char *printable_copy(char *text, size_t capacity, const void *bytes, size_t length) {
    const uint8_t *from = bytes;
    size_t used = 0;
    for (size_t i = 0; i < length;) {
        size_t inert = inert_length(from + i, length - i);
        if (used + (inert ? inert : 4) >= capacity)
            break;
        if (inert) {
            memcpy(text + used, from + i, inert);
            used += inert;
            i += inert;
        } else {
            used += (size_t)snprintf(text + used, 5, "\\x%02x", from[i++]);
        }
    }
    text[used] = '\0';
    return text;
}

char *printable_new(const void *bytes, size_t length) {
    size_t capacity = 4 * length + 1;
    return printable_copy(memory_resized(NULL, capacity, 1), capacity, bytes, length);
}

void printable_put(const char *untrusted, FILE *stream) {
    const uint8_t *from = (const uint8_t *)untrusted;
    for (size_t left = strlen(untrusted); left > 0;) {
        size_t inert = inert_length(from, left);
        if (inert)
            fwrite(from, 1, inert, stream);
        else
            fprintf(stream, "\\x%02x", *from);
        from += inert ? inert : 1;
        left -= inert ? inert : 1;
    }
}
