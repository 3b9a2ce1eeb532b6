/* Building requests from Lua tables. */
#include <string.h>

#include "harness/lua/bridge.h"
#include "harness/smp/build.h"
#include "transports/base/hex.h"
#include "transports/base/suggest.h"

/* These read the value on top of the stack. */
static uint64_t check_number(lua_State *lua, const char *name) {
    if (lua_isboolean(lua, -1))
        return (uint64_t)lua_toboolean(lua, -1);
    int whole = 0;
    lua_Integer value = lua_tointegerx(lua, -1, &whole);
    if (!whole || lua_type(lua, -1) != LUA_TNUMBER)
        luaL_error(lua, "%s takes a whole number or a boolean", name);
    return (uint64_t)value;
}

static void write_field(lua_State *lua, uint8_t *bytes, const struct smp_field *field) {
    size_t length = 0;
    const char *text = lua_type(lua, -1) == LUA_TSTRING ? lua_tolstring(lua, -1, &length) : NULL;
    if (field->kind == SMP_NUMBER || field->kind == SMP_FLAG) {
        uint64_t value = check_number(lua, field->name);
        if (!smp_write(bytes, field, value))
            luaL_error(lua, "%s has %d bits, too few for %I", field->name, (int)field->bits,
                       (lua_Integer)value);
    } else if (field->kind == SMP_ADDRESS) {
        uint64_t address = 0;
        if (!text || !hex_address(text, length, &address))
            luaL_error(lua, "%s takes a string of 16 hex digits", field->name);
        smp_write(bytes, field, address);
    } else if (!text || !smp_write_bytes(bytes, field, text, length)) {
        luaL_error(lua, "%s takes a string of at most %d bytes", field->name, field->bits / 8);
    }
}

static bool note_malformation(lua_State *lua, const char *name, struct smp_malformations *wanted) {
    for (enum smp_malformation way = 0; wanted && way < SMP_MALFORMATION_COUNT; way++)
        if (strcmp(smp_malformation_name(way), name) == 0) {
            wanted->wanted[way] = true;
            wanted->values[way] = (int64_t)check_number(lua, name);
            return true;
        }
    return false;
}

static void refuse_field(lua_State *lua, const struct smp_field *field, const char *name) {
    struct suggestion suggestion = suggest_start(name);
    for (; field && field->name; field++)
        suggest_offer(&suggestion, field->name);
    for (enum smp_malformation way = 0; way < SMP_MALFORMATION_COUNT; way++)
        suggest_offer(&suggestion, smp_malformation_name(way));
    luaL_error(lua, "the request has no field '%s'%s", name, suggestion.hint);
}

/* `malformations` is NULL for a descriptor. */
static void write_fields(lua_State *lua, int table, uint8_t *bytes, const struct smp_field *fields,
                         struct smp_malformations *malformations) {
    for (lua_pushnil(lua); lua_next(lua, table); lua_pop(lua, 1)) {
        if (lua_type(lua, -2) != LUA_TSTRING)
            luaL_error(lua, "a request's fields have names");
        const char *name = lua_tostring(lua, -2);
        const struct smp_field *field = smp_field_named(fields, name);
        if (field)
            write_field(lua, bytes, field);
        else if (!(malformations && strcmp(name, "descriptors") == 0) &&
                 !note_malformation(lua, name, malformations))
            refuse_field(lua, fields, name);
    }
}

/* A descriptor is a table of fields, or its bytes as a string. */
static void write_descriptors(lua_State *lua, int list, struct smp_frame *frame,
                              const struct smp_function *function) {
    if (!function->request.list || !lua_istable(lua, list)) {
        luaL_error(lua, "%s takes no such descriptors", function->name);
        return;
    }
    const struct smp_descriptor *format = &function->request.list->formats[0];
    size_t count = lua_rawlen(lua, list);
    size_t stride = lua_rawgeti(lua, list, 1) == LUA_TSTRING ? lua_rawlen(lua, -1) : format->bytes;
    lua_pop(lua, 1);
    uint8_t *bytes = smp_build_list(frame, bridge_of(lua)->profile, function, count, stride);
    if (!bytes) {
        luaL_error(lua, "%d descriptors of %d bytes do not fit a frame", (int)count, (int)stride);
        return;
    }
    for (size_t i = 0; i < count; i++, bytes += stride) {
        int type = lua_rawgeti(lua, list, (lua_Integer)i + 1);
        if (type == LUA_TSTRING && lua_rawlen(lua, -1) == stride)
            memcpy(bytes, lua_tostring(lua, -1), stride);
        else if (type == LUA_TTABLE && stride >= format->bytes)
            write_fields(lua, lua_gettop(lua), bytes, format->fields, NULL);
        else
            luaL_error(lua, "descriptor %d is neither a table nor %d bytes", (int)i + 1,
                       (int)stride);
        lua_pop(lua, 1);
    }
}

/* build(number, fields, defaults): the frame with its CRC. */
static int api_build(lua_State *lua) {
    const struct smp_function *function = bridge_check_function(lua, 1);
    if (!lua_istable(lua, 2))
        return luaL_error(lua, "%s takes a table of fields", function->name);
    struct smp_frame frame;
    struct smp_malformations malformations = {0};
    smp_build_start(&frame, bridge_of(lua)->profile, function);
    lua_settop(lua, 3);
    if (lua_getfield(lua, 2, "descriptors") != LUA_TNIL)
        write_descriptors(lua, 4, &frame, function);
    if (lua_istable(lua, 3))
        write_fields(lua, 3, frame.bytes, function->request.fields, NULL);
    write_fields(lua, 2, frame.bytes, function->request.fields, &malformations);

    struct problem problem;
    if (!smp_build_malformed(&frame, function, &malformations, &problem))
        return luaL_error(lua, "%s", problem.text);
    lua_pushlstring(lua, (const char *)frame.bytes, frame.length);
    return 1;
}

/* crc(bytes): the four bytes that follow them on the wire. */
static int api_crc(lua_State *lua) {
    size_t length = 0;
    const uint8_t *bytes = (const uint8_t *)luaL_checklstring(lua, 1, &length);
    uint8_t crc[SMP_CRC_BYTES];
    smp_crc_store(crc, sizeof crc, smp_crc_due(bytes, length + SMP_CRC_BYTES));
    lua_pushlstring(lua, (const char *)crc, sizeof crc);
    return 1;
}

const luaL_Reg frame_api[] = {{"build", api_build}, {"crc", api_crc}, {0}};
