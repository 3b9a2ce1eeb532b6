#include "transports/sim/firmware.h"

#include <assert.h>
#include <string.h>

struct sim_function *sim_firmware_find(struct sim_firmware *firmware, unsigned role) {
    for (size_t i = 0; i < firmware->function_count; i++)
        if (firmware->functions[i].role & role)
            return &firmware->functions[i];
    return NULL;
}

void sim_firmware_remove(struct sim_firmware *firmware, unsigned roles) {
    size_t kept = 0;
    for (size_t i = 0; i < firmware->function_count; i++)
        if (!(firmware->functions[i].role & roles))
            firmware->functions[kept++] = firmware->functions[i];
    firmware->function_count = kept;
}

void sim_firmware_add(struct sim_firmware *firmware, const struct sim_function *function) {
    assert(firmware->function_count < SIM_MAX_FUNCTIONS);
    firmware->functions[firmware->function_count++] = *function;
}

void sim_get_bytes(const struct sim_call *call, size_t offset, uint8_t *bytes, size_t count) {
    for (size_t i = 0; i < count; i++)
        bytes[i] = sim_get8(call, offset + i);
}

uint8_t *sim_extend(struct sim_call *call, size_t bytes) {
    assert(call->response_length + bytes + 4 <= TRANSPORT_MAX_FRAME);
    uint8_t *added = call->response + call->response_length;
    call->response_length += bytes;
    return memset(added, 0, bytes);
}

uint8_t *sim_respond(struct sim_call *call, size_t dwords) {
    call->response_length = 0;
    return sim_extend(call, 4 + 4 * dwords);
}
