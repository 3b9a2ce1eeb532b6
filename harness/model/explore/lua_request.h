/* A step as a call in Lua. */
#ifndef HARNESS_MODEL_EXPLORE_LUA_REQUEST_H
#define HARNESS_MODEL_EXPLORE_LUA_REQUEST_H

#include <stdio.h>

#include "harness/model/explore/player.h"

/* The local functions that a call relies on. */
enum lua_helper {
    HELPER_FLIP = 1 << 0,
    HELPER_ROW = 1 << 1,
    HELPER_STALE = 1 << 2,
    HELPER_COUNTED = 1 << 3,
};

struct lua_text {
    FILE *stream;
    const struct dialect *dialect;
    unsigned helpers; /* enum lua_helper */
};

const char *lua_initiator(unsigned number);

void lua_put_secret(struct lua_text *text, struct secret secret);

/* An expression that sends the request and gives its response. */
void lua_put_request(struct lua_text *text, const struct step *step, const struct played *played);

void lua_put_helpers(FILE *stream, unsigned helpers, size_t row_bytes);

#endif
