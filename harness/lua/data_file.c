#include "harness/lua/data_file.h"

#include <lauxlib.h>
#include <lualib.h>
#include <stdlib.h>
#include <string.h>

#include "harness/files/text_file.h"
#include "harness/lua/data_value.h"
#include "harness/lua/sandbox.h"
#include "harness/lua/source_check.h"
#include "transports/base/suggest.h"

enum {
    MOST_BYTES = 64 << 20,
    MOST_SECONDS = 5,
    BYTES_PER_DECLARATION = 512,
};

/* Lua cuts a long file name in its messages, so the real one is put in afterwards. */
#define CHUNK "data"

struct reading {
    const char *text;
    size_t length;
    const char *const *keywords;
    json_t *declarations;
    size_t bytes_left;
};

/* Every function below has the reading as its first upvalue. */
static struct reading *reading_of(lua_State *lua) {
    return lua_touserdata(lua, lua_upvalueindex(1));
}

static bool add_argument(lua_State *lua, int index, json_t *declaration, struct problem *problem) {
    int type = lua_type(lua, index);
    bool is_name = type == LUA_TSTRING || type == LUA_TNUMBER;
    if ((!is_name && type != LUA_TTABLE) || json_object_get(declaration, "fields") ||
        (is_name && json_object_get(declaration, "name")))
        return problem_set(problem, "takes at most one name and then one table");
    json_t *value = data_value_read(lua, index, &reading_of(lua)->bytes_left, problem);
    return json_object_set_new(declaration, is_name ? "name" : "fields", value) == 0;
}

/* `expander "edge" { ... }` is two calls; this serves both, with the declaration as an upvalue. */
static int continue_declaration(lua_State *lua);

static int add_arguments(lua_State *lua, json_t *declaration) {
    struct problem problem;
    bool added = true;
    sandbox_protect(true);
    for (int i = 1; added && i <= lua_gettop(lua); i++)
        added = add_argument(lua, i, declaration, &problem);
    sandbox_protect(false);
    if (!added)
        return luaL_error(lua, "%s: %s", json_string_value(json_object_get(declaration, "keyword")),
                          problem.text);
    lua_pushvalue(lua, lua_upvalueindex(1));
    lua_pushlightuserdata(lua, declaration);
    lua_pushcclosure(lua, continue_declaration, 2);
    return 1;
}

static int continue_declaration(lua_State *lua) {
    return add_arguments(lua, lua_touserdata(lua, lua_upvalueindex(2)));
}

static int start_declaration(lua_State *lua) {
    struct reading *reading = reading_of(lua);
    if (reading->bytes_left < BYTES_PER_DECLARATION)
        return luaL_error(lua, "the declarations are larger than the memory limit");
    reading->bytes_left -= BYTES_PER_DECLARATION;
    lua_Debug caller = {.currentline = 0};
    if (lua_getstack(lua, 1, &caller))
        lua_getinfo(lua, "l", &caller);
    sandbox_protect(true);
    json_t *declaration = json_pack("{s:s, s:i}", "keyword", lua_tostring(lua, lua_upvalueindex(2)),
                                    "line", caller.currentline);
    json_array_append_new(reading->declarations, declaration);
    sandbox_protect(false);
    return add_arguments(lua, declaration);
}

static int refuse_unknown_name(lua_State *lua) {
    const char *name = luaL_checkstring(lua, 2);
    struct suggestion suggestion = suggest_start(name);
    for (const char *const *keyword = reading_of(lua)->keywords; *keyword; keyword++)
        suggest_offer(&suggestion, *keyword);
    suggest_offer(&suggestion, "true");
    suggest_offer(&suggestion, "false");
    return luaL_error(lua, "unknown word '%s'%s", name,
                      *suggestion.hint ? suggestion.hint : "; text needs quotes");
}

static int refuse_assignment(lua_State *lua) {
    const char *name = luaL_checkstring(lua, 2);
    return luaL_error(lua,
                      "'%s = ...' declares nothing; a keyword takes no '=', and a variable "
                      "needs 'local'",
                      name);
}

/* Puts the one function `name` of a standard library into the table on top. */
static void borrow(lua_State *lua, lua_CFunction open_library, const char *name) {
    lua_pushcfunction(lua, open_library);
    lua_call(lua, 0, 1);
    lua_getfield(lua, -1, name);
    lua_setfield(lua, -3, name);
    lua_pop(lua, 1);
}

static void add_helpers(lua_State *lua) {
    borrow(lua, luaopen_base, "ipairs");
    lua_newtable(lua);
    borrow(lua, luaopen_string, "format");
    lua_pushliteral(lua, "");
    lua_createtable(lua, 0, 1);
    lua_pushvalue(lua, -3);
    lua_setfield(lua, -2, "__index");
    lua_setmetatable(lua, -2);
    lua_pop(lua, 1);
    lua_setfield(lua, -2, "string");
}

/* Pushes a table that stays empty, so that every assignment to it is seen. */
static void push_environment(lua_State *lua, struct reading *reading) {
    lua_newtable(lua);
    lua_newtable(lua);
    lua_pushcfunction(lua, refuse_assignment);
    lua_setfield(lua, -2, "__newindex");

    lua_newtable(lua);
    add_helpers(lua);
    for (const char *const *keyword = reading->keywords; *keyword; keyword++) {
        lua_pushlightuserdata(lua, reading);
        lua_pushstring(lua, *keyword);
        lua_pushcclosure(lua, start_declaration, 2);
        lua_setfield(lua, -2, *keyword);
    }
    lua_newtable(lua);
    lua_pushlightuserdata(lua, reading);
    lua_pushcclosure(lua, refuse_unknown_name, 1);
    lua_setfield(lua, -2, "__index");
    lua_setmetatable(lua, -2);

    lua_setfield(lua, -2, "__index");
    lua_setmetatable(lua, -2);
}

static int run_text(lua_State *lua) {
    struct reading *reading = reading_of(lua);
    if (luaL_loadbufferx(lua, reading->text, reading->length, "=" CHUNK, "t") != LUA_OK)
        return lua_error(lua);
    push_environment(lua, reading);
    lua_setupvalue(lua, -2, 1);
    lua_call(lua, 0, 1);
    if (!lua_isnil(lua, -1))
        return luaL_error(lua, "'return' declares nothing; write the declarations themselves");
    return 0;
}

static bool evaluate(const char *name, struct reading *reading, struct problem *problem) {
    lua_State *lua = sandbox_new(MOST_BYTES);
    lua_pushlightuserdata(lua, reading);
    lua_pushcclosure(lua, run_text, 1);
    enum sandbox_outcome outcome = sandbox_call(lua, 0, 0, MOST_SECONDS, problem);
    sandbox_close(lua);
    if (outcome == SANDBOX_RETURNED)
        return true;
    if (strncmp(problem->text, CHUNK ":", strlen(CHUNK ":")) == 0)
        return problem_set(problem, "%s%s", name, problem->text + strlen(CHUNK));
    return problem_set(problem, "%s: %s", name, problem->text);
}

json_t *data_file_parse(const char *name, const char *text, size_t length,
                        const char *const *keywords, struct problem *problem) {
    struct reading reading = {text, length, keywords, json_array(), MOST_BYTES};
    if (source_check(name, text, length, problem) && evaluate(name, &reading, problem))
        return reading.declarations;
    json_decref(reading.declarations);
    return NULL;
}

json_t *data_file_read(const char *path, const char *const *keywords, struct problem *problem) {
    size_t length = 0;
    char *text = text_file_read_any_code_page(path, &length, problem);
    json_t *declarations = text ? data_file_parse(path, text, length, keywords, problem) : NULL;
    free(text);
    return declarations;
}
