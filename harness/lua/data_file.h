/* Policies and topologies: declarations in Lua syntax that can reach nothing outside themselves.
 *
 *     format(1)
 *     expander "edge" { phys = 12 }
 *     link { from = "edge", to = "core" }
 *
 * Locals, loops, `ipairs` and `string.format` work. Any other name is an error.
 */
#ifndef HARNESS_LUA_DATA_FILE_H
#define HARNESS_LUA_DATA_FILE_H

#include <jansson.h>

#include "transports/base/problem.h"

/* `keywords` ends with NULL. Gives, as a new reference and in file order, an array of
 * {"keyword", "line", "name" (a string or number argument), "fields" (a table argument)}.
 * A table is a list, which becomes an array, or has named fields, which become an object with
 * sorted keys. An empty table is an object as "fields", and an array anywhere deeper.
 * NULL on a problem, which names file and line. */
json_t *data_file_read(const char *path, const char *const *keywords, struct problem *problem);

/* The same for text that is already in memory; `name` stands for the file in messages. */
json_t *data_file_parse(const char *name, const char *text, size_t length,
                        const char *const *keywords, struct problem *problem);

#endif
