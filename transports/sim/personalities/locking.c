/* Personalities: the lock, its timer, the change count and access. */
#include "transports/sim/hooks.h"
#include "transports/sim/personalities/personalities.h"

static void busy_at_first(struct sim_call *call) {
    if (!call->faults)
        sim_refuse_if(call, ++*call->scratch % (call->quirk->a + 1) != 0, SIM_BUSY);
}

static void note_busy_time(struct sim_call *call) {
    if (sim_accepted(call) && call->function->role & (SIM_LOADS | SIM_ACTIVATE))
        *call->scratch = call->expander->now_us + call->quirk->a;
}

static void busy_until_then(struct sim_call *call) {
    if (call->function->role & (SIM_ACTIVATE | SIM_UNLOCK))
        sim_refuse_if(call, call->expander->now_us < *call->scratch, SIM_BUSY);
}

static void expire_late(struct sim_call *call) {
    struct sim_lock *lock = &sim_state_of(call)->lock;
    if (sim_restarted_timer(call))
        lock->deadline_us += (uint64_t)lock->limit * SAS2_LIMIT_UNIT_US / 2 + 190000;
}

static void expire_on_a_tick(struct sim_call *call) {
    struct sim_lock *lock = &sim_state_of(call)->lock;
    if (sim_restarted_timer(call))
        lock->deadline_us += call->quirk->a - lock->deadline_us % call->quirk->a;
}

static void keep_last_manager(struct sim_call *call) {
    struct sim_lock *lock = &sim_state_of(call)->lock;
    if (sim_freed_lock(call)) {
        lock->manager = call->before->lock.manager;
        lock->limit = call->before->lock.limit;
    }
}

/* While unlocked the shadow values are the copy `a` as it was; a new lock refreshes them. */
static void idle_shadow(struct sim_call *call) {
    if (sim_took_lock(call))
        *sim_zoning_of(call, SIM_SHADOW) = *sim_zoning_of(call, SIM_CURRENT);
    else if (!sim_state_of(call)->lock.held)
        *sim_zoning_of(call, SIM_SHADOW) = call->before->zoning[call->quirk->a];
}

static void holder_needs_no_rights(struct sim_call *call) {
    sim_waive_if(call, !sas2_check_holder(call), SIM_NO_RIGHTS);
}

static void start_locked(struct sim_call *call) {
    uint64_t manager = call->quirk->a ? UINT64_C(0x5000000e00000000) + call->quirk->a : 0;
    sim_state_of(call)->lock = (struct sim_lock){.held = true, .manager = manager};
}

/* About one request in `a` follows a link event, at no fixed rhythm. */
static void flap_a_link(struct sim_call *call) {
    *call->scratch = *call->scratch * 6364136223846793005U + 1442695040888963407U;
    if ((*call->scratch >> 33) % call->quirk->a == 0)
        sas2_announce_change(call->expander, -1);
}

static void flap_with_time(struct sim_call *call) {
    if (call->expander->now_us >= *call->scratch + call->quirk->a) {
        *call->scratch = call->expander->now_us;
        sas2_announce_change(call->expander, -1);
    }
}

static void count_each_step(struct sim_call *call) {
    if (sim_accepted(call))
        sas2_announce_change(call->expander, -1);
}

static void count_at_activation(struct sim_call *call) {
    if (call->function->role == SIM_ACTIVATE)
        count_each_step(call);
    else if (sim_accepted(call) && call->before->lock.activated)
        sim_state_of(call)->change_count = call->before->change_count;
}

static void count_in_strides(struct sim_call *call) {
    uint16_t *count = &sim_state_of(call)->change_count;
    if (sim_accepted(call) && call->before->lock.activated)
        *count = *count > UINT16_MAX - 255 ? 0x0100 : *count + 255;
}

static void keep_count(struct sim_call *call) {
    sim_state_of(call)->change_count = call->before->change_count;
}

static void check_restricted_count(struct sim_call *call) {
    sim_refuse_if(call, sas2_check_change_count(call), SIM_BAD_CHANGE_COUNT);
}

static void refuse_while_unzoned(struct sim_call *call) {
    sim_refuse_if(call, !sim_zoning_of(call, SIM_CURRENT)->enabled, call->quirk->a);
}

const struct sim_quirk sas2_locking_personalities[] = {
    {"busy-twice", NULL, "ZONE ACTIVATE and ZONE UNLOCK get BUSY twice before they pass",
     SIM_ACTIVATE | SIM_UNLOCK, .checked = busy_at_first, .a = 2, .topics = SIM_TOPIC_BUSY},
    {"busy-for-a-while", NULL, "they get BUSY for 30 ms after a load or an activation",
     SIM_LOADS | SIM_ACTIVATE | SIM_UNLOCK, .checked = busy_until_then, .handled = note_busy_time,
     .a = 30000, .topics = SIM_TOPIC_BUSY},
    {"late-expiry", NULL, "the lock expires late by half its limit and 190 ms",
     .handled = expire_late, .topics = SIM_TOPIC_TIMER},
    {"coarse-timer", NULL, "the lock expires on the next tick of a 200 ms clock",
     .handled = expire_on_a_tick, .a = 200000, .topics = SIM_TOPIC_TIMER},
    {"last-manager-shown", NULL, "while unlocked, the last manager and its limit stay on show",
     SIM_UNLOCK, .handled = keep_last_manager, .expired = keep_last_manager},
    {"idle-shadow-stale", NULL, "abandoned shadow values stay on show until the next lock",
     SIM_LOCK | SIM_UNLOCK, .handled = idle_shadow, .expired = idle_shadow, .a = SIM_SHADOW,
     .topics = SIM_TOPIC_IDLE_SHADOW},
    {"idle-shadow-default", NULL, "while unlocked, the shadow values read as the defaults",
     SIM_LOCK | SIM_UNLOCK, .handled = idle_shadow, .started = idle_shadow, .expired = idle_shadow,
     .power_cycled = idle_shadow, .a = SIM_DEFAULT, .topics = SIM_TOPIC_IDLE_SHADOW},
    {"holder-relocks-freely", NULL, "the active zone manager needs no password to lock again",
     SIM_LOCK, .checked = holder_needs_no_rights},
    {"locked-by-another", NULL, "an initiator that the harness cannot reach holds the lock",
     .started = start_locked, .a = 1, .topics = SIM_TOPIC_FOREIGN_LOCK, .untestable = true},
    {"locked-out-of-band", NULL, "the lock is held out of band, with address zero as its manager",
     .started = start_locked, .topics = SIM_TOPIC_FOREIGN_LOCK, .untestable = true},

    {"count-near-wrap", NULL, "the change count starts at FFFDh",
     .configure = sim_configure_change_count, .a = 0xFFFD, .topics = SIM_TOPIC_FIRST_COUNT},
    {"count-at-wrap", NULL, "the change count starts at FFFFh",
     .configure = sim_configure_change_count, .a = 0xFFFF, .topics = SIM_TOPIC_FIRST_COUNT},
    {"count-high", NULL, "the change count starts at 36861",
     .configure = sim_configure_change_count, .a = 36861, .topics = SIM_TOPIC_FIRST_COUNT},
    {"count-restless", NULL, "the change count moves by itself, before about one request in 23",
     .received = flap_a_link, .a = 23},
    {"count-drifts", NULL, "the change count moves by itself every 70 ms",
     .received = flap_with_time, .a = 70000},
    {"count-at-activation", NULL, "the change count moves at ZONE ACTIVATE and not at ZONE UNLOCK",
     SIM_ACTIVATE | SIM_UNLOCK, .handled = count_at_activation},
    {"count-each-step", NULL,
     "every accepted lock, load, activate and unlock moves the change count",
     SIM_LOCK | SIM_LOADS | SIM_ACTIVATE | SIM_UNLOCK, .handled = count_each_step},
    {"count-in-strides", NULL, "a change moves the count by 256, and it wraps to 256", SIM_UNLOCK,
     .handled = count_in_strides},
    {"count-outlasts-power", NULL, "the change count is kept across a power cycle",
     .power_cycled = keep_count},
    {"count-checked-everywhere", NULL, "ZONED BROADCAST and ZONE UNLOCK check bytes 4-5 as a count",
     SIM_ZONED_BROADCAST | SIM_UNLOCK, .checked = check_restricted_count},

    {"broadcast-needs-zoning", NULL, "with zoning disabled, ZONED BROADCAST gets 20h",
     SIM_ZONED_BROADCAST, .checked = refuse_while_unzoned, .a = SIM_ZONE_VIOLATION},
    {"phy-control-says-vacant", NULL, "PHY CONTROL of an unreachable phy gets 16h, not 20h",
     SIM_PHY_CONTROL, .handled = sim_hook_recode, .a = SIM_ZONE_VIOLATION, .b = SIM_PHY_VACANT},
    {0},
};
