/* Profile `sas2`: the layouts of SAS-2 and SPL, as smp_utils and illumos have them. */
#include "harness/smp/tables.h"

// clang-format off
#define CHANGE_COUNT WORD("change_count", 4, SINCE(SAS_2))
#define EXPECTED_CHANGE_COUNT WORD("expected_change_count", 4, SINCE(SAS_2), HARMLESS)
#define SAS11(request, response) \
    .sas11 = true, .sas11_request_dwords = (request), .sas11_response_dwords = (response)

#define SAVE(byte) BITS("save", byte, 1, 0, HARMLESS, .consent = CONSENT_PERSIST)
#define ZONING .of_zoning = true

#define GENERAL_SETTING(name, first, last, bit, ...) \
    FLAG("update_" name, 8, bit, READ_BACK("report_general"), __VA_ARGS__), \
    SPAN(SMP_NUMBER, name, first, last, READ_BACK("report_general"), \
         .update_flag = "update_" name, __VA_ARGS__)

#define POWER_CONDITIONS(X) \
    X("sas_slumber", 3), X("sas_partial", 2), X("sata_slumber", 1), X("sata_partial", 0)
#define CONDITION_CAPABLE(name, bit) FLAG(name "_capable", 48, bit, SINCE(SPL))
#define CONDITION_ENABLED(name, bit) FLAG(name "_enabled", 49, bit, SINCE(SPL))
#define CONDITION_CONTROL(name, bit) \
    BITS("enable_" name, 34, 2 * (bit) + 1, 2 * (bit), SINCE(SPL), READ_BACK("discover"))

#define EVENT_FIELDS BYTE("source", 3), DWORD("value", 4), DWORD("threshold", 8)

#define GPIO_FIELDS(first, ...) \
    BYTE("register_type", first, __VA_ARGS__), BYTE("register_index", (first) + 1, __VA_ARGS__), \
    BYTE("register_count", (first) + 2, __VA_ARGS__)
#define GPIO_REGISTERS(count) LIST(count, .formats = {{FIELDS(DWORD("value", 0)), 4}})
#define GPIO ROLE_OTHER, .optional = true, .has_free_lengths = true

#define WRITABLE_ZONE_FLAGS(prefix, byte, ...) \
    FLAG(prefix "inside_zpsds_persistent", byte, 5, __VA_ARGS__), \
    FLAG(prefix "requested_inside_zpsds", byte, 4, __VA_ARGS__), \
    FLAG(prefix "zone_group_persistent", byte, 2, __VA_ARGS__)

#define ZONE_PHY_INFORMATION(prefix, byte, enabled_since) \
    WRITABLE_ZONE_FLAGS(prefix, byte, SINCE(SAS_2)), \
    FLAG(prefix "zoning_enabled", byte, 0, SINCE(enabled_since)), \
    BYTE(prefix "zone_group", (byte) + 3, SINCE(SAS_2))

#define ATTACHED_PROTOCOLS(initiator, target) \
    FLAG("attached_ssp_initiator", initiator, 3), \
    FLAG("attached_stp_initiator", initiator, 2), \
    FLAG("attached_smp_initiator", initiator, 1), \
    FLAG("attached_sata_host", initiator, 0), \
    FLAG("attached_ssp_target", target, 3), \
    FLAG("attached_stp_target", target, 2), \
    FLAG("attached_smp_target", target, 1), \
    FLAG("attached_sata_device", target, 0)

#define DISCOVER_FIELDS \
    CHANGE_COUNT, \
    BYTE("phy", 9), \
    BITS("attached_device_type", 12, 6, 4), \
    BITS("attached_reason", 12, 3, 0, SINCE(SAS_2)), \
    BITS("link_rate", 13, 3, 0), \
    ATTACHED_PROTOCOLS(14, 15), \
    FLAG("attached_port_selector", 15, 7), \
    FLAG("stp_buffer_too_small", 15, 4, SINCE(SPL)), \
    ADDRESS("address", 16), \
    ADDRESS("attached_address", 24), \
    BYTE("attached_phy", 32), \
    FLAG("attached_persistent_capable", 33, 7, SINCE(SPL_3), ONE_SOURCE), \
    BITS("attached_power_capable", 33, 6, 5, SINCE(SPL_2), ONE_SOURCE), \
    FLAG("attached_slumber_capable", 33, 4, SINCE(SPL)), \
    FLAG("attached_partial_capable", 33, 3, SINCE(SPL)), \
    FLAG("attached_inside_zpsds_persistent", 33, 2, SINCE(SAS_2)), \
    FLAG("attached_requested_inside_zpsds", 33, 1, SINCE(SAS_2)), \
    FLAG("attached_break_reply_capable", 33, 0, SINCE(SAS_2)), \
    FLAG("attached_apta_capable", 34, 2, SINCE(SPL_4), ONE_SOURCE), \
    FLAG("attached_smp_priority_capable", 34, 1, SINCE(SPL_4), ONE_SOURCE), \
    FLAG("attached_power_disable_capable", 34, 0, SINCE(SPL_3), ONE_SOURCE), \
    BITS("programmed_minimum_rate", 40, 7, 4), \
    BITS("hardware_minimum_rate", 40, 3, 0), \
    BITS("programmed_maximum_rate", 41, 7, 4), \
    BITS("hardware_maximum_rate", 41, 3, 0), \
    BYTE("phy_change_count", 42), \
    FLAG("virtual_phy", 43, 7), \
    BITS("pathway_timeout", 43, 3, 0), \
    BITS("routing_attribute", 44, 3, 0), \
    BITS("connector_type", 45, 6, 0), \
    BYTE("connector_element", 46), \
    BYTE("connector_link", 47), \
    BITS("power_condition", 48, 7, 6, SINCE(SPL)), \
    BITS("power_capable", 48, 5, 4, SINCE(SPL_2), ONE_SOURCE), \
    POWER_CONDITIONS(CONDITION_CAPABLE), \
    BITS("power_disable_signal", 49, 7, 6, SINCE(SPL_3), ONE_SOURCE), \
    BITS("power_disable_control_capable", 49, 5, 4, SINCE(SPL_3), ONE_SOURCE), \
    POWER_CONDITIONS(CONDITION_ENABLED), \
    WORD("vendor_specific", 50), \
    ADDRESS("attached_device_name", 52, SINCE(SAS_2)), \
    FLAG("request_changed_by_expander", 60, 6, SINCE(SAS_2)), \
    FLAG("inside_zpsds", 60, 1, SINCE(SAS_2)), \
    ZONE_PHY_INFORMATION("", 60, SAS_2), \
    BYTE("self_configuration_status", 64, SINCE(SAS_2)), \
    BYTE("self_configuration_levels", 65, SINCE(SAS_2)), \
    ADDRESS("self_configuration_address", 68, SINCE(SAS_2)), \
    DWORD("programmed_capabilities", 76, SINCE(SAS_2)), \
    DWORD("current_capabilities", 80, SINCE(SAS_2)), \
    DWORD("attached_capabilities", 84, SINCE(SAS_2)), \
    BITS("reason", 94, 7, 4, SINCE(SAS_2)), \
    BITS("physical_link_rate", 94, 3, 0, SINCE(SAS_2)), \
    FLAG("optical_mode", 95, 2, SINCE(SPL)), \
    FLAG("negotiated_ssc", 95, 1, SINCE(SAS_2)), \
    FLAG("hardware_muxing", 95, 0, SINCE(SAS_2)), \
    ZONE_PHY_INFORMATION("default_", 96, SAS_2), \
    ZONE_PHY_INFORMATION("saved_", 100, SAS_2), \
    ZONE_PHY_INFORMATION("shadow_", 104, SPL_2), \
    BYTE("slot_number", 108, SINCE(SPL)), \
    BYTE("slot_group", 109, SINCE(SPL)), \
    SPAN(SMP_TEXT, "slot_group_connector", 110, 115, SINCE(SPL)), \
    WORD("stp_buffer_size", 116, SINCE(SPL)), \
    BYTE("buffered_burst_size", 118, SINCE(SPL_4), ONE_SOURCE)

/* Later revisions fill in many gaps, so only bits that stay empty in all of them are listed. */
static const struct smp_reserved discover_reserved[] = {
    {6, 8, 0xff}, {10, 11, 0xff}, {12, 12, 0x80}, {13, 14, 0xf0}, {15, 15, 0x60}, {35, 39, 0xff},
    {43, 43, 0x70}, {44, 44, 0xf0}, {60, 60, 0x88}, {61, 62, 0xff}, {96, 96, 0x88}, {97, 98, 0xff},
    {100, 100, 0x88}, {101, 102, 0xff}, {104, 104, 0x88}, {105, 106, 0xff}, {0},
};

#define STALE_COUNT "INVALID_EXPANDER_CHANGE_COUNT"
#define INCOMPLETE "INCOMPLETE_DESCRIPTOR_LIST"
#define NO_PHY "PHY_DOES_NOT_EXIST"
#define VACANT "PHY_VACANT"
#define NO_ACCESS "SMP_ZONE_VIOLATION"
#define NO_RIGHTS "NO_MANAGEMENT_ACCESS_RIGHTS"
#define NO_GROUP "ZONE_GROUP_OUT_OF_RANGE"
#define NO_SAVING "SAVING_NOT_SUPPORTED"

static const struct smp_function functions[] = {
    {"report_general", 0x00, ROLE_REPORT_GENERAL, SAS11(0, 6),
     .response = {17, FIELDS(
         CHANGE_COUNT,
         WORD("route_indexes", 6),
         FLAG("long_response", 8, 7, SINCE(SAS_2)),
         BYTE("number_of_phys", 9),
         FLAG("table_to_table_supported", 10, 7, SINCE(SAS_2)),
         FLAG("zone_configuring", 10, 6, SINCE(SAS_2)),
         FLAG("self_configuring", 10, 5, SINCE(SAS_2)),
         FLAG("stp_continue_awt", 10, 4, SINCE(SAS_2)),
         FLAG("open_reject_retry_supported", 10, 3, SINCE(SAS_2)),
         FLAG("configures_others", 10, 2, SINCE(SAS_2)),
         FLAG("configuring", 10, 1),
         FLAG("externally_configurable_route_table", 10, 0),
         FLAG("extended_fairness", 11, 1, SINCE(SPL_4), ONE_SOURCE),
         FLAG("initiates_ssp_close", 11, 0, SINCE(SPL_3), ONE_SOURCE),
         ADDRESS("enclosure_identifier", 12),
         WORD("ssp_connect_time_limit", 28, SINCE(SPL_3), ONE_SOURCE),
         WORD("stp_bus_inactivity_limit", 30, SINCE(SAS_2)),
         WORD("stp_connect_time_limit", 32, SINCE(SAS_2)),
         WORD("stp_nexus_loss_time", 34, SINCE(SAS_2)),
         BITS("number_of_zone_groups", 36, 7, 6, SINCE(SAS_2)),
         FLAG("zone_locked", 36, 4, SINCE(SAS_2)),
         FLAG("physical_presence_supported", 36, 3, SINCE(SAS_2)),
         FLAG("physical_presence_asserted", 36, 2, SINCE(SAS_2)),
         FLAG("zoning_supported", 36, 1, SINCE(SAS_2)),
         FLAG("zoning_enabled", 36, 0, SINCE(SAS_2)),
         FLAG("saving", 37, 4, SINCE(SAS_2)),
         FLAG("saving_password_supported", 37, 3, SINCE(SAS_2)),
         FLAG("saving_phy_information_supported", 37, 2, SINCE(SAS_2)),
         FLAG("saving_permission_table_supported", 37, 1, SINCE(SAS_2)),
         FLAG("saving_zoning_enabled_supported", 37, 0, SINCE(SAS_2)),
         WORD("routed_addresses", 38, SINCE(SAS_2)),
         ADDRESS("active_zone_manager", 40, SINCE(SAS_2)),
         WORD("inactivity_limit", 48, SINCE(SAS_2)),
         BYTE("power_done_timeout", 52, SINCE(SPL_2), ONE_SOURCE),
         BYTE("first_connector_element", 53, SINCE(SAS_2)),
         BYTE("connector_elements", 54, SINCE(SAS_2)),
         BYTE("initial_delay_to_forward_open", 55, SINCE(SPL_4), ONE_SOURCE),
         FLAG("reduced_functionality", 56, 7, SINCE(SAS_2)),
         FLAG("external_port", 56, 6, SINCE(SPL_5), ONE_SOURCE),
         BYTE("time_to_reduced_functionality", 57, SINCE(SAS_2)),
         BYTE("initial_time_to_reduced_functionality", 58, SINCE(SAS_2)),
         BYTE("longest_reduced_functionality", 59, SINCE(SAS_2)),
         WORD("last_status_index", 60, SINCE(SAS_2)),
         WORD("status_capacity", 62, SINCE(SAS_2)),
         WORD("last_event_index", 64, SINCE(SAS_2)),
         WORD("event_capacity", 66, SINCE(SAS_2)),
         WORD("stp_reject_to_open_limit", 68, SINCE(SAS_2))),
      .reserved = RESERVED({8, 8, 0x7f}, {11, 11, 0xfc}, {20, 27, 0xff}, {36, 36, 0x20},
                           {37, 37, 0xe0}, {50, 51, 0xff})}},

    {"report_manufacturer_information", 0x01, ROLE_REPORT_MANUFACTURER, SAS11(0, 14),
     .optional = true,
     .response = {14, FIELDS(
         CHANGE_COUNT,
         FLAG("sas11_format", 8, 0),
         SPAN(SMP_TEXT, "vendor", 12, 19),
         SPAN(SMP_TEXT, "product", 20, 35),
         SPAN(SMP_TEXT, "revision", 36, 39),
         SPAN(SMP_TEXT, "component_vendor", 40, 47),
         WORD("component_id", 48),
         BYTE("component_revision", 50)),
      .reserved = RESERVED({6, 7, 0xff}, {8, 8, 0xfe}, {9, 11, 0xff})}},

    {"report_zone_permission_table", 0x04, ROLE_REPORT_PERMISSIONS, ZONING,
     .request = {1, FIELDS(
         BITS("report_type", 4, 1, 0),
         BYTE("first_group", 6),
         BYTE("most_descriptors", 7))},
     .response = {3, FIELDS(
         CHANGE_COUNT,
         FLAG("zone_locked", 6, 7),
         BITS("report_type", 6, 1, 0),
         BITS("number_of_zone_groups", 7, 7, 6),
         BYTE("descriptor_dwords", 13),
         BYTE("first_group", 14),
         BYTE("descriptor_count", 15)),
      LIST("descriptor_count", "descriptor_dwords", .formats = {{.bytes = 16}}),
      RESERVED({6, 6, 0x7c}, {7, 7, 0x3f}, {8, 12, 0xff})}},

    {"report_zone_manager_password", 0x05, ROLE_REPORT_PASSWORD, ZONING, .optional = true,
     .request = {1, FIELDS(BITS("report_type", 4, 1, 0))},
     .response = {9, FIELDS(
         CHANGE_COUNT,
         BITS("report_type", 6, 1, 0),
         PASSWORD("password", 8)),
      .reserved = RESERVED({6, 6, 0xfc}, {7, 7, 0xff})}},

    {"report_broadcast", 0x06, ROLE_REPORT_BROADCAST, .optional = true,
     .request = {1, FIELDS(BITS("broadcast_type", 4, 3, 0))},
     .response = {2, FIELDS(
         CHANGE_COUNT,
         BITS("broadcast_type", 6, 3, 0),
         BYTE("descriptor_dwords", 10),
         BYTE("descriptor_count", 11)),
      LIST("descriptor_count", "descriptor_dwords", .formats = {{FIELDS(
         BITS("broadcast_type", 0, 3, 0),
         BYTE("phy", 1),
         BITS("broadcast_reason", 2, 3, 0),
         WORD("broadcast_count", 4)), 8}}),
      RESERVED({6, 6, 0xf0}, {7, 9, 0xff})}},

    {"discover", 0x10, ROLE_DISCOVER, SAS11(2, 12), PRIORITY(NO_PHY, VACANT),
     .request = {2, FIELDS(FLAG("ignore_zone_group", 8, 0, SINCE(SAS_2)), BYTE("phy", 9))},
     .response = {26, FIELDS(DISCOVER_FIELDS), .reserved = discover_reserved}},

    {"discover_list", 0x20, ROLE_DISCOVER_LIST,
     PRIORITY(NO_PHY, "UNKNOWN_DESCRIPTOR_TYPE", "UNKNOWN_PHY_FILTER"),
     .request = {6, FIELDS(
         BYTE("first_phy", 8),
         BYTE("most_descriptors", 9),
         FLAG("ignore_zone_group", 10, 7),
         BITS("phy_filter", 10, 3, 0),
         BITS("descriptor_type", 11, 3, 0))},
     .response = {11, FIELDS(
         CHANGE_COUNT,
         BYTE("first_phy", 8),
         BYTE("descriptor_count", 9),
         BITS("phy_filter", 10, 3, 0),
         BITS("descriptor_type", 11, 3, 0),
         BYTE("descriptor_dwords", 12),
         FLAG("zoning_supported", 16, 7),
         FLAG("zoning_enabled", 16, 6),
         FLAG("zone_configuring", 16, 2)),
      LIST("descriptor_count", "descriptor_dwords", "descriptor_type", {
         {FIELDS(BYTE("function_result", 2), DISCOVER_FIELDS), 108, discover_reserved},
         {FIELDS(
             BYTE("phy", 0),
             BYTE("function_result", 1),
             BITS("attached_device_type", 2, 6, 4),
             BITS("link_rate", 3, 3, 0),
             ATTACHED_PROTOCOLS(4, 5),
             FLAG("virtual_phy", 6, 7),
             BITS("routing_attribute", 6, 3, 0),
             BYTE("zone_group", 8),
             WRITABLE_ZONE_FLAGS("", 9),
             FLAG("inside_zpsds", 9, 1),
             BYTE("attached_phy", 10),
             BYTE("phy_change_count", 11),
             ADDRESS("attached_address", 12)), 24, RESERVED({2, 2, 0x80}, {9, 9, 0x89})}}),
      RESERVED({6, 7, 0xff}, {13, 15, 0xff}, {16, 16, 0x30}, {17, 17, 0xff}, {22, 31, 0xff})}},

    {"report_expander_route_table_list", 0x22, ROLE_REPORT_ROUTE_LIST, .optional = true,
     .request = {6, FIELDS(
         WORD("most_descriptors", 8),
         WORD("first_index", 10),
         BYTE("first_phy", 19))},
     .response = {7, FIELDS(
         CHANGE_COUNT,
         WORD("route_table_change_count", 6),
         FLAG("zone_configuring", 8, 2),
         FLAG("zoning_enabled", 8, 0),
         BYTE("descriptor_dwords", 10),
         BYTE("descriptor_count", 11),
         WORD("first_index", 12),
         WORD("last_index", 14),
         BYTE("first_phy", 19)),
      LIST("descriptor_count", "descriptor_dwords", .formats = {{FIELDS(
         ADDRESS("routed_address", 0),
         SPAN(SMP_NUMBER, "phy_bitmap", 8, 13),
         BYTE("zone_group", 15)), 16}}),
      RESERVED({8, 8, 0xf0}, {9, 9, 0xff}, {16, 18, 0xff}, {20, 31, 0xff})}},

    {"configure_general", 0x80, ROLE_CONFIGURE_GENERAL, CONFIGURES(PART_GENERAL), .optional = true,
     PRIORITY(NO_ACCESS, STALE_COUNT),
     .request = {4, FIELDS(
        EXPECTED_CHANGE_COUNT,
        GENERAL_SETTING("stp_bus_inactivity_limit", 10, 11, 0),
        GENERAL_SETTING("stp_connect_time_limit", 12, 13, 1),
        GENERAL_SETTING("stp_nexus_loss_time", 14, 15, 2),
        GENERAL_SETTING("initial_time_to_reduced_functionality", 16, 16, 3),
        GENERAL_SETTING("stp_reject_to_open_limit", 18, 19, 4),
        GENERAL_SETTING("power_done_timeout", 17, 17, 5, SINCE(SPL_2), ONE_SOURCE,
                        .zero_keeps = true),
        GENERAL_SETTING("ssp_connect_time_limit", 6, 7, 6, SINCE(SPL_3), ONE_SOURCE),
        GENERAL_SETTING("initial_delay_to_forward_open", 9, 9, 7, SINCE(SPL_4), ONE_SOURCE))}},

    {"enable_disable_zoning", 0x81, ROLE_LOAD_ENABLED, ZONING, CONFIGURES(PART_ENABLED),
     PRIORITY(NO_LOCK, "UNKNOWN_ENABLE_DISABLE_ZONING_VALUE", STALE_COUNT, NO_SAVING),
     .request = {2, FIELDS(
        EXPECTED_CHANGE_COUNT,
        SAVE(6),
        BITS("enable_disable_zoning", 8, 1, 0, READ_BACK("report_general")))}},

    /* Bytes 4-5 of 85h and 88h are restricted; smp_utils puts the expected count there. */
    {"zoned_broadcast", 0x85, ROLE_BROADCAST, ZONING, CONFIGURES(0), PRIORITY(NO_ACCESS),
     .request = {1, FIELDS(
        EXPECTED_CHANGE_COUNT,
        BITS("broadcast_type", 6, 3, 0, HARMLESS),
        BYTE("descriptor_count", 7, HARMLESS)),
        LIST("descriptor_count", .formats = {{FIELDS(BYTE("zone_group", 0, HARMLESS)), 1}})}},

    {"zone_lock", 0x86, ROLE_LOCK, ZONING, CONFIGURES(PART_LOCK),
     PRIORITY(NO_LOCK, NO_RIGHTS, STALE_COUNT),
     .request = {9, FIELDS(
        EXPECTED_CHANGE_COUNT,
        WORD("inactivity_limit", 6, READ_BACK("report_general")),
        PASSWORD("password", 8, HARMLESS))},
     .response = {3, FIELDS(ADDRESS("active_zone_manager", 8)),
        .reserved = RESERVED({6, 7, 0xff})}},

    {"zone_activate", 0x87, ROLE_ACTIVATE, ZONING, CONFIGURES(0), PRIORITY(NO_LOCK, STALE_COUNT),
     .request = {1, FIELDS(EXPECTED_CHANGE_COUNT)}},

    {"zone_unlock", 0x88, ROLE_UNLOCK, ZONING, CONFIGURES(0),
     PRIORITY(NO_LOCK, "NOT_ACTIVATED", "BUSY"), .result_if_resent = NO_LOCK,
     .request = {1, FIELDS(EXPECTED_CHANGE_COUNT, FLAG("activate_required", 6, 0, HARMLESS))}},

    {"configure_zone_manager_password", 0x89, ROLE_CONFIGURE_PASSWORD, ZONING,
     .is_complete = true, .consent = CONSENT_CONFIGURE | CONSENT_PERSIST, .changes = PART_PASSWORD,
     PRIORITY(STALE_COUNT, NO_RIGHTS, "NO_PHYSICAL_PRESENCE", NO_SAVING,
              "DISABLED_PASSWORD_NOT_SUPPORTED"),
     .result_if_resent = NO_RIGHTS,
     .request = {17, FIELDS(
        EXPECTED_CHANGE_COUNT,
        SAVE(6),
        PASSWORD("password", 8, HARMLESS),
        PASSWORD("new_password", 40, READ_BACK("report_zone_manager_password")))}},

    {"configure_zone_phy_information", 0x8a, ROLE_LOAD_PHYS, ZONING, CONFIGURES(PART_PHYS),
     PRIORITY(INCOMPLETE, NO_PHY, NO_LOCK, STALE_COUNT, NO_SAVING, NO_GROUP),
     .request = {1, FIELDS(
        EXPECTED_CHANGE_COUNT,
        BITS("descriptor_dwords", 6, 7, 2, HARMLESS),
        SAVE(6),
        BYTE("descriptor_count", 7, HARMLESS)),
        LIST("descriptor_count", "descriptor_dwords", .formats = {{FIELDS(
            BYTE("phy", 0, HARMLESS),
            WRITABLE_ZONE_FLAGS("", 1, READ_BACK("discover")),
            BYTE("zone_group", 3, READ_BACK("discover"))), 4}})}},

    {"configure_zone_permission_table", 0x8b, ROLE_LOAD_PERMISSIONS, ZONING, CONFIGURES(PART_TABLE),
     PRIORITY(INCOMPLETE, NO_LOCK, STALE_COUNT, NO_SAVING, NO_GROUP),
     .request = {3, FIELDS(
        EXPECTED_CHANGE_COUNT,
        BYTE("first_group", 6, HARMLESS),
        BYTE("descriptor_count", 7, HARMLESS),
        BITS("number_of_zone_groups", 8, 7, 6, HARMLESS),
        SAVE(8),
        BYTE("descriptor_dwords", 9, HARMLESS)),
        LIST("descriptor_count", "descriptor_dwords",
             .formats = {{.bytes = 16, READ_BACK("report_zone_permission_table")}})}},

    {"phy_control", 0x91, ROLE_PHY_CONTROL, SAS11(9, 0), .optional = true,
     .consent = CONSENT_CONFIGURE, .changes = PART_LINKS | PART_PHY_SETTINGS,
     PRIORITY(NO_PHY, VACANT, NO_ACCESS, "UNKNOWN_PHY_OPERATION", STALE_COUNT),
     .request = {9, FIELDS(
        EXPECTED_CHANGE_COUNT,
        BYTE("phy", 9, HARMLESS),
        BYTE("phy_operation", 10, READ_BACK("discover"), .consent = CONSENT_DISRUPT),
        FLAG("update_pathway_timeout", 11, 0, READ_BACK("discover")),
        ADDRESS("attached_device_name", 24, SINCE(SAS_2), READ_BACK("discover"),
                .consent = CONSENT_DISRUPT),
        BITS("programmed_minimum_rate", 32, 7, 4, READ_BACK("discover"), .zero_keeps = true),
        BITS("programmed_maximum_rate", 33, 7, 4, READ_BACK("discover"), .zero_keeps = true),
        POWER_CONDITIONS(CONDITION_CONTROL),
        BITS("drive_power_disable", 35, 7, 6, SINCE(SPL_3), ONE_SOURCE,
             .consent = CONSENT_DISRUPT),
        BITS("pathway_timeout", 36, 3, 0, READ_BACK("discover"),
             .update_flag = "update_pathway_timeout"))}},

    {"report_self_configuration_status", 0x03, ROLE_REPORT_SELF_CONFIGURATION, .optional = true,
     .request = {1, FIELDS(WORD("first_index", 6))},
     .response = {4, FIELDS(
         CHANGE_COUNT,
         WORD("first_index", 6),
         WORD("total_descriptors", 8),
         WORD("last_index", 10),
         BYTE("descriptor_dwords", 12),
         BYTE("descriptor_count", 19, ONE_SOURCE)),
      LIST("descriptor_count", "descriptor_dwords", .formats = {{FIELDS(
         BYTE("status", 0),
         FLAG("final", 1, 0),
         BYTE("phy", 3),
         ADDRESS("address", 8)), 16}})}},

    {"report_phy_error_log", 0x11, ROLE_REPORT_ERROR_LOG, SAS11(2, 6), .optional = true,
     PRIORITY(NO_PHY, VACANT),
     .request = {2, FIELDS(BYTE("phy", 9))},
     .response = {6, FIELDS(
         CHANGE_COUNT,
         BYTE("phy", 9),
         DWORD("invalid_dwords", 12),
         DWORD("disparity_errors", 16),
         DWORD("sync_losses", 20),
         DWORD("reset_problems", 24)),
      .reserved = RESERVED({6, 8, 0xff}, {10, 11, 0xff})}},

    {"report_phy_sata", 0x12, ROLE_REPORT_SATA, SAS11(2, 13), .optional = true,
     PRIORITY(NO_PHY, VACANT),
     .request = {2, FIELDS(BYTE("phy", 9), BYTE("affiliation_context", 10, SINCE(SAS_2)))},
     .response = {16, FIELDS(
         CHANGE_COUNT,
         BYTE("phy", 9),
         FLAG("nexus_loss_occurred", 11, 2, SINCE(SAS_2)),
         FLAG("affiliations_supported", 11, 1),
         FLAG("affiliation_valid", 11, 0),
         ADDRESS("stp_address", 16),
         BYTE("fis_type", 24),
         SPAN(SMP_BYTES, "fis_body", 25, 43),
         ADDRESS("affiliated_initiator", 48),
         ADDRESS("nexus_loss_address", 56, SINCE(SAS_2)),
         BYTE("affiliation_context", 65, SINCE(SAS_2)),
         BYTE("current_contexts", 66, SINCE(SAS_2)),
         BYTE("most_contexts", 67, SINCE(SAS_2))),
      .reserved = RESERVED({6, 8, 0xff}, {10, 10, 0xff}, {11, 11, 0xf8}, {12, 15, 0xff},
                           {44, 47, 0xff})}},

    {"report_route_information", 0x13, ROLE_REPORT_ROUTE, SAS11(2, 9), .optional = true,
     PRIORITY(NO_PHY, VACANT),
     .request = {2, FIELDS(WORD("route_index", 6), BYTE("phy", 9))},
     .response = {9, FIELDS(
         CHANGE_COUNT,
         WORD("route_index", 6),
         BYTE("phy", 9),
         FLAG("route_disabled", 12, 7),
         ADDRESS("routed_address", 16)),
      .reserved = RESERVED({8, 8, 0xff}, {10, 11, 0xff}, {12, 12, 0x7f}, {13, 15, 0xff},
                           {24, 39, 0xff})}},

    {"report_phy_event", 0x14, ROLE_REPORT_EVENTS, .optional = true, PRIORITY(NO_PHY, VACANT),
     .request = {2, FIELDS(BYTE("phy", 9))},
     .response = {3, FIELDS(
         CHANGE_COUNT,
         BYTE("phy", 9),
         BYTE("descriptor_dwords", 14, ONE_SOURCE),
         BYTE("descriptor_count", 15)),
      LIST("descriptor_count", "descriptor_dwords", .formats = {{FIELDS(EVENT_FIELDS), 12}}),
      RESERVED({6, 8, 0xff}, {10, 13, 0xff})}},

    {"report_phy_event_list", 0x21, ROLE_REPORT_EVENT_LIST, .optional = true,
     .request = {1, FIELDS(WORD("first_index", 6))},
     .response = {3, FIELDS(
         CHANGE_COUNT,
         WORD("first_index", 6),
         WORD("last_index", 8),
         BYTE("descriptor_dwords", 10),
         BYTE("descriptor_count", 15, ONE_SOURCE)),
      LIST("descriptor_count", "descriptor_dwords",
           .formats = {{FIELDS(BYTE("phy", 2), EVENT_FIELDS), 12}})}},

    {"configure_route_information", 0x90, ROLE_CONFIGURE_ROUTE, SAS11(9, 0), .optional = true,
     CONFIGURES(PART_ROUTES), PRIORITY(NO_PHY, VACANT),
     .request = {9, FIELDS(
        EXPECTED_CHANGE_COUNT,
        WORD("route_index", 6, HARMLESS),
        BYTE("phy", 9, HARMLESS),
        FLAG("route_disabled", 12, 7, READ_BACK("report_route_information")),
        ADDRESS("routed_address", 16, READ_BACK("report_route_information")))}},

    /* No report shows a test. The restore stops each that may have been started. */
    {"phy_test_function", 0x92, ROLE_PHY_TEST, SAS11(9, 0), .optional = true,
     .consent = CONSENT_CONFIGURE | CONSENT_DISRUPT, .changes = PART_TESTS | PART_LINKS,
     PRIORITY(NO_PHY, VACANT), .result_if_resent = "PHY_TEST_FUNCTION_IN_PROGRESS",
     .request = {9, FIELDS(
        EXPECTED_CHANGE_COUNT,
        BYTE("phy", 9, HARMLESS),
        BYTE("test_function", 10, READ_BACK("discover")),
        BYTE("test_pattern", 11, HARMLESS, ONE_SOURCE),
        FLAG("test_sata", 15, 6, SINCE(SAS_2), HARMLESS),
        BITS("test_ssc", 15, 5, 4, SINCE(SAS_2), HARMLESS),
        BITS("test_rate", 15, 3, 0, HARMLESS),
        BYTE("dword_control", 19, SINCE(SAS_2), HARMLESS),
        SPAN(SMP_BYTES, "pattern_dwords", 20, 27, SINCE(SAS_2), HARMLESS))}},

    /* Setting a source erases its count. */
    {"configure_phy_event", 0x93, ROLE_CONFIGURE_EVENTS, .optional = true,
     .consent = CONSENT_CONFIGURE | CONSENT_DISRUPT, .changes = PART_EVENTS,
     PRIORITY(NO_PHY, VACANT),
     .request = {2, FIELDS(
        EXPECTED_CHANGE_COUNT,
        FLAG("clear_peaks", 6, 0, HARMLESS),
        BYTE("phy", 9, HARMLESS),
        BYTE("descriptor_dwords", 10, HARMLESS, ONE_SOURCE),
        BYTE("descriptor_count", 11, HARMLESS)),
        LIST("descriptor_count", "descriptor_dwords", .formats = {{FIELDS(
            BYTE("source", 3, READ_BACK("report_phy_event")),
            DWORD("threshold", 4, READ_BACK("report_phy_event"))), 8}})}},

    /* Nothing says what a register does, so only `send` writes one. */
    {"read_gpio_register", 0x02, GPIO, .lacks_length_bytes = true,
     .request = {1, FIELDS(GPIO_FIELDS(2, ONE_SOURCE))},
     .response = {0, .list = GPIO_REGISTERS(NULL)}},
    {"write_gpio_register", 0x82, GPIO, .lacks_length_bytes = true,
     .request = {1, FIELDS(GPIO_FIELDS(2)), GPIO_REGISTERS("register_count")}},
    {"read_gpio_register_enhanced", 0x07, GPIO,
     .request = {1, FIELDS(GPIO_FIELDS(4, ONE_SOURCE))},
     .response = {0, .list = GPIO_REGISTERS(NULL)}},
    {"write_gpio_register_enhanced", 0x83, GPIO,
     .request = {1, FIELDS(GPIO_FIELDS(4, ONE_SOURCE)), GPIO_REGISTERS("register_count")}},
    {0},
};

static const struct smp_result results[] = {
    {"SMP_FUNCTION_ACCEPTED", 0x00},
    {"UNKNOWN_SMP_FUNCTION", 0x01},
    {"SMP_FUNCTION_FAILED", 0x02},
    {"INVALID_REQUEST_FRAME_LENGTH", 0x03},
    {"INVALID_EXPANDER_CHANGE_COUNT", 0x04},
    {"BUSY", 0x05},
    {"INCOMPLETE_DESCRIPTOR_LIST", 0x06},
    {"PHY_DOES_NOT_EXIST", 0x10},
    {"INDEX_DOES_NOT_EXIST", 0x11},
    {"PHY_DOES_NOT_SUPPORT_SATA", 0x12},
    {"UNKNOWN_PHY_OPERATION", 0x13},
    {"UNKNOWN_PHY_TEST_FUNCTION", 0x14},
    {"PHY_TEST_FUNCTION_IN_PROGRESS", 0x15},
    {"PHY_VACANT", 0x16},
    {"UNKNOWN_PHY_EVENT_SOURCE", 0x17},
    {"UNKNOWN_DESCRIPTOR_TYPE", 0x18},
    {"UNKNOWN_PHY_FILTER", 0x19},
    {"AFFILIATION_VIOLATION", 0x1a},
    {"SMP_ZONE_VIOLATION", 0x20},
    {"NO_MANAGEMENT_ACCESS_RIGHTS", 0x21},
    {"UNKNOWN_ENABLE_DISABLE_ZONING_VALUE", 0x22},
    {"ZONE_LOCK_VIOLATION", 0x23},
    {"NOT_ACTIVATED", 0x24},
    {"ZONE_GROUP_OUT_OF_RANGE", 0x25},
    {"NO_PHYSICAL_PRESENCE", 0x26},
    {"SAVING_NOT_SUPPORTED", 0x27},
    {"SOURCE_ZONE_GROUP_DOES_NOT_EXIST", 0x28},
    {"DISABLED_PASSWORD_NOT_SUPPORTED", 0x29},
    {"INVALID_FIELD_IN_SMP_REQUEST", 0x2a},
    {0},
};
// clang-format on

const struct smp_table smp_table_sas2 = {"sas2", true, functions, results, .is_modelled = true};
