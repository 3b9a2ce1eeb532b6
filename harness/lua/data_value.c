#include "harness/lua/data_value.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "transports/base/memory.h"

enum {
    BYTES_PER_VALUE = 256 /* about what Jansson needs for an object */
};

struct walk {
    lua_State *lua;
    size_t *bytes_left;
    struct problem *problem;
    const void *open_tables[DATA_VALUE_DEEPEST];
    size_t depth;
};

static json_t *refuse(struct walk *walk, const char *place, const char *cause) {
    problem_set(walk->problem, "%s%s%s %s", place ? "'" : "", place ? place : "a value",
                place ? "'" : "", cause);
    return NULL;
}

static bool spend(struct walk *walk, size_t bytes) {
    if (bytes > *walk->bytes_left)
        return problem_set(walk->problem, "the declarations are larger than the memory limit");
    *walk->bytes_left -= bytes;
    return true;
}

static json_t *read_top(struct walk *walk, const char *place);

static json_t *read_list(struct walk *walk, const char *place, size_t count) {
    json_t *list = json_array();
    for (size_t i = 1; i <= count; i++) {
        bool missing = lua_rawgeti(walk->lua, -1, (lua_Integer)i) == LUA_TNIL;
        json_t *item = missing ? refuse(walk, place, "is a list with a gap; lists count from 1")
                               : read_top(walk, place);
        lua_pop(walk->lua, 1);
        if (json_array_append_new(list, item) != 0) {
            json_decref(list);
            return NULL;
        }
    }
    return list;
}

static int compare_names(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static bool read_field(struct walk *walk, json_t *object, const char *name) {
    if (!spend(walk, strlen(name)))
        return false;
    lua_pushnil(walk->lua);
    /* By search, because pushing the name could raise a memory error. */
    while (lua_next(walk->lua, -2) && lua_tostring(walk->lua, -2) != name)
        lua_pop(walk->lua, 1);
    json_t *value = read_top(walk, name);
    lua_pop(walk->lua, 2);
    return value && (json_object_set_new(object, name, value) == 0 ||
                     problem_set(walk->problem, "a field name is not UTF-8 text"));
}

/* Sorted, because Lua's order changes from run to run and would change the messages. */
static json_t *read_fields(struct walk *walk, size_t count) {
    const char **names = memory_zeroed(count, sizeof *names);
    lua_pushnil(walk->lua);
    for (size_t i = 0; lua_next(walk->lua, -2); lua_pop(walk->lua, 1))
        names[i++] = lua_tostring(walk->lua, -2);
    qsort(names, count, sizeof *names, compare_names);
    json_t *object = json_object();
    for (size_t i = 0; object && i < count; i++) {
        if (!read_field(walk, object, names[i])) {
            json_decref(object);
            object = NULL;
        }
    }
    free(names);
    return object;
}

static bool is_text(lua_State *lua, int index) {
    return lua_type(lua, index) == LUA_TSTRING &&
           strlen(lua_tostring(lua, index)) == lua_rawlen(lua, index);
}

static json_t *read_table(struct walk *walk, const char *place) {
    const void *table = lua_topointer(walk->lua, -1);
    for (size_t i = 0; i < walk->depth; i++)
        if (walk->open_tables[i] == table)
            return refuse(walk, place, "is a table that contains itself");
    if (walk->depth == DATA_VALUE_DEEPEST || !lua_checkstack(walk->lua, 4))
        return refuse(walk, place, "has tables nested deeper than the limit of 32");

    size_t named = 0, others = 0;
    for (lua_pushnil(walk->lua); lua_next(walk->lua, -2); lua_pop(walk->lua, 1))
        ++*(is_text(walk->lua, -2) ? &named : &others);
    if (named > 0 && others > 0)
        return refuse(walk, place, "mixes named fields with list items");
    if (named > DATA_VALUE_MOST_FIELDS)
        return refuse(walk, place, "has more named fields than the limit of 1024");

    bool is_list = others > 0 || (named == 0 && walk->depth > 0);
    walk->open_tables[walk->depth++] = table;
    json_t *value = is_list ? read_list(walk, place, others) : read_fields(walk, named);
    walk->depth--;
    return value;
}

static json_t *read_string(struct walk *walk, const char *place) {
    if (!spend(walk, lua_rawlen(walk->lua, -1)))
        return NULL;
    json_t *text = is_text(walk->lua, -1) ? json_string(lua_tostring(walk->lua, -1)) : NULL;
    return text ? text : refuse(walk, place, "is not UTF-8 text; save the file as UTF-8");
}

/* `place` is the nearest field name, or NULL. */
static json_t *read_top(struct walk *walk, const char *place) {
    lua_State *lua = walk->lua;
    if (!spend(walk, BYTES_PER_VALUE))
        return NULL;
    switch (lua_type(lua, -1)) {
    case LUA_TBOOLEAN:
        return json_boolean(lua_toboolean(lua, -1));
    case LUA_TNUMBER:
        if (lua_isinteger(lua, -1))
            return json_integer(lua_tointeger(lua, -1));
        return isfinite(lua_tonumber(lua, -1)) ? json_real(lua_tonumber(lua, -1))
                                               : refuse(walk, place, "is not a finite number");
    case LUA_TSTRING:
        return read_string(walk, place);
    case LUA_TTABLE:
        return read_table(walk, place);
    default:
        return refuse(walk, place,
                      "is a keyword, a declaration or a function; a name needs quotes, and "
                      "declarations do not nest");
    }
}

json_t *data_value_read(lua_State *lua, int index, size_t *bytes_left, struct problem *problem) {
    struct walk walk = {.lua = lua, .bytes_left = bytes_left, .problem = problem};
    lua_pushvalue(lua, index);
    json_t *value = read_top(&walk, NULL);
    lua_pop(lua, 1);
    return value;
}
