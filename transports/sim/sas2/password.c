/* The zone manager password. */
#include <string.h>

#include "transports/sim/sas2/sas2.h"

enum {
    GIVEN_AT = 8,
    NEW_AT = 40
};

bool sas2_password_is_disabled(const uint8_t *password) {
    for (size_t i = 0; i < SIM_PASSWORD_BYTES; i++)
        if (password[i] != 0xFF)
            return false;
    return true;
}

bool sas2_is_authenticated(const struct sim_call *call) {
    const uint8_t *stored = call->expander->state.password[SIM_CURRENT];
    uint8_t given[SIM_PASSWORD_BYTES];
    sim_get_bytes(call, GIVEN_AT, given, sizeof given);
    return call->expander->presence ||
           (!sas2_password_is_disabled(stored) && memcmp(given, stored, sizeof given) == 0);
}

static sim_faults check_report(const struct sim_call *call) {
    bool denied = !call->expander->presence && sas2_is_denied(call, SAS2_MANAGEMENT_GROUP);
    return sim_fault_if(denied, SIM_NO_RIGHTS) |
           sim_fault_if((sim_get8(call, 4) & 3) == SIM_SHADOW, SIM_FAILED);
}

static void report(struct sim_call *call) {
    const struct sim_state *state = &call->expander->state;
    uint8_t type = sim_get8(call, 4) & 3;
    uint8_t *frame = sim_respond(call, 9);
    sim_put16(frame + 4, state->change_count);
    frame[6] = type;
    memcpy(frame + 8, state->password[type], SIM_PASSWORD_BYTES);
}

const struct sim_function sas2_report_password = {
    0x05, SIM_REPORT_PASSWORD, 1, check_report, report, .order = {SIM_NO_RIGHTS},
};

static sim_faults check_configure(const struct sim_call *call) {
    uint8_t wanted[SIM_PASSWORD_BYTES];
    sim_get_bytes(call, NEW_AT, wanted, sizeof wanted);
    bool disables = sas2_password_is_disabled(wanted);
    return sas2_check_change_count(call) |
           sim_fault_if(!sas2_is_authenticated(call), SIM_NO_RIGHTS) |
           sim_fault_if(disables && !call->expander->presence, SIM_NO_PRESENCE) |
           sas2_check_save(call, sim_get8(call, 6) & 3, SIM_SAVES_PASSWORD);
}

static void configure(struct sim_call *call) {
    struct sim_state *state = &call->expander->state;
    unsigned save = sim_get8(call, 6) & 3;
    if (sas2_writes_volatile(save))
        sim_get_bytes(call, NEW_AT, state->password[SIM_CURRENT], SIM_PASSWORD_BYTES);
    if (sas2_writes_saved(call, save, SIM_SAVES_PASSWORD))
        sim_get_bytes(call, NEW_AT, state->password[SIM_SAVED], SIM_PASSWORD_BYTES);
}

const struct sim_function sas2_configure_password = {
    0x89,      SIM_CONFIGURE_PASSWORD,
    17,        check_configure,
    configure, .order = {SIM_BAD_CHANGE_COUNT, SIM_NO_RIGHTS, SIM_NO_PRESENCE, SIM_CANNOT_SAVE},
};
