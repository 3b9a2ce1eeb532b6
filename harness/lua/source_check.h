/* Mistakes that Lua hides while it compiles: a field given twice in one table, where the last
 * wins, and a hex number of more than 64 bits, which wraps. Also deep nesting, for which Lua names
 * no useful cause. */
#ifndef HARNESS_LUA_SOURCE_CHECK_H
#define HARNESS_LUA_SOURCE_CHECK_H

#include <stddef.h>

#include "transports/base/problem.h"

/* Leaves syntax errors to Lua. A problem starts with `name` and the line. */
bool source_check(const char *name, const char *text, size_t length, struct problem *problem);

#endif
