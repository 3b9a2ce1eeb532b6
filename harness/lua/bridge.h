/* `core`: the table of C functions that the runner is built on. Cases never see it. */
#ifndef HARNESS_LUA_BRIDGE_H
#define HARNESS_LUA_BRIDGE_H

#include <lauxlib.h>

#include "harness/engine/custody.h"
#include "harness/lua/quick.h"

struct bridge {
    struct smp_profile *profile;
    struct session *session; /* NULL while cases are only being listed */
    struct custody *custody;
    const char *(*first_failure)(void *monitor); /* may be NULL */
    void *monitor;
    struct quick_budget quick;
    void **kept; /* memory that the profile's user-defined functions point to */
    size_t kept_count;
    uint64_t case_first_packet;
    uint64_t case_started_us;
};

/* Each list of functions becomes part of `core`. */
extern const luaL_Reg profile_api[];
extern const luaL_Reg vendor_api[];
extern const luaL_Reg frame_api[];
extern const luaL_Reg response_api[];
extern const luaL_Reg session_api[];
extern const luaL_Reg domain_api[];
extern const luaL_Reg reach_api[];
extern const luaL_Reg expect_api[];

/* runner.c keeps it in the extra space of the state. */
struct bridge *bridge_of(lua_State *lua);

/* The session, for one more step of the running case; raises an error past a case's limits. Put
 * sandbox_protect() around its use. */
struct session *bridge_session(lua_State *lua);

/* Pushes the status by name ("ok", "no-response", "refused", "unsupported", "path-failed",
 * "interrupted") and the session's reason for it. Returns 2. */
int bridge_push_status(lua_State *lua, enum session_status status);

/* The function whose code is argument `index`. */
const struct smp_function *bridge_check_function(lua_State *lua, int index);

/* Sets a member of the table on top of the stack. */
void bridge_set_string(lua_State *lua, const char *key, const char *value);
void bridge_set_integer(lua_State *lua, const char *key, lua_Integer value);
void bridge_set_boolean(lua_State *lua, const char *key, bool value);

/* A SAS address is 16 lower-case hex digits in Lua. */
void bridge_push_address(lua_State *lua, uint64_t address);

#endif
