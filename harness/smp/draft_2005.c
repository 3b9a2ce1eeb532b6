/* Profile `draft-2005`: T10 05-144r6. Frames are SAS-1.1 style, without length bytes. */
#include "harness/smp/tables.h"

// clang-format off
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
    {0},
};

static const struct smp_result results[] = {
    {"SMP_FUNCTION_ACCEPTED", 0x00},
    {"UNKNOWN_SMP_FUNCTION", 0x01},
    {"SMP_FUNCTION_FAILED", 0x02},
    {"INVALID_REQUEST_FRAME_LENGTH", 0x03},
    {"PHY_DOES_NOT_EXIST", 0x10},
    {"INDEX_DOES_NOT_EXIST", 0x11},
    {0},
};
// clang-format on

const struct smp_table smp_table_draft_2005 = {"draft-2005", false, functions, results};
