/* Untrusted bytes as inert text: valid UTF-8 with no control or direction-changing character. */
#ifndef TRANSPORTS_BASE_PRINTABLE_H
#define TRANSPORTS_BASE_PRINTABLE_H

#include <stddef.h>
#include <stdio.h>

/* Anything else, newlines too, becomes \xNN. Cuts between characters to fit; returns `text`. */
char *printable_copy(char *text, size_t capacity, const void *bytes, size_t length);

/* All of it, in a new string that the caller frees. */
char *printable_new(const void *bytes, size_t length);

void printable_put(const char *untrusted, FILE *stream);

#endif
