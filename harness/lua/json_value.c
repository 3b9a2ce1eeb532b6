#include "harness/lua/json_value.h"

#include <stdlib.h>
#include <string.h>

#include "transports/base/memory.h"
#include "transports/base/printable.h"

enum {
    DEEPEST = 8,
    MOST_MEMBERS = 32,
    LONGEST_STRING = 65536, /* holds a 256-group permission table as hex */
};

void json_value_push(lua_State *lua, const json_t *value) {
    size_t index = 0;
    const char *key = NULL;
    json_t *member = NULL;
    if (json_is_object(value)) {
        lua_newtable(lua);
        json_object_foreach ((json_t *)value, key, member) {
            json_value_push(lua, member);
            lua_setfield(lua, -2, key);
        }
    } else if (json_is_array(value)) {
        lua_newtable(lua);
        json_array_foreach (value, index, member) {
            json_value_push(lua, member);
            lua_rawseti(lua, -2, (lua_Integer)index + 1);
        }
    } else if (json_is_string(value)) {
        lua_pushstring(lua, json_string_value(value));
    } else if (json_is_integer(value)) {
        lua_pushinteger(lua, json_integer_value(value));
    } else {
        lua_pushboolean(lua, json_is_true(value));
    }
}

static json_t *take_string(lua_State *lua, int index) {
    size_t length = 0;
    const char *bytes = lua_tolstring(lua, index, &length);
    size_t capacity = length < LONGEST_STRING / 4 ? 4 * length + 1 : LONGEST_STRING;
    char *text = memory_resized(NULL, capacity, 1);
    json_t *string = json_string_nocheck(printable_copy(text, capacity, bytes, length));
    free(text);
    return string;
}

static json_t *take(lua_State *lua, int index, int depth);

static json_t *take_array(lua_State *lua, int table, int depth) {
    json_t *array = json_array();
    for (lua_Integer i = 1; lua_rawgeti(lua, table, i) != LUA_TNIL; i++) {
        json_array_append_new(array, take(lua, lua_gettop(lua), depth));
        lua_pop(lua, 1);
    }
    lua_pop(lua, 1);
    return array;
}

struct member {
    const char *key;
    json_t *value;
};

static int compare_members(const void *a, const void *b) {
    return strcmp(((const struct member *)a)->key, ((const struct member *)b)->key);
}

static json_t *take_table(lua_State *lua, int table, int depth) {
    struct member members[MOST_MEMBERS];
    size_t count = 0;
    for (lua_pushnil(lua); lua_next(lua, table); lua_pop(lua, 1))
        if (lua_type(lua, -2) == LUA_TSTRING && count < MOST_MEMBERS)
            members[count++] =
                (struct member){lua_tostring(lua, -2), take(lua, lua_gettop(lua), depth)};
    if (count == 0)
        return take_array(lua, table, depth);
    qsort(members, count, sizeof *members, compare_members);
    json_t *object = json_object();
    for (size_t i = 0; i < count; i++)
        json_object_set_new(object, members[i].key, members[i].value);
    return object;
}

static json_t *take(lua_State *lua, int index, int depth) {
    if (lua_istable(lua, index) && depth < DEEPEST && lua_checkstack(lua, 3))
        return take_table(lua, index, depth + 1);
    if (lua_type(lua, index) == LUA_TSTRING)
        return take_string(lua, index);
    if (lua_isinteger(lua, index))
        return json_integer(lua_tointeger(lua, index));
    return lua_isboolean(lua, index) ? json_boolean(lua_toboolean(lua, index)) : json_null();
}

json_t *json_value_take(lua_State *lua, int index) {
    return take(lua, lua_absindex(lua, index), 0);
}
