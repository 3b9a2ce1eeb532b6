/* Allocation for small, bounded sizes, where running out leaves nothing sensible to do. */
#ifndef TRANSPORTS_BASE_MEMORY_H
#define TRANSPORTS_BASE_MEMORY_H

#include <stddef.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Each ends the process with the "incomplete" status on failure; a journal stays for `recover`. */
void *memory_zeroed(size_t count, size_t size) __attribute__((returns_nonnull));
void *memory_resized(void *block, size_t count, size_t size) __attribute__((returns_nonnull));
char *memory_format(const char *format, ...) __attribute__((format(printf, 1, 2), returns_nonnull));

#endif
