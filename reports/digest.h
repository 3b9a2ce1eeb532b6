/* SHA-256, as lower-case hex. */
#ifndef REPORTS_DIGEST_H
#define REPORTS_DIGEST_H

#include <stddef.h>

#include "transports/base/problem.h"

enum {
    DIGEST_TEXT_SIZE = 65
};

struct digest;

struct digest *digest_start(void);
void digest_add(struct digest *digest, const void *bytes, size_t length);

/* Frees the digest. */
void digest_finish(struct digest *digest, char text[DIGEST_TEXT_SIZE]);

/* Refuses anything but a regular file, which alone is sure to end. */
bool digest_file(const char *path, char text[DIGEST_TEXT_SIZE], struct problem *problem);

#endif
