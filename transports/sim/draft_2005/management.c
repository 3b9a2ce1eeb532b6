/* The four zone management functions. */
#include "transports/sim/draft_2005/zoning.h"
#include "transports/sim/sas2/sas2.h"

enum {
    WRITABLE_FLAGS = ZONING_SOURCE_CHECK | ZONING_TRUSTED | ZONING_PRIORITY,
    HIGHEST_SET_PRIORITY = 0x3,
    UPDATE_COMPLETE = 0x02,
    MOST_ROWS = 63,
    ROUTE_BYTES = 12,
};

static sim_faults check_access(const struct sim_call *call) {
    return sim_fault_if(!zoning_node(call->expander)->access, SIM_UNKNOWN_FUNCTION);
}

static sim_faults check_change(const struct sim_call *call, size_t length) {
    const struct zoning_node *node = zoning_node(call->expander);
    return check_access(call) | sim_fault_if(node->supervisor != call->origin.address, SIM_FAILED) |
           sim_fault_if(call->request_length != length, SIM_BAD_LENGTH);
}

static sim_faults check_phys(const struct sim_call *call) {
    unsigned count = sim_get8(call, 7);
    sim_faults faults =
        check_change(call, 8 + (2 * count + 3) / 4 * 4) |
        sim_fault_if(sim_get8(call, 6) + count > call->expander->config.phy_count, SIM_NO_SUCH_PHY);
    for (unsigned i = 0; i < count; i++)
        faults |= sim_fault_if(
            !zoning_has_group(call->expander, sim_get8(call, 9 + 2 * i) & ZONING_ALL), SIM_FAILED);
    return faults;
}

static void configure_phys(struct sim_call *call) {
    struct sim_zoning *zoning = &call->expander->state.zoning[SIM_CURRENT];
    for (unsigned i = 0; i < sim_get8(call, 7); i++) {
        uint8_t phy = (uint8_t)(sim_get8(call, 6) + i);
        zoning->phy_flags[phy] = (zoning->phy_flags[phy] & ZONING_VIOLATION) |
                                 (sim_get8(call, 8 + 2 * i) & WRITABLE_FLAGS);
        zoning->phy_group[phy] = sim_get8(call, 9 + 2 * i) & ZONING_ALL;
    }
    zoning_start_discovery(sim_domain_of(call->expander));
    sas2_announce_change(call->expander, -1);
}

const struct sim_function zoning_configure_phys = {
    0x8A, SIM_LOAD_PHYS, 1, check_phys, configure_phys,
};

static unsigned operation_of(const struct sim_call *call) {
    return sim_get8(call, 9) >> 4;
}

static sim_faults check_permission(const struct sim_call *call) {
    unsigned operation = operation_of(call);
    unsigned count = operation == ZONING_SET_BATCH ? sim_get8(call, 11) : 0;
    bool valid = operation <= HIGHEST_SET_PRIORITY;
    if (operation == ZONING_SET_BATCH)
        valid = sim_get8(call, 10) + count <= TOPOLOGY_GROUPS;
    if (operation == ZONING_SET_SINGLE)
        valid = zoning_has_group(call->expander, sim_get8(call, 6) & ZONING_ALL) &&
                zoning_has_group(call->expander, sim_get8(call, 7) & ZONING_ALL);
    return check_change(call, 12 + (size_t)ZONING_ROW_BYTES * count) |
           sim_fault_if(!valid, SIM_FAILED);
}

static bool is_user_group(const struct sim_expander *expander, uint8_t group) {
    return group != 0 && group < ZONING_ALL && zoning_has_group(expander, group);
}

static void set_entry(struct sim_expander *expander, uint8_t source, uint8_t target, bool value) {
    if (is_user_group(expander, source) && is_user_group(expander, target))
        sim_set_permission(&expander->state.zoning[SIM_CURRENT], source, target, value);
}

static void set_single(struct sim_call *call) {
    uint8_t source = sim_get8(call, 6) & ZONING_ALL;
    uint8_t target = sim_get8(call, 7) & ZONING_ALL;
    bool value = sim_get8(call, 7) >> 7;
    set_entry(call->expander, source, target, value);
    set_entry(call->expander, target, source, value);
}

/* A row is a 128-bit number whose most significant bit stands for group 127. */
static void set_batch(struct sim_call *call) {
    for (unsigned i = 0; i < sim_get8(call, 11); i++) {
        size_t last_byte = 12 + (size_t)ZONING_ROW_BYTES * (i + 1) - 1;
        for (unsigned target = 0; target <= ZONING_ALL; target++)
            set_entry(call->expander, (uint8_t)(sim_get8(call, 10) + i), target,
                      sim_get8(call, last_byte - target / 8) >> target % 8 & 1);
    }
}

static void configure_permission(struct sim_call *call) {
    struct zoning_node *node = zoning_node(call->expander);
    unsigned operation = operation_of(call);
    if (operation <= HIGHEST_SET_PRIORITY) {
        node->priority = (uint8_t)operation;
        zoning_start_discovery(sim_domain_of(call->expander));
        sas2_announce_change(call->expander, -1);
        return;
    }
    if (operation == ZONING_SET_SINGLE)
        set_single(call);
    else
        set_batch(call);
    node->updating = !(sim_get8(call, 9) & UPDATE_COMPLETE);
    if (!node->updating)
        sas2_announce_change(call->expander, -1);
}

const struct sim_function zoning_configure_permission = {
    0x8B, SIM_LOAD_PERMISSIONS, 2, check_permission, configure_permission,
};

static sim_faults check_report(const struct sim_call *call) {
    return check_access(call) | sim_fault_if(sim_get8(call, 6) > ZONING_ALL, SIM_NO_SUCH_INDEX);
}

static void report_permission(struct sim_call *call) {
    uint8_t *frame = sim_respond(call, 1);
    frame[3] = zoning_node(call->expander)->updating;
    frame[6] = sim_get8(call, 6);
    unsigned most = sas2_page_size(call, sim_get8(call, 7), ZONING_ROW_BYTES);
    for (; frame[7] < most && frame[7] < MOST_ROWS && frame[6] + frame[7] <= ZONING_ALL; frame[7]++)
        sas2_read_descriptor(&call->expander->state.zoning[SIM_CURRENT], frame[6] + frame[7],
                             sim_extend(call, ZONING_ROW_BYTES), ZONING_ROW_BYTES);
}

const struct sim_function zoning_report_permission = {
    0x03, SIM_REPORT_PERMISSIONS, 1, check_report, report_permission,
};

static sim_faults check_routes(const struct sim_call *call) {
    const struct sim_config *config = &call->expander->config;
    uint8_t phy = sim_get8(call, 5);
    return check_access(call) | sim_fault_if(phy >= config->phy_count, SIM_NO_SUCH_PHY) |
           sim_fault_if(config->phys[phy].routing != SIM_TABLE ||
                            sim_get16(call, 6) >= config->route_indexes,
                        SIM_NO_SUCH_INDEX);
}

static void describe_route(const struct zoning_route *route, uint8_t *descriptor) {
    if (!route || route->disabled) {
        descriptor[0] = 0x80;
        return;
    }
    descriptor[1] = (uint8_t)(route->device_type << 5 | route->flags);
    descriptor[2] = route->group;
    sim_put64(descriptor + 4, route->address);
}

static bool is_enabled_from(const struct sim_expander *expander, unsigned phy, unsigned index) {
    const struct zoning_route *route;
    while ((route = zoning_route_at(expander, phy, index++)))
        if (!route->disabled)
            return true;
    return false;
}

static void report_routes(struct sim_call *call) {
    const struct sim_expander *expander = call->expander;
    uint8_t *frame = sim_respond(call, 2);
    uint8_t phy = frame[5] = sim_get8(call, 5);
    unsigned index = sim_get16(call, 6);
    sim_put16(frame + 6, index);
    unsigned most = sas2_page_size(call, sim_get8(call, 4), ROUTE_BYTES);
    for (; frame[4] < most && index < expander->config.route_indexes; frame[4]++)
        describe_route(zoning_route_at(expander, phy, index++), sim_extend(call, ROUTE_BYTES));
    frame[11] = (zoning_state(sim_domain_of(expander))->discovering ? 0x02 : 0) |
                (is_enabled_from(expander, phy, index) ? 0 : 0x01);
}

const struct sim_function zoning_report_routes = {
    0x14, SIM_REPORT_ROUTES, 2, check_routes, report_routes,
};
