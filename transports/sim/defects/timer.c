/* Defects: the inactivity timer. */
#include "transports/sim/defects/family.h"

static void expire_after(struct sim_call *call, uint64_t microseconds) {
    if (sim_restarted_timer(call))
        sim_state_of(call)->lock.deadline_us = call->expander->now_us + microseconds + 1;
}

static void never_expire(struct sim_call *call) {
    sim_state_of(call)->lock.deadline_us = 0;
}

static uint64_t limit_of(const struct sim_call *call) {
    return sim_state_of(call)->lock.limit;
}

/* `a` is the unit in microseconds. */
static void wrong_unit(struct sim_call *call) {
    expire_after(call, limit_of(call) * call->quirk->a);
}

static void one_tick_early(struct sim_call *call) {
    expire_after(call, (limit_of(call) - 1) * SAS2_LIMIT_UNIT_US + 10000);
}

/* `a` is the bits of the limit that it keeps. Nothing left means no limit. */
static void narrow_limit(struct sim_call *call) {
    expire_after(call, (limit_of(call) & call->quirk->a) * SAS2_LIMIT_UNIT_US);
    if (!(limit_of(call) & call->quirk->a))
        never_expire(call);
}

static void milliseconds_16_bit(struct sim_call *call) {
    uint64_t milliseconds = limit_of(call) * 100 & 0xFFFF;
    expire_after(call, milliseconds * 1000);
}

static void swap_limit_bytes(struct sim_call *call) {
    expire_after(call, (uint64_t)__builtin_bswap16((uint16_t)limit_of(call)) * SAS2_LIMIT_UNIT_US);
}

static void zero_means_a_minute(struct sim_call *call) {
    if (sim_accepted(call) && sim_state_of(call)->lock.held && limit_of(call) == 0)
        sim_state_of(call)->lock.deadline_us = call->expander->now_us + 60000000;
}

static void zero_leaves_timer_running(struct sim_call *call) {
    if (sim_accepted(call) && limit_of(call) == 0)
        sim_state_of(call)->lock.deadline_us = call->before->lock.deadline_us;
}

static void stop_timer(struct sim_call *call) {
    if (sim_accepted(call))
        never_expire(call);
}

static void keep_deadline(struct sim_call *call) {
    const struct sim_lock *before = &call->before->lock;
    if (sim_restarted_timer(call) && before->held && before->limit == limit_of(call))
        sim_state_of(call)->lock.deadline_us = before->deadline_us;
}

static void holder_restarts(struct sim_call *call) {
    if (!sas2_check_holder(call))
        sas2_restart_timer(call->expander);
}

static void stranger_restarts(struct sim_call *call) {
    if (sas2_check_holder(call))
        sas2_restart_timer(call->expander);
}

enum {
    RESTARTING = SIM_LOCK | SIM_LOADS | SIM_ACTIVATE
};

const struct sim_quirk sas2_timer_defects[] = {
    {"timer-never-expires", "lock.expiry", "the lock never expires", RESTARTING,
     .handled = never_expire},
    {"timer-unit-10-ms", "lock.expiry", "the limit counts in 10 ms", RESTARTING,
     .handled = wrong_unit, .a = 10000},
    {"timer-unit-200-ms", "lock.expiry", "the limit counts in 200 ms", RESTARTING,
     .handled = wrong_unit, .a = 200000},
    {"timer-unit-1-s", "lock.expiry", "the limit counts in seconds", RESTARTING,
     .handled = wrong_unit, .a = 1000000},
    {"timer-tick-early", "lock.expiry", "a free-running tick ends the lock 90 ms early", RESTARTING,
     .handled = one_tick_early},
    {"timer-limit-8-bit", "lock.expiry", "the timer takes the low byte of the limit", RESTARTING,
     .handled = narrow_limit, .a = 0xFF},
    {"timer-limit-15-bit", "lock.expiry", "the timer loses the top bit of the limit", RESTARTING,
     .handled = narrow_limit, .a = 0x7FFF},
    {"timer-milliseconds-16-bit", "lock.expiry", "the limit overflows 16 bits of milliseconds",
     RESTARTING, .handled = milliseconds_16_bit},
    {"timer-little-endian", "lock.expiry", "the timer reads the limit low byte first", RESTARTING,
     .handled = swap_limit_bytes},
    {"timer-zero-is-a-minute", "lock.expiry", "limit 0 stands for 60 s", RESTARTING,
     .handled = zero_means_a_minute},
    {"relock-zero-keeps-timer", "lock.expiry",
     "locking again with limit 0 leaves the timer running", SIM_LOCK,
     .handled = zero_leaves_timer_running},
    IN_ACTIVATE("stops-timer", "lock.expiry", "stops the timer", .handled = stop_timer),

    IN_ALL_AND(IN_EACH_LOAD, "leaves-timer", "lock.timer-restarts", "does not restart the timer",
               .handled = keep_deadline),
    IN_LOCK("leaves-timer", "lock.timer-restarts", "does not restart the timer",
            .handled = keep_deadline),
    IN_ACTIVATE("leaves-timer", "lock.timer-restarts", "does not restart the timer",
                .handled = keep_deadline),

    IN_ALL_AND(IN_DISCOVER, "restarts-timer", "lock.timer-ignores-others",
               "restarts the timer if the holder sends it", .handled = holder_restarts),
    IN_TABLE_REPORT("restarts-timer", "lock.timer-ignores-others",
                    "restarts the timer if the holder sends it", .handled = holder_restarts),
    IN_ALL_AND(IN_LOCK, "stranger-restarts-timer", "lock.timer-ignores-others",
               "restarts the timer if a stranger sends it", .handled = stranger_restarts),
    {0},
};
