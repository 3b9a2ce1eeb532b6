#include "transports/sim/personalities/personalities.h"

const struct sim_quirk *const sas2_personalities[] = {NULL};
