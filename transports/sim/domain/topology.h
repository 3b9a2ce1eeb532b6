/* How a simulated domain is cabled, and how it is zoned at power on. */
#ifndef TRANSPORTS_SIM_DOMAIN_TOPOLOGY_H
#define TRANSPORTS_SIM_DOMAIN_TOPOLOGY_H

#include <jansson.h>

#include "transports/transport.h"

enum {
    TOPOLOGY_MAX_EXPANDERS = 16,
    TOPOLOGY_MAX_PHYS = 128,
    TOPOLOGY_GROUPS = 128,
};

enum peer_kind {
    PEER_NONE,
    PEER_TARGET,
    PEER_HOST,
    PEER_SATA,
    PEER_EXPANDER,
};

/* What is at the far end of a link. */
struct peer {
    uint64_t address;
    enum peer_kind kind;
    uint8_t phy;
    uint8_t expander; /* its index, for PEER_EXPANDER */
};

/* As DISCOVER codes it. */
enum routing {
    ROUTING_DIRECT,
    ROUTING_SUBTRACTIVE,
    ROUTING_TABLE,
};

struct topology_phy {
    struct peer peer;
    enum routing routing;
    bool inside; /* it joins two zoning expanders */
    bool group_given;
    uint8_t group;
    uint8_t priority;
    bool source_check;
};

struct topology_expander {
    char name[33];
    unsigned line;
    uint64_t address;
    unsigned phy_count;
    bool legacy; /* SAS-1.1, without zoning */
    bool external_routes;
    unsigned zones;
    unsigned route_indexes;
    uint8_t priority;
    struct topology_phy phys[TOPOLOGY_MAX_PHYS];
};

/* The expanders form a tree. The first is the target. */
struct topology {
    unsigned expander_count;
    struct topology_expander expanders[TOPOLOGY_MAX_EXPANDERS];
    unsigned initiator_count;
    uint64_t initiators[TRANSPORT_MAX_INITIATORS];
    bool permitted[TOPOLOGY_GROUPS][TOPOLOGY_GROUPS];
};

/* The keywords of a topology file, ending with NULL. */
extern const char *const topology_keywords[];

/* `declarations` is a data file as JSON; `file` names it in messages. The caller frees it. */
struct topology *topology_build(const char *file, const json_t *declarations,
                                struct problem *problem);

#endif
