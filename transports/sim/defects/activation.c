/* Defects: how loaded values become current, or fail to. */
#include <string.h>

#include "transports/sim/defects/family.h"

static void load_current_too(struct sim_call *call) {
    if (sim_accepted(call))
        sim_copy_kinds(sim_zoning_of(call, SIM_CURRENT), sim_zoning_of(call, SIM_SHADOW),
                       sim_kind_written(call));
}

static void show_shadow_enable(struct sim_call *call) {
    if (sim_accepted(call))
        call->response[36] = (call->response[36] & 0xFE) | sim_zoning_of(call, SIM_SHADOW)->enabled;
}

static void report_current_as_shadow(struct sim_call *call) {
    if (!sim_accepted(call) || (sim_get8(call, 4) & 3) != SIM_SHADOW)
        return;
    sim_patch_request(call, 4, SIM_CURRENT);
    call->function->act(call);
    call->response[6] |= SIM_SHADOW;
}

static const struct sim_zoning *old_current(const struct sim_call *call) {
    return &call->before->zoning[SIM_CURRENT];
}

static void skip_kinds(struct sim_call *call) {
    sim_copy_kinds(sim_zoning_of(call, SIM_CURRENT), old_current(call), call->quirk->a);
}

static void skip_flags(struct sim_call *call) {
    memcpy(sim_zoning_of(call, SIM_CURRENT)->phy_flags, old_current(call)->phy_flags, SIM_MAX_PHYS);
}

static void skip_last_row(struct sim_call *call) {
    unsigned last = call->expander->config.group_count - 1;
    memcpy(sim_zoning_of(call, SIM_CURRENT)->permissions[last],
           old_current(call)->permissions[last], SIM_ROW_BYTES);
}

static void skip_upper_rows(struct sim_call *call) {
    for (unsigned group = 128; group < SIM_MAX_GROUPS; group++)
        memcpy(sim_zoning_of(call, SIM_CURRENT)->permissions[group],
               old_current(call)->permissions[group], SIM_ROW_BYTES);
}

static void activate_at_release(struct sim_call *call) {
    if (sim_freed_lock(call)) {
        sim_copy_kinds(sim_zoning_of(call, SIM_CURRENT), &call->before->zoning[SIM_SHADOW],
                       call->quirk->a);
        *sim_zoning_of(call, SIM_SHADOW) = *sim_zoning_of(call, SIM_CURRENT);
    }
}

static void activate_again_at_release(struct sim_call *call) {
    if (call->before->lock.activated)
        activate_at_release(call);
}

static void defer_activation(struct sim_call *call) {
    if (call->function->role == SIM_ACTIVATE)
        skip_kinds(call);
    else
        activate_again_at_release(call);
}

static void release_too(struct sim_call *call) {
    if (sim_accepted(call))
        sas2_release(call->expander);
}

static void skip_after_first(struct sim_call *call) {
    if (call->before->lock.activated)
        skip_kinds(call);
}

static void refuse_after_activation(struct sim_call *call) {
    sim_refuse_if(call, sim_state_of(call)->lock.activated, SIM_FAILED);
}

static void keep_shadow(struct sim_call *call) {
    sim_copy_kinds(sim_zoning_of(call, SIM_SHADOW), &call->before->zoning[SIM_SHADOW],
                   call->quirk->a);
}

static void revert_to_saved(struct sim_call *call) {
    if (sim_freed_lock(call)) {
        sim_copy_kinds(sim_zoning_of(call, SIM_CURRENT), sim_zoning_of(call, SIM_SAVED),
                       call->quirk->a);
        *sim_zoning_of(call, SIM_SHADOW) = *sim_zoning_of(call, SIM_CURRENT);
    }
}

static void keep_activated(struct sim_call *call) {
    sim_state_of(call)->lock.activated = call->before->lock.activated;
}

/* `a` is the result with which the request counts. */
static void count_as_activation(struct sim_call *call) {
    if (call->result == call->quirk->a && sim_state_of(call)->lock.held)
        sim_state_of(call)->lock.activated = true;
}

static void always_require_more(struct sim_call *call) {
    sim_refuse_if(call, sim_get8(call, 6) & 1, SIM_NOT_ACTIVATED);
}

static void require_only_after_load(struct sim_call *call) {
    sim_waive_if(call, !sim_state_of(call)->lock.configuring, SIM_NOT_ACTIVATED);
}

static void set_configuring(struct sim_call *call) {
    if (sim_accepted(call))
        sim_state_of(call)->lock.configuring = call->quirk->a;
}

static void keep_configuring(struct sim_call *call) {
    sim_state_of(call)->lock.configuring = call->before->lock.configuring;
}

const struct sim_quirk sas2_activation_defects[] = {
    IN_ALL_AND_EACH_LOAD("writes-current", "lock.load-is-shadow", "takes effect at once",
                         .handled = load_current_too),
    IN_GENERAL("shows-shadow-enable", "lock.load-is-shadow", "gives the shadow ZONING ENABLED",
               .handled = show_shadow_enable),
    IN_TABLE_REPORT("shadow-is-current", "lock.load-is-shadow",
                    "gives current rows as the shadow ones", .handled = report_current_as_shadow),

    FOR_ALL_AND_EACH_KIND("activate-skips", "lock.activate", "ZONE ACTIVATE leaves out",
                          SIM_ACTIVATE, .handled = skip_kinds),
    IN_ACTIVATE("skips-flags", "lock.activate", "copies the phys' groups and not their flags",
                .handled = skip_flags),
    IN_ACTIVATE("skips-last-row", "lock.activate", "leaves out the table's last row",
                .handled = skip_last_row),
    IN_ACTIVATE("skips-upper-rows", "lock.activate", "copies 128 of 256 rows",
                .handled = skip_upper_rows, WITH_256_GROUPS),
    {"activation-deferred", "lock.activate", "an activation takes effect only at the unlock",
     SIM_ACTIVATE | SIM_UNLOCK, .handled = defer_activation, .a = SIM_SAVES_ALL},

    IN_ACTIVATE("unlocks", "lock.activate-repeats", "also frees the lock", .handled = release_too),
    IN_ACTIVATE("works-once", "lock.activate-repeats", "does nothing the second time under a lock",
                .handled = skip_after_first, .a = SIM_SAVES_ALL),
    IN_ACTIVATE("refused-second-time", "lock.activate-repeats",
                "fails the second time under a lock", .checked = refuse_after_activation),
    IN_ALL_LOADS("refused-after-activation", "lock.activate-repeats", "fails after an activation",
                 .checked = refuse_after_activation),

    FOR_ALL_AND_EACH_KIND("unlock-activates", "lock.unactivated-dropped",
                          "ZONE UNLOCK makes current what was loaded of", SIM_UNLOCK,
                          .handled = activate_at_release),
    FOR_ALL_AND_EACH_KIND("expiry-activates", "lock.unactivated-dropped",
                          "an expiry makes current what was loaded of",
                          .expired = activate_at_release),
    FOR_ALL_AND_EACH_KIND("unlock-leaves-shadow", "lock.unactivated-dropped",
                          "after ZONE UNLOCK, the next lock inherits what was loaded of",
                          SIM_UNLOCK, .handled = keep_shadow),
    FOR_ALL_AND_EACH_KIND("expiry-leaves-shadow", "lock.unactivated-dropped",
                          "after an expiry, the next lock inherits what was loaded of",
                          .expired = keep_shadow),
    IN_UNLOCK("activates-late-loads", "lock.unactivated-dropped",
              "makes current what was loaded after an activation",
              .handled = activate_again_at_release, .a = SIM_SAVES_ALL),
    FOR_ALL_AND_EACH_KIND("unlock-reverts", "lock.activated-stays",
                          "ZONE UNLOCK goes back to the saved copy of", SIM_UNLOCK,
                          .handled = revert_to_saved),
    FOR_ALL_AND_EACH_KIND("expiry-reverts", "lock.activated-survives-expiry",
                          "an expiry goes back to the saved copy of", .expired = revert_to_saved),

    IN_UNLOCK("ignores-activate-required", "lock.activate-required", "ignores ACTIVATE REQUIRED",
              WAIVES(SIM_NOT_ACTIVATED)),
    IN_UNLOCK("frees-despite-24h", "lock.activate-required", "frees the lock as it gives 24h",
              ACTS_DESPITE(SIM_NOT_ACTIVATED)),
    IN_UNLOCK("not-activated-gets-02h", "lock.activate-required", "gives 02h for 24h",
              ANSWERS(SIM_NOT_ACTIVATED, SIM_FAILED)),
    IN_UNLOCK("never-sees-activation", "lock.activate-required",
              "gives 24h after an activation too", .checked = always_require_more),
    IN_UNLOCK("requires-only-after-load", "lock.activate-required",
              "gives 24h only if something was loaded", .checked = require_only_after_load),
    {"activated-outlasts-unlock", "lock.activate-required",
     "an activation under an earlier lock counts", SIM_UNLOCK, .handled = keep_activated},
    {"activated-outlasts-expiry", "lock.activate-required",
     "an activation under an expired lock counts", .expired = keep_activated},
    IN_ALL_LOADS("count-as-activation", "lock.activate-required", "counts as an activation",
                 .handled = count_as_activation, .a = SIM_ACCEPTED),
    IN_ACTIVATE("counts-when-refused", "lock.activate-required",
                "counts as an activation when it gets 04h", .handled = count_as_activation,
                .a = SIM_BAD_CHANGE_COUNT),

    IN_ALL_AND_EACH_LOAD("not-configuring", "lock.configuring", "leaves ZONE CONFIGURING clear",
                         .handled = keep_configuring),
    IN_GENERAL("lacks-configuring", "lock.configuring", "sets ZONE CONFIGURING without CONFIGURING",
               CLEARS_BITS(10, 0x02)),
    IN_GENERAL("lacks-zone-configuring", "lock.configuring",
               "sets CONFIGURING without ZONE CONFIGURING", CLEARS_BITS(10, 0x40)),
    IN_LOCK("sets-configuring", "lock.configuring", "sets ZONE CONFIGURING before any load",
            .handled = set_configuring, .a = true),
    IN_ACTIVATE("clears-configuring", "lock.configuring", "clears ZONE CONFIGURING",
                .handled = set_configuring, .a = false),
    IN_UNLOCK("keeps-configuring", "lock.configuring", "leaves ZONE CONFIGURING set",
              .handled = keep_configuring),
    {"expiry-keeps-configuring", "lock.configuring", "an expiry leaves ZONE CONFIGURING set",
     .expired = keep_configuring},
    {0},
};
