/* The firmware of T10 05-144r6: an SAS-1.1 expander with supervisors, groups and trusted phys.
 *
 * An expander's current zoning values hold its table and groups, and its phy flags hold byte 48 of
 * DISCOVER. Each decision below SMP is put into a struct and shown to the quirks before it counts.
 */
#ifndef TRANSPORTS_SIM_DRAFT_2005_ZONING_H
#define TRANSPORTS_SIM_DRAFT_2005_ZONING_H

#include "transports/sim/domain/domain.h"
#include "transports/sim/quirk.h"

enum {
    ZONING_ALL = 127, /* the group that reaches every other */
    ZONING_PRIORITY = 0x0F,
    ZONING_TRUSTED = 0x10,
    ZONING_SOURCE_CHECK = 0x20,
    ZONING_VIOLATION = 0x40,
    ZONING_ACCESS = 0x80, /* in byte 20 of an OPEN address frame */
    ZONING_ROW_BYTES = 16,
    ZONING_SET_SINGLE = 0x8,
    ZONING_SET_BATCH = 0x9,
};

struct zoning_route {
    uint64_t port; /* the address of the attached expander that it leads through */
    uint64_t address;
    bool disabled;
    uint8_t device_type, flags, group;
};

struct zoning_link {
    struct peer last; /* what was attached when it was last up */
    uint64_t down_us;
};

/* What an expander keeps beside its sim_state. */
struct zoning_node {
    uint8_t priority;
    uint64_t supervisor;
    uint32_t members;       /* the zoning expanders that it found, a bit each */
    uint64_t propagated_us; /* nonzero while it copies its table: when that ends */
    bool access;            /* ACCESS ZONE MANAGEMENT of the open connection */
    bool updating;          /* no UPDATE COMPLETE since the table was last written */
    struct zoning_link links[TOPOLOGY_MAX_PHYS];
    size_t route_count;
    struct zoning_route routes[FABRIC_MAX_PLACES];
};

struct zoning_state {
    bool discovering;
    uint64_t discovered_us; /* when that ends */
    struct zoning_node nodes[TOPOLOGY_MAX_EXPANDERS];
};

enum zoning_routing {
    ZONING_NO_ROUTE,
    ZONING_TO_SMP_PORT,
    ZONING_DIRECT,
    ZONING_TABLE,
    ZONING_SUBTRACTIVE,
};

/* An OPEN address frame within one expander. */
struct zoning_hop {
    struct sim_expander *expander;
    unsigned in, out;
    const uint8_t *received;
    uint8_t zone; /* byte 20, as this expander takes it */
    bool forged;  /* it fails the source check */
    enum zoning_routing routing;
    uint8_t target_group;
    bool permitted;
    unsigned flagged; /* the phy that records a violation */
    uint8_t sent[DOMAIN_FRAME_BYTES];
};

/* A broadcast within one expander. */
struct zoning_event {
    struct sim_expander *expander;
    int in;                  /* the phy that received or caused it, or -1 */
    const uint8_t *received; /* the address frame, or NULL */
    bool is_link_event;
    unsigned copies; /* that arrived back to back */
    uint8_t type, group;
    unsigned count; /* of events that it makes */
};

/* That broadcast at one phy whose link is up. */
struct zoning_output {
    const struct zoning_event *event;
    unsigned phy;
    bool on_source_port, leads_port, permitted;
    bool as_frame;
    unsigned copies;
    uint8_t type, group;
};

/* A link that came up. */
struct zoning_arrival {
    struct sim_expander *expander;
    struct peer last, now;
    uint64_t down_for_us;
    bool keeps_group;
    uint8_t flags;
};

struct zoning_candidate {
    const struct sim_expander *voter;
    const struct sim_expander *at;
    const struct peer *peer; /* NULL for the expander itself */
    bool eligible;
    uint8_t priority;
    uint64_t rank; /* settles a tie */
};

/* What an expander makes of a round of self-discovery. */
struct zoning_discovery {
    struct sim_expander *expander;
    uint32_t members;
    uint64_t supervisor;
    bool copies_table;
    uint32_t copy_ms;
};

/* The `link_hooks` of a draft-2005 quirk. */
struct zoning_hooks {
    void (*admitted)(struct zoning_hop *); /* may edit `zone` and `forged` */
    void (*routed)(struct zoning_hop *);   /* `routing`, `out` and `target_group` */
    void (*judged)(struct zoning_hop *);   /* `permitted` and `flagged` */
    void (*leaving)(struct zoning_hop *);  /* `sent`, which has its CRC */
    void (*heard)(struct zoning_event *);
    void (*offered)(struct zoning_output *);
    void (*arrived)(struct zoning_arrival *);
    void (*nominated)(struct zoning_candidate *);
    /* `old` is the enabled entry that the table had for this address, or NULL. */
    void (*listed)(struct zoning_route *, const struct zoning_route *old);
    void (*discovered)(struct zoning_discovery *);
    void (*copied)(struct sim_expander *from, struct sim_expander *to, bool *wanted);
    uint32_t discovery_ms; /* self-discovery takes this long */
    bool keeps_holes;      /* phys that need no route still take up a disabled entry */
    bool keeps_departed;   /* routes are never taken out */
};

#define ZONING_RUN_HOOKS(expander, stage, ...)                                                     \
    for (size_t each = 0; each < (expander)->config.quirk_count; each++) {                         \
        const struct zoning_hooks *hooks = (expander)->config.quirks[each]->link_hooks;            \
        if (hooks && hooks->stage)                                                                 \
            hooks->stage(__VA_ARGS__);                                                             \
    }

extern const struct sim_interplay draft_2005_interplay;
void draft_2005_firmware(struct sim_firmware *firmware);

static inline struct zoning_state *zoning_state(const struct sim_domain *domain) {
    return domain->state;
}

static inline struct zoning_node *zoning_node(const struct sim_expander *expander) {
    return &zoning_state(sim_domain_of(expander))->nodes[sim_domain_index(expander)];
}

static inline const struct topology_expander *zoning_plan(const struct sim_expander *expander) {
    return sim_domain_plan(sim_domain_of(expander), sim_domain_index(expander));
}

static inline const struct peer *zoning_peer(const struct sim_expander *expander, unsigned phy) {
    return &sim_domain_of(expander)->fabric.peers[sim_domain_index(expander)][phy];
}

static inline uint8_t zoning_flags(const struct sim_expander *expander, unsigned phy) {
    return expander->state.zoning[SIM_CURRENT].phy_flags[phy];
}

static inline uint8_t zoning_group(const struct sim_expander *expander, unsigned phy) {
    return expander->state.zoning[SIM_CURRENT].phy_group[phy];
}

/* A legacy expander permits everything. */
static inline bool zoning_permits(const struct sim_expander *expander, unsigned source,
                                  unsigned target) {
    const struct sim_zoning *zoning = &expander->state.zoning[SIM_CURRENT];
    return !zoning->enabled || sim_permits(zoning, source & ZONING_ALL, target & ZONING_ALL);
}

static inline bool zoning_has_group(const struct sim_expander *expander, unsigned group) {
    return group == ZONING_ALL || group <= zoning_plan(expander)->zones - 2;
}

/* connection.c: sends an OPEN address frame into a phy. `last` is left as its final hop, and
 * `reply`, unless NULL, gets what each phy on the way transmitted. */
enum domain_answer zoning_open(struct sim_domain *domain, struct place entry, const uint8_t *frame,
                               struct zoning_hop *last, struct domain_reply *reply);
uint64_t zoning_address_at(const uint8_t *bytes);

/* broadcast.c: `frame` is NULL for a primitive. */
void zoning_receive_broadcast(struct sim_domain *domain, struct place place, const uint8_t *frame,
                              unsigned type, unsigned copies);
/* `phy` is the one whose link changed, or -1. */
void zoning_originate(struct sim_expander *expander, unsigned type, int phy);

/* self_discovery.c */
void zoning_start_discovery(struct sim_domain *domain);
void zoning_discovery_now(struct sim_domain *domain);
void zoning_catch_up(struct sim_domain *domain);
/* Entry `index` of a phy's route table, or NULL past those in use. */
const struct zoning_route *zoning_route_at(const struct sim_expander *expander, unsigned phy,
                                           unsigned index);

/* management.c */
extern const struct sim_function zoning_configure_phys, zoning_configure_permission,
    zoning_report_permission, zoning_report_routes;

#endif
