/* What the current permission table lets the sender of a request reach. */
#include "transports/sim/sas2/sas2.h"

static const struct sim_zoning *current(const struct sim_call *call) {
    return &call->expander->state.zoning[SIM_CURRENT];
}

uint8_t sas2_source_group(const struct sim_call *call) {
    return call->origin.has_group ? call->origin.group : current(call)->phy_group[call->origin.phy];
}

bool sas2_has_access(const struct sim_call *call, uint8_t group) {
    return current(call)->enabled && sim_permits(current(call), sas2_source_group(call), group);
}

bool sas2_is_denied(const struct sim_call *call, uint8_t group) {
    return current(call)->enabled && !sas2_has_access(call, group);
}

bool sas2_phy_is_denied(const struct sim_call *call, uint8_t phy) {
    return sas2_is_denied(call, current(call)->phy_group[phy]);
}
