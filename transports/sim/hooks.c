#include "transports/sim/hooks.h"

#include <string.h>

void sim_hook_mask_request(struct sim_call *call) {
    sim_patch_request(call, call->quirk->a, sim_get8(call, call->quirk->a) & call->quirk->b);
}

void sim_hook_set_request(struct sim_call *call) {
    sim_patch_request(call, call->quirk->a, sim_get8(call, call->quirk->a) | call->quirk->b);
}

void sim_hook_waive(struct sim_call *call) {
    sim_waive_if(call, true, call->quirk->a);
}

void sim_hook_refuse(struct sim_call *call) {
    sim_refuse_if(call, true, call->quirk->a);
}

void sim_hook_outrank(struct sim_call *call) {
    sim_waive_if(call, sim_has_fault(call, call->quirk->a), call->quirk->b);
}

void sim_hook_recode(struct sim_call *call) {
    if (call->result == call->quirk->a)
        call->result = call->quirk->b;
}

void sim_hook_act_anyway(struct sim_call *call) {
    if (call->faults == SIM_FAULT(call->quirk->a) && call->function->act) {
        call->function->act(call);
        sim_respond(call, 0);
    }
}

void sim_hook_set_bits(struct sim_call *call) {
    if (sim_accepted(call) && call->quirk->a < call->response_length)
        call->response[call->quirk->a] |= call->quirk->b;
}

void sim_hook_clear_bits(struct sim_call *call) {
    if (sim_accepted(call) && call->quirk->a < call->response_length)
        call->response[call->quirk->a] &= ~call->quirk->b;
}

void sim_hook_clear_bytes(struct sim_call *call) {
    if (sim_accepted(call))
        memset(call->response + call->quirk->a, 0, call->quirk->b);
}

void sim_hook_resize(struct sim_call *call) {
    size_t length = 4 + 4 * (size_t)call->quirk->a;
    if (!sim_accepted(call))
        return;
    if (length > call->response_length)
        sim_extend(call, length - call->response_length);
    call->response_length = length;
}

void sim_configure_remove(struct sim_config *config, const struct sim_quirk *quirk) {
    sim_firmware_remove(&config->firmware, quirk->roles);
}

void sim_configure_change_count(struct sim_config *config, const struct sim_quirk *quirk) {
    config->change_count = (uint16_t)quirk->a;
}

bool sim_took_lock(const struct sim_call *call) {
    return !call->before->lock.held && sim_state_of(call)->lock.held;
}

bool sim_freed_lock(const struct sim_call *call) {
    return call->before->lock.held && !sim_state_of(call)->lock.held;
}

bool sim_restarted_timer(const struct sim_call *call) {
    return sim_accepted(call) && call->function->role & (SIM_LOCK | SIM_LOADS | SIM_ACTIVATE) &&
           sim_state_of(call)->lock.limit != 0;
}

void sim_patch_request(struct sim_call *call, size_t offset, unsigned value) {
    if (offset >= call->request_length)
        return;
    bool was_good = sim_crc_good(call->request, call->request_length + 4);
    call->request[offset] = (uint8_t)value;
    sim_crc_append(call->request, call->request_length);
    call->request[call->request_length] ^= !was_good;
}

bool sim_request_is_consistent(const struct sim_call *call) {
    return call->request_length == 4 + 4 * (size_t)sim_get8(call, 3);
}

size_t sim_save_offset(const struct sim_call *call) {
    return call->function->role == SIM_LOAD_PERMISSIONS ? 8 : 6;
}

unsigned sim_kind_written(const struct sim_call *call) {
    switch (call->function->role) {
    case SIM_LOAD_ENABLE:
        return SIM_SAVES_ENABLE;
    case SIM_LOAD_PHYS:
        return SIM_SAVES_PHYS;
    case SIM_LOAD_PERMISSIONS:
        return SIM_SAVES_PERMISSIONS;
    default:
        return SIM_SAVES_PASSWORD;
    }
}

void sim_edit_loaded(struct sim_call *call,
                     void (*edit)(const struct sim_call *, struct sim_zoning *loaded,
                                  const struct sim_zoning *before)) {
    unsigned save = sim_get8(call, sim_save_offset(call)) & 3;
    if (!sim_accepted(call))
        return;
    if (sas2_writes_volatile(save))
        edit(call, sim_zoning_of(call, SIM_SHADOW), &call->before->zoning[SIM_SHADOW]);
    if (sas2_writes_saved(call, save, sim_kind_written(call)))
        edit(call, sim_zoning_of(call, SIM_TO_SAVE), &call->before->zoning[SIM_TO_SAVE]);
}

struct sim_list sim_list_of(const struct sim_call *call) {
    uint8_t *frame = call->response;
    switch (call->function->role) {
    case SIM_REPORT_PERMISSIONS:
        return (struct sim_list){frame + 16, frame + 15, (size_t)4 * frame[13]};
    case SIM_DISCOVER_LIST:
        return (struct sim_list){frame + 48, frame + 9, (size_t)4 * frame[12]};
    case SIM_REPORT_EVENTS:
        return (struct sim_list){frame + 16, frame + 15, (size_t)4 * frame[14]};
    case SIM_REPORT_EVENT_LIST:
        return (struct sim_list){frame + 16, frame + 15, (size_t)4 * frame[10]};
    case SIM_REPORT_SELF_CONFIGURATION:
        return (struct sim_list){frame + 20, frame + 19, (size_t)4 * frame[12]};
    case SIM_REPORT_ROUTES:
        return (struct sim_list){frame + 32, frame + 11, (size_t)4 * frame[10]};
    default:
        return (struct sim_list){frame + 12, frame + 11, (size_t)4 * frame[10]};
    }
}

void sim_list_shorten(struct sim_call *call, size_t count) {
    struct sim_list list = sim_list_of(call);
    if (count >= *list.count)
        return;
    *list.count = (uint8_t)count;
    call->response_length = (size_t)(list.first - call->response) + count * list.descriptor_bytes;
    if (call->function->role == SIM_REPORT_ROUTES)
        sim_put16(call->response + 14, count ? sim_get16(call, 10) + (unsigned)count - 1 : 0);
}

void sim_edit_discovered(struct sim_call *call, void (*edit)(const struct sim_call *, uint8_t *)) {
    if (!sim_accepted(call))
        return;
    if (call->function->role == SIM_DISCOVER) {
        edit(call, call->response);
    } else if (call->function->role == SIM_DISCOVER_LIST && call->response[11] == 0) {
        struct sim_list list = sim_list_of(call);
        for (size_t i = 0; i < *list.count; i++)
            if (list.first[i * list.descriptor_bytes + 2] == 0)
                edit(call, list.first + i * list.descriptor_bytes);
    }
}
