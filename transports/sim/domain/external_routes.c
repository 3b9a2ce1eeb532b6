#include "transports/sim/domain/external_routes.h"

#include "transports/sim/domain/legacy.h"
#include "transports/sim/sas2/sas2.h"

static void report_general(struct sim_call *call) {
    legacy_report_general(call);
    call->response[10] = 0x01; /* CONFIGURABLE ROUTE TABLE */
}

void external_routes_firmware(struct sim_firmware *firmware) {
    sim_firmware_find(firmware, SIM_REPORT_GENERAL)->act = report_general;
    sim_firmware_add(firmware, &sas2_configure_route_information);
}

bool external_routes_lead(const struct sim_domain *domain, struct place out, uint64_t address) {
    const struct topology_expander *plan = sim_domain_plan(domain, out.expander);
    const struct sim_hardware *hardware = &domain->expanders[out.expander].hardware;
    uint64_t neighbour = fabric_peer(&domain->fabric, out)->address;
    if (!plan->external_routes || plan->phys[out.phy].routing != ROUTING_TABLE ||
        neighbour == address)
        return true;
    for (size_t i = 0; i < hardware->route_entry_count; i++) {
        const struct sim_route_entry *entry = &hardware->route_entries[i];
        if (entry->address == address && !entry->disabled &&
            domain->fabric.peers[out.expander][entry->phy].address == neighbour)
            return true;
    }
    return false;
}
