#include "harness/lua/runner.h"

#include <lualib.h>
#include <stdlib.h>
#include <string.h>

#include "harness/lua/json_value.h"
#include "transports/base/memory.h"

enum {
    MOST_MEMORY = 256 << 20,
    MOST_SECONDS = 10,
    MAIN_MODULE = 1, /* its place on the stack */
};

static void open_libraries(lua_State *lua) {
    static const luaL_Reg libraries[] = {
        {LUA_GNAME, luaopen_base},       {LUA_STRLIBNAME, luaopen_string},
        {LUA_TABLIBNAME, luaopen_table}, {LUA_MATHLIBNAME, luaopen_math},
        {LUA_UTF8LIBNAME, luaopen_utf8}, {LUA_DBLIBNAME, luaopen_debug},
    };
    for (size_t i = 0; i < COUNT_OF(libraries); i++) {
        luaL_requiref(lua, libraries[i].name, libraries[i].func, true);
        lua_pop(lua, 1);
    }
}

/* The runner's own require(); cases get another. Its upvalue is the runner. */
static int require_runner_module(lua_State *lua) {
    const struct sources *sources = lua_touserdata(lua, lua_upvalueindex(1));
    const char *name = luaL_checkstring(lua, 1);
    luaL_getsubtable(lua, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
    if (lua_getfield(lua, -1, name) != LUA_TNIL)
        return 1;
    lua_pop(lua, 1);
    for (size_t i = 0; i < sources->count; i++) {
        const struct source *source = &sources->files[i];
        if (source->role != SOURCE_RUNNER || strcmp(source->module, name) != 0)
            continue;
        const char *chunk_name = lua_pushfstring(lua, "=%s", source->path);
        if (luaL_loadbufferx(lua, source->text, source->length, chunk_name, "t") != LUA_OK)
            return lua_error(lua);
        lua_call(lua, 0, 1);
        lua_pushvalue(lua, -1);
        lua_setfield(lua, 2, name);
        return 1;
    }
    return luaL_error(lua, "the runner has no module %s", name);
}

static void push_sources(lua_State *lua, const struct sources *sources) {
    lua_newtable(lua);
    for (size_t i = 0; i < sources->count; i++) {
        const struct source *source = &sources->files[i];
        lua_newtable(lua);
        bridge_set_string(lua, "path", source->path);
        bridge_set_string(lua, "module", source->module);
        bridge_set_boolean(lua, "runner", source->role == SOURCE_RUNNER);
        bridge_set_boolean(lua, "built_in", source->is_built_in);
        if (source->role != SOURCE_RUNNER)
            bridge_set_string(lua, "text", source->text);
        lua_rawseti(lua, -2, (lua_Integer)i + 1);
    }
}

static void push_core(lua_State *lua, struct bridge *bridge) {
    const luaL_Reg *const parts[] = {profile_api, vendor_api, frame_api,  response_api,
                                     session_api, domain_api, expect_api, reach_api};
    *(struct bridge **)lua_getextraspace(lua) = bridge;
    lua_newtable(lua);
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        luaL_setfuncs(lua, parts[i], 0);
}

static int start_main_module(lua_State *lua) {
    struct runner *runner = lua_touserdata(lua, 1);
    open_libraries(lua);
    lua_gc(lua, LUA_GCGEN, 0, 0); /* nearly everything dies with its exchange */
    luaL_getsubtable(lua, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
    push_core(lua, &runner->bridge);
    push_sources(lua, &runner->sources);
    lua_setfield(lua, -2, "sources");
    lua_setfield(lua, -2, "core");

    lua_pushlightuserdata(lua, &runner->sources);
    lua_pushcclosure(lua, require_runner_module, 1);
    lua_pushvalue(lua, -1);
    lua_setglobal(lua, "require");
    lua_pushstring(lua, "runner.main");
    lua_call(lua, 1, 1);
    return 1;
}

/* Pushing can run out of memory, so it happens inside the protected call. */
static int call_main_module(lua_State *lua) {
    lua_getfield(lua, 1, lua_touserdata(lua, 2));
    json_value_push(lua, lua_touserdata(lua, 3));
    lua_call(lua, 1, 1);
    return 1;
}

enum sandbox_outcome runner_call(struct runner *runner, const char *name, json_t *argument,
                                 json_t **result, struct problem *problem) {
    lua_State *lua = runner->lua;
    lua_pushcfunction(lua, call_main_module);
    lua_pushvalue(lua, MAIN_MODULE);
    lua_pushlightuserdata(lua, (void *)name);
    lua_pushlightuserdata(lua, argument);
    enum sandbox_outcome outcome = sandbox_call(lua, 3, 1, MOST_SECONDS, problem);
    json_decref(argument);
    if (outcome != SANDBOX_RETURNED)
        return outcome;
    if (result)
        *result = json_value_take(lua, -1);
    lua_pop(lua, 1);
    return outcome;
}

/* False if the state had to be abandoned. */
static bool load_sources(struct runner *runner, enum source_role role) {
    for (size_t i = 0; i < runner->sources.count; i++) {
        struct source *source = &runner->sources.files[i];
        if (source->role != role)
            continue;
        struct problem problem;
        enum sandbox_outcome outcome = SANDBOX_RETURNED;
        if (!source->fault)
            outcome = runner_call(runner, "load", json_integer((json_int_t)i + 1), NULL, &problem);
        if (outcome != SANDBOX_RETURNED)
            source->fault = memory_format("%s", problem.text);
        if (outcome == SANDBOX_ABANDONED)
            return false;
        if (source->fault) {
            json_t *fault = json_pack("{sI so}", "source", (json_int_t)i + 1, "message",
                                      json_string_nocheck(source->fault));
            runner_call(runner, "load_failed", fault, NULL, &problem);
        }
    }
    return true;
}

bool runner_boot(struct runner *runner, struct problem *problem) {
    do {
        if (runner->lua)
            sandbox_close(runner->lua);
        runner->lua = sandbox_new(MOST_MEMORY);
        lua_pushcfunction(runner->lua, start_main_module);
        lua_pushlightuserdata(runner->lua, runner);
        if (sandbox_call(runner->lua, 1, 1, MOST_SECONDS, problem) != SANDBOX_RETURNED)
            return false;
    } while (!load_sources(runner, SOURCE_CATALOGUE) || !load_sources(runner, SOURCE_CASES));
    return runner_call(runner, "complete", NULL, NULL, problem) == SANDBOX_RETURNED;
}

void runner_close(struct runner *runner) {
    if (runner->lua)
        sandbox_close(runner->lua);
    sources_free(&runner->sources);
    for (size_t i = 0; i < runner->bridge.kept_count; i++)
        free(runner->bridge.kept[i]);
    free(runner->bridge.kept);
}
