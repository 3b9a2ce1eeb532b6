/* DISCOVER and DISCOVER LIST. */
#include "transports/sim/sas2/sas2.h"

enum {
    SHORT_BYTES = 24
};
enum {
    ALL_PHYS,
    EXPANDERS,
    ANYTHING_ATTACHED,
    END_DEVICES
};
enum {
    LONG_FORMAT,
    SHORT_FORMAT
};

static uint8_t inside_bit(const struct sim_expander *expander, uint8_t id) {
    return sas2_link_of(expander, id).inside_zpsds && expander->state.zoning[SIM_CURRENT].enabled
               ? 2
               : 0;
}

static void put_zone(uint8_t *at, const struct sim_zoning *zoning, uint8_t id) {
    at[0] = zoning->phy_flags[id] | (zoning->enabled ? 0x01 : 0);
    at[3] = zoning->phy_group[id];
}

static void describe_long(const struct sim_expander *expander, uint8_t id, uint8_t *frame) {
    const struct sim_state *state = &expander->state;
    const struct sim_phy_registers *registers = &expander->hardware.phys[id];
    struct sim_phy phy = sas2_link_of(expander, id);
    sim_put16(frame + 4, state->change_count);
    frame[9] = id;
    frame[12] = (uint8_t)(phy.attached_type << 4);
    frame[13] = sas2_rate_of(expander, id);
    frame[14] = phy.initiator_protocols;
    frame[15] = phy.target_protocols;
    sim_put64(frame + 16, expander->config.address);
    sim_put64(frame + 24, phy.attached_address);
    frame[32] = phy.attached_phy;
    frame[40] = (uint8_t)(registers->minimum_rate << 4 | SAS2_RATE_1G5);
    frame[41] = (uint8_t)(registers->maximum_rate << 4 | expander->config.fastest_rate);
    frame[42] = state->phy_change_count[id];
    frame[43] = (phy.is_virtual ? 0x80 : 0) | registers->pathway_timeout;
    frame[44] = phy.routing;
    frame[48] = expander->config.power_conditions;
    frame[49] = registers->power_conditions;
    sim_put64(frame + 52, phy.target_protocols & SIM_SATA ? registers->device_name : 0);
    put_zone(frame + 60, &state->zoning[SIM_CURRENT], id);
    frame[60] |= inside_bit(expander, id);
    frame[94] = (uint8_t)(registers->reason << 4 | sas2_rate_of(expander, id));
    put_zone(frame + 96, &state->zoning[SIM_DEFAULT], id);
    put_zone(frame + 100, &state->zoning[SIM_SAVED], id);
    put_zone(frame + 104, &state->zoning[SIM_SHADOW], id);
}

static void describe_short(const struct sim_expander *expander, uint8_t id, uint8_t *descriptor) {
    const struct sim_zoning *current = &expander->state.zoning[SIM_CURRENT];
    struct sim_phy phy = sas2_link_of(expander, id);
    descriptor[2] = (uint8_t)(phy.attached_type << 4);
    descriptor[3] = sas2_rate_of(expander, id);
    descriptor[4] = phy.initiator_protocols;
    descriptor[5] = phy.target_protocols;
    descriptor[6] = (phy.is_virtual ? 0x80 : 0) | phy.routing;
    descriptor[8] = current->phy_group[id];
    descriptor[9] = current->phy_flags[id] | inside_bit(expander, id);
    descriptor[10] = phy.attached_phy;
    descriptor[11] = expander->state.phy_change_count[id];
    sim_put64(descriptor + 12, phy.attached_address);
}

static bool looks_vacant(const struct sim_call *call, uint8_t id, bool ignore_zone_group) {
    return call->expander->config.phys[id].vacant ||
           (!ignore_zone_group && sas2_phy_is_denied(call, id));
}

static sim_faults check_phy(const struct sim_call *call, bool ignore_zone_group) {
    uint8_t id = sim_get8(call, 9);
    return sim_fault_if(id >= call->expander->config.phy_count, SIM_NO_SUCH_PHY) |
           sim_fault_if(looks_vacant(call, id, ignore_zone_group), SIM_PHY_VACANT);
}

sim_faults sas2_check_phy(const struct sim_call *call) {
    return check_phy(call, sim_get8(call, 8) & 0x01);
}

sim_faults sas2_check_visible_phy(const struct sim_call *call) {
    return check_phy(call, false);
}

static void discover(struct sim_call *call) {
    describe_long(call->expander, sim_get8(call, 9),
                  sim_respond(call, call->expander->config.discover_dwords));
}

const struct sim_function sas2_discover = {
    0x10,
    SIM_DISCOVER,
    2,
    sas2_check_phy,
    discover,
    .order = {SIM_NO_SUCH_PHY, SIM_PHY_VACANT},
    .in_sas11 = true,
    .sas11_request_dwords = 2,
    .sas11_response_dwords = 12,
};

static sim_faults check_list(const struct sim_call *call) {
    return sim_fault_if(sim_get8(call, 8) >= call->expander->config.phy_count, SIM_NO_SUCH_PHY) |
           sim_fault_if((sim_get8(call, 11) & 0x0F) > SHORT_FORMAT, SIM_UNKNOWN_DESCRIPTOR) |
           sim_fault_if((sim_get8(call, 10) & 0x0F) > END_DEVICES, SIM_UNKNOWN_FILTER);
}

static bool passes_filter(unsigned filter, unsigned type) {
    if (filter == EXPANDERS)
        return type >= SIM_EXPANDER_DEVICE;
    if (filter == END_DEVICES)
        return type == SIM_END_DEVICE;
    return type != SIM_NO_DEVICE;
}

static void append_descriptor(struct sim_call *call, uint8_t id, bool vacant) {
    const struct sim_expander *expander = call->expander;
    uint8_t result = expander->config.firmware.codes[vacant ? SIM_PHY_VACANT : SIM_ACCEPTED];
    uint8_t *descriptor = sim_extend(call, (size_t)4 * call->response[12]);
    if (call->response[11] == SHORT_FORMAT) {
        descriptor[0] = id;
        descriptor[1] = result;
        if (!vacant)
            describe_short(expander, id, descriptor);
    } else {
        descriptor[0] = 0x41;
        descriptor[1] = 0x10;
        descriptor[2] = result;
        descriptor[3] = expander->config.discover_dwords;
        descriptor[9] = id;
        if (!vacant)
            describe_long(expander, id, descriptor);
    }
}

static void discover_list(struct sim_call *call) {
    const struct sim_expander *expander = call->expander;
    uint8_t filter = sim_get8(call, 10) & 0x0F;
    uint8_t format = sim_get8(call, 11) & 0x0F;
    size_t bytes = format == SHORT_FORMAT ? SHORT_BYTES : 4 + 4 * expander->config.discover_dwords;
    uint8_t *frame = sim_respond(call, 11);
    sim_put16(frame + 4, expander->state.change_count);
    frame[8] = sim_get8(call, 8);
    frame[10] = filter;
    frame[11] = format;
    frame[12] = (uint8_t)(bytes / 4);
    frame[16] = expander->config.self_configuring ? 0x80 : 0x81;
    frame[16] |= expander->state.zoning[SIM_CURRENT].enabled ? 0x40 : 0;
    frame[16] |= expander->state.lock.configuring ? 0x06 : 0;

    unsigned most = sas2_page_size(call, sim_get8(call, 9), bytes);
    for (uint8_t id = frame[8]; id < expander->config.phy_count && frame[9] < most; id++) {
        bool vacant = looks_vacant(call, id, sim_get8(call, 10) & 0x80);
        if (filter == ALL_PHYS ||
            (!vacant && passes_filter(filter, sas2_link_of(expander, id).attached_type))) {
            append_descriptor(call, id, vacant);
            frame[9]++;
        }
    }
}

const struct sim_function sas2_discover_list = {
    0x20,
    SIM_DISCOVER_LIST,
    6,
    check_list,
    discover_list,
    .order = {SIM_NO_SUCH_PHY, SIM_UNKNOWN_DESCRIPTOR, SIM_UNKNOWN_FILTER},
};
