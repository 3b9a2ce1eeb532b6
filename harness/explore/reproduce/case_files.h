/* The reproducers in the output folder: explore-REQUIREMENT.lua. */
#ifndef HARNESS_EXPLORE_REPRODUCE_CASE_FILES_H
#define HARNESS_EXPLORE_REPRODUCE_CASE_FILES_H

#include <jansson.h>

#include "harness/explore/reproduce/reproducer.h"

struct case_files {
    const char *directory;
    uint64_t seed;
    json_t *written; /* {"requirement", "file", "requests"} for each; the caller releases it */
};

/* Removes those of an earlier run, which would be taken for this one's. */
bool case_files_start(struct case_files *files, const char *directory, uint64_t seed,
                      struct problem *problem);

/* Returns the path, which the caller frees, or NULL. */
char *case_files_write(struct case_files *files, const struct reproducer *reproducer,
                       const struct watched *device, struct problem *problem);

#endif
