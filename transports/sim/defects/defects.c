#include "transports/sim/defects/defects.h"

const struct sim_quirk *const sas2_defects[] = {NULL};
