/* Several simulated expanders as one transport. */
#ifndef TRANSPORTS_SIM_DOMAIN_DOMAIN_H
#define TRANSPORTS_SIM_DOMAIN_DOMAIN_H

#include "transports/sim/domain/fabric.h"
#include "transports/sim/settings.h"

struct sim_domain;

/* How a profile's expanders deal with each other. */
struct sim_interplay {
    unsigned capabilities; /* enum domain_capability */
    size_t state_size;
    struct fabric_firmware links;
    /* Turns the topology's zoning into a zoning expander's start values. */
    void (*configure)(const struct sim_domain *, unsigned expander, struct sim_config *);
    void (*powered_on)(struct sim_domain *);
    /* Opens an SMP connection from the initiator at `entry`; `origin` comes with its address. */
    bool (*connect)(struct sim_domain *, struct place entry, unsigned expander,
                    struct sim_origin *origin);
    /* After each request, wait or power cycle. */
    void (*catch_up)(struct sim_domain *);
    /* A broadcast that an expander of either kind originates. */
    void (*originate)(struct sim_domain *, unsigned expander, const struct sim_broadcast *);
};

struct sim_domain {
    struct fabric fabric;
    const struct sim_interplay *interplay;
    void *state; /* the interplay's own, zeroed at first */
    uint64_t opened_us;
    uint64_t now_us;
    struct sim_expander expanders[]; /* in the order of the topology */
};

struct sim_domain_profile {
    const struct sim_interplay *interplay;
    const char *plain_topology; /* that of plain `sim`; NULL for one expander alone */
    unsigned withheld;          /* capabilities that the profile has no rules for */
};

/* `profile` is one that has a simulator. */
const struct sim_domain_profile *sim_domain_profile(const char *profile);

/* Takes over the topology. Each zoning expander gets the firmware and quirks of `settings`. */
struct transport *sim_domain_open(const struct sim_settings *settings, struct topology *topology,
                                  const struct sim_interplay *interplay, unsigned capabilities);

static inline struct sim_domain *sim_domain_of(const struct sim_expander *expander) {
    return expander->config.context;
}

static inline unsigned sim_domain_index(const struct sim_expander *expander) {
    return (unsigned)(expander - sim_domain_of(expander)->expanders);
}

static inline const struct topology_expander *sim_domain_plan(const struct sim_domain *domain,
                                                              unsigned expander) {
    return &domain->fabric.topology->expanders[expander];
}

/* The `broadcast` of each expander's configuration. */
void sim_domain_originate(struct sim_expander *expander, const struct sim_broadcast *broadcast);

/* Whether the phy's link is up and ends at an expander that has zoning. */
bool sim_domain_joins_zoning_expander(const struct sim_domain *domain, struct place place);

/* Copies a link's state to where DISCOVER reads it. */
void sim_domain_show_link(struct sim_domain *domain, struct place place);

/* DEVICE TYPE, as IDENTIFY codes it. */
uint8_t sim_domain_device_type(const struct peer *peer);

#endif
