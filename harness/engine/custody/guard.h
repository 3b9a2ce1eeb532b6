/* The session's guard: it brings each action that may change something before the right wards. */
#ifndef HARNESS_ENGINE_CUSTODY_GUARD_H
#define HARNESS_ENGINE_CUSTODY_GUARD_H

#include "harness/engine/custody/wards.h"

struct guard {
    struct wards wards;
    bool aside; /* while custody itself uses the session */
};

void guard_install(struct guard *guard);

#endif
