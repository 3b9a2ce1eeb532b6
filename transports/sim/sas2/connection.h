/* What zoning makes of an OPEN address frame in one expander. Routing is up to its owner. */
#ifndef TRANSPORTS_SIM_SAS2_CONNECTION_H
#define TRANSPORTS_SIM_SAS2_CONNECTION_H

#include "transports/domain.h"
#include "transports/sim/quirk.h"

enum {
    SAS2_OPEN_DESTINATION = 4,
    SAS2_OPEN_SOURCE = 12,
    SAS2_OPEN_ZONE_GROUP = 20,
    SAS2_TO_SMP_PORT = -1,
    SAS2_SMP_PORT_GROUP = 1,
};

struct sas2_open {
    /* From the router. */
    const struct sim_expander *expander;
    uint8_t *frame; /* it is edited for the next link */
    uint8_t in;
    int out; /* a phy, or SAS2_TO_SMP_PORT */
    bool enters_inside, leaves_inside;
    uint8_t target_group;

    /* What the check goes by. */
    bool enabled;
    const struct sim_zoning *table;
    uint8_t source_group;

    bool is_passed_on;
    enum domain_answer answer; /* unless the expander on the next link gives another */
    uint8_t forwarded_group;
};

/* The `link_hooks` of a sas2 quirk. */
struct sas2_link_hooks {
    void (*grouped)(struct sas2_open *, const struct sim_quirk *); /* may edit what is checked */
    void (*decided)(struct sas2_open *, const struct sim_quirk *); /* may edit the outcome */
    /* These two stand in for the rule of the plain firmware. */
    const struct sim_zoning *(*broadcast_zoning)(const struct sim_expander *);
    bool (*keeps_group)(bool is_persistent, bool is_same_device);
};
#define SAS2_LINK_HOOKS(...) .link_hooks = (&(const struct sas2_link_hooks){__VA_ARGS__})

extern const struct sim_quirk sas2_connection_defects[], sas2_connection_personalities[];

/* A receiver ignores any other address frame. */
bool sas2_is_open(const uint8_t *frame);

uint64_t sas2_open_address(const uint8_t *frame, size_t offset);

void sas2_decide_open(struct sas2_open *open);

/* Whether a broadcast from these groups goes out of a phy at the boundary of the ZPSDS. */
bool sas2_passes_broadcast(const struct sim_expander *expander, const bool groups[SIM_MAX_GROUPS],
                           unsigned phy);

/* Whether a phy stays in its group when its link comes up. */
bool sas2_keeps_group(const struct sim_expander *expander, unsigned phy, bool is_same_device);

#endif
