/* Self-discovery: zone route tables, the supervisor election, and copying the permission table. */
#include <stdlib.h>
#include <string.h>

#include "transports/base/memory.h"
#include "transports/sim/draft_2005/zoning.h"

enum {
    COPY_MS = 100
};

/* The settings among the hooks of all quirks. */
static struct zoning_hooks habits_of(const struct sim_expander *expander) {
    struct zoning_hooks habits = {0};
    for (size_t i = 0; i < expander->config.quirk_count; i++) {
        const struct zoning_hooks *hooks = expander->config.quirks[i]->link_hooks;
        if (!hooks)
            continue;
        habits.discovery_ms += hooks->discovery_ms;
        habits.keeps_holes |= hooks->keeps_holes;
        habits.keeps_departed |= hooks->keeps_departed;
    }
    return habits;
}

static bool leads_inside(const struct sim_domain *domain, struct place place) {
    return sim_domain_joins_zoning_expander(domain, place) &&
           zoning_flags(&domain->expanders[place.expander], place.phy) & ZONING_TRUSTED;
}

/* The phy whose configuration holds for `place`: the last on the way that is in the subsystem. */
static struct place governing_phy(const struct sim_domain *domain, unsigned from,
                                  struct place place) {
    while (from != place.expander) {
        struct place out = {from, (unsigned)fabric_toward(&domain->fabric, from, place.expander)};
        if (!leads_inside(domain, out))
            return out;
        from = fabric_far_end(&domain->fabric, out).expander;
    }
    return place;
}

static struct zoning_route route_to(const struct sim_domain *domain, struct place port,
                                    struct place place) {
    const struct peer *peer = fabric_peer(&domain->fabric, place);
    struct zoning_route route = {fabric_peer(&domain->fabric, port)->address, .disabled = true};
    if (!fabric_is_routed(&domain->fabric, place))
        return route;
    struct place governing = governing_phy(domain, port.expander, place);
    const struct sim_expander *holder = &domain->expanders[governing.expander];
    route.address = peer->address;
    route.disabled = false;
    route.device_type = sim_domain_device_type(peer);
    route.group = zoning_group(holder, governing.phy);
    if (governing.expander == place.expander)
        route.flags = zoning_flags(holder, governing.phy) & (ZONING_TRUSTED | ZONING_PRIORITY);
    if (governing.expander == place.expander && leads_inside(domain, place)) {
        route.group = ZONING_ALL;
        route.flags = ZONING_TRUSTED | zoning_state(domain)->nodes[peer->expander].priority;
    }
    return route;
}

static const struct zoning_route *find_route(const struct zoning_route *routes, size_t count,
                                             uint64_t address) {
    for (size_t i = 0; i < count; i++)
        if (!routes[i].disabled && routes[i].address == address)
            return &routes[i];
    return NULL;
}

static void list_port(struct sim_expander *expander, struct place port,
                      const struct zoning_route *old, size_t old_count) {
    const struct sim_domain *domain = sim_domain_of(expander);
    struct zoning_node *node = zoning_node(expander);
    bool keeps_holes = habits_of(expander).keeps_holes;
    struct place places[FABRIC_MAX_PLACES];
    size_t found = fabric_beyond(&domain->fabric, port, places);
    for (size_t i = 0; i < found; i++) {
        struct zoning_route route = route_to(domain, port, places[i]);
        if (!route.disabled)
            ZONING_RUN_HOOKS(expander, listed, &route, find_route(old, old_count, route.address))
        if (!route.disabled || keeps_holes)
            node->routes[node->route_count++] = route;
    }
}

static void configure_routes(struct sim_expander *expander) {
    const struct topology_expander *plan = zoning_plan(expander);
    struct zoning_node *node = zoning_node(expander);
    size_t old_count = node->route_count;
    struct zoning_route *old = memory_zeroed(old_count + 1, sizeof *old);
    memcpy(old, node->routes, old_count * sizeof *old);
    node->route_count = 0;
    for (struct place port = {sim_domain_index(expander), 0}; port.phy < plan->phy_count;
         port.phy++)
        if (plan->phys[port.phy].routing == ROUTING_TABLE &&
            fabric_leads_port(&sim_domain_of(expander)->fabric, port))
            list_port(expander, port, old, old_count);
    for (size_t i = 0; habits_of(expander).keeps_departed && i < old_count; i++)
        if (!old[i].disabled && node->route_count < FABRIC_MAX_PLACES &&
            !find_route(node->routes, node->route_count, old[i].address))
            node->routes[node->route_count++] = old[i];
    free(old);
}

const struct zoning_route *zoning_route_at(const struct sim_expander *expander, unsigned phy,
                                           unsigned index) {
    const struct zoning_node *node = zoning_node(expander);
    uint64_t port = zoning_peer(expander, phy)->address;
    for (size_t i = 0; i < node->route_count; i++)
        if (node->routes[i].port == port && index-- == 0)
            return &node->routes[i];
    return NULL;
}

/* The zoning expanders that trusted links join to this one. */
static uint32_t find_members(const struct sim_domain *domain, unsigned first) {
    uint32_t members = 1U << first;
    for (uint32_t known = 0; known != members;) {
        known = members;
        for (struct place at = {0}; known >> at.expander; at.expander++)
            for (at.phy = 0; at.phy < sim_domain_plan(domain, at.expander)->phy_count; at.phy++)
                if (known >> at.expander & 1 && leads_inside(domain, at))
                    members |= 1U << fabric_peer(&domain->fabric, at)->expander;
    }
    return members;
}

static void consider(struct zoning_candidate candidate, struct zoning_candidate *best) {
    ZONING_RUN_HOOKS(candidate.voter, nominated, &candidate)
    if (candidate.eligible &&
        (!best->eligible || candidate.priority > best->priority ||
         (candidate.priority == best->priority && candidate.rank > best->rank)))
        *best = candidate;
}

static uint64_t elect(const struct sim_expander *voter, uint32_t members) {
    struct zoning_candidate best = {0};
    for (unsigned i = 0; members >> i; i++) {
        const struct sim_expander *at = &sim_domain_of(voter)->expanders[i];
        if (!(members >> i & 1))
            continue;
        uint8_t priority = zoning_node(at)->priority;
        consider(
            (struct zoning_candidate){voter, at, NULL, priority != 0, priority, at->config.address},
            &best);
        for (unsigned phy = 0; phy < at->config.phy_count; phy++) {
            const struct peer *peer = zoning_peer(at, phy);
            priority = zoning_flags(at, phy) & ZONING_PRIORITY;
            if (peer->kind != PEER_NONE)
                consider((struct zoning_candidate){voter, at, peer,
                                                   priority != 0 && peer->kind == PEER_HOST,
                                                   priority, peer->address},
                         &best);
        }
    }
    if (!best.eligible)
        return 0;
    return best.peer ? best.peer->address : best.at->config.address;
}

static void discovery(struct sim_expander *expander) {
    const struct sim_domain *domain = sim_domain_of(expander);
    struct zoning_node *node = zoning_node(expander);
    configure_routes(expander);
    if (zoning_plan(expander)->legacy)
        return;
    struct zoning_discovery found = {expander, find_members(domain, sim_domain_index(expander))};
    found.supervisor = elect(expander, found.members);
    found.copies_table =
        found.supervisor == expander->config.address && found.members != node->members;
    found.copy_ms = COPY_MS;
    ZONING_RUN_HOOKS(expander, discovered, &found)
    node->members = found.members;
    node->supervisor = found.supervisor;
    if (found.copies_table)
        node->propagated_us = domain->now_us + UINT64_C(1000) * found.copy_ms + 1;
    else if (found.supervisor != expander->config.address)
        node->propagated_us = 0;
}

void zoning_discovery_now(struct sim_domain *domain) {
    zoning_state(domain)->discovering = false;
    for (unsigned i = 0; i < domain->fabric.topology->expander_count; i++)
        discovery(&domain->expanders[i]);
}

void zoning_start_discovery(struct sim_domain *domain) {
    struct zoning_state *state = zoning_state(domain);
    state->discovering = true;
    state->discovered_us =
        domain->now_us + UINT64_C(1000) * habits_of(&domain->expanders[0]).discovery_ms;
}

static void copy_table(struct sim_expander *from, struct sim_expander *to) {
    bool wanted = true;
    ZONING_RUN_HOOKS(from, copied, from, to, &wanted)
    for (unsigned source = 1; wanted && source < ZONING_ALL; source++)
        for (unsigned target = 1; target < ZONING_ALL; target++)
            if (zoning_has_group(to, source) && zoning_has_group(to, target))
                sim_set_permission(&to->state.zoning[SIM_CURRENT], source, target,
                                   zoning_permits(from, source, target));
}

void zoning_catch_up(struct sim_domain *domain) {
    struct zoning_state *state = zoning_state(domain);
    if (state->discovering && domain->now_us >= state->discovered_us)
        zoning_discovery_now(domain);
    for (unsigned i = 0; i < domain->fabric.topology->expander_count; i++) {
        struct zoning_node *node = &state->nodes[i];
        if (node->propagated_us == 0 || domain->now_us + 1 < node->propagated_us)
            continue;
        node->propagated_us = 0;
        for (unsigned to = 0; node->members >> to; to++)
            if (to != i && node->members >> to & 1)
                copy_table(&domain->expanders[i], &domain->expanders[to]);
    }
}
