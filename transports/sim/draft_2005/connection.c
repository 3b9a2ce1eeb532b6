/* OPEN address frames: the zone fields, the source check, routing and the zone check. */
#include <string.h>

#include "transports/sim/draft_2005/zoning.h"

enum {
    AT_DESTINATION = 4,
    AT_SOURCE = 12,
    AT_ZONE = 20,
    AT_CRC = 28,
    PROTOCOL_MASK = 0x70,
    PROTOCOL_SMP = 0x00,
};

uint64_t zoning_address_at(const uint8_t *bytes) {
    uint64_t address = 0;
    for (int i = 0; i < 8; i++)
        address = address << 8 | bytes[i];
    return address;
}

static void admit(struct zoning_hop *hop) {
    const struct peer *sender = zoning_peer(hop->expander, hop->in);
    uint8_t flags = zoning_flags(hop->expander, hop->in);
    hop->zone = hop->received[AT_ZONE];
    if (!(flags & ZONING_TRUSTED))
        hop->zone =
            (flags & ZONING_PRIORITY ? ZONING_ACCESS : 0) | zoning_group(hop->expander, hop->in);
    hop->forged = flags & ZONING_SOURCE_CHECK && sender->kind != PEER_EXPANDER &&
                  zoning_address_at(hop->received + AT_SOURCE) != sender->address;
}

static bool take_port(struct zoning_hop *hop, enum zoning_routing routing, uint64_t attached) {
    int phy = fabric_port(&sim_domain_of(hop->expander)->fabric, sim_domain_index(hop->expander),
                          attached);
    if (phy < 0)
        return false;
    hop->routing = routing;
    hop->out = (unsigned)phy;
    hop->target_group = zoning_group(hop->expander, hop->out);
    return true;
}

static bool route_directly(struct zoning_hop *hop, uint64_t destination) {
    if (!take_port(hop, ZONING_DIRECT, destination))
        return false;
    struct place out = {sim_domain_index(hop->expander), hop->out};
    if (sim_domain_joins_zoning_expander(sim_domain_of(hop->expander), out))
        hop->target_group = ZONING_ALL;
    return true;
}

static bool route_by_table(struct zoning_hop *hop, uint64_t destination) {
    const struct zoning_node *node = zoning_node(hop->expander);
    for (const struct zoning_route *route = node->routes; route < node->routes + node->route_count;
         route++) {
        if (!route->disabled && route->address == destination &&
            take_port(hop, ZONING_TABLE, route->port)) {
            hop->target_group = route->group;
            return true;
        }
    }
    return false;
}

static void route(struct zoning_hop *hop) {
    const struct topology_expander *plan = zoning_plan(hop->expander);
    uint64_t destination = zoning_address_at(hop->received + AT_DESTINATION);
    if (destination == plan->address) {
        hop->routing = ZONING_TO_SMP_PORT;
        hop->target_group = ZONING_ALL;
        return;
    }
    if (route_directly(hop, destination) || route_by_table(hop, destination) ||
        plan->phys[hop->in].routing == ROUTING_SUBTRACTIVE)
        return;
    for (unsigned phy = 0; phy < plan->phy_count; phy++)
        if (plan->phys[phy].routing == ROUTING_SUBTRACTIVE &&
            take_port(hop, ZONING_SUBTRACTIVE, plan->phys[phy].peer.address))
            return;
}

static bool turns_back(const struct zoning_hop *hop) {
    return hop->routing != ZONING_TO_SMP_PORT && zoning_peer(hop->expander, hop->out)->address ==
                                                     zoning_peer(hop->expander, hop->in)->address;
}

static void prepare_to_send(struct zoning_hop *hop) {
    memcpy(hop->sent, hop->received, DOMAIN_FRAME_BYTES);
    if (!zoning_plan(hop->expander)->legacy)
        hop->sent[AT_ZONE] = zoning_flags(hop->expander, hop->out) & ZONING_TRUSTED ? hop->zone : 0;
    sim_crc_append(hop->sent, AT_CRC);
    ZONING_RUN_HOOKS(hop->expander, leaving, hop)
}

/* DOMAIN_NO_ANSWER if the frame goes on, as `sent`. */
static enum domain_answer cross(struct zoning_hop *hop) {
    struct sim_expander *expander = hop->expander;
    admit(hop);
    ZONING_RUN_HOOKS(expander, admitted, hop)
    route(hop);
    ZONING_RUN_HOOKS(expander, routed, hop)
    hop->permitted = !hop->forged && (hop->routing == ZONING_NO_ROUTE ||
                                      zoning_permits(expander, hop->zone, hop->target_group));
    hop->flagged = hop->in;
    ZONING_RUN_HOOKS(expander, judged, hop)
    if (!hop->permitted) {
        expander->state.zoning[SIM_CURRENT].phy_flags[hop->flagged] |= ZONING_VIOLATION;
        return DOMAIN_REJECT_ZONE_VIOLATION;
    }
    if (hop->routing == ZONING_NO_ROUTE)
        return DOMAIN_REJECT_NO_DESTINATION;
    if (turns_back(hop))
        return DOMAIN_REJECT_BAD_DESTINATION;
    if (hop->routing == ZONING_TO_SMP_PORT)
        return (hop->received[0] & PROTOCOL_MASK) == PROTOCOL_SMP ? DOMAIN_OPEN_ACCEPT
                                                                  : DOMAIN_REJECT_OTHER;
    prepare_to_send(hop);
    return DOMAIN_NO_ANSWER;
}

enum domain_answer zoning_open(struct sim_domain *domain, struct place entry, const uint8_t *frame,
                               struct zoning_hop *last, struct domain_reply *reply) {
    uint8_t received[DOMAIN_FRAME_BYTES];
    memcpy(received, frame, sizeof received);
    /* It never turns back, and the cables form a tree, so it ends. */
    while (sim_crc_good(received, sizeof received)) {
        *last = (struct zoning_hop){&domain->expanders[entry.expander], entry.phy,
                                    .received = received};
        enum domain_answer answer = cross(last);
        last->received = NULL;
        if (answer != DOMAIN_NO_ANSWER)
            return answer;
        struct place out = {entry.expander, last->out};
        if (reply)
            reply->sightings[reply->sighting_count++] =
                fabric_sighting(&domain->fabric, out, last->sent);
        if (fabric_peer(&domain->fabric, out)->kind != PEER_EXPANDER)
            return sim_crc_good(last->sent, sizeof last->sent) ? DOMAIN_OPEN_ACCEPT
                                                               : DOMAIN_NO_ANSWER;
        memcpy(received, last->sent, sizeof received);
        entry = fabric_far_end(&domain->fabric, out);
    }
    return DOMAIN_NO_ANSWER;
}
