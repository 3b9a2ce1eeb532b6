/* Defects: the expander change count. */
#include <string.h>

#include "transports/sim/defects/family.h"

static uint16_t *count_of(const struct sim_call *call) {
    return &sim_state_of(call)->change_count;
}

static void refuse_zero(struct sim_call *call) {
    call->faults |= sim_fault_if(sim_get16(call, 4) == 0, SIM_BAD_CHANGE_COUNT);
}

static void refuse_current(struct sim_call *call) {
    call->faults |= sim_fault_if(sim_get16(call, 4) != 0, SIM_BAD_CHANGE_COUNT);
}

/* `a` is the bits that it compares. */
static void compare_part(struct sim_call *call) {
    sim_waive_if(call, !((sim_get16(call, 4) ^ *count_of(call)) & call->quirk->a),
                 SIM_BAD_CHANGE_COUNT);
}

static void low_byte_zero_skips(struct sim_call *call) {
    sim_waive_if(call, sim_get8(call, 5) == 0, SIM_BAD_CHANGE_COUNT);
}

static void allow_higher(struct sim_call *call) {
    sim_waive_if(call, sim_get16(call, 4) > *count_of(call), SIM_BAD_CHANGE_COUNT);
}

static void allow_lower(struct sim_call *call) {
    sim_waive_if(call, sim_get16(call, 4) < *count_of(call), SIM_BAD_CHANGE_COUNT);
}

/* The count stays unless an activation changed a kind of value outside `a`. */
static void overlook_kinds(struct sim_call *call) {
    if (call->function->role == SIM_ACTIVATE) {
        struct sim_zoning unnoticed = call->before->zoning[SIM_CURRENT];
        sim_copy_kinds(&unnoticed, sim_zoning_of(call, SIM_CURRENT), call->quirk->a);
        *call->scratch |=
            memcmp(&unnoticed, sim_zoning_of(call, SIM_CURRENT), sizeof unnoticed) != 0;
    } else if (sim_freed_lock(call)) {
        if (!*call->scratch)
            *count_of(call) = call->before->change_count;
        *call->scratch = false;
    }
}

static void wrap_to(struct sim_config *config, const struct sim_quirk *quirk) {
    config->change_count_after_ffff = (uint16_t)quirk->a;
}

static void clear_count(struct sim_call *call) {
    *count_of(call) = 0;
}

const struct sim_quirk sas2_change_count_defects[] = {
    IN_ALL_AND(IN_EACH_COUNTED, "ignores-count", "change-count.expected",
               "ignores the expected change count", WAIVES(SIM_BAD_CHANGE_COUNT)),
    IN_EACH_COUNTED("refuses-zero-count", "change-count.expected", "gives 04h for count 0",
                    .checked = refuse_zero),
    IN_EACH_COUNTED("refuses-right-count", "change-count.expected",
                    "gives 04h for the current count", .checked = refuse_current),
    IN_ALL_AND(IN_ACTIVATE, "count-low-byte", "change-count.expected",
               "compares the low byte of the count", .checked = compare_part, .a = 0x00FF),
    IN_ALL("count-high-byte", "change-count.expected", "compares the high byte of the count",
           .checked = compare_part, .a = 0xFF00),
    IN_ALL("count-15-bit", "change-count.expected", "ignores the top bit of the count",
           .checked = compare_part, .a = 0x7FFF),
    IN_ALL("count-zero-low-byte", "change-count.expected",
           "skips the check if the low byte is zero", .checked = low_byte_zero_skips),
    IN_ALL("allows-higher-count", "change-count.expected", "takes a count above the current one",
           .checked = allow_higher),
    IN_ALL("allows-lower-count", "change-count.expected", "takes a count below the current one",
           .checked = allow_lower, .needs = "personality=count-high"),
    IN_ALL("bad-count-fails", "change-count.expected", "gives 02h for 04h",
           ANSWERS(SIM_BAD_CHANGE_COUNT, SIM_FAILED)),

    FOR_ALL_AND_EACH_KIND("count-overlooks", "change-count.moves",
                          "the count stays after a change to", SIM_ACTIVATE | SIM_UNLOCK,
                          .handled = overlook_kinds),
    {"count-saturates", "change-count.moves", "the count stops at FFFFh", .configure = wrap_to,
     .a = 0xFFFF, .needs = "personality=count-at-wrap"},

    {"count-wraps-to-zero", "change-count.never-zero", "the count wraps from FFFFh to 0",
     .configure = wrap_to, .a = 0, .needs = "personality=count-at-wrap"},
    {"count-starts-at-zero", "change-count.never-zero", "the count is 0 until the first change",
     .started = clear_count, .power_cycled = clear_count},
    {"count-zero-after-power", "change-count.never-zero", "the count is 0 after a power cycle",
     .power_cycled = clear_count},
    {0},
};
