/* SAS-2 expanders in a domain: source zone groups, broadcasts and self-configured routes. */
#ifndef TRANSPORTS_SIM_DOMAIN_SAS2_DOMAIN_H
#define TRANSPORTS_SIM_DOMAIN_SAS2_DOMAIN_H

#include "transports/sim/domain/domain.h"
#include "transports/sim/quirk.h"

extern const struct sim_interplay sas2_interplay;

extern const struct sim_quirk sas2_domain_defects[];
extern const struct sim_quirk sas2_domain_personalities[];

#endif
