/* REPORT PHY ERROR LOG and REPORT PHY SATA. */
#include "transports/sim/sas2/sas2.h"

uint8_t *sas2_respond_for_phy(struct sim_call *call, size_t dwords) {
    uint8_t *frame = sim_respond(call, dwords);
    sim_put16(frame + 4, call->expander->state.change_count);
    frame[9] = sim_get8(call, 9);
    return frame;
}

static struct sim_phy named_link(const struct sim_call *call) {
    return sas2_link_of(call->expander, sim_get8(call, 9));
}

static void report_error_log(struct sim_call *call) {
    uint8_t *frame = sas2_respond_for_phy(call, 6);
    for (size_t i = 0; i < SIM_ERROR_COUNTS; i++)
        sim_put32(frame + 12 + 4 * i, sas2_named_registers(call)->errors[i]);
}

const struct sim_function sas2_report_phy_error_log = {
    0x11,
    SIM_REPORT_ERROR_LOG,
    2,
    sas2_check_visible_phy,
    report_error_log,
    .order = {SIM_NO_SUCH_PHY, SIM_PHY_VACANT},
    .in_sas11 = true,
    .sas11_request_dwords = 2,
    .sas11_response_dwords = 6,
};

static sim_faults check_sata(const struct sim_call *call) {
    return sas2_check_visible_phy(call) |
           sim_fault_if(!(named_link(call).target_protocols & SIM_SATA), SIM_NOT_SATA);
}

static void report_sata(struct sim_call *call) {
    uint8_t *frame = sas2_respond_for_phy(call, 16);
    sim_put64(frame + 16, named_link(call).attached_address);
    frame[11] = sas2_named_registers(call)->is_affiliated ? 0x03 : 0x02;
    /* The register FIS that a disk sends after a reset: its status, error and signature. */
    sim_put64(frame + 24, UINT64_C(0x3400500101000000));
    frame[36] = 0x01;
    frame[67] = 1;
}

const struct sim_function sas2_report_phy_sata = {
    0x12,
    SIM_REPORT_SATA,
    2,
    check_sata,
    report_sata,
    .order = {SIM_NO_SUCH_PHY, SIM_PHY_VACANT},
    .in_sas11 = true,
    .sas11_request_dwords = 2,
    .sas11_response_dwords = 13,
};
