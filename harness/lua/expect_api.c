/* Lua leaves a field whose value is nil out of its table, so `expect { phy = typo }` would check
 * nothing. The source is therefore made to pass the names as well. */
#include "harness/lua/bridge.h"
#include "harness/lua/tokens.h"

/* Adds the keys of the table that has just opened. A value that ends in `or nil` is optional. */
static void add_keys(luaL_Buffer *buffer, struct scanner scanner) {
    struct token key = {TOKEN_END}, earlier = key, last = key;
    unsigned place = 0;
    for (int depth = 0, brackets = 0; depth >= 0;) {
        struct token token = token_next(&scanner);
        depth = token.kind == TOKEN_END ? -1 : depth + token_opens(token) - token_closes(token);
        brackets += token_is_sign(token, '(') - token_is_sign(token, ')');
        bool parts = token_is_sign(token, ',') || token_is_sign(token, ';');
        if (depth < 0 || (depth == 0 && brackets == 0 && parts)) {
            if (key.kind == TOKEN_WORD &&
                !(token_is_word(earlier, "or") && token_is_word(last, "nil"))) {
                luaL_addlstring(buffer, key.text, key.length);
                luaL_addchar(buffer, ' ');
            }
            key.kind = TOKEN_END;
            place = 0;
        } else if (++place == 2 && token_is_sign(token, '=')) {
            key = last;
        }
        earlier = last;
        last = token;
    }
}

/* name_expected_fields(source): the same lines, with `[0] = "NAME ..."` in each table that is
 * written out in a call of :expect. */
static int api_name_expected_fields(lua_State *lua) {
    size_t length = 0;
    const char *copied = luaL_checklstring(lua, 1, &length);
    struct scanner scanner = {copied, copied + length, 1};
    luaL_Buffer buffer;
    luaL_buffinit(lua, &buffer);
    for (struct token token; (token = token_next(&scanner)).kind != TOKEN_END;) {
        struct scanner call = scanner;
        if (!token_is_sign(token, ':') || !token_is_word(token_next(&call), "expect"))
            continue;
        token = token_next(&call);
        if (!token_is_sign(token_is_sign(token, '(') ? token_next(&call) : token, '{'))
            continue;
        luaL_addlstring(&buffer, copied, (size_t)(call.at - copied));
        copied = call.at;
        luaL_addstring(&buffer, "[0] = \"");
        add_keys(&buffer, call);
        luaL_addstring(&buffer, "\", ");
    }
    luaL_addlstring(&buffer, copied, (size_t)(scanner.end - copied));
    luaL_pushresult(&buffer);
    return 1;
}

const luaL_Reg expect_api[] = {{"name_expected_fields", api_name_expected_fields}, {0}};
