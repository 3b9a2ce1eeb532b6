/* Personalities: firmware written to an earlier or a later revision. */
#include <string.h>

#include "transports/sim/hooks.h"
#include "transports/sim/personalities/personalities.h"

enum {
    ZONING_FUNCTIONS = SIM_REPORT_PERMISSIONS | SIM_REPORT_PASSWORD | SIM_LOADS |
                       SIM_ZONED_BROADCAST | SIM_LOCK | SIM_ACTIVATE | SIM_UNLOCK |
                       SIM_CONFIGURE_PASSWORD,
    SAS11_FUNCTIONS = SIM_REPORT_GENERAL | SIM_REPORT_MANUFACTURER | SIM_DISCOVER | SIM_REPORT_PHY |
                      SIM_CONFIGURE_ROUTE | SIM_PHY_CONTROL | SIM_PHY_TEST,
};

static void discover_size(struct sim_config *config, const struct sim_quirk *quirk) {
    config->discover_dwords = (uint8_t)quirk->a;
}

static void general_size(struct sim_config *config, const struct sim_quirk *quirk) {
    config->general_dwords = (uint8_t)quirk->a;
}

static void no_end_device_filter(struct sim_call *call) {
    call->faults |= sim_fault_if((sim_get8(call, 10) & 0x0F) == 3, SIM_UNKNOWN_FILTER);
}

static void later_phy_operations(struct sim_call *call) {
    sim_waive_if(call, sim_get8(call, 10) > SAS2_SELECT_PORT, SIM_NOT_SATA);
}

static void only_early_operations(struct sim_call *call) {
    if (sim_get8(call, 10) <= SAS2_CLEAR_ERROR_LOG)
        return;
    call->faults &= ~(SIM_FAULT(SIM_NOT_SATA) | SIM_FAULT(SIM_FAILED));
    call->faults |= SIM_FAULT(SIM_UNKNOWN_OPERATION);
}

static void more_functions(struct sim_call *call) {
    bool vendor_specific = sim_get8(call, 1) & 0x40;
    sim_waive_if(call, vendor_specific, SIM_UNKNOWN_FUNCTION);
}

static void early_functions(struct sim_call *call) {
    sim_waive_if(call, sim_get8(call, 1) >= 0x15 && sim_get8(call, 1) <= 0x17,
                 SIM_UNKNOWN_FUNCTION);
}

static void add_phy_details(const struct sim_call *call, uint8_t *frame) {
    (void)call;
    frame[45] = 0x20; /* connector type, element index and physical link */
    frame[46] = frame[9];
    frame[47] = frame[9] % 4;
    frame[50] = 0x5A; /* vendor specific */
    if (frame[12] == 0)
        return;
    frame[12] |= 0x01; /* attached reason: power on */
    if (!(frame[15] & SIM_SATA))
        memcpy(frame + 52, frame + 24, 8);    /* attached device name */
    frame[76] = frame[80] = frame[84] = 0x80; /* phy capabilities: the start bit */
    frame[95] = 0x01;                         /* hardware multiplexing */
}

static void add_details(struct sim_call *call) {
    uint8_t *frame = call->response;
    sim_edit_discovered(call, add_phy_details);
    if (sim_accepted(call) && call->function->role == SIM_REPORT_GENERAL) {
        frame[10] |= 0x18; /* STP CONTINUE AWT and OPEN REJECT RETRY SUPPORTED */
        frame[53] = 4;     /* the first connector element, and their number */
        frame[54] = 9;
        frame[59] = 60; /* the longest time of reduced functionality */
    }
    if (sim_accepted(call) && call->function->role == SIM_REPORT_MANUFACTURER)
        memset(frame + 52, 0xA5, 8); /* vendor specific */
}

static void without_zoning(struct sim_config *config, const struct sim_quirk *quirk) {
    (void)quirk;
    sim_firmware_remove(&config->firmware, ZONING_FUNCTIONS);
    config->has_presence = false;
    config->saves = 0;
}

static void hide_zoning_support(struct sim_call *call) {
    if (sim_accepted(call) && call->function->role == SIM_REPORT_GENERAL)
        call->response[36] = 0;
    if (sim_accepted(call) && call->function->role == SIM_DISCOVER_LIST)
        call->response[16] &= 0x3F;
}

static void only_sas11_functions(struct sim_config *config, const struct sim_quirk *quirk) {
    without_zoning(config, quirk);
    sim_firmware_remove(&config->firmware, ~(unsigned)SAS11_FUNCTIONS);
    sim_firmware_add(&config->firmware, &sas2_read_gpio);
    config->self_configuring = false;
    config->route_indexes = 128;
    config->power_conditions = 0;
}

static void ignore_length_bytes(struct sim_call *call) {
    if (call->function->lacks_length_bytes)
        return;
    sim_patch_request(call, 2, 0);
    sim_patch_request(call, 3, 0);
}

static void skip_sas2_checks(struct sim_call *call) {
    sim_waive_if(call, call->function->role == SIM_UNSUPPORTED, SIM_BAD_LENGTH);
    sim_waive_if(call, true, SIM_BAD_CHANGE_COUNT);
}

static void clear_sas2_fields(struct sim_call *call) {
    if (!sim_accepted(call) || call->response_length == 4 || !call->function->in_sas11)
        return;
    if (call->function->role == SIM_REPORT_GENERAL) {
        call->response[8] = 0;
        sim_put16(call->response + 4, sim_state_of(call)->change_count - 1U);
    } else {
        sim_put16(call->response + 4, 0);
    }
}

const struct sim_quirk sas2_revision_personalities[] = {
    {"discover-26-dwords", NULL, "DISCOVER and its long descriptors have 26 dwords",
     .configure = discover_size, .a = 26, .topics = SIM_TOPIC_DISCOVER_SIZE},
    {"discover-27-dwords", NULL, "DISCOVER and its long descriptors have 27 dwords",
     .configure = discover_size, .a = 27, .topics = SIM_TOPIC_DISCOVER_SIZE},
    {"discover-32-dwords", NULL, "DISCOVER and its long descriptors have 32 dwords",
     .configure = discover_size, .a = 32, .topics = SIM_TOPIC_DISCOVER_SIZE},
    {"general-18-dwords", NULL, "REPORT GENERAL has 18 dwords", .configure = general_size, .a = 18,
     .topics = SIM_TOPIC_GENERAL_SIZE},
    {"general-24-dwords", NULL, "REPORT GENERAL has 24 dwords", .configure = general_size, .a = 24,
     .topics = SIM_TOPIC_GENERAL_SIZE},
    {"no-end-device-filter", NULL, "DISCOVER LIST does not know filter 3", SIM_DISCOVER_LIST,
     .checked = no_end_device_filter},
    {"more-phy-operations", NULL, "PHY CONTROL takes the operations 8 and 9 on any phy",
     SIM_PHY_CONTROL, .checked = later_phy_operations},
    {"fewest-phy-operations", NULL, "PHY CONTROL knows no operation above 5", SIM_PHY_CONTROL,
     .checked = only_early_operations, .topics = SIM_TOPIC_RATES},
    {"more-functions", NULL, "all vendor codes are accepted", SIM_UNSUPPORTED,
     .checked = more_functions},
    {"early-function-codes", NULL, "the codes 15h to 17h of early drafts are accepted",
     SIM_UNSUPPORTED, .checked = early_functions},
    {"no-password-report", NULL, "there is no REPORT ZONE MANAGER PASSWORD", SIM_REPORT_PASSWORD,
     .configure = sim_configure_remove, .topics = SIM_TOPIC_PASSWORD_READERS},
    {"fewest-reports", NULL, "of the optional reports there are only those that hosts need",
     SIM_REPORT_MANUFACTURER | SIM_REPORT_BROADCAST | SIM_REPORT_ERROR_LOG | SIM_REPORT_ROUTES |
         SIM_REPORT_EVENTS | SIM_REPORT_EVENT_LIST | SIM_REPORT_SELF_CONFIGURATION | SIM_GPIO,
     .configure = sim_configure_remove},
    {"fewest-writes", NULL, "there are no functions 80h and 91h to 93h",
     SIM_CONFIGURE_GENERAL | SIM_PHY_CONTROL | SIM_PHY_TEST | SIM_CONFIGURE_EVENTS,
     .configure = sim_configure_remove},
    {"more-fields", NULL, "reports fill in fields that have nothing to do with zoning",
     .handled = add_details},
    {"no-zoning", NULL, "a SAS-2 expander that does not support zoning",
     .handled = hide_zoning_support, .configure = without_zoning,
     .topics = SIM_TOPIC_ZONES | SIM_TOPIC_FOREIGN_LOCK, .untestable = true},
    {"sas-1.1", NULL, "a SAS-1.1 expander: no LONG RESPONSE, no zoning, a change count from 0",
     .received = ignore_length_bytes, .checked = skip_sas2_checks, .handled = clear_sas2_fields,
     .configure = only_sas11_functions, .topics = SIM_TOPIC_ZONES | SIM_TOPIC_FOREIGN_LOCK,
     .untestable = true},
    {0},
};
