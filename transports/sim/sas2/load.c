/* The three functions that load zoning values under a lock. */
#include "transports/sim/sas2/sas2.h"

typedef void loader(const struct sim_call *call, struct sim_zoning *zoning);

static sim_faults check_load(const struct sim_call *call, unsigned save, unsigned kind) {
    return sas2_check_holder(call) | sas2_check_change_count(call) |
           sas2_check_save(call, save, kind);
}

static void load(struct sim_call *call, unsigned save, unsigned kind, loader *write) {
    struct sim_state *state = &call->expander->state;
    if (sas2_writes_volatile(save))
        write(call, &state->zoning[SIM_SHADOW]);
    if (sas2_writes_saved(call, save, kind))
        write(call, &state->zoning[SIM_TO_SAVE]);
    state->lock.configuring = true;
    sas2_restart_timer(call->expander);
}

static sim_faults check_enable(const struct sim_call *call) {
    return check_load(call, sim_get8(call, 6) & 3, SIM_SAVES_ENABLE) |
           sim_fault_if((sim_get8(call, 8) & 3) == 3, SIM_UNKNOWN_ENABLE_VALUE);
}

static void write_enable(const struct sim_call *call, struct sim_zoning *zoning) {
    unsigned value = sim_get8(call, 8) & 3;
    if (value != 0)
        zoning->enabled = value == 1;
}

static void load_enable(struct sim_call *call) {
    load(call, sim_get8(call, 6) & 3, SIM_SAVES_ENABLE, write_enable);
}

const struct sim_function sas2_enable_disable_zoning = {
    0x81,
    SIM_LOAD_ENABLE,
    2,
    check_enable,
    load_enable,
    .order = {SIM_LOCK_VIOLATION, SIM_UNKNOWN_ENABLE_VALUE, SIM_BAD_CHANGE_COUNT, SIM_CANNOT_SAVE},
};

static size_t phy_descriptor_offset(const struct sim_call *call, size_t index) {
    size_t dwords = sim_get8(call, 6) >> 2;
    return 8 + 4 * dwords * index;
}

static sim_faults check_phys(const struct sim_call *call) {
    const struct sim_config *config = &call->expander->config;
    unsigned count = sim_get8(call, 7);
    sim_faults faults = check_load(call, sim_get8(call, 6) & 3, SIM_SAVES_PHYS) |
                        sim_fault_if(phy_descriptor_offset(call, count) > call->request_length,
                                     SIM_INCOMPLETE_LIST) |
                        sim_fault_if(count > 0 && sim_get8(call, 6) >> 2 == 0, SIM_FAILED);
    for (unsigned i = 0; i < count; i++) {
        size_t at = phy_descriptor_offset(call, i);
        faults |= sim_fault_if(sim_get8(call, at) >= config->phy_count, SIM_NO_SUCH_PHY);
        faults |=
            sim_fault_if(sim_get8(call, at + 3) >= config->group_count, SIM_GROUP_OUT_OF_RANGE);
    }
    return faults;
}

static void write_phys(const struct sim_call *call, struct sim_zoning *zoning) {
    for (unsigned i = 0; i < sim_get8(call, 7); i++) {
        size_t at = phy_descriptor_offset(call, i);
        uint8_t phy = sim_get8(call, at);
        zoning->phy_flags[phy] = sim_get8(call, at + 1) & SAS2_WRITABLE_PHY_FLAGS;
        zoning->phy_group[phy] = sim_get8(call, at + 3);
    }
}

static void load_phys(struct sim_call *call) {
    load(call, sim_get8(call, 6) & 3, SIM_SAVES_PHYS, write_phys);
}

const struct sim_function sas2_configure_phys = {
    0x8A,
    SIM_LOAD_PHYS,
    1,
    check_phys,
    load_phys,
    .order = {SIM_INCOMPLETE_LIST, SIM_NO_SUCH_PHY, SIM_LOCK_VIOLATION, SIM_BAD_CHANGE_COUNT,
              SIM_CANNOT_SAVE, SIM_GROUP_OUT_OF_RANGE},
};

bool sas2_group_is_fixed(unsigned group) {
    return group < 2 || (group >= 4 && group < 8);
}

void sas2_write_descriptor(struct sim_zoning *zoning, uint8_t source, const uint8_t *descriptor,
                           size_t bytes) {
    if (sas2_group_is_fixed(source))
        return;
    for (unsigned target = 0; target < 8 * bytes; target++) {
        if (sas2_group_is_fixed(target))
            continue;
        bool permitted = descriptor[bytes - 1 - target / 8] >> (target % 8) & 1;
        sim_set_permission(zoning, source, (uint8_t)target, permitted);
        sim_set_permission(zoning, (uint8_t)target, source, permitted);
    }
}

/* The size that NUMBER OF ZONE GROUPS implies. */
static size_t row_bytes(const struct sim_call *call) {
    return sim_get8(call, 8) & 0x40 ? 32 : 16;
}

static sim_faults check_permissions(const struct sim_call *call) {
    unsigned groups = call->expander->config.group_count;
    unsigned first = sim_get8(call, 6);
    unsigned count = sim_get8(call, 7);
    size_t stated_bytes = (size_t)4 * sim_get8(call, 9);
    return check_load(call, sim_get8(call, 8) & 3, SIM_SAVES_PERMISSIONS) |
           sim_fault_if(16 + count * stated_bytes > call->request_length, SIM_INCOMPLETE_LIST) |
           sim_fault_if(first + count > groups, SIM_GROUP_OUT_OF_RANGE) |
           sim_fault_if(8 * row_bytes(call) > groups, SIM_GROUP_OUT_OF_RANGE) |
           sim_fault_if(count > 0 && stated_bytes != row_bytes(call), SIM_FAILED);
}

static void write_permissions(const struct sim_call *call, struct sim_zoning *zoning) {
    size_t bytes = row_bytes(call);
    for (unsigned i = 0; i < sim_get8(call, 7); i++) {
        uint8_t descriptor[SIM_ROW_BYTES];
        sim_get_bytes(call, 16 + i * bytes, descriptor, bytes);
        sas2_write_descriptor(zoning, (uint8_t)(sim_get8(call, 6) + i), descriptor, bytes);
    }
}

static void load_permissions(struct sim_call *call) {
    load(call, sim_get8(call, 8) & 3, SIM_SAVES_PERMISSIONS, write_permissions);
}

const struct sim_function sas2_configure_permissions = {
    0x8B,
    SIM_LOAD_PERMISSIONS,
    3,
    check_permissions,
    load_permissions,
    .order = {SIM_INCOMPLETE_LIST, SIM_LOCK_VIOLATION, SIM_BAD_CHANGE_COUNT, SIM_CANNOT_SAVE,
              SIM_GROUP_OUT_OF_RANGE},
};
