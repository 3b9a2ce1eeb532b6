/* Defects: ZONE UNLOCK and its broadcasts. */
#include <string.h>

#include "transports/sim/defects/family.h"
#include "transports/sim/draft_2006/draft_2006.h"

static void tell_nobody(struct sim_expander *expander, uint8_t phy, const struct sim_lock *lock) {
    (void)expander;
    (void)phy;
    (void)lock;
}

static void tell_initiators(struct sim_expander *expander, uint8_t phy,
                            const struct sim_lock *lock) {
    if (expander->config.phys[phy].initiator_protocols)
        draft_2006_tell_by_access(expander, phy, lock);
}

static void tell_while_unzoned(struct sim_expander *expander, uint8_t phy,
                               const struct sim_lock *lock) {
    if (!expander->state.zoning[SIM_CURRENT].enabled || draft_2006_reaches_group_3(expander, phy))
        draft_2006_tell_by_access(expander, phy, lock);
}

static void tell_if_activated(struct sim_expander *expander, uint8_t phy,
                              const struct sim_lock *lock) {
    if (lock->activated)
        draft_2006_tell_by_access(expander, phy, lock);
}

static void skip_group_3(struct sim_expander *expander, uint8_t phy, const struct sim_lock *lock) {
    if (!draft_2006_reaches_group_3(expander, phy))
        draft_2006_tell_plainly(expander, phy, lock);
}

static void tell_of_low_groups(struct sim_expander *expander, uint8_t phy,
                               const struct sim_lock *lock) {
    struct sim_lock shortened = *lock;
    memset(shortened.changed_groups + 8, 0, sizeof shortened.changed_groups - 8);
    draft_2006_tell_by_access(expander, phy, &shortened);
}

enum {
    NOBODY,
    INITIATORS,
    WHILE_UNZONED,
    IF_ACTIVATED,
    NOT_GROUP_3,
    LOW_GROUPS,
    PLAINLY,
};

static draft_2006_herald *const heralds[] = {
    [NOBODY] = tell_nobody,
    [INITIATORS] = tell_initiators,
    [WHILE_UNZONED] = tell_while_unzoned,
    [IF_ACTIVATED] = tell_if_activated,
    [NOT_GROUP_3] = skip_group_3,
    [LOW_GROUPS] = tell_of_low_groups,
    [PLAINLY] = draft_2006_tell_plainly,
};

static void do_nothing(struct sim_call *call) {
    (void)call;
}

static void leave_unlock_to_hook(struct sim_config *config, const struct sim_quirk *quirk) {
    (void)quirk;
    sim_firmware_find(&config->firmware, SIM_UNLOCK)->act = do_nothing;
}

static void unlock_with_herald(struct sim_call *call) {
    if (sim_accepted(call))
        draft_2006_unlock(call->expander, heralds[call->quirk->a]);
}

static void keep_count(struct sim_call *call) {
    sim_state_of(call)->change_count = call->before->change_count;
}

static void refuse_any_count(struct sim_call *call) {
    call->faults |= sim_fault_if(sim_get16(call, 4) != 0, SIM_BAD_CHANGE_COUNT);
}

/* The prose of the document gives REQUEST LENGTH 00h. */
static void want_length_zero(struct sim_call *call) {
    sim_refuse_if(call, sim_get8(call, 3) != 0, SIM_BAD_LENGTH);
}

static void toggle_on_bad_length(struct sim_call *call) {
    struct sim_lock *lock = &sim_state_of(call)->lock;
    if (call->result == SIM_BAD_LENGTH)
        *lock = (struct sim_lock){.held = !lock->held, .manager = call->origin.address};
}

static void cut_at_byte_2(struct sim_config *config, const struct sim_quirk *quirk) {
    sim_firmware_find(&config->firmware, quirk->roles)->ignores_allocation = false;
}

#define TELLS(herald)                                                                              \
    .configure = leave_unlock_to_hook, .handled = unlock_with_herald, .a = (herald)

const struct sim_quirk draft_2006_unlock_defects[] = {
    IN_UNLOCK("missing", "unlock.supported", "is not implemented",
              .configure = sim_configure_remove, .unrestorable = true),
    IN_UNLOCK("wants-length-zero", "unlock.supported", "refuses REQUEST LENGTH 01h",
              .checked = want_length_zero, .unrestorable = true),
    IN_UNLOCK("refuses-right-count", "change-count.expected", "gives 04h for the current count",
              .checked = refuse_any_count),
    IN_UNLOCK("ignores-count", "change-count.expected", "ignores the expected change count",
              WAIVES(SIM_BAD_CHANGE_COUNT)),
    IN_UNLOCK("acts-despite-count", "refusal.no-effect", "unlocks, and then gives 04h",
              ACTS_DESPITE(SIM_BAD_CHANGE_COUNT)),
    IN_UNLOCK("bad-length-toggles", "refusal.no-effect", "toggles ZONE LOCKED as it gives 03h",
              .handled = toggle_on_bad_length),
    IN_LOCK("refused-to-holder", "lock.relock", "gives the holder 21h",
            .checked = drafts_hook_refuse_relock),
    IN_UNLOCK("count-before-lock", "priority.lock-first", "checks the change count before the lock",
              RANKS(SIM_BAD_CHANGE_COUNT, SIM_LOCK_VIOLATION)),
    IN_UNLOCK("keeps-count", "change-count.moves", "leaves the change count as it was",
              .handled = keep_count),

    IN_UNLOCK("tells-nobody", "unlock.broadcast-change", "causes no broadcast", TELLS(NOBODY)),
    IN_UNLOCK("tells-initiators-only", "unlock.broadcast-change", "leaves out the targets' ports",
              TELLS(INITIATORS)),
    IN_UNLOCK("zoned-sends-no-change", "unlock.broadcast-change",
              "sends no Broadcast (Change) with zoning enabled", TELLS(WHILE_UNZONED)),
    IN_UNLOCK("tells-if-activated", "unlock.broadcast-change",
              "broadcasts after an activation, not whenever CONFIGURING was set",
              TELLS(IF_ACTIVATED)),
    IN_UNLOCK("no-zoned-broadcast", "unlock.broadcast-zoned",
              "sends nothing by the ports with access to group 3", TELLS(NOT_GROUP_3)),
    IN_UNLOCK("tells-of-low-groups", "unlock.broadcast-zoned",
              "leaves groups 64 to 127 out of ZONED BROADCAST", TELLS(LOW_GROUPS)),
    IN_UNLOCK("tells-all-plainly", "unlock.broadcast-kind",
              "sends the plain Broadcast (Change) by every port", TELLS(PLAINLY)),

    {"permission-cut-at-byte-2", "framing.never-truncated",
     "REPORT ZONE PERMISSION takes request byte 2 as an allocation", SIM_REPORT_PERMISSIONS,
     .configure = cut_at_byte_2},
    {"route-cut-at-byte-2", "framing.never-truncated",
     "REPORT ZONE ROUTE TABLE takes request byte 2 as an allocation", SIM_REPORT_ROUTES,
     .configure = cut_at_byte_2},
    {0},
};
