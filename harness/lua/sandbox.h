/* A Lua state with bounded memory and processor time. */
#ifndef HARNESS_LUA_SANDBOX_H
#define HARNESS_LUA_SANDBOX_H

#include <lua.h>
#include <stdbool.h>
#include <stddef.h>

#include "transports/base/problem.h"

/* No library is opened. */
lua_State *sandbox_new(size_t most_bytes);

enum sandbox_outcome {
    SANDBOX_RETURNED,
    SANDBOX_RAISED,   /* an error or a limit; `problem` has the text, with file and line if known */
    SANDBOX_ABANDONED /* stuck inside a library function: the state may now only be closed */
};

/* lua_pcall() with a limit on processor time, which pcall inside cannot swallow. Leaves nothing on
 * the stack after an error. Calls do not nest. */
enum sandbox_outcome sandbox_call(lua_State *lua, int arguments, int results, unsigned seconds,
                                  struct problem *problem);

/* Brackets C code, called from Lua, that must never be abandoned half way. */
void sandbox_protect(bool inside);

void sandbox_close(lua_State *lua);

#endif
