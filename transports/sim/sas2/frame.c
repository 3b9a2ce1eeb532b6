/* The header and the lengths of requests and responses. */
#include "transports/sim/sas2/sas2.h"

enum {
    LONGEST_REQUEST = 1028,
    LONGEST_RESPONSE = 1024
}; /* without the CRC */

static bool length_is_wrong(const struct sim_call *call) {
    const struct sim_function *function = call->function;
    size_t dwords = sim_get8(call, 3);
    if (function->lacks_length_bytes)
        return false;
    if (dwords == 0 && function->in_sas11)
        dwords = function->sas11_request_dwords;
    else if (dwords < function->request_dwords)
        return true;
    return call->request_length != 4 + 4 * dwords;
}

sim_faults sas2_check_frame(const struct sim_call *call) {
    size_t length = call->request_length;
    return sim_fault_if(length < 4 || length > LONGEST_REQUEST, SIM_DROP_SIZE) |
           sim_fault_if(!sim_crc_good(call->request, length + 4), SIM_DROP_CRC) |
           sim_fault_if(call->request[0] != 0x40, SIM_DROP_TYPE) |
           sim_fault_if(length_is_wrong(call), SIM_BAD_LENGTH);
}

bool sas2_answers_as_sas11(const struct sim_call *call) {
    return call->function->in_sas11 && sim_get8(call, 2) == 0;
}

static void cut_response(struct sim_call *call, size_t dwords) {
    if (call->response_length > 4 + 4 * dwords)
        call->response_length = 4 + 4 * dwords;
}

void sas2_frame_response(struct sim_call *call) {
    uint8_t *frame = call->response;
    frame[0] = 0x41;
    frame[1] = call->request[1];
    frame[2] = call->expander->config.firmware.codes[call->result];
    frame[3] = (uint8_t)(call->response_length / 4 - 1);

    uint8_t allocation = sim_get8(call, 2);
    if (call->function->lacks_length_bytes) {
        frame[3] = 0;
    } else if (sas2_answers_as_sas11(call)) {
        frame[3] = 0;
        cut_response(call, call->function->sas11_response_dwords);
    } else if (allocation != 0 && !call->function->ignores_allocation) {
        cut_response(call, allocation);
    }
}

unsigned sas2_page_size(const struct sim_call *call, unsigned asked, size_t descriptor_bytes) {
    unsigned most = (unsigned)((LONGEST_RESPONSE - call->response_length) / descriptor_bytes);
    if (most > call->expander->config.page_limit)
        most = call->expander->config.page_limit;
    return asked < most ? asked : most;
}
