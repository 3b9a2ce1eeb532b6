/* The user's --reach-command, as the runner sees it. */
#include "harness/engine/reach.h"
#include "harness/lua/bridge.h"
#include "harness/lua/sandbox.h"
#include "transports/base/clock.h"
#include "transports/base/hex.h"

enum {
    LONGEST_PAUSE_MS = 60000
};

/* reach(initiator, address, pause): status, the answer or the reason, its packet, and the real
 * milliseconds that it all took. */
static int api_reach(lua_State *lua) {
    struct session *session = bridge_session(lua);
    struct reach_question question = {(unsigned)luaL_checkinteger(lua, 1)};
    size_t digits = 0;
    const char *address = luaL_checklstring(lua, 2, &digits);
    lua_Integer pause_ms = luaL_optinteger(lua, 3, 0);
    if (!hex_address(address, digits, &question.target))
        return luaL_error(lua, "a target's address is 16 hex digits");
    if (pause_ms < 0 || pause_ms > LONGEST_PAUSE_MS)
        return luaL_error(lua, "a pause is 0 to %d ms", LONGEST_PAUSE_MS);
    question.pause_ms = (uint32_t)pause_ms;

    bool reachable = false;
    uint64_t started_us = clock_now_us();
    sandbox_protect(true);
    enum session_status status = session_reach(session, question, &reachable);
    sandbox_protect(false);
    bridge_push_status(lua, status);
    if (status == SESSION_OK) {
        lua_pop(lua, 1);
        lua_pushboolean(lua, reachable);
    }
    lua_pushinteger(lua, (lua_Integer)session->packets);
    lua_pushinteger(lua, (lua_Integer)((clock_now_us() - started_us) / 1000));
    return 4;
}

const luaL_Reg reach_api[] = {
    {"reach", api_reach},
    {0},
};
