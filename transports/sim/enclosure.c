#include "transports/sim/enclosure.h"

#include <string.h>

#define DISK_ADDRESS UINT64_C(0x5000000c00000000)

void sim_enclosure_clear(struct sim_config *config, unsigned phy_count) {
    memset(config->phys, 0, sizeof config->phys);
    config->phy_count = phy_count;
}

void sim_enclosure_add_initiator(struct sim_config *config, uint64_t address, unsigned first_phy,
                                 unsigned width) {
    for (unsigned lane = 0; lane < width; lane++)
        config->phys[first_phy + lane] = (struct sim_phy){
            .attached_type = SIM_END_DEVICE,
            .initiator_protocols = SIM_SSP | SIM_STP | SIM_SMP,
            .attached_phy = (uint8_t)lane,
            .attached_address = address,
        };
}

void sim_enclosure_add_disks(struct sim_config *config, unsigned first_phy, unsigned count) {
    for (unsigned phy = first_phy; phy < first_phy + count; phy++)
        config->phys[phy] = (struct sim_phy){
            .attached_type = SIM_END_DEVICE,
            .target_protocols = phy % 3 == 0 ? SIM_SATA : SIM_SSP,
            .attached_phy = phy % 3 == 2, /* the second port of a SAS disk */
            .attached_address = DISK_ADDRESS + phy,
        };
}

void sim_enclosure_add_virtual_phy(struct sim_config *config, unsigned phy) {
    config->phys[phy] = (struct sim_phy){
        .is_virtual = true,
        .attached_type = SIM_END_DEVICE,
        .target_protocols = SIM_SSP,
        .attached_address = config->address ^ 0x3E,
    };
}

void sim_enclosure_standard(struct sim_config *config, unsigned phy_count) {
    unsigned width = phy_count >= 16 ? 4 : phy_count >= 10 ? 2 : 1;
    sim_enclosure_clear(config, phy_count);
    sim_enclosure_add_initiator(config, SIM_INITIATOR_ADDRESS(0), 0, width);
    sim_enclosure_add_initiator(config, SIM_INITIATOR_ADDRESS(1), width, width);
    sim_enclosure_add_disks(config, 2 * width, (phy_count - 2 * width - 1) / 2);
    sim_enclosure_add_virtual_phy(config, phy_count - 1);
    config->phys[phy_count - 2].routing = SIM_TABLE;
}

bool sim_enclosure_has_initiator(const struct sim_phy *phy) {
    return phy->attached_type == SIM_END_DEVICE && phy->initiator_protocols & SIM_SMP;
}
