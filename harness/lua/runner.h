/* The Lua state that holds runner/main.lua and a suite's files, and calls into it. */
#ifndef HARNESS_LUA_RUNNER_H
#define HARNESS_LUA_RUNNER_H

#include "harness/lua/bridge.h"
#include "harness/lua/sandbox.h"
#include "harness/lua/sources.h"

struct runner {
    lua_State *lua;
    struct bridge bridge;
    struct sources sources;
};

/* Makes a new state, in place of any earlier one, and loads the sources into it. A file that does
 * not load becomes a case that ends in that error. */
bool runner_boot(struct runner *runner, struct problem *problem);

/* Calls a function of runner/main.lua with one argument, which it takes over, or NULL. If it
 * returned, `result`, unless NULL, gets a new reference. */
enum sandbox_outcome runner_call(struct runner *runner, const char *name, json_t *argument,
                                 json_t **result, struct problem *problem);

void runner_close(struct runner *runner);

#endif
