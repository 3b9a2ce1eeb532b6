/* Lock, activate and release as bare frames, with the reports and loads of draft-2006. */
#include "transports/sim/draft_2006/draft_2006.h"
#include "transports/sim/draft_lock_release/draft_lock_release.h"
#include "transports/sim/sas2/sas2.h"

/* There is no password: once zoning is enabled, it takes group 2 or physical presence. */
static sim_faults check_lock(const struct sim_call *call) {
    bool held = call->expander->state.lock.held;
    bool denied = sas2_is_denied(call, SAS2_MANAGEMENT_GROUP) && !call->expander->presence;
    return held ? sas2_check_holder(call) : sim_fault_if(denied, SIM_NO_RIGHTS);
}

static void take_lock(struct sim_call *call) {
    struct sim_lock *lock = &call->expander->state.lock;
    lock->held = true;
    lock->manager = call->origin.address;
}

static void activate(struct sim_call *call) {
    sas2_activate(call->expander);
}

static void release(struct sim_call *call) {
    sas2_release(call->expander);
}

static void add_bare(struct sim_firmware *firmware, struct sim_function function) {
    function.ignores_allocation = true;
    sim_firmware_add(firmware, &function);
}

void draft_lock_release_firmware(struct sim_firmware *firmware) {
    draft_2006_firmware(firmware);
    sim_firmware_remove(firmware, SIM_ZONED_BROADCAST | SIM_LOCK | SIM_ACTIVATE | SIM_UNLOCK);
    add_bare(firmware, (struct sim_function){0x84, SIM_LOCK, 0, check_lock, take_lock});
    add_bare(firmware, (struct sim_function){0x85, SIM_ACTIVATE, 0, sas2_check_holder, activate});
    add_bare(firmware, (struct sim_function){0x86, SIM_UNLOCK, 0, sas2_check_holder, release});
}
