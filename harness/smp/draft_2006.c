/* Profile `draft-2006`: T10 06-203r6, 06-204r0 and 06-289r4. They define three functions; the rest
 * are borrowed from `sas2` as fixtures. */
#include "harness/smp/tables.h"

// clang-format off
static const struct smp_function functions[] = {
    {"report_zone_permission", 0x03, ROLE_REPORT_PERMISSIONS, .never_truncated = true,
     .code_is_open = true, PRIORITY("SOURCE_INDEX_DOES_NOT_EXIST", "SMP_FUNCTION_FAILED"),
     .request = {1, FIELDS(
         FLAG("report_shadow", 4, 0),
         BYTE("first_group", 6),
         BYTE("most_descriptors", 7))},
     .response = {3, FIELDS(
         WORD("change_count", 4),
         FLAG("zone_locked", 6, 7),
         FLAG("report_shadow", 6, 0),
         BYTE("first_group", 14),
         BITS("descriptor_count", 15, 6, 0)),
      LIST("descriptor_count", .formats = {{.bytes = 16}})}},

    {"report_zone_route_table", 0x14, ROLE_REPORT_ZONE_ROUTES, .never_truncated = true,
     PRIORITY("PHY_DOES_NOT_EXIST", "ZONE_ROUTE_INDEX_DOES_NOT_EXIST"),
     .request = {2, FIELDS(
         BYTE("most_descriptors", 4),
         BYTE("phy", 5),
         WORD("first_index", 6))},
     .response = {2, FIELDS(
         FLAG("zone_route_table_configuring", 4, 7),
         BITS("descriptor_count", 4, 6, 0),
         BYTE("phy", 5),
         WORD("first_index", 6)),
      LIST("descriptor_count", .formats = {{FIELDS(
         FLAG("disable_route_entry", 0, 7),
         BITS("attached_device_type", 0, 6, 4),
         FLAG("zone_participating", 1, 4),
         BITS("zone_proxy_priority", 1, 3, 0),
         BITS("zone_group", 2, 6, 0),
         ADDRESS("routed_address", 4)), 12}})}},

    {"zone_unlock", 0x88, ROLE_UNLOCK, CONFIGURES(0), .never_truncated = true,
     PRIORITY(NO_LOCK, "INVALID_EXPANDER_CHANGE_COUNT", "SMP_FUNCTION_FAILED"),
     .result_if_resent = NO_LOCK,
     .request = {1, FIELDS(WORD("expected_change_count", 4, HARMLESS))}},
    {0},
};

static const struct smp_result results[] = {
    {"ZONE_ROUTE_INDEX_DOES_NOT_EXIST", 0x11, .code_is_open = true},
    {"ZONE_LOCK_VIOLATION", 0x21},
    {"SOURCE_INDEX_DOES_NOT_EXIST", 0x28, .code_is_open = true},
    {0},
};

static const struct smp_loan borrowed[] = {
    {"report_general"}, {"report_manufacturer_information"}, {"discover"}, {"zoned_broadcast"},
    {"zone_lock"}, {"zone_activate", PRIORITY(NO_LOCK)}, LOADS_UNDER_LOCK, {0},
};

const struct smp_table smp_table_draft_2006 = {
    "draft-2006", true, functions, results, &smp_table_sas2, borrowed,
    .is_modelled = true, .leaves_zp_1_0_open = true};
// clang-format on
