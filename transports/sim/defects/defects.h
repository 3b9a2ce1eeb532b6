/* The defects of the sas2 firmware, in a table for each topic. */
#ifndef TRANSPORTS_SIM_DEFECTS_DEFECTS_H
#define TRANSPORTS_SIM_DEFECTS_DEFECTS_H

#include "transports/sim/quirk.h"

extern const struct sim_quirk *const sas2_defects[];

#endif
