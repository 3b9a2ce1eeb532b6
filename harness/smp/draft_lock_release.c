/* Profile `draft-lock-release`: the unnumbered ZONE LOCK RELEASE proposal, with the reports and
 * loads of `draft-2006`. Its three requests are bare 8-byte frames. */
#include "harness/smp/tables.h"

// clang-format off
static const struct smp_function functions[] = {
    {"zone_lock", 0x84, ROLE_LOCK, CONFIGURES(PART_LOCK), PRIORITY(NO_LOCK),
     .never_truncated = true},
    {"activate_zone_locked_update", 0x85, ROLE_ACTIVATE, CONFIGURES(0), PRIORITY(NO_LOCK),
     .never_truncated = true},
    {"zone_lock_release", 0x86, ROLE_UNLOCK, CONFIGURES(0), PRIORITY(NO_LOCK),
     .never_truncated = true, .result_if_resent = NO_LOCK},
    {0},
};

static const struct smp_result results[] = {
    {"ZONE_LOCK_VIOLATION", 0x21, .code_is_open = true},
    {0},
};

static const struct smp_loan borrowed[] = {
    {"report_general"}, {"report_manufacturer_information"}, {"report_zone_permission"},
    {"discover"}, {"report_zone_route_table"}, LOADS_UNDER_LOCK, {0},
};
// clang-format on

const struct smp_table smp_table_draft_lock_release = {
    "draft-lock-release", true, functions, results, &smp_table_draft_2006, borrowed};
