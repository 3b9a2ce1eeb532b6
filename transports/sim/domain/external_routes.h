/* An expander whose route tables a host has to fill. */
#ifndef TRANSPORTS_SIM_DOMAIN_EXTERNAL_ROUTES_H
#define TRANSPORTS_SIM_DOMAIN_EXTERNAL_ROUTES_H

#include "transports/sim/domain/domain.h"

/* What a legacy expander needs for it, on top of legacy_firmware(). */
void external_routes_firmware(struct sim_firmware *firmware);

/* Whether a connection to the address can leave by the port of this phy. It always can on an
 * expander that fills its tables itself. */
bool external_routes_lead(const struct sim_domain *domain, struct place out, uint64_t address);

#endif
