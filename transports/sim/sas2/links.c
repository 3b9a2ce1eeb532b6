/* What is on each link, and what a reset does to it. */
#include <string.h>

#include "transports/sim/sas2/sas2.h"

enum {
    USUAL_PATHWAY_TIMEOUT = 7,
    RATE_RESET_IN_PROGRESS = 5,
};

static bool is_down(const struct sim_expander *expander, uint8_t id) {
    const struct sim_phy_registers *registers = &expander->hardware.phys[id];
    return expander->state.phy_disabled[id] || registers->is_testing || registers->is_unpowered ||
           registers->is_resetting;
}

struct sim_phy sas2_link_of(const struct sim_expander *expander, uint8_t id) {
    const struct sim_phy *phy = &expander->config.phys[id];
    if (is_down(expander, id))
        return (struct sim_phy){.is_virtual = phy->is_virtual, .routing = phy->routing};
    return *phy;
}

uint8_t sas2_rate_of(const struct sim_expander *expander, uint8_t id) {
    struct sim_phy phy = sas2_link_of(expander, id);
    if (expander->state.phy_disabled[id])
        return SAS2_RATE_DISABLED;
    if (expander->hardware.phys[id].is_resetting)
        return RATE_RESET_IN_PROGRESS;
    return phy.attached_type == SIM_NO_DEVICE ? 0 : phy.is_slow ? SAS2_RATE_3G : SAS2_RATE_6G;
}

/* Training a link garbles a few dwords. */
static void count_errors(struct sim_expander *expander, uint8_t id) {
    static const uint32_t errors[SIM_ERROR_COUNTS] = {11, 7, 2, 1};
    struct sim_phy_registers *registers = &expander->hardware.phys[id];
    if (sas2_link_of(expander, id).attached_type == SIM_NO_DEVICE)
        return;
    for (size_t i = 0; i < SIM_ERROR_COUNTS; i++)
        if (__builtin_add_overflow(registers->errors[i], errors[i], &registers->errors[i]))
            registers->errors[i] = UINT32_MAX;
    for (struct sim_event *event = registers->events;
         event < registers->events + registers->event_count; event++)
        if (event->source >= 1 && event->source <= SIM_ERROR_COUNTS)
            event->value += errors[event->source - 1];
        else if (sas2_is_peak(event->source))
            event->value = 40;
}

void sas2_reset_link(struct sim_expander *expander, uint8_t id, uint8_t reason) {
    expander->hardware.phys[id].reason = reason;
    expander->hardware.phys[id].device_name = 0;
    count_errors(expander, id);
    sas2_announce_change(expander, id);
}

void sas2_reset_hardware(struct sim_expander *expander) {
    memset(&expander->hardware, 0, sizeof expander->hardware);
    for (unsigned id = 0; id < expander->config.phy_count; id++) {
        expander->hardware.phys[id] = (struct sim_phy_registers){
            .minimum_rate = SAS2_RATE_1G5,
            .maximum_rate = expander->config.fastest_rate,
            .pathway_timeout = USUAL_PATHWAY_TIMEOUT,
            .reason = SAS2_REASON_POWER_ON,
            .event_count = 4,
            .events = {{0x01}, {0x02}, {0x2E, .threshold = 0x10000}, {0x03}},
        };
        count_errors(expander, (uint8_t)id);
    }
}
