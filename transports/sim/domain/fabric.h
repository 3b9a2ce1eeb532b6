/* The links of a simulated domain as they are now, and the exerciser that stands on all of them.
 * What expanders make of the traffic is up to a profile's firmware. */
#ifndef TRANSPORTS_SIM_DOMAIN_FABRIC_H
#define TRANSPORTS_SIM_DOMAIN_FABRIC_H

#include "transports/domain.h"
#include "transports/sim/domain/topology.h"

/* One phy of the domain. */
struct place {
    unsigned expander;
    unsigned phy;
};

struct fabric;

struct fabric_firmware {
    /* After a link went down or came up; for a link between expanders, once for each end. */
    void (*link_changed)(struct fabric *, struct place);
    /* The next two are needed only with DOMAIN_ADDRESS_FRAMES. */
    void (*receive_frame)(struct fabric *, struct place, const struct domain_request *,
                          struct domain_reply *);
    void (*receive_primitive)(struct fabric *, struct place, enum domain_primitive);
};

/* The first member of a domain's own state. */
struct fabric {
    struct transport transport;
    struct transport_domain exerciser;
    const struct fabric_firmware *firmware;
    struct topology *topology;
    struct peer peers[TOPOLOGY_MAX_EXPANDERS][TOPOLOGY_MAX_PHYS];

    struct domain_sighting *broadcasts; /* NULL until they are watched */
    size_t broadcasts_kept;
    size_t broadcasts_read;
    bool broadcasts_lost;
};

/* Takes over the topology. The caller fills in what the transport offers. */
void fabric_start(struct fabric *fabric, struct topology *topology,
                  const struct fabric_firmware *firmware);
void fabric_stop(struct fabric *fabric);

const struct peer *fabric_peer(const struct fabric *fabric, struct place place);

/* The lowest phy of the expander that is attached to this address, or -1. */
int fabric_port(const struct fabric *fabric, unsigned expander, uint64_t address);

/* Whether the link is up and this is the lowest phy of its port. */
bool fabric_leads_port(const struct fabric *fabric, struct place place);

/* Whether the port needs an entry in the route tables above: it does not lead back up. */
bool fabric_is_routed(const struct fabric *fabric, struct place place);

/* The other end of a link between expanders. */
struct place fabric_far_end(const struct fabric *fabric, struct place place);

/* Where an exchange enters the domain, and the expander that it is for. */
bool fabric_locate(const struct fabric *fabric, const struct transport_exchange *exchange,
                   struct place *entry, unsigned *expander, struct problem *problem);

/* The phy by which an expander reaches another, or -1. */
int fabric_toward(const struct fabric *fabric, unsigned from, unsigned to);

/* Lists the phys of all expanders that lie past this phy, nearest first; returns how many. */
enum {
    FABRIC_MAX_PLACES = TOPOLOGY_MAX_EXPANDERS * TOPOLOGY_MAX_PHYS
};
size_t fabric_beyond(const struct fabric *fabric, struct place place,
                     struct place places[FABRIC_MAX_PLACES]);

/* Shows the exerciser a broadcast that the phy transmits: the frame, or if NULL the primitive. */
void fabric_transmit(struct fabric *fabric, struct place place, enum domain_primitive primitive,
                     const uint8_t *frame);

struct domain_sighting fabric_sighting(const struct fabric *fabric, struct place place,
                                       const uint8_t *frame);

/* The exerciser's verbs. */
enum transport_status fabric_act(struct fabric *fabric, const struct domain_request *request,
                                 struct domain_reply *reply, struct problem *problem);

#endif
