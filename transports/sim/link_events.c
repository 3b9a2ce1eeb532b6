#include "transports/sim/link_events.h"

#include "transports/sim/enclosure.h"
#include "transports/sim/random.h"
#include "transports/sim/sas2/sas2.h"

#define NEW_DISK_ADDRESS UINT64_C(0x5000000d00000000)

enum {
    ZONE_GROUP_PERSISTENT = 0x04,
    LONGEST_ABSENCE = 200, /* in requests */
};

static unsigned draw(struct link_events *events, unsigned count) {
    return (unsigned)(sim_next_random(&events->random) % count);
}

static bool may_change(const struct link_events *events, const struct sim_expander *expander,
                       unsigned id) {
    const struct sim_phy *phy = &expander->config.phys[id];
    return !phy->vacant && !phy->is_virtual && phy->attached_type <= SIM_END_DEVICE &&
           !sim_enclosure_has_initiator(phy) && !expander->state.phy_disabled[id] &&
           !expander->hardware.phys[id].is_testing &&
           !(events->returns_in && id == events->absent_phy);
}

/* Another device than before does not inherit the group, unless that is persistent. */
static void attach_new_disk(struct link_events *events, struct sim_expander *expander,
                            unsigned id) {
    struct sim_phy *phy = &expander->config.phys[id];
    struct sim_zoning *zoning = expander->state.zoning;
    *phy = (struct sim_phy){.routing = phy->routing,
                            .attached_type = SIM_END_DEVICE,
                            .target_protocols = draw(events, 2) ? SIM_SSP : SIM_SATA,
                            .attached_address = NEW_DISK_ADDRESS + draw(events, UINT32_MAX)};
    if (!(zoning[SIM_CURRENT].phy_flags[id] & ZONE_GROUP_PERSISTENT))
        zoning[SIM_CURRENT].phy_group[id] = zoning[SIM_SAVED].phy_group[id];
    if (!expander->state.lock.held)
        zoning[SIM_SHADOW].phy_group[id] = zoning[SIM_CURRENT].phy_group[id];
}

static void disturb(struct link_events *events, struct sim_expander *expander, unsigned id) {
    struct sim_phy *phy = &expander->config.phys[id];
    unsigned kind = draw(events, 4);
    if (phy->attached_type == SIM_NO_DEVICE) {
        attach_new_disk(events, expander, id);
    } else if (kind == 0) {
        phy->is_slow = !phy->is_slow;
    } else {
        if (kind == 1 && !events->returns_in) {
            events->returns_in = 1 + draw(events, LONGEST_ABSENCE);
            events->absent_phy = id;
            events->absent = *phy;
        }
        *phy = (struct sim_phy){.routing = phy->routing};
    }
    sas2_announce_change(expander, (int)id);
}

void link_events_advance(struct link_events *events, struct sim_expander *expander) {
    if (events->returns_in && --events->returns_in == 0) {
        expander->config.phys[events->absent_phy] = events->absent;
        sas2_announce_change(expander, (int)events->absent_phy);
    }
    unsigned count = expander->config.phy_count;
    if (!events->gap || !count || draw(events, events->gap) != 0)
        return;
    unsigned first = draw(events, count);
    for (unsigned i = 0; i < count; i++)
        if (may_change(events, expander, (first + i) % count)) {
            disturb(events, expander, (first + i) % count);
            return;
        }
}
