/* Adding a user's function to the profile. runner/vendor.lua has checked the description. */
#include <string.h>

#include "harness/lua/bridge.h"
#include "transports/base/memory.h"

static void *keep(lua_State *lua, void *block) {
    struct bridge *bridge = bridge_of(lua);
    bridge->kept = memory_resized(bridge->kept, bridge->kept_count + 1, sizeof *bridge->kept);
    return bridge->kept[bridge->kept_count++] = block;
}

/* These read a member of the table on top of the stack. */
static lua_Integer get_integer(lua_State *lua, const char *key) {
    lua_getfield(lua, -1, key);
    lua_Integer value = lua_tointeger(lua, -1);
    lua_pop(lua, 1);
    return value;
}

static const char *get_string(lua_State *lua, const char *key) {
    const char *text = NULL;
    if (lua_getfield(lua, -1, key) == LUA_TSTRING)
        text = keep(lua, memory_format("%s", lua_tostring(lua, -1)));
    lua_pop(lua, 1);
    return text;
}

static const struct smp_field *get_fields(lua_State *lua) {
    static const char *const kinds[] = {"number", "flag",     "address", "text",
                                        "bytes",  "password", NULL};
    lua_getfield(lua, -1, "fields");
    size_t count = lua_rawlen(lua, -1);
    struct smp_field *fields = count ? keep(lua, memory_zeroed(count + 1, sizeof *fields)) : NULL;
    for (size_t i = 0; i < count; i++) {
        lua_rawgeti(lua, -1, (lua_Integer)i + 1);
        fields[i].name = get_string(lua, "name");
        fields[i].byte = (uint16_t)get_integer(lua, "byte");
        fields[i].bits = (uint16_t)get_integer(lua, "bits");
        fields[i].low_bit = (uint8_t)get_integer(lua, "low_bit");
        lua_getfield(lua, -1, "kind");
        fields[i].kind = (enum smp_field_kind)luaL_checkoption(lua, -1, NULL, kinds);
        lua_pop(lua, 2);
    }
    lua_pop(lua, 1);
    return fields;
}

static struct smp_layout get_layout(lua_State *lua, const char *key) {
    lua_getfield(lua, -1, key);
    struct smp_layout layout = {.dwords = (uint8_t)get_integer(lua, "dwords")};
    layout.fields = get_fields(lua);
    if (lua_getfield(lua, -1, "list") == LUA_TTABLE) {
        struct smp_list *list = keep(lua, memory_zeroed(1, sizeof *list));
        list->count_field = get_string(lua, "count_field");
        list->dwords_field = get_string(lua, "dwords_field");
        list->formats[0].bytes = (uint16_t)get_integer(lua, "bytes");
        list->formats[0].fields = get_fields(lua);
        layout.list = list;
    }
    lua_pop(lua, 2);
    return layout;
}

/* define_function(description): nothing, or what is wrong. */
static int api_define_function(lua_State *lua) {
    luaL_checktype(lua, 1, LUA_TTABLE);
    lua_settop(lua, 1);
    struct smp_function function = {.user_defined = true};
    function.name = get_string(lua, "name");
    function.code = (uint8_t)get_integer(lua, "code");
    function.request = get_layout(lua, "request");
    function.response = get_layout(lua, "response");

    /* The suite loads its files again after it has had to abandon a state. */
    struct smp_profile *profile = bridge_of(lua)->profile;
    const struct smp_function *earlier = smp_users_function(profile, function.code);
    if (earlier && strcmp(earlier->name, function.name) == 0)
        return 0;
    struct problem problem;
    if (smp_profile_add(profile, &function, &problem))
        return 0;
    lua_pushstring(lua, problem.text);
    return 1;
}

const luaL_Reg vendor_api[] = {{"define_function", api_define_function}, {0}};
