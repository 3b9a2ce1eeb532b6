/* The defects and personalities of the draft-2005 firmware. */
#ifndef TRANSPORTS_SIM_DRAFT_2005_QUIRKS_H
#define TRANSPORTS_SIM_DRAFT_2005_QUIRKS_H

#include "transports/sim/draft_2005/zoning.h"

#define LINK_HOOKS(...) .link_hooks = (&(const struct zoning_hooks){__VA_ARGS__})

extern const struct sim_quirk draft_2005_function_defects[];
extern const struct sim_quirk draft_2005_connection_defects[];
extern const struct sim_quirk draft_2005_broadcast_defects[];
extern const struct sim_quirk draft_2005_self_discovery_defects[];
extern const struct sim_quirk draft_2005_personalities[];

#endif
