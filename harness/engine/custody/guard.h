/* The session's guard: it brings each action that may change something before the right duts. */
#ifndef HARNESS_ENGINE_CUSTODY_GUARD_H
#define HARNESS_ENGINE_CUSTODY_GUARD_H

#include "harness/engine/custody/duts.h"

struct guard {
    struct duts duts;
    bool aside;                          /* while custody itself uses the session */
    bool unknown_effects[UINT8_MAX + 1]; /* by the code of a write that was accepted */
    bool is_spent[COST_KINDS];           /* it has refused something for want of budget */
    bool disks_came_into_use;
    struct problem reason_to_stop;
};

void guard_install(struct guard *guard);

/* For one that custody makes of its own accord, and not to restore. */
bool guard_allows_power_cycle(struct guard *guard);

#endif
