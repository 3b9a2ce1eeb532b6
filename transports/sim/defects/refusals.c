/* Defects: a request is refused, and changes something all the same. */
#include "transports/sim/defects/family.h"

static void set_limit_first(struct sim_call *call) {
    struct sim_lock *lock = &sim_state_of(call)->lock;
    if (call->result == SIM_LOCK_VIOLATION) {
        lock->limit = sim_get16(call, 6);
        sas2_restart_timer(call->expander);
    }
}

static void drop_shadow(struct sim_call *call) {
    if (!sim_accepted(call))
        *sim_zoning_of(call, SIM_SHADOW) = *sim_zoning_of(call, SIM_CURRENT);
}

static void flip_enable(struct sim_call *call) {
    if (call->faults == SIM_FAULT(SIM_UNKNOWN_ENABLE_VALUE))
        sim_zoning_of(call, SIM_SHADOW)->enabled ^= true;
}

/* Applies as many descriptors from the start of the list as would have passed. */
static void apply_until_fault(struct sim_call *call) {
    if (call->result != call->quirk->a)
        return;
    while (sim_get8(call, 7) > 1) {
        sim_patch_request(call, 7, sim_get8(call, 7) - 1U);
        if (!call->function->check(call)) {
            call->function->act(call);
            return;
        }
    }
}

const struct sim_quirk sas2_refusal_defects[] = {
    IN_ALL("acts-despite-count", "refusal.no-effect", "acts, and then gives 04h",
           ACTS_DESPITE(SIM_BAD_CHANGE_COUNT)),
    IN_EACH_SAVING("acts-despite-count", "refusal.no-effect", "acts, and then gives 04h",
                   ACTS_DESPITE(SIM_BAD_CHANGE_COUNT)),
    IN_LOCK("acts-despite-count", "refusal.no-effect", "acts, and then gives 04h",
            ACTS_DESPITE(SIM_BAD_CHANGE_COUNT)),
    IN_ACTIVATE("acts-despite-count", "refusal.no-effect", "acts, and then gives 04h",
                ACTS_DESPITE(SIM_BAD_CHANGE_COUNT)),
    IN_CONFIGURE("acts-despite-count", "refusal.no-effect", "acts, and then gives 04h",
                 ACTS_DESPITE(SIM_BAD_CHANGE_COUNT)),
    IN_EACH_PHY_WRITE("acts-despite-count", "refusal.no-effect", "acts, and then gives 04h",
                      ACTS_DESPITE(SIM_BAD_CHANGE_COUNT)),
    IN_EACH_UNDER_LOCK("acts-despite-lock", "refusal.no-effect", "acts, and then gives 23h",
                       ACTS_DESPITE(SIM_LOCK_VIOLATION)),
    IN_ALL_LOADS("act-despite-length", "refusal.no-effect", "acts, and then gives 03h",
                 ACTS_DESPITE(SIM_BAD_LENGTH)),
    IN_UNLOCK("acts-despite-length", "refusal.no-effect", "acts, and then gives 03h",
              ACTS_DESPITE(SIM_BAD_LENGTH)),
    IN_ALL("acts-despite-saving", "refusal.no-effect",
           "writes the volatile value, and then gives 27h", ACTS_DESPITE(SIM_CANNOT_SAVE),
           WITHOUT_SAVING),
    IN_LOCK("acts-despite-rights", "refusal.no-effect", "locks, and then gives 21h",
            ACTS_DESPITE(SIM_NO_RIGHTS)),
    IN_PASSWORD("acts-despite-rights", "refusal.no-effect", "acts, and then gives 21h",
                ACTS_DESPITE(SIM_NO_RIGHTS)),
    IN_CONFIGURE("acts-despite-zone", "refusal.no-effect", "acts, and then gives 20h",
                 ACTS_DESPITE(SIM_ZONE_VIOLATION)),
    IN_LOCK("refusal-sets-limit", "refusal.no-effect", "takes a stranger's inactivity limit",
            .handled = set_limit_first),
    IN_ALL_LOADS("refusal-drops-shadow", "refusal.no-effect",
                 "discards the shadow values when it is refused", .handled = drop_shadow),
    IN_ENABLE("refusal-toggles", "refusal.no-effect", "toggles the shadow value as it gives 22h",
              .handled = flip_enable),

    IN_PHYS("applies-until-bad-phy", "refusal.list-no-effect",
            "applies the descriptors before a bad phy", .handled = apply_until_fault,
            .a = SIM_NO_SUCH_PHY),
    IN_PHYS("applies-until-bad-group", "refusal.list-no-effect",
            "applies the descriptors before a bad group", .handled = apply_until_fault,
            .a = SIM_GROUP_OUT_OF_RANGE),
    IN_TABLE("applies-until-last-group", "refusal.list-no-effect",
             "applies the rows before the table's end", .handled = apply_until_fault,
             .a = SIM_GROUP_OUT_OF_RANGE),
    IN_ALL_LOADS("apply-incomplete-list", "refusal.list-no-effect",
                 "applies what an incomplete list holds", .handled = apply_until_fault,
                 .a = SIM_INCOMPLETE_LIST),
    {0},
};
