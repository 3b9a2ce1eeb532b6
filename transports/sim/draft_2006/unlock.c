/* ZONE UNLOCK, and the broadcasts that follow it. */
#include <string.h>

#include "transports/sim/domain/domain.h"
#include "transports/sim/draft_2006/draft_2006.h"
#include "transports/sim/sas2/sas2.h"

static void note_change(struct sim_lock *lock, unsigned group) {
    lock->changed_groups[group / 8] |= (uint8_t)(1U << group % 8);
}

void draft_2006_activate(struct sim_call *call) {
    struct sim_state *state = &call->expander->state;
    const struct sim_zoning *old = &state->zoning[SIM_CURRENT], *new = &state->zoning[SIM_SHADOW];
    for (unsigned group = 0; group < DRAFT_2006_GROUPS; group++)
        if (old->enabled != new->enabled ||
            memcmp(old->permissions[group], new->permissions[group], SIM_ROW_BYTES) != 0)
            note_change(&state->lock, group);
    for (unsigned phy = 0; phy < call->expander->config.phy_count; phy++) {
        if (old->phy_group[phy] != new->phy_group[phy]) {
            note_change(&state->lock, old->phy_group[phy]);
            note_change(&state->lock, new->phy_group[phy]);
        }
    }
    sas2_activate(call->expander);
}

static uint8_t group_of(const struct sim_expander *expander, unsigned phy) {
    return expander->state.zoning[SIM_CURRENT].phy_group[phy];
}

bool draft_2006_reaches_group_3(const struct sim_expander *expander, uint8_t phy) {
    return sim_permits(&expander->state.zoning[SIM_CURRENT], group_of(expander, phy),
                       SAS2_BROADCAST_GROUP);
}

static struct place place_of(const struct sim_expander *expander, uint8_t phy) {
    return (struct place){sim_domain_index(expander), phy};
}

/* An expander on this phy passes the change on for these groups; if NULL, for that of its link. */
static void hand_over(struct sim_expander *expander, uint8_t phy, const uint8_t *groups,
                      size_t group_count) {
    struct sim_domain *domain = sim_domain_of(expander);
    if (fabric_peer(&domain->fabric, place_of(expander, phy))->kind != PEER_EXPANDER)
        return;
    struct place far = fabric_far_end(&domain->fabric, place_of(expander, phy));
    struct sim_expander *neighbour = &domain->expanders[far.expander];
    struct sim_origin origin = {expander->config.address, (uint8_t)far.phy};
    uint8_t link_group = group_of(neighbour, far.phy);
    sim_domain_originate(neighbour, &(struct sim_broadcast){SIM_BROADCAST_CHANGE, -1, &origin,
                                                            groups ? groups : &link_group,
                                                            groups ? group_count : 1});
}

void draft_2006_tell_plainly(struct sim_expander *expander, uint8_t phy,
                             const struct sim_lock *lock) {
    struct fabric *fabric = &sim_domain_of(expander)->fabric;
    (void)lock;
    if (fabric_peer(fabric, place_of(expander, phy))->kind != PEER_SATA)
        fabric_transmit(fabric, place_of(expander, phy), DOMAIN_CHANGE, NULL);
    hand_over(expander, phy, NULL, 0);
}

/* ZONED BROADCAST is an SMP request, so only another expander does anything with it. */
void draft_2006_tell_by_access(struct sim_expander *expander, uint8_t phy,
                               const struct sim_lock *lock) {
    if (!draft_2006_reaches_group_3(expander, phy)) {
        draft_2006_tell_plainly(expander, phy, lock);
        return;
    }
    uint8_t groups[DRAFT_2006_GROUPS];
    size_t count = 0;
    for (unsigned group = 0; group < DRAFT_2006_GROUPS; group++)
        if (lock->changed_groups[group / 8] >> (group % 8) & 1)
            groups[count++] = (uint8_t)group;
    if (count > 0)
        hand_over(expander, phy, groups, count);
}

void draft_2006_unlock(struct sim_expander *expander, draft_2006_herald *tell) {
    struct sim_state *state = &expander->state;
    const struct sim_domain *domain = sim_domain_of(expander);
    struct sim_lock lock = state->lock;
    state->lock.activated = false; /* or the release would announce it as SAS-2 does */
    sas2_release(expander);
    if (!lock.configuring)
        return;
    if (++state->change_count == 0)
        state->change_count = expander->config.change_count_after_ffff;
    for (unsigned phy = 0; domain && phy < expander->config.phy_count; phy++)
        if (fabric_leads_port(&domain->fabric, place_of(expander, (uint8_t)phy)))
            tell(expander, (uint8_t)phy, &lock);
}

static sim_faults check_unlock(const struct sim_call *call) {
    return sas2_check_holder(call) | sas2_check_change_count(call);
}

static void unlock(struct sim_call *call) {
    draft_2006_unlock(call->expander, draft_2006_tell_by_access);
}

const struct sim_function draft_2006_zone_unlock = {
    0x88,
    SIM_UNLOCK,
    1,
    check_unlock,
    unlock,
    .order = {SIM_LOCK_VIOLATION, SIM_BAD_CHANGE_COUNT},
    .ignores_allocation = true,
};
