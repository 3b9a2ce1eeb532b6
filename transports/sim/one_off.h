/* A defect that shows on just one of the occasions on which it would make a difference. */
#ifndef TRANSPORTS_SIM_ONE_OFF_H
#define TRANSPORTS_SIM_ONE_OFF_H

#include "transports/base/problem.h"
#include "transports/sim/expander.h"

/* The simulator logs this, and a number, when it is closed. */
#define ONE_OFF_TALLY_LOG "occasions for the one-off defect: "

struct one_off {
    size_t sound_quirks; /* those before the defect, which is the last */
    unsigned occasion;   /* from 1; with 0 it only counts */
    unsigned occasions;
    struct sim_expander trials[2];
};

/* Whether the last quirk is a defect that lies in the handling of requests alone. */
bool one_off_is_possible(const struct sim_config *config, struct problem *problem);

/* Call it before each request. `expander` gets the defect only if this is the occasion. */
void one_off_prepare(struct one_off *one_off, struct sim_expander *expander,
                     const struct sim_origin *origin, const uint8_t *request, size_t length);

#endif
