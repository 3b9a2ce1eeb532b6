/* The session's guard: it brings each action that may change something before the right duts. */
#ifndef HARNESS_ENGINE_CUSTODY_GUARD_H
#define HARNESS_ENGINE_CUSTODY_GUARD_H

#include "harness/engine/custody/duts.h"

struct guard {
    struct duts duts;
    bool aside;                          /* while custody itself uses the session */
    bool unknown_effects[UINT8_MAX + 1]; /* by the code of a write that was accepted */
};

void guard_install(struct guard *guard);

#endif
