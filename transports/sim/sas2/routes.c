/* The route table of each phy, as a host reads and writes it. */
#include "transports/sim/sas2/sas2.h"

static size_t place_of(const struct sim_hardware *hardware, uint8_t phy, uint16_t index) {
    size_t place = 0;
    while (place < hardware->route_entry_count && (hardware->route_entries[place].phy != phy ||
                                                   hardware->route_entries[place].index != index))
        place++;
    return place;
}

/* Until it is written, a phy's table is the routes that lead through it, and then free entries. */
struct sim_route_entry sas2_route_entry(const struct sim_expander *expander, uint8_t phy,
                                        uint16_t index) {
    const struct sim_config *config = &expander->config;
    size_t place = place_of(&expander->hardware, phy, index);
    if (place < expander->hardware.route_entry_count)
        return expander->hardware.route_entries[place];
    unsigned left = index;
    for (size_t i = 0; i < config->route_count; i++)
        if (config->routes[i].phys[phy / 8] >> (phy % 8) & 1 && left-- == 0)
            return (struct sim_route_entry){phy, index, false, config->routes[i].address};
    return (struct sim_route_entry){phy, index, .disabled = true};
}

void sas2_set_route_entry(struct sim_expander *expander, struct sim_route_entry entry) {
    struct sim_hardware *hardware = &expander->hardware;
    size_t place = place_of(hardware, entry.phy, entry.index);
    if (place == SIM_MAX_ROUTE_ENTRIES)
        return;
    hardware->route_entries[place] = entry;
    hardware->route_entry_count += place == hardware->route_entry_count;
}

static sim_faults check_index(const struct sim_call *call) {
    const struct sim_config *config = &call->expander->config;
    bool exists = config->phys[sim_get8(call, 9)].routing == SIM_TABLE &&
                  sim_get16(call, 6) < config->route_indexes;
    return sim_fault_if(!exists, SIM_NO_SUCH_INDEX);
}

static sim_faults check_report(const struct sim_call *call) {
    return sas2_check_visible_phy(call) | check_index(call);
}

static void report(struct sim_call *call) {
    struct sim_route_entry entry =
        sas2_route_entry(call->expander, sim_get8(call, 9), sim_get16(call, 6));
    uint8_t *frame = sas2_respond_for_phy(call, 9);
    sim_put16(frame + 6, entry.index);
    frame[12] = entry.disabled ? 0x80 : 0;
    sim_put64(frame + 16, entry.address);
}

const struct sim_function sas2_report_route_information = {
    0x13,
    SIM_REPORT_ROUTE,
    2,
    check_report,
    report,
    .order = {SIM_NO_SUCH_PHY, SIM_PHY_VACANT},
    .in_sas11 = true,
    .sas11_request_dwords = 2,
    .sas11_response_dwords = 9,
};

static sim_faults check_configure(const struct sim_call *call) {
    return sas2_check_phy_write(call) | check_index(call);
}

static void configure(struct sim_call *call) {
    sas2_set_route_entry(call->expander,
                         (struct sim_route_entry){sim_get8(call, 9), sim_get16(call, 6),
                                                  sim_get8(call, 12) & 0x80, sim_get64(call, 16)});
}

const struct sim_function sas2_configure_route_information = {
    0x90,
    SIM_CONFIGURE_ROUTE,
    9,
    check_configure,
    configure,
    .order = {SIM_NO_SUCH_PHY, SIM_PHY_VACANT, SIM_ZONE_VIOLATION, SIM_NO_SUCH_INDEX},
    .in_sas11 = true,
    .sas11_request_dwords = 9,
};
