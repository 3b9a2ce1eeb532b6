/* A response or one of its descriptors, as a Lua object whose fields read as members.
 * runner/response.lua adds the methods that judge, and explains what cannot be read. */
#include "harness/lua/bridge.h"
#include "harness/smp/decode.h"
#include "harness/smp/frame.h"
#include "transports/base/memory.h"

enum {
    MOST_PACKED_FIELDS = 64
};

enum user_value {
    KEEPS_BYTES = 1,
    KEEPS_FLAW,
    KEEPS_REQUEST, /* not by a descriptor */
    KEEPS_DESCRIPTORS,
};

enum member {
    RESULT,
    BYTES,
    PACKET,
    FLAW,
    DESCRIPTORS,
    LIST_BYTES,
};

static const char *const member_names[] = {"result", "bytes",       "packet",
                                           "flaw",   "descriptors", "list_bytes"};

/* Their addresses are keys in the registry. */
static const char metatable_key, explain_key;

struct response {
    const uint8_t *frame; /* NULL without a response */
    struct smp_view view;
    const struct smp_layout *layout; /* NULL for a descriptor or an unknown function */
    int result;                      /* -1 if there is none */
    int code;
    unsigned initiator;
    uint64_t packet;
    bool may_be_resend;
};

static struct response *check_response(lua_State *lua) {
    struct response *response = lua_touserdata(lua, 1);
    /* No other full userdata is within a case's reach. */
    if (lua_type(lua, 1) != LUA_TUSERDATA)
        luaL_error(lua, "call a response's method with a colon, as in response:expect");
    return response;
}

/* `bytes` and `flaw` are places on the stack. */
static void push_object(lua_State *lua, const struct response *response, int bytes, int flaw) {
    *(struct response *)lua_newuserdatauv(lua, sizeof *response, KEEPS_DESCRIPTORS) = *response;
    lua_pushvalue(lua, bytes);
    lua_setiuservalue(lua, -2, KEEPS_BYTES);
    lua_pushvalue(lua, flaw);
    lua_setiuservalue(lua, -2, KEEPS_FLAW);
    lua_rawgetp(lua, LUA_REGISTRYINDEX, &metatable_key);
    lua_setmetatable(lua, -2);
}

/* response(request, initiator, bytes, packet, flaw, may_be_resend, for_user) */
static int api_response(lua_State *lua) {
    static const struct smp_layout unknown = {0};
    size_t request_length = 0, length = 0;
    const uint8_t *request = (const uint8_t *)luaL_checklstring(lua, 1, &request_length);
    struct response response = {.frame = (const uint8_t *)lua_tolstring(lua, 3, &length),
                                .code = request_length > SMP_AT_FUNCTION ? request[SMP_AT_FUNCTION]
                                                                         : -1,
                                .initiator = (unsigned)lua_tointeger(lua, 2),
                                .packet = (uint64_t)lua_tointeger(lua, 4),
                                .may_be_resend = lua_toboolean(lua, 6)};
    const struct smp_function *function =
        response.code < 0 ? NULL
                          : smp_function_coded(bridge_of(lua)->profile, (uint8_t)response.code);
    if (function && lua_toboolean(lua, 7) &&
        smp_users_function(bridge_of(lua)->profile, function->code))
        function = smp_users_function(bridge_of(lua)->profile, function->code);
    response.layout = function ? &function->response : NULL;
    response.view = smp_view_frame(function ? response.layout : &unknown, response.frame, length);
    response.result = response.frame && length > SMP_AT_RESULT ? response.frame[SMP_AT_RESULT] : -1;
    lua_settop(lua, 5);
    push_object(lua, &response, 3, 5);
    lua_pushvalue(lua, 1);
    lua_setiuservalue(lua, -2, KEEPS_REQUEST);
    return 1;
}

/* Ends the case, one way or another, over something that the response does not have. */
static int explain(lua_State *lua, const char *name, bool known) {
    lua_rawgetp(lua, LUA_REGISTRYINDEX, &explain_key);
    lua_pushvalue(lua, 1);
    lua_pushstring(lua, name);
    lua_pushboolean(lua, known);
    lua_call(lua, 3, 0);
    return 0;
}

static int push_field(lua_State *lua, struct smp_view view, const struct smp_field *field) {
    uint64_t value = 0;
    char text[SMP_VALUE_SIZE];
    smp_read(view, field, &value);
    if (field->kind == SMP_NUMBER)
        lua_pushinteger(lua, (lua_Integer)value);
    else if (field->kind == SMP_FLAG)
        lua_pushboolean(lua, value != 0);
    else if (field->kind == SMP_ADDRESS)
        bridge_push_address(lua, value);
    else if (field->kind == SMP_TEXT)
        lua_pushstring(lua, smp_format_field(view, field, text));
    else
        lua_pushlstring(lua, (const char *)view.bytes + field->byte, field->bits / 8);
    return 1;
}

/* A list that a framing fault has cut short is of no use to a case. */
static struct smp_descriptors check_list(lua_State *lua, const struct response *response) {
    struct smp_descriptors list = {0};
    bool flawed = lua_getiuservalue(lua, 1, KEEPS_FLAW) != LUA_TNIL;
    lua_pop(lua, 1);
    if (!response->layout || !response->layout->list)
        explain(lua, "descriptors", false);
    else if (response->result != SMP_ACCEPTED ||
             !smp_read_list(response->layout, response->view, &list) ||
             (flawed && list.whole < list.claimed))
        explain(lua, "descriptors", true);
    return list;
}

static void push_descriptors(lua_State *lua, const struct response *response) {
    if (lua_getiuservalue(lua, 1, KEEPS_DESCRIPTORS) != LUA_TNIL)
        return;
    struct smp_descriptors list = check_list(lua, response);
    lua_getiuservalue(lua, 1, KEEPS_BYTES);
    lua_getiuservalue(lua, 1, KEEPS_FLAW);
    int flaw = lua_gettop(lua);
    lua_createtable(lua, (int)list.whole, 0);
    struct response descriptor = *response;
    descriptor.layout = NULL;
    for (size_t i = 0; i < list.whole; i++) {
        descriptor.view = smp_descriptor_at(&list, i);
        push_object(lua, &descriptor, flaw - 1, flaw);
        lua_rawseti(lua, -2, (lua_Integer)i + 1);
    }
    lua_pushvalue(lua, -1);
    lua_setiuservalue(lua, 1, KEEPS_DESCRIPTORS);
}

static int push_member(lua_State *lua, const struct response *response, enum member member) {
    if (member == RESULT && response->result < 0)
        return 0;
    if (member == RESULT || member == PACKET) {
        lua_pushinteger(lua, member == RESULT ? response->result : (lua_Integer)response->packet);
    } else if (member == BYTES || member == FLAW) {
        lua_getiuservalue(lua, 1, member == BYTES ? KEEPS_BYTES : KEEPS_FLAW);
    } else if (member == DESCRIPTORS) {
        push_descriptors(lua, response);
    } else {
        struct smp_descriptors list = check_list(lua, response);
        lua_pushlstring(lua, (const char *)list.bytes, list.whole * list.stride);
    }
    return 1;
}

/* Its upvalue maps names to methods and to members. */
static int index_response(lua_State *lua) {
    const struct response *response = lua_touserdata(lua, 1);
    lua_pushvalue(lua, 2);
    int type = lua_rawget(lua, lua_upvalueindex(1));
    if (type == LUA_TFUNCTION)
        return 1;
    if (type == LUA_TNUMBER)
        return push_member(lua, response, (enum member)lua_tointeger(lua, -1));
    const char *name = luaL_checkstring(lua, 2);
    const struct smp_field *field = smp_field_named(response->view.fields, name);
    if (response->result != SMP_ACCEPTED || !smp_view_holds(response->view, field))
        return explain(lua, name, field != NULL);
    return push_field(lua, response->view, field);
}

static int method_get(lua_State *lua) {
    const struct response *response = check_response(lua);
    const char *name = luaL_checkstring(lua, 2);
    const struct smp_field *field = smp_field_named(response->view.fields, name);
    if (!field)
        return explain(lua, name, false);
    if (smp_view_holds(response->view, field))
        return push_field(lua, response->view, field);
    lua_pushnil(lua);
    return 1;
}

/* The low bytes of the fields that argument 2 names, for each of the views. */
static int push_packed(lua_State *lua, const struct smp_descriptors *views) {
    const struct smp_field *fields[MOST_PACKED_FIELDS];
    luaL_checktype(lua, 2, LUA_TTABLE);
    size_t count = lua_rawlen(lua, 2);
    luaL_argcheck(lua, count <= COUNT_OF(fields), 2, "too many fields");
    for (size_t i = 0; i < count && views->whole > 0; i++) {
        lua_rawgeti(lua, 2, (lua_Integer)i + 1);
        const char *name = luaL_checkstring(lua, -1);
        fields[i] = smp_field_named(views->format->fields, name);
        if (!smp_view_holds(smp_descriptor_at(views, 0), fields[i]))
            return explain(lua, name, fields[i] != NULL);
        lua_pop(lua, 1);
    }
    luaL_Buffer buffer;
    char *packed = luaL_buffinitsize(lua, &buffer, count * views->whole);
    for (size_t index = 0; index < views->whole; index++) {
        struct smp_view view = smp_descriptor_at(views, index);
        for (size_t i = 0; i < count; i++) {
            uint64_t value = 0;
            smp_read(view, fields[i], &value);
            *packed++ = (char)value;
        }
    }
    luaL_pushresultsize(&buffer, count * views->whole);
    return 1;
}

static int method_pack(lua_State *lua) {
    const struct response *response = check_response(lua);
    if (response->result != SMP_ACCEPTED)
        return explain(lua, "fields", true);
    struct smp_descriptor format = {response->view.fields};
    return push_packed(
        lua, &(struct smp_descriptors){&format, response->view.bytes, response->view.length, 1, 1});
}

static int method_pack_list(lua_State *lua) {
    struct smp_descriptors list = check_list(lua, check_response(lua));
    return push_packed(lua, &list);
}

/* define_responses(methods, explain): completes `methods`, which then names every member. */
static int api_define_responses(lua_State *lua) {
    static const luaL_Reg methods[] = {
        {"get", method_get}, {"pack", method_pack}, {"pack_list", method_pack_list}, {0}};
    lua_settop(lua, 2);
    lua_rawsetp(lua, LUA_REGISTRYINDEX, &explain_key);
    luaL_setfuncs(lua, methods, 0);
    for (size_t i = 0; i < COUNT_OF(member_names); i++)
        bridge_set_integer(lua, member_names[i], (lua_Integer)i);

    lua_newtable(lua);
    bridge_set_string(lua, "__metatable", "response");
    lua_pushvalue(lua, 1);
    lua_pushcclosure(lua, index_response, 1);
    lua_setfield(lua, -2, "__index");
    lua_rawsetp(lua, LUA_REGISTRYINDEX, &metatable_key);
    return 0;
}

/* origin(response): the request's code, description and initiator, and where each field lies in the
 * frame. */
static int api_origin(lua_State *lua) {
    const struct response *response = check_response(lua);
    size_t length = 0;
    char text[SMP_DESCRIPTION_SIZE];
    lua_getiuservalue(lua, 1, KEEPS_REQUEST);
    const uint8_t *request = (const uint8_t *)lua_tolstring(lua, -1, &length);
    lua_newtable(lua);
    bridge_set_string(lua, "request",
                      request ? smp_describe_request(bridge_of(lua)->profile, request, length, text)
                              : "");
    if (response->code >= 0)
        bridge_set_integer(lua, "code", response->code);
    bridge_set_integer(lua, "initiator", response->initiator);
    bridge_set_boolean(lua, "may_be_resend", response->may_be_resend);
    lua_newtable(lua);
    for (const struct smp_field *field = response->view.fields; field && field->name; field++) {
        lua_newtable(lua);
        bridge_set_integer(lua, "first", response->view.bytes - response->frame + field->byte);
        bridge_set_integer(lua, "count", (lua_Integer)(smp_field_end(field) - field->byte));
        bridge_set_boolean(lua, "address", field->kind == SMP_ADDRESS);
        bridge_set_boolean(lua, "secret", field->kind == SMP_PASSWORD);
        lua_setfield(lua, -2, field->name);
    }
    lua_setfield(lua, -2, "fields");
    return 1;
}

const luaL_Reg response_api[] = {
    {"response", api_response},
    {"define_responses", api_define_responses},
    {"origin", api_origin},
    {0},
};
