/* REPORT ZONE PERMISSION and REPORT ZONE ROUTE TABLE. */
#include "transports/sim/domain/domain.h"
#include "transports/sim/draft_2006/draft_2006.h"
#include "transports/sim/sas2/sas2.h"

static sim_faults check_permission(const struct sim_call *call) {
    return sim_fault_if(sim_get8(call, 6) >= DRAFT_2006_GROUPS, SIM_NO_SUCH_SOURCE_GROUP);
}

static void report_permission(struct sim_call *call) {
    const struct sim_state *state = &call->expander->state;
    uint8_t shadow = sim_get8(call, 4) & 0x01;
    uint8_t *frame = sim_respond(call, 3);
    sim_put16(frame + 4, state->change_count);
    frame[6] = shadow | (state->lock.held ? 0x80 : 0);
    frame[14] = sim_get8(call, 6);
    unsigned most = sas2_page_size(call, sim_get8(call, 7), DRAFT_2006_ROW_BYTES);
    for (unsigned group = frame[14]; group < DRAFT_2006_GROUPS && frame[15] < most; group++) {
        sas2_read_descriptor(&state->zoning[shadow ? SIM_SHADOW : SIM_CURRENT], (uint8_t)group,
                             sim_extend(call, DRAFT_2006_ROW_BYTES), DRAFT_2006_ROW_BYTES);
        frame[15]++;
    }
}

const struct sim_function draft_2006_report_permission = {
    0x03,
    SIM_REPORT_PERMISSIONS,
    1,
    check_permission,
    report_permission,
    .ignores_allocation = true,
};

static sim_faults check_routes(const struct sim_call *call) {
    const struct sim_config *config = &call->expander->config;
    uint8_t phy = sim_get8(call, 5);
    bool exists = phy < config->phy_count;
    return sim_fault_if(!exists, SIM_NO_SUCH_PHY) |
           sim_fault_if(sim_get16(call, 6) >= config->route_indexes, SIM_NO_SUCH_INDEX) |
           sim_fault_if(exists && config->phys[phy].routing != SIM_TABLE, SIM_NO_SUCH_INDEX);
}

/* A phy's table is the routes that lead through it, followed by disabled entries. */
static const struct sim_route *route_at(const struct sim_config *config, uint8_t phy,
                                        unsigned index) {
    for (size_t i = 0; i < config->route_count; i++)
        if (config->routes[i].phys[phy / 8] >> (phy % 8) & 1 && index-- == 0)
            return &config->routes[i];
    return NULL;
}

static bool is_zoning(const struct sim_expander *expander) {
    return expander->state.zoning[SIM_CURRENT].enabled;
}

/* Outside a domain, every route leads to an end device. */
static void describe_device(const struct sim_expander *expander, uint64_t address,
                            uint8_t *descriptor) {
    const struct sim_domain *domain = sim_domain_of(expander);
    descriptor[0] = SIM_END_DEVICE << 4;
    for (unsigned i = 0; domain && i < domain->fabric.topology->expander_count; i++) {
        const struct topology_expander *plan = sim_domain_plan(domain, i);
        if (plan->address != address)
            continue;
        descriptor[0] = SIM_EXPANDER_DEVICE << 4;
        if (!plan->legacy && is_zoning(&domain->expanders[i]))
            descriptor[1] = 0x10 | (plan->priority & 0x0F);
    }
}

static void report_routes(struct sim_call *call) {
    const struct sim_config *config = &call->expander->config;
    unsigned index = sim_get16(call, 6);
    uint8_t *frame = sim_respond(call, 2);
    frame[5] = sim_get8(call, 5);
    sim_put16(frame + 6, index);
    unsigned most = sas2_page_size(call, sim_get8(call, 4), DRAFT_2006_ROUTE_BYTES);
    for (; index < config->route_indexes && frame[4] < most; index++) {
        const struct sim_route *route = route_at(config, frame[5], index);
        uint8_t *descriptor = sim_extend(call, DRAFT_2006_ROUTE_BYTES);
        frame[4]++;
        descriptor[0] = 0x80;
        if (!route)
            continue;
        describe_device(call->expander, route->address, descriptor);
        descriptor[2] = route->group & 0x7F;
        sim_put64(descriptor + 4, route->address);
    }
}

const struct sim_function draft_2006_report_routes = {
    0x14,
    SIM_REPORT_ROUTES,
    2,
    check_routes,
    report_routes,
    .order = {SIM_NO_SUCH_PHY, SIM_NO_SUCH_INDEX},
    .ignores_allocation = true,
};
