#include "transports/sim/domain/sas2_routing.h"

#include <string.h>

#include "transports/sim/domain/external_routes.h"
#include "transports/sim/sas2/connection.h"

static const struct sim_zoning *current(const struct sim_domain *domain, unsigned expander) {
    return &domain->expanders[expander].state.zoning[SIM_CURRENT];
}

bool sas2_link_is_inside(const struct sim_domain *domain, struct place place) {
    return domain->expanders[place.expander].config.phys[place.phy].inside_zpsds &&
           current(domain, place.expander)->enabled &&
           current(domain, fabric_far_end(&domain->fabric, place).expander)->enabled;
}

uint8_t sas2_routed_group(const struct sim_domain *domain, unsigned from, struct place place) {
    const struct fabric *fabric = &domain->fabric;
    while (from != place.expander) {
        struct place out = {from, (unsigned)fabric_toward(fabric, from, place.expander)};
        if (!sas2_link_is_inside(domain, out))
            return current(domain, from)->phy_group[out.phy];
        from = fabric_far_end(fabric, out).expander;
    }
    return current(domain, from)->phy_group[place.phy];
}

static bool route_by(const struct sim_domain *domain, unsigned from, unsigned last,
                     struct sas2_open *open) {
    const struct fabric *fabric = &domain->fabric;
    int port = fabric_port(fabric, last, sas2_open_address(open->frame, SAS2_OPEN_DESTINATION));
    open->out = port < 0 || last == from ? port : fabric_toward(fabric, from, last);
    if (open->out < 0)
        return false;
    struct place place = {last, (unsigned)port};
    open->leaves_inside = sas2_link_is_inside(domain, (struct place){from, (unsigned)open->out});
    open->target_group = open->leaves_inside && sas2_link_is_inside(domain, place)
                             ? SAS2_SMP_PORT_GROUP
                             : sas2_routed_group(domain, from, place);
    return true;
}

static bool route(const struct sim_domain *domain, unsigned from, struct sas2_open *open) {
    if (sas2_open_address(open->frame, SAS2_OPEN_DESTINATION) == open->expander->config.address) {
        open->out = SAS2_TO_SMP_PORT;
        open->target_group = SAS2_SMP_PORT_GROUP;
        return true;
    }
    bool found = route_by(domain, from, from, open);
    for (unsigned last = 0; !found && last < domain->fabric.topology->expander_count; last++)
        found = route_by(domain, from, last, open);
    return found;
}

/* Cables form a tree, and no OPEN goes back the way it came, so this ends. */
static enum domain_answer carry(const struct sim_domain *domain, struct place at, uint8_t *frame,
                                struct domain_reply *reply) {
    const struct fabric *fabric = &domain->fabric;
    for (;;) {
        struct sas2_open open = {&domain->expanders[at.expander], frame, (uint8_t)at.phy,
                                 .enters_inside = sas2_link_is_inside(domain, at)};
        if (!route(domain, at.expander, &open))
            return DOMAIN_REJECT_NO_DESTINATION;
        struct place out = {at.expander, (unsigned)open.out};
        const struct peer *next = open.out == SAS2_TO_SMP_PORT ? NULL : fabric_peer(fabric, out);
        if (next && next->address == fabric_peer(fabric, at)->address)
            return DOMAIN_REJECT_BAD_DESTINATION;
        if (next &&
            !external_routes_lead(domain, out, sas2_open_address(frame, SAS2_OPEN_DESTINATION)))
            return DOMAIN_REJECT_NO_DESTINATION;
        sas2_decide_open(&open);
        if (!open.is_passed_on || !next || next->kind == PEER_SATA)
            return open.answer;
        if (reply->sighting_count < DOMAIN_MAX_SIGHTINGS)
            reply->sightings[reply->sighting_count++] = fabric_sighting(fabric, out, frame);
        if (next->kind != PEER_EXPANDER)
            return open.answer;
        at = fabric_far_end(fabric, out);
    }
}

void sas2_receive_frame(struct fabric *fabric, struct place place,
                        const struct domain_request *request, struct domain_reply *reply) {
    for (unsigned copy = 0; sas2_is_open(request->frame) && copy < request->copies; copy++) {
        uint8_t frame[DOMAIN_FRAME_BYTES];
        memcpy(frame, request->frame, sizeof frame);
        reply->answer = carry((struct sim_domain *)fabric, place, frame, reply);
    }
}
