#include "harness/lua/bridge.h"

#include "transports/base/clock.h"
#include "transports/base/hex.h"

enum {
    MOST_CASE_PACKETS = 400000,
    MOST_CASE_SECONDS = 1800,
};

struct bridge *bridge_of(lua_State *lua) {
    return *(struct bridge **)lua_getextraspace(lua);
}

struct session *bridge_session(lua_State *lua) {
    struct bridge *bridge = bridge_of(lua);
    if (bridge->session->packets - bridge->case_first_packet > MOST_CASE_PACKETS)
        luaL_error(lua, "over the limit of %d captured packets for a case", MOST_CASE_PACKETS);
    if ((clock_now_us() - bridge->case_started_us) / 1000000 >= MOST_CASE_SECONDS)
        luaL_error(lua, "over the limit of %d s for a case", MOST_CASE_SECONDS);
    return bridge->session;
}

int bridge_push_status(lua_State *lua, enum session_status status) {
    static const char *const names[] = {
        [SESSION_OK] = "ok",
        [SESSION_NO_RESPONSE] = "no-response",
        [SESSION_REFUSED] = "refused",
        [SESSION_UNSUPPORTED] = "unsupported",
        [SESSION_PATH_FAILED] = "path-failed",
        [SESSION_INTERRUPTED] = "interrupted",
    };
    lua_pushstring(lua, names[status]);
    lua_pushstring(lua, status > SESSION_NO_RESPONSE ? bridge_of(lua)->session->problem.text : "");
    return 2;
}

const struct smp_function *bridge_check_function(lua_State *lua, int index) {
    const struct smp_profile *profile = bridge_of(lua)->profile;
    lua_Integer number = luaL_checkinteger(lua, index);
    luaL_argcheck(lua, number >= 0 && (size_t)number < profile->function_count, index,
                  "no such function");
    return &profile->functions[number];
}

void bridge_set_string(lua_State *lua, const char *key, const char *value) {
    lua_pushstring(lua, value);
    lua_setfield(lua, -2, key);
}

void bridge_set_integer(lua_State *lua, const char *key, lua_Integer value) {
    lua_pushinteger(lua, value);
    lua_setfield(lua, -2, key);
}

void bridge_set_boolean(lua_State *lua, const char *key, bool value) {
    lua_pushboolean(lua, value);
    lua_setfield(lua, -2, key);
}

void bridge_push_address(lua_State *lua, uint64_t address) {
    uint8_t bytes[8];
    char text[2 * sizeof bytes + 1];
    for (size_t i = sizeof bytes; i-- > 0; address >>= 8)
        bytes[i] = (uint8_t)address;
    hex_encode(bytes, sizeof bytes, text);
    lua_pushstring(lua, text);
}
