#include "transports/sim/domain/sas2_domain.h"

#include "transports/sim/domain/external_routes.h"
#include "transports/sim/domain/sas2_routing.h"
#include "transports/sim/sas2/connection.h"
#include "transports/sim/sas2/sas2.h"

enum {
    EVERYONE = 1, /* the group that reaches all others */
    STAYS_INSIDE = 0x30,
};

struct sas2_state {
    uint64_t last_attached[TOPOLOGY_MAX_EXPANDERS][TOPOLOGY_MAX_PHYS];
    struct sim_route routes[TOPOLOGY_MAX_EXPANDERS][FABRIC_MAX_PLACES];
};

static const struct sim_zoning *current(const struct sim_domain *domain, unsigned expander) {
    return &domain->expanders[expander].state.zoning[SIM_CURRENT];
}

static uint8_t group_at(const struct sim_domain *domain, struct place place) {
    return current(domain, place.expander)->phy_group[place.phy];
}

static void configure(const struct sim_domain *domain, unsigned index, struct sim_config *config) {
    const struct topology *topology = domain->fabric.topology;
    const struct topology_expander *plan = &topology->expanders[index];
    for (unsigned id = 0; id < plan->phy_count; id++) {
        const struct topology_phy *phy = &plan->phys[id];
        config->start.phy_group[id] = phy->inside && !phy->group_given ? EVERYONE : phy->group;
        config->start.phy_flags[id] = phy->inside ? STAYS_INSIDE : 0;
    }
    for (unsigned source = 0; source < TOPOLOGY_GROUPS; source++)
        for (unsigned target = 0; target < TOPOLOGY_GROUPS; target++)
            if (topology->permitted[source][target] && !sas2_group_is_fixed(source) &&
                !sas2_group_is_fixed(target))
                sim_set_permission(&config->start, (uint8_t)source, (uint8_t)target, true);
    config->self_configuring = !plan->external_routes;
}

static bool connect(struct sim_domain *domain, struct place at, unsigned target,
                    struct sim_origin *origin) {
    const struct fabric *fabric = &domain->fabric;
    while (at.expander != target) {
        int phy = fabric_toward(fabric, at.expander, target);
        if (phy < 0)
            return false;
        struct place out = {at.expander, (unsigned)phy};
        if (!external_routes_lead(domain, out, sim_domain_plan(domain, target)->address))
            return false;
        const struct sim_zoning *zoning = current(domain, at.expander);
        if (!origin->has_group)
            origin->group = group_at(domain, at);
        origin->has_group = sas2_link_is_inside(domain, out);
        if (zoning->enabled && !origin->has_group &&
            !sim_permits(zoning, origin->group, group_at(domain, out)))
            return false;
        at = fabric_far_end(fabric, out);
    }
    origin->phy = (uint8_t)at.phy;
    return true;
}

static struct sim_route route_to(const struct sim_domain *domain, struct place port,
                                 struct place place) {
    const struct fabric *fabric = &domain->fabric;
    struct sim_route route = {.address = fabric_peer(fabric, place)->address,
                              .group = sas2_routed_group(domain, port.expander, place)};
    for (unsigned phy = 0; phy < sim_domain_plan(domain, port.expander)->phy_count; phy++)
        if (fabric->peers[port.expander][phy].address == fabric_peer(fabric, port)->address)
            route.phys[phy / 8] |= (uint8_t)(1U << phy % 8);
    return route;
}

static void configure_routes(struct sim_domain *domain, unsigned index) {
    const struct topology_expander *plan = sim_domain_plan(domain, index);
    struct sim_config *config = &domain->expanders[index].config;
    struct sim_route *routes = ((struct sas2_state *)domain->state)->routes[index];
    size_t count = 0;
    bool changed = false;
    for (struct place port = {index, 0}; port.phy < plan->phy_count; port.phy++) {
        if (plan->phys[port.phy].routing != ROUTING_TABLE ||
            !fabric_leads_port(&domain->fabric, port))
            continue;
        struct place places[FABRIC_MAX_PLACES];
        size_t found = fabric_beyond(&domain->fabric, port, places);
        for (size_t i = 0; i < found; i++) {
            if (!fabric_is_routed(&domain->fabric, places[i]))
                continue;
            struct sim_route route = route_to(domain, port, places[i]);
            changed |= route.address != routes[count].address || route.group != routes[count].group;
            routes[count++] = route;
        }
    }
    config->route_change_count += changed || count != config->route_count;
    config->routes = routes;
    config->route_count = count;
}

static void catch_up(struct sim_domain *domain) {
    for (unsigned i = 0; i < domain->fabric.topology->expander_count; i++)
        if (!sim_domain_plan(domain, i)->external_routes)
            configure_routes(domain, i);
}

struct spread {
    unsigned expander;
    uint64_t from; /* the address on the port that it came by, or 0 */
    bool groups[SIM_MAX_GROUPS];
};

/* Broadcast types 0 to 7 of ZONED BROADCAST; the rest have no primitive. */
static const enum domain_primitive PRIMITIVES[DOMAIN_PRIMITIVE_COUNT] = {
    DOMAIN_CHANGE,     DOMAIN_RESERVED_CHANGE_0, DOMAIN_RESERVED_CHANGE_1, DOMAIN_SES,
    DOMAIN_RESERVED_1, DOMAIN_RESERVED_2,        DOMAIN_RESERVED_3,        DOMAIN_RESERVED_4,
};

/* Inside the ZPSDS a broadcast travels with its groups; across the boundary, as a primitive.
 * True if another expander receives it, as `next`. */
static bool pass_on(struct sim_domain *domain, const struct spread *spread, unsigned phy,
                    unsigned type, struct spread *next) {
    struct fabric *fabric = &domain->fabric;
    struct place out = {spread->expander, phy};
    bool inside = sas2_link_is_inside(domain, out);
    if (!inside && (type >= DOMAIN_PRIMITIVE_COUNT ||
                    !sas2_passes_broadcast(&domain->expanders[out.expander], spread->groups, phy)))
        return false;
    if (!inside && fabric_peer(fabric, out)->kind != PEER_SATA)
        fabric_transmit(fabric, out, PRIMITIVES[type], NULL);
    if (fabric_peer(fabric, out)->kind != PEER_EXPANDER)
        return false;
    struct place far = fabric_far_end(fabric, out);
    *next = inside ? *spread : (struct spread){0};
    next->expander = far.expander;
    next->from = sim_domain_plan(domain, spread->expander)->address;
    next->groups[group_at(domain, far)] |= !inside;
    return true;
}

static void originate(struct sim_domain *domain, unsigned expander,
                      const struct sim_broadcast *broadcast) {
    struct spread queue[TOPOLOGY_MAX_EXPANDERS] = {{expander}};
    for (size_t i = 0; i < broadcast->group_count; i++)
        queue[0].groups[broadcast->groups[i]] = true;
    if (broadcast->requester)
        queue[0].from = domain->fabric.peers[expander][broadcast->requester->phy].address;
    else if (broadcast->phy < 0)
        queue[0].groups[EVERYONE] = true;
    else
        queue[0].groups[current(domain, expander)->phy_group[broadcast->phy]] = true;

    size_t count = 1;
    for (const struct spread *spread = queue; spread < queue + count; spread++) {
        struct place out = {spread->expander, 0};
        for (; out.phy < sim_domain_plan(domain, out.expander)->phy_count; out.phy++)
            if (fabric_leads_port(&domain->fabric, out) &&
                fabric_peer(&domain->fabric, out)->address != spread->from)
                count += pass_on(domain, spread, out.phy, broadcast->type, &queue[count]);
    }
    for (size_t i = 1; i < count; i++)
        sim_expander_receive_broadcast(&domain->expanders[queue[i].expander], broadcast->type);
}

static void receive_primitive(struct fabric *fabric, struct place place,
                              enum domain_primitive primitive) {
    struct sim_domain *domain = (struct sim_domain *)fabric;
    uint8_t type = 0, group = group_at(domain, place);
    while (PRIMITIVES[type] != primitive)
        type++;
    struct sim_origin sender = {.phy = (uint8_t)place.phy};
    originate(domain, place.expander, &(struct sim_broadcast){type, -1, &sender, &group, 1});
}

/* Unless its group is persistent, a phy that finds another device falls back to its default. */
static void link_changed(struct fabric *fabric, struct place place) {
    struct sim_domain *domain = (struct sim_domain *)fabric;
    struct sim_expander *expander = &domain->expanders[place.expander];
    struct sim_zoning *zoning = expander->state.zoning;
    uint64_t *last =
        &((struct sas2_state *)domain->state)->last_attached[place.expander][place.phy];
    uint64_t now = fabric_peer(fabric, place)->address;
    if (now == 0)
        *last = expander->config.phys[place.phy].attached_address;
    else if (!sas2_keeps_group(expander, place.phy, now == *last))
        zoning[SIM_CURRENT].phy_group[place.phy] = zoning[SIM_SHADOW].phy_group[place.phy] =
            zoning[SIM_DEFAULT].phy_group[place.phy];
    sim_domain_show_link(domain, place);
    sas2_announce_change(expander, (int)place.phy);
}

const struct sim_interplay sas2_interplay = {
    .capabilities = DOMAIN_EXPANDERS | DOMAIN_ADDRESS_FRAMES | DOMAIN_BROADCASTS | DOMAIN_HOT_PLUG,
    .state_size = sizeof(struct sas2_state),
    .links = {link_changed, sas2_receive_frame, receive_primitive},
    .configure = configure,
    .powered_on = catch_up,
    .connect = connect,
    .catch_up = catch_up,
    .originate = originate,
};
