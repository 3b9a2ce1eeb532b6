/* Defects: the phy that a request names, and what the reports about it say. */
#include "transports/sim/defects/family.h"

static void allow_one_more_phy(struct sim_call *call) {
    if (sim_get8(call, 9) == call->expander->config.phy_count)
        call->faults &= ~(SIM_FAULT(SIM_NO_SUCH_PHY) | SIM_FAULT(SIM_NO_SUCH_INDEX));
}

static void overlook_vacancy(struct sim_call *call) {
    if (call->expander->config.phys[sim_get8(call, 9)].vacant)
        call->faults &=
            ~(SIM_FAULT(SIM_PHY_VACANT) | SIM_FAULT(SIM_NO_SUCH_INDEX) | SIM_FAULT(SIM_NOT_SATA));
}

static void overlook_zoning(struct sim_call *call) {
    if (sim_has_fault(call, SIM_PHY_VACANT) &&
        !call->expander->config.phys[sim_get8(call, 9)].vacant)
        call->faults &=
            ~(SIM_FAULT(SIM_PHY_VACANT) | SIM_FAULT(SIM_NO_SUCH_INDEX) | SIM_FAULT(SIM_NOT_SATA));
}

static void give_another_count(struct sim_call *call) {
    if (sim_accepted(call) && call->response_length > 4)
        sim_put16(call->response + 4, sim_state_of(call)->change_count % 0xFFF0 + 7U);
}

static void reverse_fis(struct sim_call *call) {
    for (uint8_t *dword = call->response + 24; sim_accepted(call) && dword < call->response + 44;
         dword += 4)
        sim_put32(dword, (uint32_t)dword[3] << 24 | dword[2] << 16 | dword[1] << 8 | dword[0]);
}

static void give_own_address(struct sim_call *call) {
    if (sim_accepted(call))
        sim_put64(call->response + 16, call->expander->config.address);
}

static void raise_last_index(struct sim_call *call) {
    uint8_t *index = call->response + (call->function->role == SIM_REPORT_EVENT_LIST ? 8 : 10);
    if (sim_accepted(call))
        sim_put16(index, (index[0] << 8 | index[1]) + 1);
}

static void take_zero_for_one(struct sim_call *call) {
    if (!sim_accepted(call) || sim_get16(call, 6) != 0)
        return;
    sim_patch_request(call, 7, 1);
    call->function->act(call);
}

static void give_index_from_zero(struct sim_call *call) {
    if (sim_accepted(call) && sim_get16(call, 6) > 0)
        sim_put16(call->response + 6, sim_get16(call, 6) - 1U);
}

static void always_name_index_one(struct sim_call *call) {
    if (sim_accepted(call) && sim_get16(call, 6) > 0)
        sim_put16(call->response + 6, 1);
}

#define WITH_VACANT_PHYS .needs = "personality=vacant-49-phys+routes-programmed"
#define NAMING_A_PHY                                                                               \
    (SIM_REPORT_PHY | SIM_REPORT_EVENTS | SIM_PHY_CONTROL | SIM_PHY_TEST | SIM_CONFIGURE_EVENTS |  \
     SIM_CONFIGURE_ROUTE)
#define OTHER_REPORTS                                                                              \
    (SIM_LIST_REPORTS | SIM_REPORT_PHY | SIM_DISCOVER | SIM_REPORT_PASSWORD |                      \
     SIM_REPORT_MANUFACTURER)

const struct sim_quirk sas2_phy_report_defects[] = {
    IN_EACH_PHY_REPORT("no-such-phy-fails", "phy.range", "gives 02h for 10h",
                       ANSWERS(SIM_NO_SUCH_PHY, SIM_FAILED)),
    IN_EACH_PHY_WRITE("takes-one-phy-more", "phy.range", "takes the phy after the last",
                      .checked = allow_one_more_phy),
    IN_ERROR_LOG("overlooks-vacancy", "phy.vacant", "is accepted for a vacant phy",
                 .checked = overlook_vacancy, WITH_VACANT_PHYS),
    {"vacancy-overlooked", "phy.vacant-elsewhere",
     "only DISCOVER and REPORT PHY ERROR LOG know a vacant phy",
     NAMING_A_PHY & ~SIM_REPORT_ERROR_LOG, .checked = overlook_vacancy, WITH_VACANT_PHYS},
    IN_EACH_PHY_REPORT("hides-nothing", "access.phy-reports", "shows a phy that zoning hides",
                       .checked = overlook_zoning),
    IN_TEST("unguarded", "access.phy-writes", "needs no access", WAIVES(SIM_ZONE_VIOLATION)),
    IN_EVENTS("unguarded", "access.phy-writes", "needs no access", WAIVES(SIM_ZONE_VIOLATION)),

    IN_EACH_PHY_REPORT("lacks-phy", "report.echo", "always names phy 0", CLEARS_BYTES(9, 1)),
    IN_ROUTE_REPORT("index-8-bit", "report.echo", "names the low byte of the index",
                    CLEARS_BYTES(6, 1)),
    IN_EACH_NUMBERED_LIST("names-index-one", "report.echo", "always names first index 1",
                          .handled = always_name_index_one),
    {"reports-have-own-count", "report.change-count",
     "the change count of every other report differs from that of REPORT GENERAL", OTHER_REPORTS,
     .handled = give_another_count, .needs = "personality=cascaded"},
    IN_ROUTE_REPORT("has-own-count", "report.change-count", "gives a change count of its own",
                    .handled = give_another_count),
    IN_EVENT_REPORT("has-own-count", "report.change-count", "gives a change count of its own",
                    .handled = give_another_count),

    IN_SATA("fis-reversed", "sata.report",
            "gives each dword of the FIS in reverse, as an LSI expander did",
            .handled = reverse_fis),
    IN_SATA("refuses-sata", "sata.report", "gives 12h for a SATA disk", .checked = sim_hook_refuse,
            .a = SIM_NOT_SATA),
    IN_SATA("gives-own-address", "sata.address", "gives the expander's address as the STP address",
            .handled = give_own_address),
    IN_SATA("takes-sas", "sata.not-sata", "is accepted for a SAS device", WAIVES(SIM_NOT_SATA)),

    IN_EACH_NUMBERED_LIST("lists-index-zero", "list.indexes", "takes first index 0 for 1",
                          .handled = take_zero_for_one),
    IN_EACH_NUMBERED_LIST("numbers-from-zero", "list.indexes", "numbers its descriptors from 0",
                          .handled = give_index_from_zero),
    IN_EACH_NUMBERED_LIST("last-index-one-high", "list.last-index", "names an index past its last",
                          .handled = raise_last_index),
    {0},
};
