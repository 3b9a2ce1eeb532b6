/* The personalities of the sas2 firmware, in a table for each topic. */
#ifndef TRANSPORTS_SIM_PERSONALITIES_PERSONALITIES_H
#define TRANSPORTS_SIM_PERSONALITIES_PERSONALITIES_H

#include "transports/sim/quirk.h"

extern const struct sim_quirk *const sas2_personalities[];

#endif
