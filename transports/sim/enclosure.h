/* What is plugged into an expander that stands alone. */
#ifndef TRANSPORTS_SIM_ENCLOSURE_H
#define TRANSPORTS_SIM_ENCLOSURE_H

#include "transports/sim/expander.h"

#define SIM_EXPANDER_ADDRESS UINT64_C(0x5000000a00000000)
#define SIM_INITIATOR_ADDRESS(index) (UINT64_C(0x5000000b00000001) + (index))

enum {
    SIM_FEWEST_PHYS = 6,
    SIM_STANDARD_PHYS = 36,
};

/* Makes every phy empty. */
void sim_enclosure_clear(struct sim_config *config, unsigned phy_count);

/* Two initiators, disks on half of the other phys, and a virtual phy at the end. */
void sim_enclosure_standard(struct sim_config *config, unsigned phy_count);

void sim_enclosure_add_initiator(struct sim_config *config, uint64_t address, unsigned first_phy,
                                 unsigned width);
/* Every third disk is SATA. */
void sim_enclosure_add_disks(struct sim_config *config, unsigned first_phy, unsigned count);
void sim_enclosure_add_virtual_phy(struct sim_config *config, unsigned phy);

/* An initiator is an end device that can send SMP requests. */
bool sim_enclosure_has_initiator(const struct sim_phy *phy);

#endif
