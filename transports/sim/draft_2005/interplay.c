/* How the draft-2005 firmware meets its links and its neighbours. */
#include <string.h>

#include "transports/sim/draft_2005/zoning.h"
#include "transports/sim/sas2/sas2.h"

enum {
    HOT_PLUG_TIMEOUT_US = 500000,
    FRAME_TYPE_OPEN = 0x1,
    FRAME_TYPE_BROADCAST = 0x2,
};

static void configure(const struct sim_domain *domain, unsigned index, struct sim_config *config) {
    const struct topology *topology = domain->fabric.topology;
    const struct topology_expander *plan = &topology->expanders[index];
    struct sim_zoning *start = &config->start;
    *start = (struct sim_zoning){.enabled = true};
    for (unsigned id = 0; id < plan->phy_count; id++) {
        const struct topology_phy *phy = &plan->phys[id];
        start->phy_group[id] = phy->inside && !phy->group_given ? ZONING_ALL : phy->group;
        start->phy_flags[id] = phy->priority | (phy->inside ? ZONING_TRUSTED : 0) |
                               (phy->source_check ? ZONING_SOURCE_CHECK : 0);
    }
    for (unsigned source = 0; source <= ZONING_ALL; source++)
        for (unsigned target = 0; target <= ZONING_ALL; target++)
            sim_set_permission(start, source, target,
                               source == ZONING_ALL || target == ZONING_ALL ||
                                   topology->permitted[source][target]);
}

static bool connect(struct sim_domain *domain, struct place entry, unsigned target,
                    struct sim_origin *origin) {
    uint8_t open[DOMAIN_FRAME_BYTES] = {0x80 | FRAME_TYPE_OPEN, 0x09, 0xFF, 0xFF};
    sim_put64(open + 4, sim_domain_plan(domain, target)->address);
    sim_put64(open + 12, origin->address);
    sim_crc_append(open, sizeof open - 4);
    struct zoning_hop last;
    if (zoning_open(domain, entry, open, &last, NULL) != DOMAIN_OPEN_ACCEPT ||
        last.routing != ZONING_TO_SMP_PORT)
        return false;
    *origin = (struct sim_origin){origin->address, (uint8_t)last.in, true, last.zone & ZONING_ALL};
    zoning_node(last.expander)->access = last.zone & ZONING_ACCESS;
    return true;
}

static void receive_frame(struct fabric *fabric, struct place place,
                          const struct domain_request *request, struct domain_reply *reply) {
    struct sim_domain *domain = (struct sim_domain *)fabric;
    const uint8_t *frame = request->frame;
    struct zoning_hop last;
    if (!sim_crc_good(frame, DOMAIN_FRAME_BYTES))
        return;
    if ((frame[0] & 0x0F) == FRAME_TYPE_OPEN)
        reply->answer = zoning_open(domain, place, frame, &last, reply);
    else if ((frame[0] & 0x0F) == FRAME_TYPE_BROADCAST)
        zoning_receive_broadcast(domain, place, frame, frame[0] >> 4 & 0x7, request->copies);
}

static void receive_primitive(struct fabric *fabric, struct place place,
                              enum domain_primitive primitive) {
    zoning_receive_broadcast((struct sim_domain *)fabric, place, NULL, primitive, 1);
}

/* A SATA device sends no IDENTIFY, so only the time that it was away tells it from another. */
static void reassign(struct sim_expander *expander, unsigned phy, const struct zoning_link *link) {
    struct zoning_arrival arrival = {expander, link->last, *zoning_peer(expander, phy),
                                     expander->now_us - link->down_us,
                                     .flags = zoning_flags(expander, phy)};
    if (arrival.now.kind == PEER_SATA || arrival.last.kind == PEER_SATA)
        arrival.keeps_group =
            arrival.now.kind == arrival.last.kind && arrival.down_for_us < HOT_PLUG_TIMEOUT_US;
    else
        arrival.keeps_group = arrival.now.address == arrival.last.address;
    ZONING_RUN_HOOKS(expander, arrived, &arrival)
    expander->state.zoning[SIM_CURRENT].phy_flags[phy] = arrival.flags;
    if (!arrival.keeps_group)
        expander->state.zoning[SIM_CURRENT].phy_group[phy] = 0;
}

static void link_changed(struct fabric *fabric, struct place place) {
    struct sim_domain *domain = (struct sim_domain *)fabric;
    struct sim_expander *expander = &domain->expanders[place.expander];
    struct zoning_link *link = &zoning_node(expander)->links[place.phy];
    if (fabric_peer(fabric, place)->kind == PEER_NONE) {
        link->down_us = domain->now_us;
    } else {
        reassign(expander, place.phy, link);
        link->last = *fabric_peer(fabric, place);
    }
    sim_domain_show_link(domain, place);
    zoning_start_discovery(domain);
    sas2_announce_change(expander, (int)place.phy);
}

static void powered_on(struct sim_domain *domain) {
    for (unsigned i = 0; i < domain->fabric.topology->expander_count; i++)
        for (unsigned phy = 0; phy < sim_domain_plan(domain, i)->phy_count; phy++)
            if (domain->fabric.peers[i][phy].kind != PEER_NONE)
                zoning_state(domain)->nodes[i].links[phy].last = domain->fabric.peers[i][phy];
    zoning_discovery_now(domain);
}

static void originate(struct sim_domain *domain, unsigned expander,
                      const struct sim_broadcast *broadcast) {
    zoning_originate(&domain->expanders[expander], broadcast->type, broadcast->phy);
}

const struct sim_interplay draft_2005_interplay = {
    .capabilities = DOMAIN_EXPANDERS | DOMAIN_ADDRESS_FRAMES | DOMAIN_BROADCASTS | DOMAIN_HOT_PLUG,
    .state_size = sizeof(struct zoning_state),
    .links = {link_changed, receive_frame, receive_primitive},
    .configure = configure,
    .powered_on = powered_on,
    .connect = connect,
    .catch_up = zoning_catch_up,
    .originate = originate,
};
