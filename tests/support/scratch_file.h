/* A file with given content that needs no clean-up, for unit tests and fuzz targets. */
#ifndef TESTS_SUPPORT_SCRATCH_FILE_H
#define TESTS_SUPPORT_SCRATCH_FILE_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* Gives the path of the one scratch file, whose content the next call replaces. */
static inline const char *scratch_file(const void *bytes, size_t length) {
    static int descriptor = -1;
    static char path[32];
    if (descriptor < 0) {
        descriptor = memfd_create("scratch", MFD_CLOEXEC);
        snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    }
    if (ftruncate(descriptor, 0) != 0 || pwrite(descriptor, bytes, length, 0) != (ssize_t)length)
        abort();
    return path;
}

static inline const char *scratch_text(const char *text) {
    return scratch_file(text, strlen(text));
}

#endif
