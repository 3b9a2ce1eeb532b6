/* The functions of SAS-1.1, as the sender's group may see them, and the table of all functions. */
#include <string.h>

#include "transports/sim/domain/legacy.h"
#include "transports/sim/draft_2005/zoning.h"
#include "transports/sim/sas2/sas2.h"

enum {
    STATUS_PROPAGATING = 0x1,
    STATUS_IDLE = 0x2,
    RATE_DISABLED = 0x1,
    CLEAR_ERROR_LOG = 0x05,
    REPORT_ROUTE_INFORMATION = 0x13,
};

static void report_general(struct sim_call *call) {
    const struct sim_expander *expander = call->expander;
    const struct zoning_node *node = zoning_node(expander);
    uint8_t *frame = call->response;
    legacy_report_general(call);
    frame[8] = (uint8_t)zoning_plan(expander)->zones;
    frame[10] = zoning_state(sim_domain_of(expander))->discovering ? 0x02 : 0;
    frame[11] = (uint8_t)(node->priority << 4);
    if (node->supervisor == expander->config.address)
        frame[11] |= node->propagated_us ? STATUS_PROPAGATING : STATUS_IDLE;
    sim_put64(frame + 20, node->supervisor);
}

static sim_faults check_phy(const struct sim_call *call) {
    return sim_fault_if(sim_get8(call, 9) >= call->expander->config.phy_count, SIM_NO_SUCH_PHY);
}

static void discover(struct sim_call *call) {
    uint8_t phy = sim_get8(call, 9);
    uint8_t *frame = call->response;
    bool physical = sim_get8(call, 8) & 0x01 && zoning_node(call->expander)->access;
    legacy_discover(call);
    if (physical || !sas2_phy_is_denied(call, phy)) {
        frame[48] = zoning_flags(call->expander, phy);
        frame[49] = zoning_group(call->expander, phy);
        return;
    }
    memset(frame + 12, 0, 4);
    frame[13] = RATE_DISABLED;
    memset(frame + 24, 0, 9);
    frame[42] = 0;
}

static sim_faults check_route(const struct sim_call *call) {
    const struct sim_config *config = &call->expander->config;
    return check_phy(call) | sim_fault_if(config->phys[sim_get8(call, 9)].routing != SIM_TABLE ||
                                              sim_get16(call, 6) >= config->route_indexes,
                                          SIM_NO_SUCH_INDEX);
}

static void report_route(struct sim_call *call) {
    uint8_t *frame = sim_respond(call, 9);
    frame[9] = sim_get8(call, 9);
    sim_put16(frame + 6, sim_get16(call, 6));
    const struct zoning_route *route =
        zoning_route_at(call->expander, frame[9], sim_get16(call, 6));
    if (route && !route->disabled && sas2_has_access(call, route->group))
        sim_put64(frame + 16, route->address);
    else
        frame[12] = 0x80;
}

static sim_faults check_phy_control(const struct sim_call *call) {
    sim_faults of_sas11 = SIM_FAULT(SIM_NO_SUCH_PHY) | SIM_FAULT(SIM_UNKNOWN_OPERATION);
    bool hidden = sas2_phy_is_denied(call, sim_get8(call, 9)) && !check_phy(call);
    return (sas2_phy_control.check(call) & of_sas11) | sim_fault_if(hidden, SIM_FAILED) |
           sim_fault_if(sim_get8(call, 10) > CLEAR_ERROR_LOG, SIM_UNKNOWN_OPERATION);
}

static void phy_control(struct sim_call *call) {
    if (sim_get8(call, 10) == CLEAR_ERROR_LOG && zoning_node(call->expander)->access)
        call->expander->state.zoning[SIM_CURRENT].phy_flags[sim_get8(call, 9)] &= ~ZONING_VIOLATION;
    sas2_phy_control.act(call);
}

static void power_on(struct sim_expander *expander) {
    sas2_power_on(expander);
    expander->state.zoning[SIM_CURRENT] = expander->config.start;
    zoning_node(expander)->priority = zoning_plan(expander)->priority;
    zoning_node(expander)->updating = false;
}

static void replace(struct sim_function *function, sim_faults (*check)(const struct sim_call *),
                    sim_hook *act) {
    function->check = check;
    function->act = act;
}

void draft_2005_firmware(struct sim_firmware *firmware) {
    legacy_firmware(firmware);
    replace(sim_firmware_find(firmware, SIM_REPORT_GENERAL), NULL, report_general);
    replace(sim_firmware_find(firmware, SIM_DISCOVER), check_phy, discover);
    replace(sim_firmware_find(firmware, SIM_PHY_CONTROL), check_phy_control, phy_control);
    for (size_t i = 0; i < firmware->function_count; i++)
        if (firmware->functions[i].code == REPORT_ROUTE_INFORMATION)
            replace(&firmware->functions[i], check_route, report_route);
    sim_firmware_add(firmware, &zoning_report_permission);
    sim_firmware_add(firmware, &zoning_report_routes);
    sim_firmware_add(firmware, &zoning_configure_phys);
    sim_firmware_add(firmware, &zoning_configure_permission);
    firmware->power_on = power_on;
}
