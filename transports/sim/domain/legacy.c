#include "transports/sim/domain/legacy.h"

#include <string.h>

#include "transports/sim/sas2/sas2.h"

void legacy_report_general(struct sim_call *call) {
    const struct sim_config *config = &call->expander->config;
    uint8_t *frame = sim_respond(call, 6);
    sim_put16(frame + 4, call->expander->state.change_count);
    sim_put16(frame + 6, config->route_indexes);
    frame[9] = (uint8_t)config->phy_count;
    sim_put64(frame + 12, config->enclosure);
}

void legacy_discover(struct sim_call *call) {
    sas2_discover.act(call);
    call->response_length = 52;
    if (call->response[13] > 0x9)
        call->response[13] = 0x9; /* 3 Gb/s was the most */
    call->response[41] = 0x99;
    call->response[48] = call->response[49] = 0;
}

/* A function with a list checks the rest of its length itself. */
static sim_faults check_frame(const struct sim_call *call) {
    const struct sim_function *function = call->function;
    size_t fixed = 4 + 4 * (size_t)function->request_dwords;
    bool wrong =
        function->role & SIM_LOADS ? call->request_length < fixed : call->request_length != fixed;
    return (sas2_check_frame(call) & SIM_DROPPED) |
           sim_fault_if(function->act && wrong, SIM_BAD_LENGTH);
}

static void frame_response(struct sim_call *call) {
    const struct sim_function *function = call->function;
    uint8_t *frame = call->response;
    frame[0] = 0x41;
    frame[1] = call->request[1];
    frame[2] = call->expander->config.firmware.codes[call->result];
    if (!function->in_sas11 || call->response_length == 4)
        return;
    size_t size = 4 + 4 * (size_t)function->sas11_response_dwords;
    if (call->response_length > size)
        call->response_length = size;
    if (function->role != SIM_REPORT_GENERAL)
        memset(frame + 4, 0, 2); /* only that function had the change count */
}

void legacy_firmware(struct sim_firmware *firmware) {
    sas2_firmware(firmware);
    sim_firmware_remove(firmware, ~(unsigned)(SIM_REPORT_GENERAL | SIM_REPORT_MANUFACTURER |
                                              SIM_DISCOVER | SIM_REPORT_PHY | SIM_PHY_CONTROL));
    sim_firmware_find(firmware, SIM_REPORT_GENERAL)->act = legacy_report_general;
    sim_firmware_find(firmware, SIM_DISCOVER)->act = legacy_discover;
    firmware->check_frame = check_frame;
    firmware->frame_response = frame_response;
}
