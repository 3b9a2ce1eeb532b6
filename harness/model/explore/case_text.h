/* Writing a reproducer as a case that `run --cases` takes. No real password goes into it. */
#ifndef HARNESS_MODEL_EXPLORE_CASE_TEXT_H
#define HARNESS_MODEL_EXPLORE_CASE_TEXT_H

#include <stdio.h>

#include "harness/model/explore/reproducer.h"

/* Returns how many requests the case sends. */
size_t case_text_write(FILE *stream, const struct reproducer *reproducer, const struct bench *bench,
                       uint64_t seed);

#endif
