/* Functions that act at once, with no lock: the permission table alone guards them. */
#include "transports/sim/sas2/sas2.h"

enum {
    LINK_RESET = 1,
    HARD_RESET = 2,
    DISABLE = 3,
    CLEAR_ERROR_LOG = 5
};

static sim_faults check_general(const struct sim_call *call) {
    return sim_fault_if(sas2_is_denied(call, SAS2_MANAGEMENT_GROUP), SIM_ZONE_VIOLATION) |
           sas2_check_change_count(call);
}

static void configure_general(struct sim_call *call) {
    for (size_t i = 0; i < 3; i++)
        if (sim_get8(call, 8) >> i & 1)
            call->expander->state.stp_limits[i] = sim_get16(call, 10 + 2 * i);
}

const struct sim_function sas2_configure_general = {
    0x80,          SIM_CONFIGURE_GENERAL, 4,
    check_general, configure_general,     .order = {SIM_ZONE_VIOLATION, SIM_BAD_CHANGE_COUNT},
};

static sim_faults check_broadcast(const struct sim_call *call) {
    return sim_fault_if(sas2_is_denied(call, SAS2_BROADCAST_GROUP), SIM_ZONE_VIOLATION) |
           sim_fault_if(8U + sim_get8(call, 7) > call->request_length, SIM_INCOMPLETE_LIST);
}

static void zoned_broadcast(struct sim_call *call) {
    uint8_t groups[UINT8_MAX];
    struct sim_broadcast broadcast = {
        .type = sim_get8(call, 6) & 0x0F,
        .phy = -1,
        .requester = &call->origin,
        .groups = groups,
        .group_count = sim_get8(call, 7),
    };
    sim_get_bytes(call, 8, groups, broadcast.group_count);
    sim_expander_originate(call->expander, &broadcast);
}

const struct sim_function sas2_zoned_broadcast = {
    0x85, SIM_ZONED_BROADCAST, 1, check_broadcast, zoned_broadcast, .order = {SIM_ZONE_VIOLATION},
};

static sim_faults check_phy_control(const struct sim_call *call) {
    const struct sim_config *config = &call->expander->config;
    uint8_t phy = sim_get8(call, 9);
    uint8_t operation = sim_get8(call, 10);
    bool denied = sas2_phy_is_denied(call, phy) && sas2_is_denied(call, SAS2_MANAGEMENT_GROUP);
    return sim_fault_if(phy >= config->phy_count, SIM_NO_SUCH_PHY) |
           sim_fault_if(config->phys[phy].vacant, SIM_PHY_VACANT) |
           sim_fault_if(denied, SIM_ZONE_VIOLATION) |
           sim_fault_if(operation > DISABLE && operation != CLEAR_ERROR_LOG,
                        SIM_UNKNOWN_OPERATION) |
           sas2_check_change_count(call);
}

static void phy_control(struct sim_call *call) {
    uint8_t phy = sim_get8(call, 9);
    uint8_t operation = sim_get8(call, 10);
    if (operation == LINK_RESET || operation == HARD_RESET || operation == DISABLE) {
        call->expander->state.phy_disabled[phy] = operation == DISABLE;
        sas2_announce_change(call->expander, phy);
    }
}

const struct sim_function sas2_phy_control = {
    0x91,
    SIM_PHY_CONTROL,
    9,
    check_phy_control,
    phy_control,
    .order = {SIM_NO_SUCH_PHY, SIM_PHY_VACANT, SIM_ZONE_VIOLATION, SIM_UNKNOWN_OPERATION,
              SIM_BAD_CHANGE_COUNT},
    .in_sas11 = true,
    .sas11_request_dwords = 9,
};
