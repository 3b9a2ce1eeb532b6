/* Defects: disabling, resetting and testing a link, and its error log. */
#include <string.h>

#include "transports/sim/defects/family.h"

static bool did(const struct sim_call *call, unsigned operation) {
    return sim_accepted(call) && sim_get8(call, 10) == operation;
}

static bool *disabled_of(const struct sim_call *call) {
    return &sim_state_of(call)->phy_disabled[sim_get8(call, 9)];
}

/* `a` is the operation that leaves the phy enabled or disabled as it was. */
static void leave_as_it_was(struct sim_call *call) {
    if (did(call, call->quirk->a))
        *disabled_of(call) = call->before->phy_disabled[sim_get8(call, 9)];
}

static void clearing_enables(struct sim_call *call) {
    if (did(call, SAS2_CLEAR_ERROR_LOG))
        *disabled_of(call) = false;
}

static void show_device_of_disabled_phy(const struct sim_call *call, uint8_t *frame) {
    if (frame[13] == SAS2_RATE_DISABLED)
        frame[12] = (uint8_t)(call->expander->config.phys[frame[9]].attached_type << 4);
}

static void show_devices_of_disabled_phys(struct sim_call *call) {
    if (call->function->role == SIM_DISCOVER)
        sim_edit_discovered(call, show_device_of_disabled_phy);
}

/* `a` is a set of operations. */
static void keep_phy_count(struct sim_call *call) {
    if (sim_get8(call, 10) < 8 && call->quirk->a >> sim_get8(call, 10) & 1)
        memcpy(sim_state_of(call)->phy_change_count, call->before->phy_change_count, SIM_MAX_PHYS);
}

static void keep_expander_count(struct sim_call *call) {
    if (sim_get8(call, 10) < 8 && call->quirk->a >> sim_get8(call, 10) & 1)
        sim_state_of(call)->change_count = call->before->change_count;
}

static void give_reason(struct sim_call *call) {
    if (did(call, call->quirk->a))
        sas2_named_registers(call)->reason = (uint8_t)call->quirk->b;
}

static void note_last_count(struct sim_call *call) {
    *call->scratch = sas2_named_registers(call)->errors[call->quirk->a];
}

static void keep_a_count(struct sim_call *call) {
    if (did(call, SAS2_CLEAR_ERROR_LOG))
        sas2_named_registers(call)->errors[call->quirk->a] = (uint32_t)*call->scratch;
}

static void clear_every_log(struct sim_call *call) {
    for (size_t phy = 0; did(call, SAS2_CLEAR_ERROR_LOG) && phy < SIM_MAX_PHYS; phy++)
        memset(call->expander->hardware.phys[phy].errors, 0, SIM_ERROR_COUNTS * sizeof(uint32_t));
}

static void wrap_error_count(struct sim_call *call) {
    uint32_t *count = &sas2_named_registers(call)->errors[0];
    if (*count == UINT32_MAX)
        *count = 5;
}

static void note_event_count(struct sim_call *call) {
    *call->scratch = sas2_named_registers(call)->events[0].value;
}

static void stop_event_count(struct sim_call *call) {
    uint32_t *count = &sas2_named_registers(call)->events[0].value;
    if (*count < *call->scratch)
        *count = UINT32_MAX;
}

static void overlook_affiliation(struct sim_call *call) {
    sim_waive_if(call, sim_get8(call, 10) == SAS2_CLEAR_AFFILIATION, SIM_FAILED);
}

static void keep_link_up(struct sim_call *call) {
    const struct sim_phy *phy = &call->expander->config.phys[sim_get8(call, 9)];
    if (phy->attached_type != SIM_NO_DEVICE)
        sas2_named_registers(call)->is_testing = false;
}

/* It is the link reset after a stop that is missing. */
static void leave_link_down(struct sim_call *call) {
    struct sim_phy_registers *registers = sas2_named_registers(call);
    if (!sim_accepted(call))
        return;
    if (call->function->role == SIM_PHY_TEST && sim_get8(call, 10) == 1)
        registers->is_unpowered = true;
    if (call->function->role == SIM_PHY_CONTROL && sim_get8(call, 10) == SAS2_LINK_RESET)
        registers->is_unpowered = false;
}

static void take_odd_test_as_start(struct sim_call *call) {
    sim_waive_if(call, sim_get8(call, 10) & 1, SIM_UNKNOWN_TEST);
}

static void allow_one_start_only(struct sim_call *call) {
    uint64_t bit = UINT64_C(1) << sim_get8(call, 9) % 64;
    if (call->faults || sim_get8(call, 10) != 1)
        return;
    call->faults = sim_fault_if(*call->scratch & bit, SIM_TEST_IN_PROGRESS);
    *call->scratch |= bit;
}

static void hide_disabling(const struct sim_call *call, uint8_t *frame) {
    (void)call;
    frame[13] = frame[13] == SAS2_RATE_DISABLED ? 0 : frame[13];
}

static void show_disabled_as_empty(struct sim_call *call) {
    sim_edit_discovered(call, hide_disabling);
}

static void clear_log_when_refusing(struct sim_call *call) {
    if (!sim_accepted(call) && sim_get8(call, 10) == SAS2_CLEAR_ERROR_LOG)
        memset(sas2_named_registers(call)->errors, 0, SIM_ERROR_COUNTS * sizeof(uint32_t));
}

static void keep_counts_in_a_test(struct sim_call *call) {
    sim_state_of(call)->change_count = call->before->change_count;
}

static void take_pattern_as_start(struct sim_call *call) {
    if (sim_accepted(call) && sim_get8(call, 11))
        sas2_named_registers(call)->is_testing = true;
}

static void stop_every_test(struct sim_call *call) {
    for (size_t phy = 0; did(call, 0) && phy < SIM_MAX_PHYS; phy++)
        call->expander->hardware.phys[phy].is_testing = false;
}

#define NEAR_MAXIMUM .needs = "personality=counts-near-maximum"

const struct sim_quirk sas2_link_defects[] = {
    IN_PHY_CONTROL("never-disables", "link.disable", "accepts DISABLE, and leaves the phy enabled",
                   .handled = leave_as_it_was, .a = SAS2_DISABLE),
    IN_PHY_CONTROL("link-reset-leaves-disabled", "link.disable",
                   "does not enable a phy with a link reset", .handled = leave_as_it_was,
                   .a = SAS2_LINK_RESET),
    IN_PHY_CONTROL("hard-reset-leaves-disabled", "link.disable",
                   "does not enable a phy with a hard reset", .handled = leave_as_it_was,
                   .a = SAS2_HARD_RESET),
    IN_PHY_CONTROL("clearing-enables", "link.disable", "enables a phy with CLEAR ERROR LOG",
                   .handled = clearing_enables),
    IN_DISCOVER("disabled-phy-has-device", "link.disable", "shows the device of a disabled phy",
                .handled = show_devices_of_disabled_phys),

    IN_PHY_CONTROL("disable-keeps-phy-count", "link.change-counts",
                   "leaves the phy change count alone on DISABLE", .handled = keep_phy_count,
                   .a = 1 << SAS2_DISABLE),
    IN_PHY_CONTROL("reset-keeps-count", "link.change-counts",
                   "leaves the expander change count alone on a hard reset",
                   .handled = keep_expander_count, .a = 1 << SAS2_HARD_RESET),
    IN_PHY_CONTROL("hard-reset-has-reason-3", "link.reason", "gives a hard reset the reason 3",
                   .handled = give_reason, .a = SAS2_HARD_RESET, .b = SAS2_REASON_LINK_RESET),
    IN_PHY_CONTROL("link-reset-has-no-reason", "link.reason", "gives a link reset the reason 0",
                   .handled = give_reason, .a = SAS2_LINK_RESET),

    IN_PHY_CONTROL("clear-misses-a-count", "errors.clear",
                   "does not clear the count of reset problems", .checked = note_last_count,
                   .handled = keep_a_count, .a = 3),
    IN_PHY_CONTROL("clears-every-log", "errors.clear", "clears the error log of every phy",
                   .handled = clear_every_log),
    IN_PHY_CONTROL("error-count-wraps", "errors.stop-at-maximum",
                   "lets the count of invalid dwords wrap", .handled = wrap_error_count,
                   NEAR_MAXIMUM),
    IN_PHY_CONTROL("event-count-stops", "events.wrap", "stops an event count at its maximum",
                   .checked = note_event_count, .handled = stop_event_count, NEAR_MAXIMUM),

    IN_PHY_CONTROL("clears-no-affiliation", "control.affiliation",
                   "accepts CLEAR AFFILIATION without one", .checked = overlook_affiliation),
    IN_PHY_CONTROL("selects-port-without-sata", "control.port-selection",
                   "accepts a port selection signal on any phy", WAIVES(SIM_NOT_SATA)),

    IN_TEST("keeps-link-up", "test.link-down", "leaves a link up", .handled = keep_link_up),
    {"test-leaves-link-down", "test.link-down", "a link stays down after a test, until it is reset",
     SIM_PHY_TEST | SIM_PHY_CONTROL, .handled = leave_link_down},
    IN_TEST("reads-one-bit", "test.unknown-function", "takes any odd function for a start",
            .checked = take_odd_test_as_start),
    IN_TEST("unknown-gets-13h", "test.unknown-function", "gives 13h for 14h",
            ANSWERS(SIM_UNKNOWN_TEST, SIM_UNKNOWN_OPERATION)),
    IN_TEST("starts-twice", "test.second-start", "accepts a second start",
            WAIVES(SIM_TEST_IN_PROGRESS)),
    IN_TEST("starts-once-only", "test.second-start", "gives 15h after a test has been stopped",
            .checked = allow_one_start_only),
    IN_TEST("stops-every-phy", "test.second-start", "stops the tests of all phys",
            .handled = stop_every_test),
    IN_TEST("stop-needs-no-pattern", "test.second-start",
            "goes on after a stop that still names the pattern", .handled = take_pattern_as_start),
    IN_TEST("keeps-count", "link.change-counts", "takes a link down and leaves the change count",
            .handled = keep_counts_in_a_test),
    IN_DISCOVER("disabled-phy-looks-empty", "link.disable", "gives a disabled phy the rate 0",
                .handled = show_disabled_as_empty),
    IN_LIST("disabled-phy-looks-empty", "discover.list-agrees", "gives a disabled phy the rate 0",
            .handled = show_disabled_as_empty),
    IN_PHY_CONTROL("clears-log-when-refusing", "refusal.no-effect",
                   "clears the error log before it looks at the change count",
                   .handled = clear_log_when_refusing),
    {0},
};
