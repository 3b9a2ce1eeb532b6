/* The session and the device's custody, as the runner sees them. */
#include <string.h>

#include "harness/engine/interrupt.h"
#include "harness/engine/retry.h"
#include "harness/lua/bridge.h"
#include "harness/lua/sandbox.h"
#include "transports/base/hex.h"
#include "transports/domain.h"

enum {
    LONGEST_REAL_WAIT_MS = 600000
};

static enum session_status send_frame(struct bridge *bridge, struct exchange *exchange,
                                      bool patient) {
    struct session *session = bridge->session;
    const struct smp_frame *request = &exchange->request;
    if (!quick_allows(&bridge->quick, request)) {
        problem_set(&session->problem, "a quick run has no room for the rest of it");
        return SESSION_UNSUPPORTED;
    }
    /* The path would quietly mend it, and the case would judge a frame that was never sent. */
    if (!session->transport->carries_crc && !smp_crc_is_right(request->bytes, request->length)) {
        problem_set(&session->problem,
                    "the path makes the CRC itself, so it cannot send a bad one");
        return SESSION_UNSUPPORTED;
    }
    return patient ? session_exchange_patiently(session, exchange)
                   : session_exchange(session, exchange);
}

/* exchange(initiator, expander, frame, patient): status, the response or the reason, its packet,
 * the framing rules that the response breaks as bits, whether it is BUSY, and whether a resend
 * would explain it. */
static int api_exchange(lua_State *lua) {
    struct session *session = bridge_session(lua);
    struct exchange exchange;
    size_t digits = 0;
    const char *expander = luaL_optlstring(lua, 2, NULL, &digits);
    const char *bytes = luaL_checklstring(lua, 3, &exchange.request.length);
    exchange.initiator = (unsigned)luaL_checkinteger(lua, 1);
    exchange.expander = exchange.packet = 0;
    if (expander && !hex_address(expander, digits, &exchange.expander))
        return luaL_error(lua, "an expander's address is 16 hex digits");
    if (exchange.request.length == 0 || exchange.request.length > SMP_FRAME_CAPACITY - 16)
        return luaL_error(lua, "a frame is 1 to %d bytes", SMP_FRAME_CAPACITY - 16);
    memcpy(exchange.request.bytes, bytes, exchange.request.length);

    sandbox_protect(true);
    enum session_status status = send_frame(bridge_of(lua), &exchange, lua_toboolean(lua, 4));
    sandbox_protect(false);
    bridge_push_status(lua, status);
    if (status == SESSION_OK) {
        lua_pop(lua, 1);
        lua_pushlstring(lua, (const char *)exchange.response.bytes, exchange.response.length);
    }
    lua_pushinteger(lua, (lua_Integer)exchange.packet);
    bool answered = status == SESSION_OK;
    lua_pushinteger(lua, exchange.packet ? exchange.framing_broken : 0);
    lua_pushboolean(lua, answered && session_got_busy(session, &exchange));
    lua_pushboolean(lua, answered && exchange.may_be_resend);
    return 6;
}

/* The framing rules that were judged since the last call, as bits. */
static int api_framing_shown(lua_State *lua) {
    struct session *session = bridge_of(lua)->session;
    lua_pushinteger(lua, session->framing_shown);
    session->framing_shown = 0;
    return 1;
}

static int api_wait(lua_State *lua) {
    struct session *session = bridge_session(lua);
    lua_Integer milliseconds = luaL_checkinteger(lua, 1);
    lua_Integer most =
        session->transport->controls & TRANSPORT_WAIT ? INT32_MAX : LONGEST_REAL_WAIT_MS;
    if (milliseconds < 0 || milliseconds > most)
        return luaL_error(lua, "a wait on this path is 0 to %I ms", most);
    sandbox_protect(true);
    enum session_status status = session_wait(session, (uint32_t)milliseconds);
    sandbox_protect(false);
    return bridge_push_status(lua, status);
}

static int api_set_presence(lua_State *lua) {
    struct session *session = bridge_session(lua);
    sandbox_protect(true);
    enum session_status status = session_set_presence(session, lua_toboolean(lua, 1));
    sandbox_protect(false);
    return bridge_push_status(lua, status);
}

static int api_power_cycle(lua_State *lua) {
    struct session *session = bridge_session(lua);
    sandbox_protect(true);
    enum session_status status = session_power_cycle(session);
    sandbox_protect(false);
    return bridge_push_status(lua, status);
}

/* The two bounds of struct smp_time, in milliseconds. */
static int api_clock(lua_State *lua) {
    struct smp_time time = session_time(bridge_of(lua)->session);
    lua_pushnumber(lua, (lua_Number)time.least_us / 1000);
    lua_pushnumber(lua, (lua_Number)time.most_us / 1000);
    return 2;
}

static int api_note(lua_State *lua) {
    struct session *session = bridge_session(lua);
    const char *text = luaL_checkstring(lua, 1);
    sandbox_protect(true);
    session_note(session, SMP_EVENT_NOTE, text);
    sandbox_protect(false);
    return 0;
}

/* initiator_address(index): nothing while it is unknown. */
static int api_initiator_address(lua_State *lua) {
    const struct transport *transport = bridge_of(lua)->session->transport;
    lua_Integer index = luaL_checkinteger(lua, 1);
    if (index < 0 || index >= transport->initiator_count || !transport->initiators[index])
        return 0;
    bridge_push_address(lua, transport->initiators[index]);
    return 1;
}

static int api_path(lua_State *lua) {
    const struct session *session = bridge_of(lua)->session;
    const struct transport *transport = session->transport;
    lua_createtable(lua, 0, 9);
    bridge_set_integer(lua, "initiators", transport->initiator_count);
    bridge_set_boolean(lua, "ends_in_hba", session->is_hba);
    bridge_set_boolean(lua, "crc", transport->carries_crc);
    bridge_set_boolean(lua, "length", transport->shows_length);
    bridge_set_boolean(lua, "clock", transport->controls & TRANSPORT_WAIT);
    bridge_set_boolean(lua, "presence", transport->controls & TRANSPORT_PRESENCE);
    bridge_set_boolean(lua, "power_cycle", transport->controls & TRANSPORT_POWER_CYCLE);
    bridge_set_boolean(lua, "address_frames",
                       domain_capabilities(transport) & DOMAIN_ADDRESS_FRAMES);
    bridge_set_boolean(lua, "reach", transport->reach);
    bridge_set_integer(lua, "patience", session->patience_s);
    bridge_set_integer(lua, "link_patience_ms", RETRY_LINK_MS_PER_PATIENCE_S * session->patience_s);
    bridge_set_boolean(lua, "configure", session->consent & CONSENT_CONFIGURE);
    bridge_set_boolean(lua, "persist", session->consent & CONSENT_PERSIST);
    bridge_set_boolean(lua, "disrupt", session->consent & CONSENT_DISRUPT);
    return 1;
}

/* prepare(with_saved_password): status, and the custody's terms or the reason. */
static int api_prepare(lua_State *lua) {
    sandbox_protect(true);
    struct custody *custody = bridge_of(lua)->custody;
    const struct custody_terms *terms =
        lua_toboolean(lua, 1) ? custody_prove_saved_password(custody) : custody_prepare(custody);
    sandbox_protect(false);
    if (!terms)
        return bridge_push_status(lua, interrupt_requested() ? SESSION_INTERRUPTED
                                                             : SESSION_PATH_FAILED);
    lua_pushstring(lua, "ok");
    lua_newtable(lua);
    bridge_set_boolean(lua, "writable", terms->writable);
    bridge_set_string(lua, "obstacle", terms->obstacle);
    bridge_set_string(lua, "remedy", terms->remedy);
    bridge_set_string(lua, "cause", custody_cause_name(terms->cause));
    bridge_set_string(lua, "blocked_by", terms->blocked_by);
    bridge_set_boolean(lua, "disks_may_be_in_use", terms->disks_may_be_in_use);
    bridge_set_boolean(lua, "addresses_confirmed", terms->addresses_confirmed);
    bridge_set_boolean(lua, "current_password_changeable", terms->current_password_changeable);
    bridge_set_string(lua, "password_limit", terms->password_limit);
    bridge_set_string(lua, "password_remedy", terms->password_remedy);
    bridge_set_boolean(lua, "password_is_obstacle", terms->password_is_obstacle);
    bridge_set_boolean(lua, "password_proven", terms->password_proven);
    bridge_set_boolean(lua, "password_changeable", terms->password_changeable);
    lua_pushlstring(lua, (const char *)terms->password, sizeof terms->password);
    lua_setfield(lua, -2, "password");
    return 2;
}

/* monitor_failure(): a requirement that the monitor has seen broken during this case, or nil. */
static int api_monitor_failure(lua_State *lua) {
    const struct bridge *bridge = bridge_of(lua);
    lua_pushstring(lua, bridge->first_failure ? bridge->first_failure(bridge->monitor) : NULL);
    return 1;
}

const luaL_Reg session_api[] = {
    {"monitor_failure", api_monitor_failure},
    {"exchange", api_exchange},
    {"framing_shown", api_framing_shown},
    {"wait", api_wait},
    {"set_presence", api_set_presence},
    {"power_cycle", api_power_cycle},
    {"clock", api_clock},
    {"note", api_note},
    {"initiator_address", api_initiator_address},
    {"path", api_path},
    {"prepare", api_prepare},
    {0},
};
