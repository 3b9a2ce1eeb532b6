/* Running the cases of a plan: each one as often as it takes, with a restore after every
 * attempt. */
#ifndef HARNESS_LUA_CASES_H
#define HARNESS_LUA_CASES_H

#include "harness/lua/runner.h"
#include "harness/lua/suite.h"

void cases_run(struct runner *runner, const json_t *plan, json_t *record,
               const struct suite_options *options);

#endif
