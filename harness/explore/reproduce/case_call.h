/* A step as a call in Lua. */
#ifndef HARNESS_EXPLORE_REPRODUCE_CASE_CALL_H
#define HARNESS_EXPLORE_REPRODUCE_CASE_CALL_H

#include <stdio.h>

#include "harness/explore/player.h"

/* The local functions that a call relies on. */
enum case_helper {
    HELPER_FLIP = 1 << 0,
    HELPER_ROW = 1 << 1,
    HELPER_STALE = 1 << 2,
    HELPER_COUNTED = 1 << 3,
    HELPER_AGREEMENT = 1 << 4,
};

struct case_stream {
    FILE *stream;
    const struct dialect *dialect;
    unsigned helpers; /* enum case_helper */
};

const char *case_initiator(unsigned number);

void case_put_secret(struct case_stream *text, struct secret secret);

/* An expression that sends the request and gives its response. */
void case_put_request(struct case_stream *text, const struct step *step,
                      const struct played *played);

void case_put_helpers(FILE *stream, unsigned helpers, size_t row_bytes);

#endif
