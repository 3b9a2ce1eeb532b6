/* PHY CONTROL and PHY TEST FUNCTION. */
#include <string.h>

#include "transports/sim/sas2/sas2.h"

enum {
    UNASSIGNED_OPERATION = 4,
    ENABLE_CONDITION = 1,
    DISABLE_CONDITION = 2,
    NEGATE_POWER_DISABLE = 2,
    ASSERT_POWER_DISABLE = 3,
    STOP_TEST = 0,
    SEND_PATTERN = 1,
};

sim_faults sas2_check_phy_write(const struct sim_call *call) {
    const struct sim_config *config = &call->expander->config;
    uint8_t phy = sim_get8(call, 9);
    bool denied = sas2_phy_is_denied(call, phy) && sas2_is_denied(call, SAS2_MANAGEMENT_GROUP);
    return sim_fault_if(phy >= config->phy_count, SIM_NO_SUCH_PHY) |
           sim_fault_if(config->phys[phy].vacant, SIM_PHY_VACANT) |
           sim_fault_if(denied, SIM_ZONE_VIOLATION) | sas2_check_change_count(call);
}

static uint8_t rate_asked(const struct sim_call *call, size_t offset, uint8_t programmed) {
    uint8_t rate = sim_get8(call, offset) >> 4;
    return rate ? rate : programmed;
}

static bool rates_are_wrong(const struct sim_call *call) {
    uint8_t least = rate_asked(call, 32, sas2_named_registers(call)->minimum_rate);
    uint8_t most = rate_asked(call, 33, sas2_named_registers(call)->maximum_rate);
    return least < SAS2_RATE_1G5 || least > most || most > call->expander->config.fastest_rate;
}

static sim_faults check_control(const struct sim_call *call) {
    uint8_t operation = sim_get8(call, 10);
    bool is_sata = sas2_link_of(call->expander, sim_get8(call, 9)).target_protocols & SIM_SATA;
    bool needs_sata = operation >= SAS2_SELECT_PORT && operation <= SAS2_SET_DEVICE_NAME;
    bool lacks_affiliation =
        operation == SAS2_CLEAR_AFFILIATION && !sas2_named_registers(call)->is_affiliated;
    bool is_unknown = operation == UNASSIGNED_OPERATION || operation > SAS2_SET_DEVICE_NAME;
    sim_faults faults =
        sas2_check_phy_write(call) | sim_fault_if(is_unknown, SIM_UNKNOWN_OPERATION);
    if (faults)
        return faults;
    return sim_fault_if(needs_sata && !is_sata, SIM_NOT_SATA) |
           sim_fault_if(lacks_affiliation || rates_are_wrong(call), SIM_FAILED);
}

static void program_phy(struct sim_call *call) {
    struct sim_phy_registers *registers = sas2_named_registers(call);
    registers->minimum_rate = rate_asked(call, 32, registers->minimum_rate);
    registers->maximum_rate = rate_asked(call, 33, registers->maximum_rate);
    if (sim_get8(call, 11) & 0x01)
        registers->pathway_timeout = sim_get8(call, 36) & 0x0F;
    for (unsigned i = 0; i < 4; i++) {
        unsigned wish = sim_get8(call, 34) >> 2 * i & 3;
        if (wish == ENABLE_CONDITION)
            registers->power_conditions |= call->expander->config.power_conditions & 1 << i;
        if (wish == DISABLE_CONDITION)
            registers->power_conditions &= ~(1 << i);
    }
    if (sim_get8(call, 35) >> 6 >= NEGATE_POWER_DISABLE)
        registers->is_unpowered = sim_get8(call, 35) >> 6 == ASSERT_POWER_DISABLE;
}

static void control(struct sim_call *call) {
    struct sim_phy_registers *registers = sas2_named_registers(call);
    uint8_t phy = sim_get8(call, 9), operation = sim_get8(call, 10);
    program_phy(call);
    if (operation >= SAS2_LINK_RESET && operation <= SAS2_DISABLE) {
        call->expander->state.phy_disabled[phy] = operation == SAS2_DISABLE;
        sas2_reset_link(call->expander, phy,
                        operation == SAS2_HARD_RESET ? SAS2_REASON_HARD_RESET
                                                     : SAS2_REASON_LINK_RESET);
    }
    if (operation == SAS2_CLEAR_ERROR_LOG)
        memset(registers->errors, 0, sizeof registers->errors);
    if (operation == SAS2_CLEAR_AFFILIATION)
        registers->is_affiliated = false;
    if (operation == SAS2_SET_DEVICE_NAME)
        registers->device_name = sim_get64(call, 24);
}

const struct sim_function sas2_phy_control = {
    0x91,
    SIM_PHY_CONTROL,
    9,
    check_control,
    control,
    .order = {SIM_NO_SUCH_PHY, SIM_PHY_VACANT, SIM_ZONE_VIOLATION, SIM_UNKNOWN_OPERATION,
              SIM_BAD_CHANGE_COUNT},
    .in_sas11 = true,
    .sas11_request_dwords = 9,
};

static sim_faults check_test(const struct sim_call *call) {
    uint8_t function = sim_get8(call, 10);
    bool is_testing = sas2_named_registers(call)->is_testing;
    return sas2_check_phy_write(call) | sim_fault_if(function > SEND_PATTERN, SIM_UNKNOWN_TEST) |
           sim_fault_if(function == SEND_PATTERN && is_testing, SIM_TEST_IN_PROGRESS);
}

static void test(struct sim_call *call) {
    struct sim_phy_registers *registers = sas2_named_registers(call);
    bool starts = sim_get8(call, 10) != STOP_TEST;
    if (starts == registers->is_testing)
        return;
    registers->is_testing = starts;
    sas2_reset_link(call->expander, sim_get8(call, 9), SAS2_REASON_TEST_STOPPED);
}

const struct sim_function sas2_phy_test = {
    0x92,
    SIM_PHY_TEST,
    9,
    check_test,
    test,
    .order = {SIM_NO_SUCH_PHY, SIM_PHY_VACANT, SIM_ZONE_VIOLATION, SIM_UNKNOWN_TEST},
    .in_sas11 = true,
    .sas11_request_dwords = 9,
};
