#include "transports/sim/expander.h"

#include <string.h>

#include "transports/sim/quirk.h"

static const struct sim_function unsupported = {.role = SIM_UNSUPPORTED};

void sim_config_init(struct sim_config *config, uint64_t address, unsigned phy_count) {
    *config = (struct sim_config){
        .address = address,
        .enclosure = address,
        .phy_count = phy_count,
        .group_count = 128,
        .self_configuring = true,
        .has_presence = true,
        .saves = SIM_SAVES_ALL,
        .general_dwords = 17,
        .discover_dwords = 29,
        .general_updates = 0xFF,
        .fastest_rate = 0xA,
        .power_conditions = 0x0F,
        .status_count = 3,
        .page_limit = UINT8_MAX,
        .start_is_saved = true,
        .change_count = 1,
        .change_count_after_ffff = 1,
    };
    memcpy(config->vendor, "SMPCHECK", sizeof config->vendor);
    memcpy(config->product, "SIMULATOR       ", sizeof config->product);
    memcpy(config->revision, "0100", sizeof config->revision);
    for (unsigned group = 0; group < SIM_MAX_GROUPS; group++) {
        sim_set_permission(&config->defaults, 1, (uint8_t)group, true);
        sim_set_permission(&config->defaults, (uint8_t)group, 1, true);
    }
    config->start = config->defaults;
}

bool sim_quirk_apply(const struct sim_quirk *quirk, struct sim_config *config) {
    if (config->quirk_count == SIM_MAX_QUIRKS)
        return false;
    config->quirks[config->quirk_count++] = quirk;
    if (quirk->configure)
        quirk->configure(config, quirk);
    return true;
}

/* `stage` is the place of a hook in struct sim_quirk. Events have no function. */
static void run_hooks_at(struct sim_call *call, size_t stage) {
    struct sim_expander *expander = call->expander;
    for (size_t i = 0; i < expander->config.quirk_count; i++) {
        const struct sim_quirk *quirk = expander->config.quirks[i];
        sim_hook *hook = *(sim_hook *const *)((const char *)quirk + stage);
        if (!hook || (call->function && quirk->roles && !(quirk->roles & call->function->role)))
            continue;
        call->quirk = quirk;
        call->scratch = expander->scratch[i];
        hook(call);
    }
}
#define RUN_HOOKS(call, stage) run_hooks_at(call, offsetof(struct sim_quirk, stage))

static struct sim_call begin_call(struct sim_expander *expander) {
    if (expander->config.quirk_count > 0)
        expander->before = expander->state;
    return (struct sim_call){.expander = expander, .before = &expander->before};
}

void sim_copy_kinds(struct sim_zoning *to, const struct sim_zoning *from, unsigned kinds) {
    if (kinds & SIM_SAVES_ENABLE)
        to->enabled = from->enabled;
    if (kinds & SIM_SAVES_PERMISSIONS)
        memcpy(to->permissions, from->permissions, sizeof to->permissions);
    if (kinds & SIM_SAVES_PHYS) {
        memcpy(to->phy_flags, from->phy_flags, sizeof to->phy_flags);
        memcpy(to->phy_group, from->phy_group, sizeof to->phy_group);
    }
}

void sim_expander_start(struct sim_expander *expander, const struct sim_config *config) {
    memset(expander, 0, sizeof *expander);
    expander->config = *config;
    struct sim_state *state = &expander->state;
    state->zoning[SIM_DEFAULT] = state->zoning[SIM_SAVED] = config->defaults;
    if (config->start_is_saved)
        sim_copy_kinds(&state->zoning[SIM_SAVED], &config->start, config->saves);
    memcpy(state->password[SIM_SAVED], config->password, SIM_PASSWORD_BYTES);
    if (!(config->saves & SIM_SAVES_PASSWORD))
        memcpy(state->password[SIM_DEFAULT], config->password, SIM_PASSWORD_BYTES);

    config->firmware.power_on(expander);
    state->zoning[SIM_CURRENT] = state->zoning[SIM_SHADOW] = config->start;
    state->change_count = config->change_count;
    struct sim_call call = begin_call(expander);
    RUN_HOOKS(&call, started);
}

static const struct sim_function *find_function(const struct sim_firmware *firmware, uint8_t code) {
    for (size_t i = 0; i < firmware->function_count; i++)
        if (firmware->functions[i].code == code)
            return &firmware->functions[i];
    return &unsupported;
}

static enum sim_result pick_result(const struct sim_call *call) {
    if (!call->faults)
        return SIM_ACCEPTED;
    for (size_t i = 0; i < SIM_MAX_ORDER; i++)
        if (call->faults & SIM_FAULT(call->order[i]))
            return call->order[i];
    return __builtin_ctz(call->faults);
}

static void check(struct sim_call *call) {
    const struct sim_function *function = call->function;
    call->faults = call->expander->config.firmware.check_frame(call) |
                   sim_fault_if(!function->act, SIM_UNKNOWN_FUNCTION) |
                   (function->check ? function->check(call) : 0);
    call->order[0] = SIM_BAD_LENGTH;
    memcpy(call->order + 1, function->order, SIM_MAX_ORDER - 1);
}

static void handle(struct sim_call *call) {
    call->result = pick_result(call);
    sim_respond(call, 0);
    sim_hook *handler = call->faults ? call->function->refuse : call->function->act;
    if (handler)
        handler(call);
}

size_t sim_expander_request(struct sim_expander *expander, const struct sim_origin *origin,
                            const uint8_t *request, size_t length, uint8_t *response) {
    uint8_t copy[TRANSPORT_MAX_FRAME];
    if (length < 4 || length > sizeof copy)
        return 0; /* the link layer passes on no such thing */
    struct sim_call call = begin_call(expander);
    call.origin = *origin;
    call.request = memcpy(copy, request, length);
    call.request_length = length - 4;
    call.response = response;
    call.function = find_function(&expander->config.firmware, copy[1]);
    RUN_HOOKS(&call, received);

    check(&call);
    RUN_HOOKS(&call, checked);
    if (call.faults & SIM_DROPPED)
        return 0;

    handle(&call);
    RUN_HOOKS(&call, handled);
    expander->config.firmware.frame_response(&call);
    RUN_HOOKS(&call, framed);
    sim_crc_append(response, call.response_length);
    RUN_HOOKS(&call, sealed);
    return call.silent ? 0 : call.response_length + 4;
}

void sim_expander_set_time(struct sim_expander *expander, uint64_t now_us) {
    expander->now_us = now_us;
    uint64_t deadline_us = expander->state.lock.deadline_us;
    if (deadline_us == 0 || now_us < deadline_us)
        return;
    struct sim_call call = begin_call(expander);
    expander->config.firmware.timer_expired(expander);
    RUN_HOOKS(&call, expired);
}

void sim_expander_power_cycle(struct sim_expander *expander) {
    struct sim_call call = begin_call(expander);
    expander->config.firmware.power_on(expander);
    RUN_HOOKS(&call, power_cycled);
}

void sim_expander_receive_broadcast(struct sim_expander *expander, unsigned type) {
    expander->config.firmware.receive_broadcast(expander, type);
}

void sim_expander_originate(struct sim_expander *expander, const struct sim_broadcast *broadcast) {
    expander->state.broadcasts_sent[broadcast->type & 0x0F]++;
    if (expander->config.broadcast)
        expander->config.broadcast(expander, broadcast);
}
