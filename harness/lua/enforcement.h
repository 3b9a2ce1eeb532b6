/* What a run says of enforcement, since a pass without it is easily taken for more than it is. */
#ifndef HARNESS_LUA_ENFORCEMENT_H
#define HARNESS_LUA_ENFORCEMENT_H

#include <jansson.h>

#include "harness/engine/session.h"

/* Adds its notices to a record that has all its cases. */
void enforcement_report(const struct session *session, json_t *record);

#endif
