/* An exerciser's verbs, as the runner sees them: in the text of the stream protocol. */
#include "harness/engine/domain.h"
#include "harness/lua/bridge.h"
#include "harness/lua/sandbox.h"
#include "transports/stream/domain_text.h"

/* exercise(line): status, the `ok` line or the reason, and its packet. */
static int api_exercise(lua_State *lua) {
    struct session *session = bridge_session(lua);
    struct domain_request request;
    struct domain_reply reply;
    struct problem problem;
    if (!domain_parse_request(luaL_checkstring(lua, 1), &request, &problem))
        return luaL_error(lua, "%s", problem.text);

    sandbox_protect(true);
    enum session_status status = session_domain_act(session, &request, &reply);
    sandbox_protect(false);
    bridge_push_status(lua, status);
    if (status == SESSION_OK) {
        char text[DOMAIN_REPLY_TEXT_SIZE];
        lua_pop(lua, 1);
        lua_pushstring(lua, domain_format_reply(request.verb, &reply, text));
    }
    lua_pushinteger(lua, (lua_Integer)session->packets);
    return 3;
}

/* The capabilities by name, separated by commas. */
static int api_exerciser(lua_State *lua) {
    char text[DOMAIN_CAPABILITIES_TEXT_SIZE];
    unsigned capabilities = domain_capabilities(bridge_of(lua)->session->transport);
    lua_pushstring(lua, domain_format_capabilities(capabilities, text));
    return 1;
}

const luaL_Reg domain_api[] = {
    {"exercise", api_exercise},
    {"exerciser", api_exerciser},
    {0},
};
