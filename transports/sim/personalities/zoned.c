/* Personalities: expanders that are found with zones already set up. */
#include <string.h>

#include "transports/sim/enclosure.h"
#include "transports/sim/hooks.h"
#include "transports/sim/personalities/personalities.h"

/* `a` holds the groups of both initiators, and `b` these. */
#define GROUPS(first, second) ((first) << 8 | (second))
enum {
    FIRST_MANAGES = 1 << 0,
    FIRST_BROADCASTS = 1 << 1,
    SECOND_MANAGES = 1 << 2,
    SECOND_BROADCASTS = 1 << 3,
    ALL_RIGHTS = 15,
    UNSAVED = 1 << 4,
    BY_DEFAULT = 1 << 5,
    DISABLED = 1 << 6,
    CROWDED = 1 << 7,
    WITH_PASSWORD = 1 << 8,
};
enum {
    FIRST_DISK_GROUP = 16
};

static void permit(struct sim_zoning *zoning, uint8_t one, uint8_t other, bool permitted) {
    if (sas2_group_is_fixed(one) || sas2_group_is_fixed(other))
        return;
    sim_set_permission(zoning, one, other, permitted);
    sim_set_permission(zoning, other, one, permitted);
}

/* Every group has permissions, and every empty phy a group of its own. */
static void crowd(struct sim_config *config) {
    for (unsigned one = 0; one < config->group_count; one++)
        for (unsigned other = 0; other <= one; other++)
            permit(&config->start, (uint8_t)one, (uint8_t)other, (one * 7 + other * other) % 5 < 2);
    for (unsigned id = 0; id < config->phy_count; id++) {
        if (config->phys[id].attached_type == SIM_NO_DEVICE) {
            config->start.phy_group[id] = (uint8_t)(config->group_count - 1 - id % 100);
            config->start.phy_flags[id] = (id * 0x14) & SAS2_WRITABLE_PHY_FLAGS;
        }
    }
}

static void zone(struct sim_config *config, const struct sim_quirk *quirk) {
    struct sim_zoning *zoning = &config->start;
    const uint8_t groups[] = {(uint8_t)(quirk->a >> 8), (uint8_t)quirk->a};
    if (quirk->b & CROWDED)
        crowd(config);
    for (unsigned id = 0; id < config->phy_count; id++) {
        const struct sim_phy *phy = &config->phys[id];
        if (phy->attached_type == SIM_NO_DEVICE)
            continue;
        zoning->phy_flags[id] = 0x04;
        zoning->phy_group[id] = sim_enclosure_has_initiator(phy)
                                    ? groups[phy->attached_address != SIM_INITIATOR_ADDRESS(0)]
                                    : FIRST_DISK_GROUP + phy->attached_address % 2;
        if (phy->attached_type == SIM_EXPANDER_DEVICE || phy->is_virtual)
            zoning->phy_group[id] = 1;
    }
    for (uint8_t i = 0; i < 2; i++) {
        permit(zoning, groups[i], FIRST_DISK_GROUP + i, true);
        permit(zoning, groups[i], SAS2_MANAGEMENT_GROUP, quirk->b >> (2 * i) & FIRST_MANAGES);
        permit(zoning, groups[i], SAS2_BROADCAST_GROUP, quirk->b >> (2 * i) & FIRST_BROADCASTS);
    }
    zoning->enabled = !(quirk->b & DISABLED);
    config->start_is_saved = !(quirk->b & UNSAVED);
    if (quirk->b & BY_DEFAULT)
        config->defaults = *zoning;
    if (quirk->b & WITH_PASSWORD)
        memcpy(config->password, "set by the owner\0and after a NUL", SIM_PASSWORD_BYTES);
}

static void virtual_phys_in_group_2(struct sim_config *config, const struct sim_quirk *quirk) {
    (void)quirk;
    for (unsigned id = 0; id < config->phy_count; id++)
        if (config->phys[id].is_virtual)
            config->start.phy_group[id] = config->defaults.phy_group[id] = SAS2_MANAGEMENT_GROUP;
}

#define ZONED(name, description, groups, options)                                                  \
    {                                                                                              \
        name, NULL, description, .configure = zone, .a = (groups), .b = (options),                 \
                                 .topics = SIM_TOPIC_ZONES                                         \
    }

const struct sim_quirk sas2_zoned_personalities[] = {
    ZONED("zoned", "zoned, the initiators in ordinary groups that reach groups 2 and 3",
          GROUPS(8, 9), ALL_RIGHTS),
    ZONED("zoned-without-rights", "zoned, the initiators in groups that reach neither 2 nor 3",
          GROUPS(8, 9), 0),
    ZONED("zoned-split-rights", "zoned; one initiator reaches only group 2, the other only 3",
          GROUPS(10, 11), FIRST_MANAGES | SECOND_BROADCASTS),
    ZONED("zoned-second-manages", "zoned in the last two of 128 groups; only the second reaches 2",
          GROUPS(127, 126), SECOND_MANAGES | FIRST_BROADCASTS),
    ZONED("zoned-together", "zoned, both initiators in one group", GROUPS(64, 64), ALL_RIGHTS),
    ZONED("zoned-in-group-1", "zoned, both initiators in group 1", GROUPS(1, 1), 0),
    ZONED("zoned-in-group-0", "zoned, both initiators in group 0, blind to their own phys",
          GROUPS(0, 0), 0),
    ZONED("zoned-unsaved", "zoned, and a power cycle would lose it", GROUPS(8, 9),
          ALL_RIGHTS | UNSAVED),
    ZONED("zoned-by-default", "zoned by the vendor: the default values hold the zones",
          GROUPS(20, 21), ALL_RIGHTS | BY_DEFAULT),
    ZONED("zoned-crowded", "zoned, with permissions for every group and a group for every phy",
          GROUPS(8, 9), ALL_RIGHTS | CROWDED),
    ZONED("zones-disabled", "a full table and phy groups are set, but zoning is disabled",
          GROUPS(8, 9), FIRST_MANAGES | CROWDED | DISABLED),
    {"zoned-with-password", NULL,
     "zoned with a password, which the initiators' rights let them read", .configure = zone,
     .a = GROUPS(8, 9), .b = ALL_RIGHTS | WITH_PASSWORD,
     .topics = SIM_TOPIC_ZONES | SIM_TOPIC_PASSWORD_READERS},
    {"virtual-phy-in-group-2", NULL, "the virtual phy is in zone group 2",
     .configure = virtual_phys_in_group_2},
    {0},
};
