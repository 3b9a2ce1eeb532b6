#include "transports/sim/domain/domain.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "transports/base/clock.h"
#include "transports/base/memory.h"
#include "transports/sim/domain/external_routes.h"
#include "transports/sim/domain/legacy.h"
#include "transports/sim/sim.h"

bool sim_domain_joins_zoning_expander(const struct sim_domain *domain, struct place place) {
    const struct peer *peer = fabric_peer(&domain->fabric, place);
    return peer->kind == PEER_EXPANDER && !sim_domain_plan(domain, peer->expander)->legacy;
}

uint8_t sim_domain_device_type(const struct peer *peer) {
    if (peer->kind == PEER_NONE)
        return SIM_NO_DEVICE;
    return peer->kind == PEER_EXPANDER ? SIM_EXPANDER_DEVICE : SIM_END_DEVICE;
}

static struct sim_phy link_at(const struct sim_domain *domain, struct place place) {
    static const uint8_t AS_TARGET[] = {
        [PEER_TARGET] = SIM_SSP, [PEER_SATA] = SIM_SATA, [PEER_EXPANDER] = SIM_SMP};
    const struct topology_phy *cabled = &sim_domain_plan(domain, place.expander)->phys[place.phy];
    const struct peer *peer = fabric_peer(&domain->fabric, place);
    bool zoning_peer = sim_domain_joins_zoning_expander(domain, place);
    return (struct sim_phy){
        .inside_zpsds = cabled->inside && zoning_peer,
        .routing = cabled->routing,
        .attached_type = sim_domain_device_type(peer),
        .initiator_protocols = peer->kind == PEER_HOST ? SIM_SSP | SIM_STP | SIM_SMP
                               : zoning_peer           ? SIM_SMP
                                                       : 0,
        .target_protocols = AS_TARGET[peer->kind],
        .attached_phy = peer->phy,
        .attached_address = peer->address,
    };
}

void sim_domain_show_link(struct sim_domain *domain, struct place place) {
    domain->expanders[place.expander].config.phys[place.phy] = link_at(domain, place);
}

static void set_time(struct sim_domain *domain, uint64_t now_us) {
    domain->now_us = now_us;
    for (unsigned i = 0; i < domain->fabric.topology->expander_count; i++)
        sim_expander_set_time(&domain->expanders[i], now_us);
    domain->interplay->catch_up(domain);
}

static void follow_real_time(struct sim_domain *domain) {
    if (!(domain->fabric.transport.controls & TRANSPORT_WAIT))
        set_time(domain, clock_now_us() - domain->opened_us);
}

static enum transport_status exchange(struct transport *transport,
                                      struct transport_exchange *frames, struct problem *problem) {
    struct sim_domain *domain = (struct sim_domain *)transport;
    struct place entry;
    unsigned index;
    follow_real_time(domain);
    if (!fabric_locate(&domain->fabric, frames, &entry, &index, problem))
        return TRANSPORT_UNSUPPORTED;
    struct sim_origin origin = {transport->initiators[frames->initiator]};
    if (!domain->interplay->connect(domain, entry, index, &origin)) {
        problem_set(problem, "initiator %u cannot open a connection to expander %016" PRIx64,
                    frames->initiator, sim_domain_plan(domain, index)->address);
        return TRANSPORT_UNSUPPORTED;
    }
    enum transport_status status =
        sim_deliver(transport, &domain->expanders[index], &origin, frames, problem);
    domain->interplay->catch_up(domain);
    return status;
}

static enum transport_status act(struct transport *transport, const struct domain_request *request,
                                 struct domain_reply *reply, struct problem *problem) {
    struct sim_domain *domain = (struct sim_domain *)transport;
    follow_real_time(domain);
    enum transport_status status = fabric_act(&domain->fabric, request, reply, problem);
    domain->interplay->catch_up(domain);
    return status;
}

static enum transport_status pass_time(struct transport *transport, uint32_t milliseconds,
                                       struct problem *problem) {
    (void)problem;
    struct sim_domain *domain = (struct sim_domain *)transport;
    set_time(domain, domain->now_us + (uint64_t)milliseconds * 1000);
    return TRANSPORT_OK;
}

/* The controls are those of the target's enclosure. */
static enum transport_status set_presence(struct transport *transport, bool asserted,
                                          struct problem *problem) {
    (void)problem;
    ((struct sim_domain *)transport)->expanders[0].presence = asserted;
    return TRANSPORT_OK;
}

static enum transport_status power_cycle(struct transport *transport, struct problem *problem) {
    (void)problem;
    struct sim_domain *domain = (struct sim_domain *)transport;
    sim_expander_power_cycle(&domain->expanders[0]);
    domain->interplay->powered_on(domain);
    return TRANSPORT_OK;
}

static void close_domain(struct transport *transport) {
    struct sim_domain *domain = (struct sim_domain *)transport;
    fabric_stop(&domain->fabric);
    free(domain->state);
    free(domain);
}

void sim_domain_originate(struct sim_expander *expander, const struct sim_broadcast *broadcast) {
    struct sim_domain *domain = sim_domain_of(expander);
    domain->interplay->originate(domain, sim_domain_index(expander), broadcast);
}

static void start_expander(struct sim_domain *domain, unsigned index,
                           const struct sim_config *model, struct sim_config *config) {
    const struct topology_expander *plan = sim_domain_plan(domain, index);
    if (plan->legacy) {
        sim_config_init(config, plan->address, plan->phy_count);
        legacy_firmware(&config->firmware);
        if (plan->external_routes)
            external_routes_firmware(&config->firmware);
    } else {
        *config = *model;
    }
    config->address = config->enclosure = plan->address;
    config->phy_count = plan->phy_count;
    config->route_indexes = (uint16_t)plan->route_indexes;
    config->routes = NULL;
    config->route_count = 0;
    config->broadcast = sim_domain_originate;
    config->context = domain;
    memset(config->phys, 0, sizeof config->phys);
    for (unsigned phy = 0; phy < plan->phy_count; phy++)
        config->phys[phy] = link_at(domain, (struct place){index, phy});
    if (!plan->legacy)
        domain->interplay->configure(domain, index, config);
    sim_expander_start(&domain->expanders[index], config);
}

struct transport *sim_domain_open(const struct sim_settings *settings, struct topology *topology,
                                  const struct sim_interplay *interplay, unsigned capabilities) {
    static const struct transport_ops ops = {exchange, pass_time, set_presence, power_cycle,
                                             close_domain};
    struct sim_domain *domain =
        memory_zeroed(1, sizeof *domain + topology->expander_count * sizeof *domain->expanders);
    domain->interplay = interplay;
    domain->state = memory_zeroed(1, interplay->state_size);
    domain->opened_us = clock_now_us();
    if (settings->initiator_count == 1)
        topology->initiator_count = 1;
    fabric_start(&domain->fabric, topology, &interplay->links);
    domain->fabric.exerciser =
        (struct transport_domain){interplay->capabilities & capabilities, act};

    struct transport *transport = &domain->fabric.transport;
    transport->ops = &ops;
    transport->domain = domain->fabric.exerciser.capabilities ? &domain->fabric.exerciser : NULL;
    transport->controls = settings->controls;
    transport->carries_crc = settings->carries_crc;

    struct sim_config *config = memory_zeroed(1, sizeof *config);
    for (unsigned i = 0; i < topology->expander_count; i++)
        start_expander(domain, i, &settings->expander, config);
    free(config);
    interplay->powered_on(domain);
    return transport;
}
