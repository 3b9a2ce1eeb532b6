/* Text that begins with a known word. */
#ifndef TRANSPORTS_BASE_PREFIX_H
#define TRANSPORTS_BASE_PREFIX_H

#include <string.h>

/* What follows `prefix` in `text`, or NULL if `text` begins otherwise. */
static inline const char *after_prefix(const char *prefix, const char *text) {
    size_t length = strlen(prefix);
    return strncmp(text, prefix, length) == 0 ? text + length : NULL;
}

#endif
