/* Defects: who gets the lock, who may use it, and how it is shown. */
#include "transports/sim/defects/family.h"

static struct sim_lock *lock_of(const struct sim_call *call) {
    return &sim_state_of(call)->lock;
}

static bool zoning_is_enabled(const struct sim_call *call) {
    return sim_zoning_of(call, SIM_CURRENT)->enabled;
}

static void swap_manager_bytes(struct sim_call *call) {
    if (sim_accepted(call))
        sim_put64(call->response + call->quirk->a, __builtin_bswap64(lock_of(call)->manager));
}

static void show_first_manager(struct sim_call *call) {
    if (!*call->scratch)
        *call->scratch = lock_of(call)->manager;
    if (sim_accepted(call) && call->function->role == SIM_REPORT_GENERAL)
        sim_put64(call->response + 40, *call->scratch);
}

static void keep_first_limit(struct sim_call *call) {
    if (sim_accepted(call) && call->before->lock.held) {
        lock_of(call)->limit = call->before->lock.limit;
        sas2_restart_timer(call->expander);
    }
}

static bool has_group_2(const struct sim_call *call) {
    return sas2_has_access(call, SAS2_MANAGEMENT_GROUP);
}

static void ignore_presence(struct sim_call *call) {
    bool presence = call->expander->presence;
    call->expander->presence = false;
    call->faults |= call->function->check(call);
    call->expander->presence = presence;
}

static void ignore_group_2(struct sim_call *call) {
    call->faults |= sim_fault_if(!sas2_is_authenticated(call), SIM_NO_RIGHTS);
}

static void ignore_password_when_zoned(struct sim_call *call) {
    call->faults |= sim_fault_if(
        sas2_is_denied(call, SAS2_MANAGEMENT_GROUP) && !call->expander->presence, SIM_NO_RIGHTS);
}

/* `a` is whether zoning is enabled. */
static void anyone_may_lock(struct sim_call *call) {
    sim_waive_if(call, zoning_is_enabled(call) == call->quirk->a, SIM_NO_RIGHTS);
}

static void group_3_may_lock(struct sim_call *call) {
    sim_waive_if(call, sas2_has_access(call, SAS2_BROADCAST_GROUP), SIM_NO_RIGHTS);
}

static void group_2_counts_unzoned(struct sim_call *call) {
    sim_waive_if(call,
                 sim_permits(sim_zoning_of(call, SIM_CURRENT), sas2_source_group(call),
                             SAS2_MANAGEMENT_GROUP),
                 SIM_NO_RIGHTS);
}

static void refuse_relock(struct sim_call *call) {
    call->faults |= sim_fault_if(lock_of(call)->held, SIM_LOCK_VIOLATION);
}

static void relock_resets_shadow(struct sim_call *call) {
    if (sim_accepted(call))
        sim_copy_kinds(sim_zoning_of(call, SIM_SHADOW), sim_zoning_of(call, SIM_CURRENT),
                       call->quirk->a);
}

static void presence_overrides_holder(struct sim_call *call) {
    sim_waive_if(call, lock_of(call)->held && call->expander->presence, SIM_LOCK_VIOLATION);
}

static void group_2_overrides_holder(struct sim_call *call) {
    sim_waive_if(call, lock_of(call)->held && has_group_2(call), SIM_LOCK_VIOLATION);
}

static void compare_upper_half(struct sim_call *call) {
    sim_waive_if(call, lock_of(call)->manager >> 32 == call->origin.address >> 32,
                 SIM_LOCK_VIOLATION);
}

static void refusal_frees_lock(struct sim_call *call) {
    if (call->result == SIM_LOCK_VIOLATION)
        sas2_release(call->expander);
}

static void refusal_names_sender(struct sim_call *call) {
    if (call->result == SIM_LOCK_VIOLATION)
        sim_put64(call->response + 8, call->origin.address);
}

static void refusal_names_nobody(struct sim_call *call) {
    if (call->result == SIM_LOCK_VIOLATION)
        sim_respond(call, 3);
}

static void allow_while_unlocked(struct sim_call *call) {
    sim_waive_if(call, !lock_of(call)->held, SIM_LOCK_VIOLATION);
}

static void allow_strangers(struct sim_call *call) {
    sim_waive_if(call, lock_of(call)->held, SIM_LOCK_VIOLATION);
}

static void fail_while_unlocked(struct sim_call *call) {
    if (call->result == SIM_LOCK_VIOLATION && !lock_of(call)->held)
        call->result = SIM_FAILED;
}

static void remember_manager(struct sim_call *call) {
    if (sim_freed_lock(call))
        *call->scratch = call->before->lock.manager;
}

static void allow_last_manager(struct sim_call *call) {
    sim_waive_if(call, !lock_of(call)->held && *call->scratch == call->origin.address,
                 SIM_LOCK_VIOLATION);
}

static void reserve_for_last_manager(struct sim_call *call) {
    if (call->function->role == SIM_LOCK && *call->scratch)
        call->faults |= sim_fault_if(*call->scratch != call->origin.address, SIM_LOCK_VIOLATION);
}

static void keep_lock(struct sim_call *call) {
    if (sim_freed_lock(call))
        *lock_of(call) = call->before->lock;
}

static void keep_lock_unless_activated(struct sim_call *call) {
    if (!call->before->lock.activated)
        keep_lock(call);
}

enum {
    UNDER_LOCK = SIM_LOADS | SIM_ACTIVATE | SIM_UNLOCK
};

const struct sim_quirk sas2_lock_defects[] = {
    IN_GENERAL("lacks-locked", "lock.reported", "never sets ZONE LOCKED", CLEARS_BITS(36, 0x10)),
    IN_TABLE_REPORT("lacks-locked", "lock.reported", "never sets ZONE LOCKED",
                    CLEARS_BITS(6, 0x80)),
    IN_GENERAL("lacks-manager", "lock.reported", "gives zero as the manager", CLEARS_BYTES(40, 8)),
    IN_GENERAL("manager-32-bit", "lock.reported", "gives the low half of the manager's address",
               CLEARS_BYTES(40, 4)),
    IN_GENERAL("lacks-limit", "lock.reported", "gives zero as the inactivity limit",
               CLEARS_BYTES(48, 2)),
    IN_GENERAL("limit-8-bit", "lock.reported", "gives the low byte of the inactivity limit",
               CLEARS_BYTES(48, 1)),
    IN_LOCK("lacks-manager", "lock.reported", "gives zero as the manager", CLEARS_BYTES(8, 8)),
    IN_LOCK("manager-little-endian", "lock.reported", "gives the manager's address backwards",
            .handled = swap_manager_bytes, .a = 8),
    {"first-manager-sticks", "lock.reported", "REPORT GENERAL keeps naming the first manager ever",
     .handled = show_first_manager},
    {"relock-keeps-limit", "lock.reported", "locking again does not take the new limit", SIM_LOCK,
     .handled = keep_first_limit},

    IN_LOCK("ignores-presence", "lock.credentials", "does not count physical presence",
            .checked = ignore_presence),
    IN_LOCK("ignores-group-2", "lock.credentials", "does not count access to group 2",
            .checked = ignore_group_2),
    IN_LOCK("ignores-password-when-zoned", "lock.credentials",
            "does not count the password with zoning enabled",
            .checked = ignore_password_when_zoned),
    IN_LOCK("open-when-zoned", "lock.no-rights", "needs no right with zoning enabled",
            .checked = anyone_may_lock, .a = true),
    IN_LOCK("open-to-group-3", "lock.no-rights", "takes access to group 3 as a right",
            .checked = group_3_may_lock),
    IN_LOCK("no-rights-gets-20h", "lock.no-rights", "gives 20h for 21h",
            ANSWERS(SIM_NO_RIGHTS, SIM_ZONE_VIOLATION)),
    IN_LOCK("open-when-unzoned", "lock.no-rights-unzoned", "needs no right with zoning disabled",
            .checked = anyone_may_lock, .a = false),
    IN_LOCK("group-2-when-unzoned", "lock.no-rights-unzoned", "counts group 2 with zoning disabled",
            .checked = group_2_counts_unzoned),

    {"relock-refused", "lock.relock", "the holder gets 23h when it locks again", SIM_LOCK,
     .checked = refuse_relock},
    FOR_ALL_AND_EACH_KIND("relock-resets", "lock.relock-keeps-shadow",
                          "locking again drops what was loaded of", SIM_LOCK,
                          .handled = relock_resets_shadow),

    IN_LOCK("steals", "lock.exclusive", "takes the lock from its holder",
            WAIVES(SIM_LOCK_VIOLATION)),
    IN_LOCK("steals-with-presence", "lock.exclusive", "takes it if presence is asserted",
            .checked = presence_overrides_holder),
    IN_LOCK("steals-with-group-2", "lock.exclusive", "takes it for a sender with access to group 2",
            .checked = group_2_overrides_holder),
    IN_LOCK("taken-gets-busy", "function.busy-ends", "gives 05h for 23h",
            ANSWERS(SIM_LOCK_VIOLATION, SIM_BUSY)),
    IN_LOCK("refusal-frees", "lock.exclusive", "frees the lock as it gives 23h",
            .handled = refusal_frees_lock),
    IN_LOCK("refusal-names-sender", "lock.refusal-names-holder", "names the sender in 23h",
            .handled = refusal_names_sender),
    IN_LOCK("refusal-names-nobody", "lock.refusal-names-holder", "names address zero in 23h",
            .handled = refusal_names_nobody),

    IN_ALL_AND(IN_EACH_UNDER_LOCK, "needs-no-lock", "lock.required", "is accepted while unlocked",
               .checked = allow_while_unlocked),
    IN_ALL_AND(IN_UNLOCK, "unlocked-gets-02h", "lock.required", "gives 02h for 23h while unlocked",
               .handled = fail_while_unlocked),
    {"manager-outlasts-unlock", "lock.required", "the last manager may go on after its unlock",
     UNDER_LOCK, .checked = allow_last_manager, .handled = remember_manager},
    {"manager-outlasts-expiry", "lock.required", "the last manager may go on after an expiry",
     UNDER_LOCK, .checked = allow_last_manager, .expired = remember_manager},
    IN_EACH_UNDER_LOCK("open-to-strangers", "lock.holder-only",
                       "is accepted from anyone while locked", .checked = allow_strangers),
    {"manager-upper-half-compared", "lock.holder-only",
     "only the upper half of the manager's address is compared", UNDER_LOCK,
     .checked = compare_upper_half},
    {"presence-acts-as-manager", "lock.holder-only", "with presence, anyone may use the lock",
     UNDER_LOCK, .checked = presence_overrides_holder},
    {"group-2-acts-as-manager", "lock.holder-only",
     "anyone with access to group 2 may use the lock", UNDER_LOCK,
     .checked = group_2_overrides_holder},

    IN_UNLOCK("keeps-lock", "lock.unlock", "is accepted and leaves the lock", .handled = keep_lock,
              .unrestorable = true),
    IN_UNLOCK("idle-keeps-lock", "lock.unlock", "leaves a lock under which nothing was activated",
              .handled = keep_lock_unless_activated, .unrestorable = true),
    {"lock-reserved-after-unlock", "lock.unlock", "after an unlock, only the last manager can lock",
     SIM_LOCK | SIM_UNLOCK, .checked = reserve_for_last_manager, .handled = remember_manager},
    {0},
};
