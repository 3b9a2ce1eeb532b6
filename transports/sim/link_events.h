/* Devices that leave, arrive and renegotiate by themselves, as seeded chance has it. */
#ifndef TRANSPORTS_SIM_LINK_EVENTS_H
#define TRANSPORTS_SIM_LINK_EVENTS_H

#include "transports/sim/expander.h"

struct link_events {
    unsigned gap; /* the mean number of requests between two; 0 for none */
    uint64_t random;

    unsigned returns_in; /* requests until `absent` is back on `absent_phy` */
    unsigned absent_phy;
    struct sim_phy absent;
};

/* Call it before each request. Initiators, expanders and virtual phys stay as they are. */
void link_events_advance(struct link_events *events, struct sim_expander *expander);

#endif
