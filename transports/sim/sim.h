/* The simulator as a transport. */
#ifndef TRANSPORTS_SIM_SIM_H
#define TRANSPORTS_SIM_SIM_H

#include "transports/sim/settings.h"

/* One expander that stands alone. For several, see domain/domain.h. */
struct transport *sim_open(const struct sim_settings *settings);

/* Hands a request to an expander, and its response back, as the transport carries frames. */
enum transport_status sim_deliver(const struct transport *transport, struct sim_expander *expander,
                                  const struct sim_origin *origin,
                                  struct transport_exchange *frames, struct problem *problem);

#endif
