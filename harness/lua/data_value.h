/* A Lua value of a data file as JSON. */
#ifndef HARNESS_LUA_DATA_VALUE_H
#define HARNESS_LUA_DATA_VALUE_H

#include <jansson.h>
#include <lua.h>

#include "transports/base/problem.h"

enum {
    DATA_VALUE_DEEPEST = 32,
    DATA_VALUE_MOST_FIELDS = 1024,
};

/* A new reference, or NULL for what JSON cannot hold. Raises no Lua error. Takes what the JSON
 * occupies from `bytes_left`, since a table that is used many times is copied as often. */
json_t *data_value_read(lua_State *lua, int index, size_t *bytes_left, struct problem *problem);

#endif
