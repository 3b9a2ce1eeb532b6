/* Profile `draft-lock-release`: the unnumbered ZONE LOCK RELEASE proposal, with the reports and
 * loads of `draft-2006`. Its three requests are bare 8-byte frames. */
#include "harness/smp/tables.h"

// clang-format off
static const struct smp_function functions[] = {
    {"zone_lock", 0x84, .never_truncated = true},
    {"activate_zone_locked_update", 0x85, .never_truncated = true},
    {"zone_lock_release", 0x86, .never_truncated = true,
     .result_if_resent = "ZONE_LOCK_VIOLATION"},
    {0},
};

static const struct smp_result results[] = {
    {"ZONE_LOCK_VIOLATION", 0x21, .code_is_open = true},
    {0},
};

static const char *const borrowed[] = {
    "report_general", "report_manufacturer_information", "report_zone_permission", "discover",
    "report_zone_route_table", "enable_disable_zoning", "configure_zone_phy_information",
    "configure_zone_permission_table", NULL,
};
// clang-format on

const struct smp_table smp_table_draft_lock_release = {
    "draft-lock-release", true, functions, results, &smp_table_draft_2006, borrowed};
