/* Defects: the settings of CONFIGURE GENERAL and PHY CONTROL. */
#include "transports/sim/defects/family.h"

static bool selects(const struct sim_call *call, unsigned setting) {
    return sim_accepted(call) && sim_get8(call, 8) >> setting & 1;
}

/* `a` is a set of update bits. */
static void drop_top_bit(struct sim_call *call) {
    for (unsigned i = 0; i < SIM_GENERAL_SETTINGS; i++) {
        uint16_t *value = &sim_state_of(call)->general[i];
        if (call->quirk->a >> i & 1 && selects(call, i))
            *value &= *value > UINT8_MAX ? 0x7FFF : 0x7F;
    }
}

static void ignore_update_bits(struct sim_call *call) {
    if (!call->faults && sim_get16(call, 18))
        sim_patch_request(call, 8, sim_get8(call, 8) | 0x10U);
}

static void note_registers(struct sim_call *call) {
    const struct sim_phy_registers *registers = sas2_named_registers(call);
    call->scratch[0] = registers->minimum_rate;
    call->scratch[1] = registers->maximum_rate;
}

static void ignore_minimum(struct sim_call *call) {
    sas2_named_registers(call)->minimum_rate = (uint8_t)call->scratch[0];
}

static void ignore_maximum(struct sim_call *call) {
    sas2_named_registers(call)->maximum_rate = (uint8_t)call->scratch[1];
}

static void program_next_phy_too(struct sim_call *call) {
    uint8_t next = (uint8_t)(sim_get8(call, 9) + 1);
    if (sim_accepted(call) && sim_get8(call, 33) && next < call->expander->config.phy_count)
        call->expander->hardware.phys[next].maximum_rate = sim_get8(call, 33) >> 4;
}

static void zero_resets_maximum(struct sim_call *call) {
    if (sim_accepted(call) && !sim_get8(call, 33))
        sas2_named_registers(call)->maximum_rate = call->expander->config.fastest_rate;
}

static void zero_resets_minimum(struct sim_call *call) {
    if (sim_accepted(call) && !sim_get8(call, 32))
        sas2_named_registers(call)->minimum_rate = SAS2_RATE_1G5;
}

static void overlook_rate_order(struct sim_call *call) {
    sim_waive_if(call, sim_get8(call, 32) > sim_get8(call, 33), SIM_FAILED);
}

static void always_take_timeout(struct sim_call *call) {
    if (sim_accepted(call) && sim_get8(call, 36))
        sas2_named_registers(call)->pathway_timeout = sim_get8(call, 36) & 0x0F;
}

static void cut_timeout(struct sim_call *call) {
    if (sim_accepted(call) && sim_get8(call, 11))
        sas2_named_registers(call)->pathway_timeout &= 0x07;
}

static void always_take_name(struct sim_call *call) {
    if (sim_accepted(call) && sim_get64(call, 24))
        sas2_named_registers(call)->device_name = sim_get64(call, 24);
}

static void zero_disables_conditions(struct sim_call *call) {
    for (unsigned i = 0; sim_accepted(call) && sim_get8(call, 34) && i < 4; i++)
        if ((sim_get8(call, 34) >> 2 * i & 3) == 0)
            sas2_named_registers(call)->power_conditions &= ~(1 << i);
}

static void timeout_clears_conditions(struct sim_call *call) {
    if (sim_accepted(call) && sim_get8(call, 11))
        sas2_named_registers(call)->power_conditions = 0;
}

static void take_lowest_update_bit(struct sim_call *call) {
    unsigned updates = sim_get8(call, 8);
    if (!call->faults)
        sim_patch_request(call, 8, updates & -updates);
}

static void zero_clears_power_done_timeout(struct sim_call *call) {
    if (selects(call, 5) && sim_get8(call, 17) == 0)
        sim_state_of(call)->general[5] = 0;
}

static void overlook_kept_rate(struct sim_call *call) {
    sim_waive_if(call, !sim_get8(call, 32) != !sim_get8(call, 33), SIM_FAILED);
}

static void set_timeout_when_refusing(struct sim_call *call) {
    if (!sim_accepted(call) && sim_get8(call, 10) != 0 && sim_get8(call, 11))
        sas2_named_registers(call)->pathway_timeout = sim_get8(call, 36) & 0x0F;
}

#define AFTER_NOTING(hook) .checked = note_registers, .handled = (hook)

const struct sim_quirk sas2_setting_defects[] = {
    IN_CONFIGURE("drops-top-bit", "function.general-settings",
                 "drops the top bit of the five SAS-2 settings", .handled = drop_top_bit,
                 .a = 0x1F),
    IN_CONFIGURE("always-takes-reject-limit", "function.general-settings",
                 "takes the STP reject to open limit without its update bit",
                 .checked = ignore_update_bits),
    IN_CONFIGURE("drops-later-top-bit", "general.later-settings",
                 "drops the top bit of the three later settings", .handled = drop_top_bit,
                 .a = 0xE0),

    IN_PHY_CONTROL("ignores-minimum", "rate.programmed", "accepts a minimum rate, and drops it",
                   AFTER_NOTING(ignore_minimum)),
    IN_PHY_CONTROL("ignores-maximum", "rate.programmed", "accepts a maximum rate, and drops it",
                   AFTER_NOTING(ignore_maximum)),
    IN_PHY_CONTROL("programs-next-phy", "rate.programmed", "sets the next phy's maximum rate too",
                   .handled = program_next_phy_too),
    IN_PHY_CONTROL("zero-resets-maximum", "rate.zero-keeps",
                   "takes a maximum of 0 for the hardware's", .handled = zero_resets_maximum),
    IN_PHY_CONTROL("zero-resets-minimum", "rate.zero-keeps",
                   "takes a minimum of 0 for the hardware's", .handled = zero_resets_minimum),
    IN_PHY_CONTROL("takes-rates-in-any-order", "rate.order", "accepts a minimum above the maximum",
                   .checked = overlook_rate_order),

    IN_PHY_CONTROL("always-takes-timeout", "control.pathway-timeout",
                   "takes the pathway timeout without its update bit",
                   .handled = always_take_timeout),
    IN_PHY_CONTROL("timeout-3-bit", "control.pathway-timeout", "keeps three bits of the timeout",
                   .handled = cut_timeout),
    IN_PHY_CONTROL("always-takes-name", "control.device-name",
                   "takes the device name with any operation", .handled = always_take_name),
    IN_PHY_CONTROL("zero-disables-conditions", "control.power-conditions",
                   "disables the power conditions that it is to keep",
                   .handled = zero_disables_conditions),
    IN_CONFIGURE("takes-one-setting", "function.general-settings",
                 "takes only the lowest of several update bits", .checked = take_lowest_update_bit),
    IN_CONFIGURE("zero-clears-timeout", "general.later-settings",
                 "takes a power done timeout of 0 for a value",
                 .handled = zero_clears_power_done_timeout),
    IN_PHY_CONTROL("overlooks-kept-rate", "rate.order", "compares the rates only if both are given",
                   .checked = overlook_kept_rate),
    IN_PHY_CONTROL("sets-timeout-when-refusing", "refusal.no-effect",
                   "sets the pathway timeout before it looks at the operation",
                   .handled = set_timeout_when_refusing),
    IN_PHY_CONTROL("timeout-clears-conditions", "control.power-conditions",
                   "disables the power conditions when it sets the pathway timeout",
                   .handled = timeout_clears_conditions),
    {0},
};
