/* The SAVE field, and what outlasts a power cycle. */
#include <string.h>

#include "transports/sim/sas2/sas2.h"

static bool can_save(const struct sim_call *call, unsigned kind) {
    return call->expander->config.saves & kind;
}

sim_faults sas2_check_save(const struct sim_call *call, unsigned save, unsigned kind) {
    bool must_save = save == SAS2_SAVED_ONLY || save == SAS2_SHADOW_AND_SAVED;
    return sim_fault_if(must_save && !can_save(call, kind), SIM_CANNOT_SAVE);
}

bool sas2_writes_volatile(unsigned save) {
    return save != SAS2_SAVED_ONLY;
}

bool sas2_writes_saved(const struct sim_call *call, unsigned save, unsigned kind) {
    return save != SAS2_SHADOW_ONLY && can_save(call, kind);
}

void sas2_power_on(struct sim_expander *expander) {
    struct sim_state *state = &expander->state;
    state->zoning[SIM_CURRENT] = state->zoning[SIM_SAVED];
    state->zoning[SIM_SHADOW] = state->zoning[SIM_SAVED];
    state->zoning[SIM_TO_SAVE] = state->zoning[SIM_SAVED];
    memcpy(state->password[SIM_CURRENT], state->password[SIM_SAVED], SIM_PASSWORD_BYTES);
    state->lock = (struct sim_lock){0};
    state->change_count = 1;
    memset(state->broadcasts_sent, 0, sizeof state->broadcasts_sent);
    memset(state->phy_change_count, 0, sizeof state->phy_change_count);
    memset(state->phy_disabled, 0, sizeof state->phy_disabled);
    sas2_reset_general(expander);
    sas2_reset_hardware(expander);
}
