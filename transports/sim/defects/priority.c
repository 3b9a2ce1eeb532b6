/* Defects: which result a request with several faults gets. */
#include "transports/sim/defects/family.h"

static bool has_several_faults(const struct sim_call *call) {
    return call->faults & (call->faults - 1);
}

/* 03h keeps its place, so that this breaks one rule. */
static void several_faults_fail(struct sim_call *call) {
    if (has_several_faults(call) && call->result != SIM_BAD_LENGTH)
        call->result = SIM_FAILED;
}

static void or_codes_together(struct sim_call *call) {
    for (unsigned fault = 0; call->result != SIM_BAD_LENGTH && fault < SIM_DROP_SIZE; fault++)
        if (sim_has_fault(call, fault))
            call->response[2] |= call->expander->config.firmware.codes[fault];
}

static void check_length_last(struct sim_call *call) {
    sim_waive_if(call, has_several_faults(call), SIM_BAD_LENGTH);
}

/* `a` is how many results keep their place at the front. */
static void reverse_order(struct sim_call *call) {
    for (size_t low = call->quirk->a, high = SIM_MAX_ORDER - 1; low < high; low++, high--) {
        uint8_t result = call->order[low];
        call->order[low] = call->order[high];
        call->order[high] = result;
    }
}

static void refuse_disabling_before_save(struct sim_call *call) {
    if (call->faults == (SIM_FAULT(SIM_NO_PRESENCE) | SIM_FAULT(SIM_CANNOT_SAVE)))
        call->faults = SIM_FAULT(SIM_CANNOT_DISABLE_PASSWORD);
}

/* The fault `a` is looked for right after the length. */
static void check_early(struct sim_call *call) {
    if (sim_has_fault(call, call->quirk->a))
        call->faults &= SIM_FAULT(call->quirk->a) | SIM_FAULT(SIM_BAD_LENGTH) | SIM_DROPPED;
}

#define SWAPPED(in_function, early_code, early, late_code, late, ...)                              \
    in_function(early_code "-before-" late_code, "priority.order",                                 \
                "ranks " early_code " above " late_code, RANKS(early, late), __VA_ARGS__)
#define ALWAYS .needs = NULL

const struct sim_quirk sas2_priority_defects[] = {
    IN_ALL_AND(IN_TABLE, "several-faults-fail", "priority.one-of", "gives 02h for several faults",
               .handled = several_faults_fail),
    IN_ALL("ors-results", "priority.one-of", "ORs the codes of several faults together",
           .framed = or_codes_together),

    IN_ALL("priority-reversed", "priority.length-first", "ranks its results in reverse",
           .checked = reverse_order),
    IN_ALL_AND(IN_EACH_WRITE, "checks-length-last", "priority.length-first",
               "checks the length last", .checked = check_length_last),
    IN_ROUTE_REPORT("checks-length-last", "priority.length-first", "checks the length last",
                    .checked = check_length_last),
    IN_BOTH_ROUTES("several-faults-fail", "priority.one-of", "gives 02h for several faults",
                   .handled = several_faults_fail),
    IN_DISCOVER("checks-length-last", "priority.length-first", "checks the length last",
                .checked = check_length_last),
    IN_LIST("checks-length-last", "priority.length-first", "checks the length last",
            .checked = check_length_last),
    IN_ALL("23h-before-03h", "priority.length-first", "checks the lock before the length",
           RANKS(SIM_LOCK_VIOLATION, SIM_BAD_LENGTH)),
    IN_ALL("04h-before-03h", "priority.length-first", "checks the change count before the length",
           RANKS(SIM_BAD_CHANGE_COUNT, SIM_BAD_LENGTH)),

    IN_ALL("reversed-after-03h", "priority.lock-first", "ranks all but 03h in reverse",
           .checked = reverse_order, .a = 1),
    IN_ALL_AND(IN_EACH_LOAD, "04h-before-23h", "priority.lock-first",
               "checks the change count before the lock",
               RANKS(SIM_BAD_CHANGE_COUNT, SIM_LOCK_VIOLATION)),
    IN_LOCK("04h-before-23h", "priority.lock-first", "checks the change count before the lock",
            RANKS(SIM_BAD_CHANGE_COUNT, SIM_LOCK_VIOLATION)),
    IN_ACTIVATE("04h-before-23h", "priority.lock-first", "checks the change count before the lock",
                RANKS(SIM_BAD_CHANGE_COUNT, SIM_LOCK_VIOLATION)),
    IN_UNLOCK("24h-before-23h", "priority.lock-first", "checks for an activation before the lock",
              RANKS(SIM_NOT_ACTIVATED, SIM_LOCK_VIOLATION)),

    SWAPPED(IN_LIST, "18h", SIM_UNKNOWN_DESCRIPTOR, "10h", SIM_NO_SUCH_PHY, ALWAYS),
    SWAPPED(IN_LIST, "19h", SIM_UNKNOWN_FILTER, "18h", SIM_UNKNOWN_DESCRIPTOR, ALWAYS),
    SWAPPED(IN_CONFIGURE, "04h", SIM_BAD_CHANGE_COUNT, "20h", SIM_ZONE_VIOLATION, ALWAYS),
    SWAPPED(IN_ENABLE, "22h", SIM_UNKNOWN_ENABLE_VALUE, "23h", SIM_LOCK_VIOLATION, ALWAYS),
    SWAPPED(IN_ENABLE, "04h", SIM_BAD_CHANGE_COUNT, "22h", SIM_UNKNOWN_ENABLE_VALUE, ALWAYS),
    SWAPPED(IN_ENABLE, "27h", SIM_CANNOT_SAVE, "04h", SIM_BAD_CHANGE_COUNT, WITHOUT_SAVING),
    SWAPPED(IN_LOCK, "21h", SIM_NO_RIGHTS, "23h", SIM_LOCK_VIOLATION, ALWAYS),
    SWAPPED(IN_LOCK, "04h", SIM_BAD_CHANGE_COUNT, "21h", SIM_NO_RIGHTS, ALWAYS),
    SWAPPED(IN_PASSWORD, "21h", SIM_NO_RIGHTS, "04h", SIM_BAD_CHANGE_COUNT, ALWAYS),
    SWAPPED(IN_PASSWORD, "26h", SIM_NO_PRESENCE, "21h", SIM_NO_RIGHTS, ALWAYS),
    SWAPPED(IN_PASSWORD, "27h", SIM_CANNOT_SAVE, "21h", SIM_NO_RIGHTS, WITHOUT_SAVING),
    SWAPPED(IN_PHYS, "10h", SIM_NO_SUCH_PHY, "06h", SIM_INCOMPLETE_LIST, ALWAYS),
    SWAPPED(IN_PHYS, "23h", SIM_LOCK_VIOLATION, "10h", SIM_NO_SUCH_PHY, ALWAYS),
    SWAPPED(IN_PHYS, "25h", SIM_GROUP_OUT_OF_RANGE, "04h", SIM_BAD_CHANGE_COUNT, ALWAYS),
    SWAPPED(IN_PHYS, "25h", SIM_GROUP_OUT_OF_RANGE, "27h", SIM_CANNOT_SAVE, WITHOUT_SAVING),
    SWAPPED(IN_TABLE, "23h", SIM_LOCK_VIOLATION, "06h", SIM_INCOMPLETE_LIST, ALWAYS),
    SWAPPED(IN_TABLE, "25h", SIM_GROUP_OUT_OF_RANGE, "23h", SIM_LOCK_VIOLATION, ALWAYS),
    SWAPPED(IN_TABLE, "27h", SIM_CANNOT_SAVE, "04h", SIM_BAD_CHANGE_COUNT, WITHOUT_SAVING),
    SWAPPED(IN_PHY_CONTROL, "13h", SIM_UNKNOWN_OPERATION, "10h", SIM_NO_SUCH_PHY, ALWAYS),
    SWAPPED(IN_PHY_CONTROL, "13h", SIM_UNKNOWN_OPERATION, "20h", SIM_ZONE_VIOLATION, ALWAYS),
    SWAPPED(IN_PHY_CONTROL, "04h", SIM_BAD_CHANGE_COUNT, "13h", SIM_UNKNOWN_OPERATION, ALWAYS),

    IN_PASSWORD("29h-before-27h", "priority.order", "ranks 29h above 27h",
                .checked = refuse_disabling_before_save, WITHOUT_SAVING),
    IN_ALL("27h-first", "priority.order", "checks SAVE right after the length",
           .checked = check_early, .a = SIM_CANNOT_SAVE, WITHOUT_SAVING),
    IN_ALL("25h-first", "priority.order", "checks zone groups right after the length",
           .checked = check_early, .a = SIM_GROUP_OUT_OF_RANGE, WITHOUT_SAVING),
    IN_ALL("27h-before-03h", "priority.length-first", "checks SAVE before the length",
           RANKS(SIM_CANNOT_SAVE, SIM_BAD_LENGTH), WITHOUT_SAVING),
    {0},
};
