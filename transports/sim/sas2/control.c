/* CONFIGURE GENERAL and ZONED BROADCAST. They take no lock: the permission table alone guards them.
 */
#include <string.h>

#include "transports/sim/sas2/sas2.h"

enum {
    POWER_DONE_TIMEOUT = 5,
    USUAL_POWER_DONE_TIMEOUT = 10,
};

static const struct {
    uint8_t written_at, shown_at, bytes;
} settings[SIM_GENERAL_SETTINGS] = {{10, 30, 2}, {12, 32, 2}, {14, 34, 2}, {16, 58, 1},
                                    {18, 68, 2}, {17, 52, 1}, {6, 28, 2},  {9, 55, 1}};

void sas2_reset_general(struct sim_expander *expander) {
    memset(expander->state.general, 0, sizeof expander->state.general);
    if (expander->config.general_updates >> POWER_DONE_TIMEOUT & 1)
        expander->state.general[POWER_DONE_TIMEOUT] = USUAL_POWER_DONE_TIMEOUT;
}

void sas2_put_general(const struct sim_expander *expander, uint8_t *frame) {
    for (size_t i = 0; i < SIM_GENERAL_SETTINGS; i++)
        if (settings[i].bytes == 2)
            sim_put16(frame + settings[i].shown_at, expander->state.general[i]);
        else
            frame[settings[i].shown_at] = (uint8_t)expander->state.general[i];
}

static sim_faults check_general(const struct sim_call *call) {
    return sim_fault_if(sas2_is_denied(call, SAS2_MANAGEMENT_GROUP), SIM_ZONE_VIOLATION) |
           sas2_check_change_count(call);
}

static void configure_general(struct sim_call *call) {
    uint8_t updates = sim_get8(call, 8) & call->expander->config.general_updates;
    for (size_t i = 0; i < SIM_GENERAL_SETTINGS; i++) {
        size_t at = settings[i].written_at;
        uint16_t value = settings[i].bytes == 2 ? sim_get16(call, at) : sim_get8(call, at);
        bool keeps = i == POWER_DONE_TIMEOUT && value == 0;
        if (updates >> i & 1 && !keeps)
            call->expander->state.general[i] = value;
    }
}

const struct sim_function sas2_configure_general = {
    0x80,          SIM_CONFIGURE_GENERAL, 4,
    check_general, configure_general,     .order = {SIM_ZONE_VIOLATION, SIM_BAD_CHANGE_COUNT},
};

static sim_faults check_broadcast(const struct sim_call *call) {
    return sim_fault_if(sas2_is_denied(call, SAS2_BROADCAST_GROUP), SIM_ZONE_VIOLATION) |
           sim_fault_if(8U + sim_get8(call, 7) > call->request_length, SIM_INCOMPLETE_LIST);
}

static void zoned_broadcast(struct sim_call *call) {
    uint8_t groups[UINT8_MAX];
    struct sim_broadcast broadcast = {
        .type = sim_get8(call, 6) & 0x0F,
        .phy = -1,
        .requester = &call->origin,
        .groups = groups,
        .group_count = sim_get8(call, 7),
    };
    sim_get_bytes(call, 8, groups, broadcast.group_count);
    sim_expander_originate(call->expander, &broadcast);
}

const struct sim_function sas2_zoned_broadcast = {
    0x85, SIM_ZONED_BROADCAST, 1, check_broadcast, zoned_broadcast, .order = {SIM_ZONE_VIOLATION},
};
