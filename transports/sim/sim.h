/* The simulator as a transport. */
#ifndef TRANSPORTS_SIM_SIM_H
#define TRANSPORTS_SIM_SIM_H

#include "transports/sim/settings.h"

struct transport *sim_open(const struct sim_settings *settings);

#endif
