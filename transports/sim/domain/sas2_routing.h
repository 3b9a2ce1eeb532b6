/* The way of an OPEN address frame through a domain of SAS-2 expanders. */
#ifndef TRANSPORTS_SIM_DOMAIN_SAS2_ROUTING_H
#define TRANSPORTS_SIM_DOMAIN_SAS2_ROUTING_H

#include "transports/sim/domain/domain.h"

/* Both ends zone, so the source zone group crosses the link. */
bool sas2_link_is_inside(const struct sim_domain *domain, struct place place);

/* The group of the phy at which the way from `from` to `place` leaves the ZPSDS. */
uint8_t sas2_routed_group(const struct sim_domain *domain, unsigned from, struct place place);

void sas2_receive_frame(struct fabric *fabric, struct place place,
                        const struct domain_request *request, struct domain_reply *reply);

#endif
