/* Personalities: phys, cabling and capacity. */
#include <string.h>

#include "transports/base/memory.h"
#include "transports/sim/enclosure.h"
#include "transports/sim/hooks.h"
#include "transports/sim/personalities/personalities.h"

#define NEIGHBOUR_ADDRESS UINT64_C(0x5000000d00000000)

static void hp_expander(struct sim_config *config, const struct sim_quirk *quirk) {
    (void)quirk;
    sim_enclosure_clear(config, 37);
    sim_enclosure_add_disks(config, 0, 12);
    sim_enclosure_add_initiator(config, SIM_INITIATOR_ADDRESS(0), 24, 4);
    sim_enclosure_add_initiator(config, SIM_INITIATOR_ADDRESS(1), 28, 4);
    sim_enclosure_add_virtual_phy(config, 36);
    memset(config->defaults.phy_group, 1, 37);
    memset(config->defaults.phy_flags, SAS2_WRITABLE_PHY_FLAGS, 37);
}

static void mostly_vacant(struct sim_config *config, const struct sim_quirk *quirk) {
    unsigned first = quirk->b;
    sim_enclosure_clear(config, quirk->a);
    for (unsigned phy = 0; phy < first; phy++)
        config->phys[phy].vacant = true;
    sim_enclosure_add_disks(config, first, 6);
    config->phys[first + 7].vacant = true;
    sim_enclosure_add_initiator(config, SIM_INITIATOR_ADDRESS(1), first + 10, 4);
    sim_enclosure_add_initiator(config, SIM_INITIATOR_ADDRESS(0), first + 14, 4);
    sim_enclosure_add_virtual_phy(config, quirk->a - 2);
    config->phys[quirk->a - 1].vacant = true;
}

static void standard_of_size(struct sim_config *config, const struct sim_quirk *quirk) {
    sim_enclosure_standard(config, quirk->a);
}

static void initiators_last(struct sim_config *config, const struct sim_quirk *quirk) {
    (void)quirk;
    sim_enclosure_clear(config, 24);
    sim_enclosure_add_disks(config, 4, 8);
    sim_enclosure_add_initiator(config, SIM_INITIATOR_ADDRESS(1), 21, 1);
    sim_enclosure_add_initiator(config, SIM_INITIATOR_ADDRESS(0), 22, 2);
}

static void interleaved_ports(struct sim_config *config, const struct sim_quirk *quirk) {
    (void)quirk;
    sim_enclosure_clear(config, 28);
    sim_enclosure_add_disks(config, 0, 20);
    for (unsigned lane = 0; lane < 8; lane++) {
        sim_enclosure_add_initiator(config, SIM_INITIATOR_ADDRESS(lane % 2), 1 + 3 * lane, 1);
        config->phys[1 + 3 * lane].attached_phy = (uint8_t)(lane / 2);
    }
}

static void no_disks(struct sim_config *config, const struct sim_quirk *quirk) {
    (void)quirk;
    sim_enclosure_clear(config, 36);
    sim_enclosure_add_initiator(config, SIM_INITIATOR_ADDRESS(0), 0, 4);
    sim_enclosure_add_initiator(config, SIM_INITIATOR_ADDRESS(1), 4, 4);
}

/* More routes than one response holds. */
static void cascaded(struct sim_config *config, const struct sim_quirk *quirk) {
    static struct sim_route routes[70];
    (void)quirk;
    sim_enclosure_standard(config, 36);
    for (unsigned lane = 0; lane < 4; lane++)
        config->phys[28 + lane] = (struct sim_phy){
            .routing = SIM_TABLE,
            .attached_type = SIM_EXPANDER_DEVICE,
            .initiator_protocols = SIM_SMP,
            .target_protocols = SIM_SMP,
            .attached_phy = (uint8_t)lane,
            .attached_address = NEIGHBOUR_ADDRESS,
        };
    for (size_t i = 0; i < COUNT_OF(routes); i++)
        routes[i] = (struct sim_route){NEIGHBOUR_ADDRESS + 1 + i, .phys = {[3] = 0xF0}};
    config->routes = routes;
    config->route_count = COUNT_OF(routes);
    config->route_change_count = 3;
}

static bool is_empty(const struct sim_phy *phy) {
    return !phy->vacant && phy->attached_type == SIM_NO_DEVICE;
}

static void fill_empty_phys(struct sim_config *config, const struct sim_quirk *quirk) {
    (void)quirk;
    for (unsigned phy = 0; phy < config->phy_count; phy++)
        if (is_empty(&config->phys[phy]))
            sim_enclosure_add_disks(config, phy, 1);
}

static void stale_addresses(struct sim_config *config, const struct sim_quirk *quirk) {
    (void)quirk;
    for (unsigned phy = 0; phy < config->phy_count; phy++)
        if (is_empty(&config->phys[phy]))
            config->phys[phy].attached_address =
                phy % 2 ? SIM_INITIATOR_ADDRESS(0) : NEIGHBOUR_ADDRESS + 0x100 + phy;
}

static void disable_some_phys(struct sim_call *call) {
    const struct sim_config *config = &call->expander->config;
    for (unsigned phy = 0; phy < config->phy_count; phy += 2)
        sim_state_of(call)->phy_disabled[phy] = is_empty(&config->phys[phy]);
}

static void arrive_on_next_lane(struct sim_call *call) {
    const struct sim_config *config = &call->expander->config;
    uint64_t *lane = &call->scratch[call->origin.address % SIM_SCRATCH_WORDS];
    for (unsigned tries = 0; tries < config->phy_count; tries++) {
        *lane = (*lane + 1) % config->phy_count;
        const struct sim_phy *phy = &config->phys[*lane];
        if (sim_enclosure_has_initiator(phy) && phy->attached_address == call->origin.address) {
            call->origin.phy = (uint8_t)*lane;
            return;
        }
    }
}

static void externally_configured(struct sim_config *config, const struct sim_quirk *quirk) {
    (void)quirk;
    config->self_configuring = false;
    config->route_indexes = 128;
    sim_firmware_remove(&config->firmware, SIM_REPORT_ROUTES | SIM_REPORT_SELF_CONFIGURATION);
}

static void all_groups(struct sim_config *config, const struct sim_quirk *quirk) {
    (void)quirk;
    config->group_count = 256;
}

static void no_presence(struct sim_config *config, const struct sim_quirk *quirk) {
    (void)quirk;
    config->has_presence = false;
}

static void set_stp_limits(struct sim_call *call) {
    static const uint16_t limits[] = {0x0123, 0xFFFF, 2000};
    memcpy(sim_state_of(call)->general, limits, sizeof limits);
}

static void odd_strings(struct sim_config *config, const struct sim_quirk *quirk) {
    (void)quirk;
    memcpy(config->vendor, "=A&<b>\0\0", sizeof config->vendor);
    memcpy(config->product, "\"x\",%s\\ \xFF\x1B[31m\n'", sizeof config->product);
    memset(config->revision, 0, sizeof config->revision);
}

const struct sim_quirk sas2_hardware_personalities[] = {
    {"hp-37-phys", NULL,
     "37 phys, the HBA on 24-27; defaults in group 1 with all flags, the rest in 0",
     .configure = hp_expander, .topics = SIM_TOPIC_CABLING},
    {"vacant-68-phys", NULL, "68 phys, over half of them vacant, the first and the last too",
     .configure = mostly_vacant, .a = 68, .b = 40, .topics = SIM_TOPIC_CABLING},
    {"vacant-49-phys", NULL, "49 phys, over half of them vacant, the first and the last too",
     .configure = mostly_vacant, .a = 49, .b = 25, .topics = SIM_TOPIC_CABLING},
    {"6-phys", NULL, "6 phys, narrow ports and one disk", .configure = standard_of_size, .a = 6,
     .topics = SIM_TOPIC_CABLING},
    {"255-phys", NULL, "255 phys, so that only phy FFh does not exist",
     .configure = standard_of_size, .a = 255, .topics = SIM_TOPIC_CABLING},
    {"initiators-last", NULL,
     "phy 0 is empty, the last phys hold the initiators, and none is virtual",
     .configure = initiators_last, .topics = SIM_TOPIC_CABLING},
    {"interleaved-ports", NULL, "the phys of each wide port are not neighbours",
     .configure = interleaved_ports, .topics = SIM_TOPIC_CABLING},
    {"no-disks", NULL, "nothing is attached but the initiators", .configure = no_disks,
     .topics = SIM_TOPIC_CABLING},
    {"cascaded", NULL, "another expander is attached, with 70 routes behind it",
     .configure = cascaded, .topics = SIM_TOPIC_CABLING},
    {"no-empty-phy", NULL, "every phy has a device", .configure = fill_empty_phys},
    {"stale-addresses", NULL, "empty phys keep an attached address, on some the initiator's own",
     .configure = stale_addresses},
    {"disabled-phys", NULL, "some empty phys are disabled", .started = disable_some_phys,
     .power_cycled = disable_some_phys},
    {"rotating-lanes", NULL, "each request arrives on the next phy of its wide port",
     .received = arrive_on_next_lane},
    {"no-route-list", NULL, "not self-configuring, and without REPORT EXPANDER ROUTE TABLE LIST",
     .configure = externally_configured},
    {"256-groups", NULL, "256 zone groups; 16-byte descriptors leave the upper columns alone",
     .configure = all_groups},
    {"no-presence", NULL, "physical presence is not supported", .configure = no_presence},
    {"one-initiator", NULL, "only one initiator can send", .needs = "initiators=1"},
    {"hidden-crc", NULL, "the path adds and strips the CRC, as an HBA does", .needs = "crc=0"},
    {"stp-limits-set", NULL, "the three STP limits are not zero", .started = set_stp_limits,
     .power_cycled = set_stp_limits},
    {"odd-strings", NULL, "vendor, product and revision hold markup, NULs and control bytes",
     .configure = odd_strings},
    {0},
};
