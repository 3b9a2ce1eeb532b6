/* Rows of a zone permission table in the format of smp_utils' --permf. */
#ifndef HARNESS_FILES_PERMISSION_FILE_H
#define HARNESS_FILES_PERMISSION_FILE_H

#include <stdint.h>
#include <stdio.h>

#include "transports/base/problem.h"

enum {
    PERMISSION_FILE_MOST_GROUPS = 256
};

struct permission_file {
    unsigned groups; /* that a row covers: 128 or 256 */
    unsigned first_group;
    unsigned row_count;
    /* rows[0] is of `first_group`. Each is a descriptor as on the wire, of `groups` / 8 bytes. */
    uint8_t rows[PERMISSION_FILE_MOST_GROUPS][PERMISSION_FILE_MOST_GROUPS / 8];
    unsigned lines[PERMISSION_FILE_MOST_GROUPS]; /* of each row, for messages */
};

/* Gives at least one row, and none past the last group. A problem names file, line and cause. */
bool permission_file_read(const char *path, struct permission_file *file, struct problem *problem);

/* Whether rows[row] has the bit of `group` set. */
bool permission_file_bit(const struct permission_file *file, unsigned row, unsigned group);

/* The caller checks the stream for errors. */
void permission_file_write(const struct permission_file *file, FILE *stream);

#endif
