/* An expander of SAS-1.1: no length bytes and no zoning. The draft-2005 firmware builds on it. */
#ifndef TRANSPORTS_SIM_DOMAIN_LEGACY_H
#define TRANSPORTS_SIM_DOMAIN_LEGACY_H

#include "transports/sim/expander.h"

void legacy_firmware(struct sim_firmware *firmware);

void legacy_report_general(struct sim_call *call);
void legacy_discover(struct sim_call *call);

#endif
