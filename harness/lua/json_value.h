/* Between the runner's own tables and JSON. */
#ifndef HARNESS_LUA_JSON_VALUE_H
#define HARNESS_LUA_JSON_VALUE_H

#include <jansson.h>
#include <lua.h>

void json_value_push(lua_State *lua, const json_t *value);

/* A new reference. Strings become printable, and members are sorted. A table with no named member
 * is an array. Raises no Lua error. */
json_t *json_value_take(lua_State *lua, int index);

#endif
