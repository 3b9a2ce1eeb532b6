/* A departure from the plain firmware: a personality if the rules allow it, else a defect.
 * Quirks hook in around the firmware, whose own logic knows nothing of them. */
#ifndef TRANSPORTS_SIM_QUIRK_H
#define TRANSPORTS_SIM_QUIRK_H

#include "transports/sim/expander.h"

typedef void sim_hook(struct sim_call *call);

struct sim_quirk {
    const char *name;
    const char *requirement; /* the id that a defect breaks; NULL for a personality */
    const char *description;
    unsigned roles; /* the functions whose requests it hooks; 0 for all */

    /* The stages of a request, in order. */
    sim_hook *received; /* may edit `request` and `origin` */
    sim_hook *checked;  /* may edit `faults` and `order` */
    sim_hook *handled;  /* may edit the state, `result` and the response's body */
    sim_hook *framed;   /* may edit the header and the length */
    sim_hook *sealed;   /* may edit the CRC, which lies at `response_length` */
    /* After an event. The call has no frames. */
    sim_hook *started, *expired, *power_cycled;

    const void *link_hooks; /* for a firmware that has stages below SMP; it knows their type */

    void (*configure)(struct sim_config *, const struct sim_quirk *);
    uint32_t a, b; /* parameters of hooks that several quirks share */

    const char *needs; /* settings without which it cannot show; naming it applies them */
    unsigned topics;   /* two personalities that have a topic in common exclude each other */
    bool unrestorable; /* a defect that may leave no way to put the device back */
    bool evasive;      /* a defect that keeps cases from running, and may leave a run incomplete */
    bool untestable;   /* a personality on which no zoning case can run */
};

/* Adds the quirk to an expander that has not started. False if it has SIM_MAX_QUIRKS already. */
bool sim_quirk_apply(const struct sim_quirk *quirk, struct sim_config *config);

#endif
