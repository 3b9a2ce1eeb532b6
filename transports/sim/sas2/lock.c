/* ZONE LOCK, ZONE ACTIVATE, ZONE UNLOCK and the inactivity timer. */
#include "transports/sim/sas2/sas2.h"

static bool sender_holds_lock(const struct sim_call *call) {
    const struct sim_lock *lock = &call->expander->state.lock;
    return lock->held && lock->manager == call->origin.address;
}

sim_faults sas2_check_holder(const struct sim_call *call) {
    return sim_fault_if(!sender_holds_lock(call), SIM_LOCK_VIOLATION);
}

void sas2_restart_timer(struct sim_expander *expander) {
    struct sim_lock *lock = &expander->state.lock;
    uint64_t limit_us = (uint64_t)lock->limit * SAS2_LIMIT_UNIT_US;
    lock->deadline_us = limit_us ? expander->now_us + limit_us : 0;
}

void sas2_activate(struct sim_expander *expander) {
    struct sim_state *state = &expander->state;
    state->zoning[SIM_CURRENT] = state->zoning[SIM_SHADOW];
    state->zoning[SIM_SAVED] = state->zoning[SIM_TO_SAVE];
    state->lock.activated = true;
    sas2_restart_timer(expander);
}

void sas2_release(struct sim_expander *expander) {
    struct sim_state *state = &expander->state;
    bool activated = state->lock.activated;
    state->lock = (struct sim_lock){0};
    state->zoning[SIM_SHADOW] = state->zoning[SIM_CURRENT];
    state->zoning[SIM_TO_SAVE] = state->zoning[SIM_SAVED];
    if (activated)
        sas2_announce_change(expander, -1);
}

void sas2_receive_broadcast(struct sim_expander *expander, unsigned type) {
    if (type == SIM_BROADCAST_ZONE_ACTIVATE && expander->state.lock.held)
        sas2_activate(expander);
}

static sim_faults check_lock(const struct sim_call *call) {
    bool taken = call->expander->state.lock.held && !sender_holds_lock(call);
    bool entitled = sas2_is_authenticated(call) || sas2_has_access(call, SAS2_MANAGEMENT_GROUP);
    return sim_fault_if(taken, SIM_LOCK_VIOLATION) | sim_fault_if(!entitled, SIM_NO_RIGHTS) |
           sas2_check_change_count(call);
}

static void name_manager(struct sim_call *call) {
    sim_put64(sim_respond(call, 3) + 8, call->expander->state.lock.manager);
}

static void take_lock(struct sim_call *call) {
    struct sim_lock *lock = &call->expander->state.lock;
    lock->held = true;
    lock->manager = call->origin.address;
    lock->limit = sim_get16(call, 6);
    sas2_restart_timer(call->expander);
    name_manager(call);
}

static void refuse_lock(struct sim_call *call) {
    if (call->result == SIM_LOCK_VIOLATION)
        name_manager(call);
}

const struct sim_function sas2_zone_lock = {
    0x86,
    SIM_LOCK,
    9,
    check_lock,
    take_lock,
    .order = {SIM_LOCK_VIOLATION, SIM_NO_RIGHTS, SIM_BAD_CHANGE_COUNT},
    .refuse = refuse_lock,
};

static sim_faults check_activate(const struct sim_call *call) {
    return sas2_check_holder(call) | sas2_check_change_count(call);
}

static void activate(struct sim_call *call) {
    sas2_activate(call->expander);
}

const struct sim_function sas2_zone_activate = {
    0x87,           SIM_ACTIVATE, 1,
    check_activate, activate,     .order = {SIM_LOCK_VIOLATION, SIM_BAD_CHANGE_COUNT},
};

static sim_faults check_unlock(const struct sim_call *call) {
    bool activate_required = sim_get8(call, 6) & 0x01;
    return sas2_check_holder(call) |
           sim_fault_if(activate_required && !call->expander->state.lock.activated,
                        SIM_NOT_ACTIVATED);
}

static void unlock(struct sim_call *call) {
    sas2_release(call->expander);
}

const struct sim_function sas2_zone_unlock = {
    0x88, SIM_UNLOCK, 1, check_unlock, unlock, .order = {SIM_LOCK_VIOLATION, SIM_NOT_ACTIVATED},
};
