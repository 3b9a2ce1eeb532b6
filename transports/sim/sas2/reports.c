/* Reports about the expander as a whole. */
#include <string.h>

#include "transports/sim/sas2/sas2.h"

static uint8_t group_count_bits(const struct sim_config *config) {
    return config->group_count == 256 ? 0x40 : 0;
}

static void report_general(struct sim_call *call) {
    const struct sim_config *config = &call->expander->config;
    const struct sim_state *state = &call->expander->state;
    uint8_t *frame = sim_respond(call, config->general_dwords);
    sim_put16(frame + 4, state->change_count);
    sim_put16(frame + 6, config->route_indexes);
    frame[8] = 0x80;
    frame[9] = (uint8_t)config->phy_count;
    frame[10] = config->self_configuring ? 0x84 : 0x01;
    frame[10] |= state->lock.configuring ? 0x42 : 0;
    sim_put64(frame + 12, config->enclosure);
    sas2_put_general(call->expander, frame);
    frame[36] = group_count_bits(config) | 0x02;
    frame[36] |= state->lock.held ? 0x10 : 0;
    frame[36] |= config->has_presence ? 0x08 : 0;
    frame[36] |= call->expander->presence ? 0x04 : 0;
    frame[36] |= state->zoning[SIM_CURRENT].enabled ? 0x01 : 0;
    frame[37] = (uint8_t)config->saves;
    sim_put16(frame + 38, config->self_configuring ? 1024 : 0);
    sim_put64(frame + 40, state->lock.manager);
    sim_put16(frame + 48, state->lock.limit);
    sim_put16(frame + 60, config->status_count);
    sim_put16(frame + 62, UINT8_MAX);
    sim_put16(frame + 64, sas2_event_total(call->expander));
    sim_put16(frame + 66, config->phy_count * SIM_MAX_EVENTS);
}

const struct sim_function sas2_report_general = {
    0x00, SIM_REPORT_GENERAL, 0, NULL, report_general, .in_sas11 = true, .sas11_response_dwords = 6,
};

static void report_manufacturer(struct sim_call *call) {
    const struct sim_config *config = &call->expander->config;
    uint8_t *frame = sim_respond(call, 14);
    sim_put16(frame + 4, call->expander->state.change_count);
    frame[8] = 0x01;
    memcpy(frame + 12, config->vendor, sizeof config->vendor);
    memcpy(frame + 20, config->product, sizeof config->product);
    memcpy(frame + 36, config->revision, sizeof config->revision);
    memcpy(frame + 40, config->vendor, sizeof config->vendor);
    sim_put16(frame + 48, 0x0001);
    frame[50] = 1;
}

const struct sim_function sas2_report_manufacturer = {
    0x01,
    SIM_REPORT_MANUFACTURER,
    0,
    NULL,
    report_manufacturer,
    .in_sas11 = true,
    .sas11_response_dwords = 14,
};

void sas2_read_descriptor(const struct sim_zoning *zoning, uint8_t source, uint8_t *descriptor,
                          size_t bytes) {
    for (size_t i = 0; i < bytes; i++)
        descriptor[bytes - 1 - i] = zoning->permissions[source][i];
}

static sim_faults check_permissions(const struct sim_call *call) {
    return sim_fault_if(sim_get8(call, 6) >= call->expander->config.group_count,
                        SIM_NO_SUCH_SOURCE_GROUP);
}

static void report_permissions(struct sim_call *call) {
    const struct sim_config *config = &call->expander->config;
    const struct sim_state *state = &call->expander->state;
    uint8_t type = sim_get8(call, 4) & 3;
    size_t bytes = config->group_count / 8;
    uint8_t *frame = sim_respond(call, 3);
    sim_put16(frame + 4, state->change_count);
    frame[6] = type | (state->lock.held ? 0x80 : 0);
    frame[7] = group_count_bits(config);
    frame[13] = (uint8_t)(bytes / 4);
    frame[14] = sim_get8(call, 6);
    unsigned most = sas2_page_size(call, sim_get8(call, 7), bytes);
    for (unsigned group = frame[14]; group < config->group_count && frame[15] < most; group++) {
        sas2_read_descriptor(&state->zoning[type], (uint8_t)group, sim_extend(call, bytes), bytes);
        frame[15]++;
    }
}

const struct sim_function sas2_report_permissions = {
    0x04, SIM_REPORT_PERMISSIONS, 1, check_permissions, report_permissions,
};

static void report_broadcast(struct sim_call *call) {
    const struct sim_state *state = &call->expander->state;
    uint8_t type = sim_get8(call, 4) & 0x0F;
    uint8_t *frame = sim_respond(call, 2);
    sim_put16(frame + 4, state->change_count);
    frame[6] = type;
    frame[10] = 2;
    frame[11] = 1;
    uint8_t *descriptor = sim_extend(call, 8);
    descriptor[0] = type;
    descriptor[1] = 0xFF;
    sim_put16(descriptor + 4, state->broadcasts_sent[type]);
}

const struct sim_function sas2_report_broadcast = {
    0x06, SIM_REPORT_BROADCAST, 1, NULL, report_broadcast,
};

/* The bitmap covers 48 phys from `first_phy`, the lowest in bit 0 of its last byte. */
static void describe_route(const struct sim_route *route, unsigned first_phy, uint8_t *descriptor) {
    sim_put64(descriptor, route->address);
    for (unsigned bit = 0; bit < 48 && first_phy + bit < SIM_MAX_PHYS; bit++) {
        unsigned phy = first_phy + bit;
        if (route->phys[phy / 8] >> (phy % 8) & 1)
            descriptor[13 - bit / 8] |= 1 << (bit % 8);
    }
    descriptor[15] = route->group;
}

static void report_routes(struct sim_call *call) {
    const struct sim_config *config = &call->expander->config;
    const struct sim_state *state = &call->expander->state;
    unsigned first = sim_get16(call, 10);
    uint8_t *frame = sim_respond(call, 7);
    sim_put16(frame + 4, state->change_count);
    sim_put16(frame + 6, config->route_change_count);
    frame[8] = (state->lock.configuring ? 0x04 : 0) | (state->zoning[SIM_CURRENT].enabled ? 1 : 0);
    frame[10] = 4;
    sim_put16(frame + 12, first);
    frame[19] = sim_get8(call, 19);
    unsigned most = sas2_page_size(call, sim_get16(call, 8), 16);
    for (unsigned index = first; index < config->route_count && frame[11] < most; index++) {
        describe_route(&config->routes[index], frame[19], sim_extend(call, 16));
        sim_put16(frame + 14, index);
        frame[11]++;
    }
}

const struct sim_function sas2_report_routes = {
    0x22, SIM_REPORT_ROUTES, 6, NULL, report_routes,
};
