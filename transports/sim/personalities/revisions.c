/* Personalities: firmware written to an earlier or a later revision. */
#include <string.h>

#include "transports/sim/hooks.h"
#include "transports/sim/personalities/personalities.h"

enum {
    ZONING_FUNCTIONS = SIM_REPORT_PERMISSIONS | SIM_REPORT_PASSWORD | SIM_LOADS |
                       SIM_ZONED_BROADCAST | SIM_LOCK | SIM_ACTIVATE | SIM_UNLOCK |
                       SIM_CONFIGURE_PASSWORD,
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
    sim_waive_if(call, sim_get8(call, 10) >= 6 && sim_get8(call, 10) <= 9, SIM_UNKNOWN_OPERATION);
}

static void more_functions(struct sim_call *call) {
    static const uint8_t standard[] = {0x02, 0x03, 0x07, 0x14, 0x21, 0x82, 0x83, 0x90, 0x92, 0x93};
    uint8_t code = sim_get8(call, 1);
    bool vendor_specific = code & 0x40;
    sim_waive_if(call, vendor_specific || memchr(standard, code, sizeof standard),
                 SIM_UNKNOWN_FUNCTION);
}

static void early_functions(struct sim_call *call) {
    sim_waive_if(call, sim_get8(call, 1) >= 0x15 && sim_get8(call, 1) <= 0x17,
                 SIM_UNKNOWN_FUNCTION);
}

static void add_phy_details(const struct sim_call *call, uint8_t *frame) {
    (void)call;
    frame[43] |= 0x07; /* partial pathway timeout */
    frame[45] = 0x20;  /* connector type, element index and physical link */
    frame[46] = frame[9];
    frame[47] = frame[9] % 4;
    frame[50] = 0x5A; /* vendor specific */
    if (frame[12] == 0)
        return;
    frame[12] |= 0x01;                        /* attached reason: power on */
    memcpy(frame + 52, frame + 24, 8);        /* attached device name */
    frame[76] = frame[80] = frame[84] = 0x80; /* phy capabilities: the start bit */
    frame[94] |= 0x10;
    frame[95] = 0x01; /* hardware multiplexing */
}

static void add_details(struct sim_call *call) {
    uint8_t *frame = call->response;
    sim_edit_discovered(call, add_phy_details);
    if (sim_accepted(call) && call->function->role == SIM_REPORT_GENERAL) {
        frame[10] |= 0x18; /* STP CONTINUE AWT and OPEN REJECT RETRY SUPPORTED */
        frame[58] = 20;    /* times for reduced functionality */
        frame[59] = 60;
        sim_put16(frame + 62, 32); /* room for self-configuration status descriptors */
        sim_put16(frame + 66, 64); /* and for phy event descriptors */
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
    sim_firmware_remove(&config->firmware, SIM_REPORT_BROADCAST | SIM_DISCOVER_LIST |
                                               SIM_REPORT_ROUTES | SIM_CONFIGURE_GENERAL);
    config->self_configuring = false;
    config->route_indexes = 128;
}

static void ignore_length_bytes(struct sim_call *call) {
    sim_patch_request(call, 2, 0);
    sim_patch_request(call, 3, 0);
}

static void skip_sas2_checks(struct sim_call *call) {
    sim_waive_if(call, call->function->role == SIM_UNSUPPORTED, SIM_BAD_LENGTH);
    sim_waive_if(call, true, SIM_BAD_CHANGE_COUNT);
}

static void clear_sas2_fields(struct sim_call *call) {
    if (!sim_accepted(call) || call->response_length == 4)
        return;
    sim_put16(call->response + 4, 0);
    if (call->function->role == SIM_REPORT_GENERAL)
        call->response[8] = 0;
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
    {"more-phy-operations", NULL, "PHY CONTROL also knows the operations 6 to 9", SIM_PHY_CONTROL,
     .checked = later_phy_operations},
    {"more-functions", NULL, "the standard's other functions and all vendor codes are accepted",
     SIM_UNSUPPORTED, .checked = more_functions},
    {"early-function-codes", NULL, "the codes 15h to 17h of early drafts are accepted",
     SIM_UNSUPPORTED, .checked = early_functions},
    {"no-password-report", NULL, "there is no REPORT ZONE MANAGER PASSWORD", SIM_REPORT_PASSWORD,
     .configure = sim_configure_remove, .topics = SIM_TOPIC_PASSWORD_READERS},
    {"fewest-reports", NULL, "there are no functions 01h, 06h, 11h to 13h and 22h",
     SIM_REPORT_MANUFACTURER | SIM_REPORT_BROADCAST | SIM_REPORT_PHY | SIM_REPORT_ROUTES,
     .configure = sim_configure_remove},
    {"more-fields", NULL, "reports fill in fields that have nothing to do with zoning",
     .handled = add_details},
    {"no-zoning", NULL, "a SAS-2 expander that does not support zoning",
     .handled = hide_zoning_support, .configure = without_zoning,
     .topics = SIM_TOPIC_ZONES | SIM_TOPIC_FOREIGN_LOCK, .untestable = true},
    {"sas-1.1", NULL, "a SAS-1.1 expander: no LONG RESPONSE, no zoning, change count 0",
     .received = ignore_length_bytes, .checked = skip_sas2_checks, .handled = clear_sas2_fields,
     .configure = only_sas11_functions, .topics = SIM_TOPIC_ZONES | SIM_TOPIC_FOREIGN_LOCK,
     .untestable = true},
    {0},
};
