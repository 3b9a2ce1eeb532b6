/* A file that appears whole or not at all. Writers need not check each call: the first error is
 * kept for output_commit(). */
#ifndef REPORTS_OUTPUT_H
#define REPORTS_OUTPUT_H

#include <stdio.h>

#include "reports/digest.h"

struct output;

enum output_flags {
    OUTPUT_HASHED = 1 << 0,
    OUTPUT_IN_PLACE = 1 << 1, /* also chosen for a pipe or device, which cannot be replaced */
};

/* A NULL path is standard output. */
struct output *output_open(const char *path, unsigned flags, struct problem *problem);

FILE *output_stream(struct output *output);

/* Both free the output. `sha256` is for OUTPUT_HASHED, and may be NULL. */
bool output_commit(struct output *output, char *sha256, struct problem *problem);
void output_discard(struct output *output);

/* Creates the folder and its parents, and proves that a file can be made in it. */
bool output_make_folder(const char *path, struct problem *problem);

/* True also if there was no such file. */
bool output_remove(const char *path, struct problem *problem);

/* Whether `path` is another name, or the same, for the existing `file`. Either may be NULL. */
bool output_would_replace(const char *path, const char *file);

#endif
