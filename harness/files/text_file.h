/* The one place where a user's text file is read and decoded. */
#ifndef HARNESS_FILES_TEXT_FILE_H
#define HARNESS_FILES_TEXT_FILE_H

#include <stddef.h>

#include "transports/base/problem.h"

enum {
    TEXT_FILE_MOST_BYTES = 4 << 20,
    TEXT_FILE_LONGEST_LINE = 64 << 10,
};

/* The text as UTF-8 with LF line ends, no byte-order mark and a closing NUL, however it was saved.
 * The caller frees it. NULL, with file, line and cause, if it is no text or is past the limits. */
char *text_file_read(const char *path, size_t *length, struct problem *problem);

/* The same, but bytes that are not UTF-8 stay as they are: for a format that checks its own data,
 * so that a comment in a legacy code page does no harm. */
char *text_file_read_any_code_page(const char *path, size_t *length, struct problem *problem);

#endif
