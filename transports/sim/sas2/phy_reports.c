/* The reports about one phy that SAS-1.1 already had. */
#include "transports/sim/sas2/sas2.h"

static uint8_t *respond_for_phy(struct sim_call *call, size_t dwords) {
    uint8_t *frame = sim_respond(call, dwords);
    sim_put16(frame + 4, call->expander->state.change_count);
    frame[9] = sim_get8(call, 9);
    return frame;
}

static const struct sim_phy *named_phy(const struct sim_call *call) {
    return &call->expander->config.phys[sim_get8(call, 9)];
}

/* Simulated links make no errors. */
static void report_error_log(struct sim_call *call) {
    respond_for_phy(call, 6);
}

const struct sim_function sas2_report_phy_error_log = {
    0x11,
    SIM_REPORT_PHY,
    2,
    sas2_check_phy,
    report_error_log,
    .in_sas11 = true,
    .sas11_request_dwords = 2,
    .sas11_response_dwords = 6,
};

static sim_faults check_sata(const struct sim_call *call) {
    return sas2_check_phy(call) |
           sim_fault_if(!(named_phy(call)->target_protocols & SIM_SATA), SIM_NOT_SATA);
}

static void report_sata(struct sim_call *call) {
    uint8_t *frame = respond_for_phy(call, 16);
    sim_put64(frame + 16, named_phy(call)->attached_address);
    frame[24] = 0x34; /* the register FIS that a disk sends after a reset */
}

const struct sim_function sas2_report_phy_sata = {
    0x12,
    SIM_REPORT_PHY,
    2,
    check_sata,
    report_sata,
    .order = {SIM_NO_SUCH_PHY, SIM_PHY_VACANT},
    .in_sas11 = true,
    .sas11_request_dwords = 2,
    .sas11_response_dwords = 13,
};

static sim_faults check_route(const struct sim_call *call) {
    bool exists = named_phy(call)->routing == SIM_TABLE &&
                  sim_get16(call, 6) < call->expander->config.route_indexes;
    return sas2_check_phy(call) | sim_fault_if(!exists, SIM_NO_SUCH_INDEX);
}

/* A phy's table is the routes that lead through it, followed by disabled entries. */
static void report_route(struct sim_call *call) {
    const struct sim_config *config = &call->expander->config;
    uint8_t phy = sim_get8(call, 9);
    unsigned index = sim_get16(call, 6);
    uint8_t *frame = respond_for_phy(call, 9);
    sim_put16(frame + 6, index);
    for (size_t i = 0; i < config->route_count; i++) {
        if (config->routes[i].phys[phy / 8] >> (phy % 8) & 1 && index-- == 0) {
            sim_put64(frame + 16, config->routes[i].address);
            return;
        }
    }
    frame[12] = 0x80;
}

const struct sim_function sas2_report_route_information = {
    0x13,
    SIM_REPORT_PHY,
    2,
    check_route,
    report_route,
    .order = {SIM_NO_SUCH_PHY, SIM_PHY_VACANT},
    .in_sas11 = true,
    .sas11_request_dwords = 2,
    .sas11_response_dwords = 9,
};
