/* The three functions of the documents, among those of SAS-2 that serve as fixtures. */
#include "transports/sim/draft_2006/draft_2006.h"
#include "transports/sim/sas2/sas2.h"

enum {
    FIXTURES = SIM_REPORT_GENERAL | SIM_REPORT_MANUFACTURER | SIM_DISCOVER | SIM_LOADS |
               SIM_ZONED_BROADCAST | SIM_LOCK | SIM_ACTIVATE,
    ROUTE_INDEXES = 128,
};

/* Routes are reported by index, so a self-configuring expander has indexes too. */
static void power_on(struct sim_expander *expander) {
    if (expander->config.route_indexes == 0)
        expander->config.route_indexes = ROUTE_INDEXES;
    sas2_power_on(expander);
}

void draft_2006_firmware(struct sim_firmware *firmware) {
    sas2_firmware(firmware);
    sim_firmware_remove(firmware, ~(unsigned)FIXTURES);
    sim_firmware_find(firmware, SIM_ACTIVATE)->act = draft_2006_activate;
    sim_firmware_add(firmware, &draft_2006_report_permission);
    sim_firmware_add(firmware, &draft_2006_report_routes);
    sim_firmware_add(firmware, &draft_2006_zone_unlock);
    firmware->codes[SIM_LOCK_VIOLATION] = 0x21;
    firmware->codes[SIM_NO_RIGHTS] = 0x02;
    firmware->power_on = power_on;
}
