/* The expander change count. */
#include "transports/sim/sas2/sas2.h"

sim_faults sas2_check_change_count(const struct sim_call *call) {
    uint16_t expected = sim_get16(call, 4);
    return sim_fault_if(expected != 0 && expected != call->expander->state.change_count,
                        SIM_BAD_CHANGE_COUNT);
}

void sas2_announce_change(struct sim_expander *expander, int phy) {
    struct sim_state *state = &expander->state;
    state->change_count++;
    if (state->change_count == 0)
        state->change_count = expander->config.change_count_after_ffff;
    if (phy >= 0)
        state->phy_change_count[phy]++;
    sim_expander_originate(expander, &(struct sim_broadcast){SIM_BROADCAST_CHANGE, phy});
}
