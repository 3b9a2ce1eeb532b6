/* An exerciser with address frames only, on the links of a sas2 expander that stands alone. */
#ifndef TRANSPORTS_SIM_LONE_EXERCISER_H
#define TRANSPORTS_SIM_LONE_EXERCISER_H

#include "transports/domain.h"
#include "transports/sim/expander.h"

enum transport_status lone_exerciser_act(const struct sim_expander *expander,
                                         const struct domain_request *request,
                                         struct domain_reply *reply, struct problem *problem);

#endif
