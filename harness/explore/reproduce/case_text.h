/* Writing a reproducer as a case that `run --cases` takes. No real password goes into it. */
#ifndef HARNESS_EXPLORE_REPRODUCE_CASE_TEXT_H
#define HARNESS_EXPLORE_REPRODUCE_CASE_TEXT_H

#include <stdio.h>

#include "harness/explore/reproduce/reproducer.h"

/* Returns how many requests the case sends. */
size_t case_text_write(FILE *stream, const struct reproducer *reproducer,
                       const struct watched *device, uint64_t seed);

#endif
