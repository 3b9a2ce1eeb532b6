#include "transports/sim/sas2/connection.h"

enum {
    FRAME_TYPE_MASK = 0x0F,
    FRAME_TYPE_OPEN = 0x01,
    PROTOCOL_MASK = 0x70, /* zero is SMP */
    GROUP_PERSISTENT = 0x04,
};

static const struct sas2_link_hooks *hooks_at(const struct sim_expander *expander, size_t index) {
    static const struct sas2_link_hooks none;
    const struct sas2_link_hooks *hooks = expander->config.quirks[index]->link_hooks;
    return hooks ? hooks : &none;
}

bool sas2_is_open(const uint8_t *frame) {
    return (frame[0] & FRAME_TYPE_MASK) == FRAME_TYPE_OPEN &&
           sim_crc_good(frame, DOMAIN_FRAME_BYTES);
}

uint64_t sas2_open_address(const uint8_t *frame, size_t offset) {
    uint64_t address = 0;
    for (size_t i = 0; i < 8; i++)
        address = address << 8 | frame[offset + i];
    return address;
}

static void check(struct sas2_open *open) {
    bool lacks_protocol = open->out == SAS2_TO_SMP_PORT && open->frame[0] & PROTOCOL_MASK;
    open->is_passed_on =
        !open->enabled || sim_permits(open->table, open->source_group, open->target_group);
    open->answer = !open->is_passed_on ? DOMAIN_REJECT_ZONE_VIOLATION
                   : lacks_protocol    ? DOMAIN_REJECT_OTHER
                                       : DOMAIN_OPEN_ACCEPT;
    open->forwarded_group = open->leaves_inside ? open->source_group
                            : open->enabled     ? 0
                                                : open->frame[SAS2_OPEN_ZONE_GROUP];
}

void sas2_decide_open(struct sas2_open *open) {
    const struct sim_expander *expander = open->expander;
    const struct sim_config *config = &expander->config;
    open->table = &expander->state.zoning[SIM_CURRENT];
    open->enabled = open->table->enabled;
    open->source_group =
        open->enters_inside ? open->frame[SAS2_OPEN_ZONE_GROUP] : open->table->phy_group[open->in];
    for (size_t i = 0; i < config->quirk_count; i++)
        if (hooks_at(expander, i)->grouped)
            hooks_at(expander, i)->grouped(open, config->quirks[i]);
    check(open);
    for (size_t i = 0; i < config->quirk_count; i++)
        if (hooks_at(expander, i)->decided)
            hooks_at(expander, i)->decided(open, config->quirks[i]);
    open->frame[SAS2_OPEN_ZONE_GROUP] = open->forwarded_group;
    sim_crc_append(open->frame, DOMAIN_FRAME_BYTES - 4);
}

bool sas2_passes_broadcast(const struct sim_expander *expander, const bool groups[SIM_MAX_GROUPS],
                           unsigned phy) {
    const struct sim_zoning *zoning = &expander->state.zoning[SIM_CURRENT];
    for (size_t i = 0; i < expander->config.quirk_count; i++)
        if (hooks_at(expander, i)->broadcast_zoning)
            zoning = hooks_at(expander, i)->broadcast_zoning(expander);
    bool passes = !zoning->enabled;
    for (unsigned group = 0; !passes && group < SIM_MAX_GROUPS; group++)
        passes = groups[group] && sim_permits(zoning, (uint8_t)group, zoning->phy_group[phy]);
    return passes;
}

bool sas2_keeps_group(const struct sim_expander *expander, unsigned phy, bool is_same_device) {
    bool is_persistent = expander->state.zoning[SIM_CURRENT].phy_flags[phy] & GROUP_PERSISTENT;
    for (size_t i = 0; i < expander->config.quirk_count; i++)
        if (hooks_at(expander, i)->keeps_group)
            return hooks_at(expander, i)->keeps_group(is_persistent, is_same_device);
    return is_persistent || is_same_device;
}
