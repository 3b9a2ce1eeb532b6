/* Profile `draft-2005`: T10 05-144r6. Frames are SAS-1.1 style, without length bytes. Where the
 * document's tables leave a bit position unclear, its requirement has the ruling. */
#include "harness/smp/tables.h"

// clang-format off
#define PHY_ZONE(byte, ...) \
    FLAG("source_check", byte, 5, __VA_ARGS__), \
    FLAG("trusted", byte, 4, __VA_ARGS__), \
    BITS("supervising_priority", byte, 3, 0, __VA_ARGS__), \
    BITS("group", (byte) + 1, 6, 0, __VA_ARGS__)

#define IN_THE_TABLE READ_BACK("report_zone_permission")
#define PERMISSION_ROWS LIST("descriptor_count", .formats = {{.bytes = 16, IN_THE_TABLE}})

static const struct smp_function functions[] = {
    {"report_general", 0x00,
     .response = {6, FIELDS(
         WORD("change_count", 4),
         WORD("route_indexes", 6),
         BYTE("number_of_zones", 8),
         BYTE("number_of_phys", 9),
         FLAG("configuring", 10, 1),
         FLAG("configurable_route_table", 10, 0),
         BITS("supervising_priority", 11, 7, 4),
         BITS("supervising_status", 11, 3, 0),
         ADDRESS("enclosure_identifier", 12),
         ADDRESS("active_supervisor", 20))}},

    {"report_manufacturer_information", 0x01, .optional = true,
     .response = {14, FIELDS(
         FLAG("sas11_format", 8, 0),
         SPAN(SMP_TEXT, "vendor", 12, 19),
         SPAN(SMP_TEXT, "product", 20, 35),
         SPAN(SMP_TEXT, "revision", 36, 39))}},

    {"report_zone_permission", 0x03, .code_is_open = true,
     .request = {1, FIELDS(BYTE("first_group", 6), BYTE("most_descriptors", 7))},
     .response = {1, FIELDS(
         FLAG("configuring", 3, 0),
         BYTE("first_group", 6),
         BYTE("descriptor_count", 7)),
      PERMISSION_ROWS}},

    {"discover", 0x10,
     .request = {2, FIELDS(FLAG("no_zone_masking", 8, 0), BYTE("phy", 9))},
     .response = {12, FIELDS(
         BYTE("phy", 9),
         BITS("attached_device_type", 12, 6, 4),
         BITS("link_rate", 13, 3, 0),
         FLAG("attached_ssp_initiator", 14, 3),
         FLAG("attached_smp_initiator", 14, 1),
         FLAG("attached_ssp_target", 15, 3),
         FLAG("attached_smp_target", 15, 1),
         FLAG("attached_sata_device", 15, 0),
         ADDRESS("address", 16),
         ADDRESS("attached_address", 24),
         BYTE("attached_phy", 32),
         BYTE("phy_change_count", 42),
         FLAG("virtual_phy", 43, 7),
         BITS("routing_attribute", 44, 3, 0),
         FLAG("zone_violation", 48, 6),
         PHY_ZONE(48))}},

    {"report_route_information", 0x13,
     .request = {2, FIELDS(WORD("route_index", 6), BYTE("phy", 9))},
     .response = {9, FIELDS(
         WORD("route_index", 6),
         BYTE("phy", 9),
         FLAG("disable_route_entry", 12, 7),
         ADDRESS("routed_address", 16))}},

    {"report_zone_route_table", 0x14, .code_is_open = true,
     .request = {2, FIELDS(
         BYTE("most_descriptors", 4),
         BYTE("phy", 5),
         WORD("first_index", 6))},
     .response = {2, FIELDS(
         BYTE("descriptor_count", 4),
         BYTE("phy", 5),
         WORD("first_index", 6),
         FLAG("configuring", 11, 1),
         FLAG("end_of_entries", 11, 0)),
      LIST("descriptor_count", .formats = {{FIELDS(
         FLAG("disable_route_entry", 0, 7),
         BITS("attached_device_type", 1, 7, 5),
         FLAG("trusted", 1, 4),
         BITS("supervising_priority", 1, 3, 0),
         BITS("group", 2, 6, 0),
         ADDRESS("routed_address", 4)), 12}})}},

    {"configure_phy_zone", 0x8a, CONFIGURES(PART_PHYS), .code_is_open = true,
     .result_if_resent = "SMP_FUNCTION_FAILED",
     .request = {1, FIELDS(BYTE("first_phy", 6, HARMLESS), BYTE("descriptor_count", 7, HARMLESS)),
        LIST("descriptor_count", .formats = {{FIELDS(PHY_ZONE(0, READ_BACK("discover"))), 2}})}},

    {"configure_zone_permission", 0x8b, CONFIGURES(PART_TABLE), .code_is_open = true,
     .request = {2, FIELDS(
        BITS("source_group", 6, 6, 0, HARMLESS),
        FLAG("new_value", 7, 7, IN_THE_TABLE),
        BITS("target_group", 7, 6, 0, HARMLESS),
        BITS("operation", 9, 7, 4, READ_BACK("report_general")),
        FLAG("batch", 9, 2, HARMLESS),
        FLAG("update_complete", 9, 1, IN_THE_TABLE),
        BYTE("first_group", 10, HARMLESS),
        BYTE("descriptor_count", 11, HARMLESS)),
        PERMISSION_ROWS}},

    {"phy_control", 0x91, .consent = CONSENT_CONFIGURE, .changes = PART_LINKS,
     .request = {9, FIELDS(
        BYTE("phy", 9, HARMLESS),
        BYTE("phy_operation", 10, READ_BACK("discover"), .consent = CONSENT_DISRUPT))}},
    {0},
};

static const struct smp_result results[] = {
    {"SMP_FUNCTION_ACCEPTED", 0x00},
    {"UNKNOWN_SMP_FUNCTION", 0x01},
    {"SMP_FUNCTION_FAILED", 0x02},
    {"INVALID_REQUEST_FRAME_LENGTH", 0x03},
    {"PHY_DOES_NOT_EXIST", 0x10},
    {"INDEX_DOES_NOT_EXIST", 0x11},
    {"UNKNOWN_PHY_OPERATION", 0x13},
    {"PHY_VACANT", 0x16},
    {0},
};
// clang-format on

const struct smp_table smp_table_draft_2005 = {"draft-2005", false, functions, results};
