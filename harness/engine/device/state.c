#include "harness/engine/device/state.h"
#include <stdio.h>

const struct phy_flag zoning_phy_flags[ZONING_PHY_FLAGS] = {{"inside_zpsds_persistent", 0x20},
                                                            {"requested_inside_zpsds", 0x10},
                                                            {"zone_group_persistent", 0x04}};

const struct phy_setting_fields phy_setting_fields[PHY_SETTINGS] = {
    {"programmed_minimum_rate", "programmed_minimum_rate"},
    {"programmed_maximum_rate", "programmed_maximum_rate"},
    {"pathway_timeout", "pathway_timeout"},
    {"sas_slumber_enabled", "enable_sas_slumber"},
    {"sas_partial_enabled", "enable_sas_partial"},
    {"sata_slumber_enabled", "enable_sata_slumber"},
    {"sata_partial_enabled", "enable_sata_partial"},
    {"attached_device_name", "attached_device_name"},
};

bool zoning_row_permits(const uint8_t *row, size_t row_bytes, unsigned group) {
    return group / 8 < row_bytes && (row[row_bytes - 1 - group / 8] >> group % 8 & 1);
}

unsigned zoning_find_one_way(const struct zoning_state *state, enum value_set set,
                             struct one_way_pair *first) {
    const struct zoning_table *table = &state->tables[set];
    unsigned groups = table->read ? state->general.groups : 0, count = 0;
    for (unsigned source = 0; source < groups; source++)
        for (unsigned other = 0; other < groups && !zoning_group_is_fixed(source); other++)
            if (!zoning_group_is_fixed(other) &&
                zoning_row_permits(table->rows[source], groups / 8, other) &&
                !zoning_row_permits(table->rows[other], groups / 8, source) && count++ == 0)
                *first = (struct one_way_pair){source, other};
    return count;
}

bool zoning_same_zone(struct phy_zone a, struct phy_zone b) {
    return a.flags == b.flags && a.group == b.group;
}

bool zoning_is_enabled(const struct zoning_state *state, enum value_set set) {
    if (set == VALUES_CURRENT)
        return state->general.enabled;
    for (unsigned phy = 0; phy < MOST_PHYS; phy++)
        if (state->phys[phy].has_copies && state->phys[phy].zone[set].zoning_enabled)
            return true;
    return false;
}

unsigned zoning_unknown_saved_parts(const struct zoning_state *state) {
    unsigned unknown = (state->tables[VALUES_SAVED].read ? 0 : PART_TABLE) |
                       (state->passwords[VALUES_SAVED].known ? 0 : PART_PASSWORD);
    for (unsigned phy = 0; phy < state->general.phys; phy++)
        if (state->phys[phy].read && !state->phys[phy].has_copies)
            unknown |= PART_PHYS | PART_ENABLED;
    return unknown & state->general.can_save;
}

int zoning_group_of(const struct zoning_state *state, uint64_t initiator) {
    for (unsigned phy = 0; initiator && phy < state->general.phys; phy++)
        if (state->phys[phy].attached == initiator)
            return state->phys[phy].zone[VALUES_CURRENT].group;
    return -1;
}

bool zoning_may_carry(const struct zoning_state *state, unsigned phy, uint64_t initiator) {
    const struct zoning_phy *facts = &state->phys[phy];
    if (!facts->attached || !initiator)
        return facts->attached && !facts->is_virtual;
    return facts->attached == initiator ||
           (facts->has_expander && zoning_group_of(state, initiator) < 0);
}

bool zoning_is_own_phy(const struct zoning_state *state, unsigned phy,
                       const struct transport *transport) {
    for (unsigned i = 0; i < transport->initiator_count; i++)
        if (zoning_may_carry(state, phy, transport->initiators[i]))
            return true;
    return false;
}

bool zoning_password_is(const uint8_t *password, uint8_t every_byte) {
    for (size_t i = 0; i < SMP_PASSWORD_BYTES; i++)
        if (password[i] != every_byte)
            return false;
    return true;
}

bool zoning_password_is_disabled(const struct zoning_password *password) {
    return password->known && zoning_password_is(password->bytes, UINT8_MAX);
}

char *zoning_format_ranges(const bool marked[MOST_GROUPS], char text[RANGES_SIZE]) {
    size_t used = 0;
    text[0] = '\0';
    for (unsigned first = 0; first < MOST_GROUPS; first++) {
        if (!marked[first])
            continue;
        unsigned last = first;
        while (last + 1 < MOST_GROUPS && marked[last + 1])
            last++;
        used += (size_t)snprintf(text + used, RANGES_SIZE - used, "%s%u", used ? ", " : "", first);
        if (last > first)
            used += (size_t)snprintf(text + used, RANGES_SIZE - used, "-%u", last);
        first = last;
    }
    return text;
}
