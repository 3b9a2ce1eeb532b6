/* The profile's descriptions, as the runner sees it. */
#include "harness/engine/framing.h"
#include "harness/lua/bridge.h"
#include "transports/base/memory.h"
#include "transports/base/suggest.h"

/* The fields' names, as a set. */
static void push_fields(lua_State *lua, const struct smp_field *field) {
    lua_newtable(lua);
    for (; field && field->name; field++)
        bridge_set_boolean(lua, field->name, true);
}

static void push_layout(lua_State *lua, const struct smp_layout *layout) {
    lua_newtable(lua);
    bridge_set_integer(lua, "dwords", layout->dwords);
    bridge_set_boolean(lua, "has_reserved_bits", layout->reserved);
    push_fields(lua, layout->fields);
    lua_setfield(lua, -2, "fields");
    lua_newtable(lua);
    for (const struct smp_field *field = layout->fields; field && field->name; field++)
        if (field->one_source)
            bridge_set_boolean(lua, field->name, true);
    lua_setfield(lua, -2, "one_source");
    if (!layout->list)
        return;
    lua_newtable(lua);
    for (size_t i = 0; i < COUNT_OF(layout->list->formats); i++) {
        push_fields(lua, layout->list->formats[i].fields);
        lua_rawseti(lua, -2, (lua_Integer)i + 1);
    }
    lua_setfield(lua, -2, "formats");
}

static void push_priority(lua_State *lua, const char *const *results) {
    lua_newtable(lua);
    for (lua_Integer rank = 0; results && results[rank]; rank++) {
        lua_pushstring(lua, results[rank]);
        lua_rawseti(lua, -2, rank + 1);
    }
}

#define AS_TEXT(name) #name,

static int api_functions(lua_State *lua) {
    static const char *const roles[] = {SMP_ROLES(AS_TEXT)};
    const struct smp_profile *profile = bridge_of(lua)->profile;
    lua_newtable(lua);
    for (size_t i = 0; i < profile->function_count; i++) {
        const struct smp_function *function = &profile->functions[i];
        char title[SMP_TITLE_SIZE];
        lua_newtable(lua);
        bridge_set_string(lua, "name", function->name);
        bridge_set_string(lua, "title", smp_title(function->name, title));
        bridge_set_integer(lua, "code", function->code);
        bridge_set_integer(lua, "number", (lua_Integer)i);
        bridge_set_boolean(lua, "of_zoning", function->of_zoning);
        bridge_set_boolean(lua, "has_free_lengths", function->has_free_lengths);
        bridge_set_boolean(lua, "lacks_length_bytes", function->lacks_length_bytes);
        bridge_set_boolean(lua, "sas11", function->sas11);
        bridge_set_boolean(lua, "never_truncated", function->never_truncated);
        bridge_set_boolean(lua, "optional", function->optional);
        bridge_set_boolean(lua, "user_defined", function->user_defined);
        bridge_set_string(lua, "role", roles[function->role]);
        push_priority(lua, function->priority);
        lua_setfield(lua, -2, "priority");
        push_layout(lua, &function->request);
        lua_setfield(lua, -2, "request");
        push_layout(lua, &function->response);
        lua_setfield(lua, -2, "response");
        lua_rawseti(lua, -2, (lua_Integer)i + 1);
    }
    return 1;
}

static int api_unassigned_codes(lua_State *lua) {
    lua_newtable(lua);
    for (unsigned code = 0; code <= UINT8_MAX; code++)
        if (smp_code_is_unassigned(bridge_of(lua)->profile, (uint8_t)code)) {
            lua_pushinteger(lua, code);
            lua_rawseti(lua, -2, (lua_Integer)lua_rawlen(lua, -2) + 1);
        }
    return 1;
}

static int api_unassigned_sources(lua_State *lua) {
    lua_newtable(lua);
    for (unsigned source = 0; source <= UINT8_MAX; source++)
        if (!event_source_is_assigned(source)) {
            lua_pushinteger(lua, source);
            lua_rawseti(lua, -2, (lua_Integer)lua_rawlen(lua, -2) + 1);
        }
    return 1;
}

static int api_results(lua_State *lua) {
    const struct smp_profile *profile = bridge_of(lua)->profile;
    lua_newtable(lua);
    for (size_t i = 0; i < profile->result_count; i++)
        bridge_set_integer(lua, profile->results[i].name, profile->results[i].code);
    return 1;
}

static int api_result_title(lua_State *lua) {
    char title[SMP_TITLE_SIZE];
    uint8_t code = (uint8_t)luaL_checkinteger(lua, 1);
    lua_pushstring(lua, smp_result_title(bridge_of(lua)->profile, code, title));
    return 1;
}

static int api_function_title(lua_State *lua) {
    char title[SMP_TITLE_SIZE];
    uint8_t code = (uint8_t)luaL_checkinteger(lua, 1);
    lua_pushstring(lua, smp_function_title(bridge_of(lua)->profile, code, title));
    return 1;
}

static int api_profile_name(lua_State *lua) {
    lua_pushstring(lua, bridge_of(lua)->profile->name);
    return 1;
}

/* A table from the id of each rule that the engine judges to its bit in framing_shown(). */
static int api_framing_rules(lua_State *lua) {
    lua_newtable(lua);
    for (enum framing_rule rule = 0; rule < FRAMING_RULE_COUNT; rule++)
        bridge_set_integer(lua, framing_requirement(rule), (lua_Integer)1 << rule);
    return 1;
}

/* suggest(typed, table): a hint drawn from the table's keys. */
static int api_suggest(lua_State *lua) {
    struct suggestion suggestion = suggest_start(luaL_tolstring(lua, 1, NULL));
    luaL_checktype(lua, 2, LUA_TTABLE);
    for (lua_pushnil(lua); lua_next(lua, 2); lua_pop(lua, 1))
        if (lua_type(lua, -2) == LUA_TSTRING)
            suggest_offer(&suggestion, lua_tostring(lua, -2));
    lua_pushstring(lua, suggestion.hint);
    return 1;
}

const luaL_Reg profile_api[] = {
    {"functions", api_functions},
    {"results", api_results},
    {"result_title", api_result_title},
    {"function_title", api_function_title},
    {"profile_name", api_profile_name},
    {"framing_rules", api_framing_rules},
    {"suggest", api_suggest},
    {"unassigned_codes", api_unassigned_codes},
    {"unassigned_sources", api_unassigned_sources},
    {0},
};
