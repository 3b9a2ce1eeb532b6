/* Values of fields, as SAS-2 and the drafts of 2006 assign them. */
#ifndef HARNESS_SMP_CODES_H
#define HARNESS_SMP_CODES_H

#include <stdbool.h>

enum {
    GROUP_NONE = 0, /* reaches only GROUP_ALL */
    GROUP_ALL = 1,
    GROUP_MANAGEMENT = 2,
    GROUP_BROADCAST = 3,
    FIRST_RESERVED_GROUP = 4,
    FIRST_ORDINARY_GROUP = 8,
    FEWEST_GROUPS = 128,
    MOST_GROUPS = 256,
    MOST_PHYS = 256,

    END_DEVICE = 1, /* of ATTACHED DEVICE TYPE; expanders have higher values */
    RATE_PHY_DISABLED = 1,
    TABLE_ROUTING = 2,
};

/* For the password, "shadow" stands for "current". */
enum save_field {
    SAVE_SHADOW,
    SAVE_SAVED,
    SAVE_BOTH_IF_POSSIBLE,
    SAVE_BOTH,
};

enum {
    ENABLE_NO_CHANGE,
    ENABLE_ZONING,
    DISABLE_ZONING,
    ENABLE_UNKNOWN,
};

enum phy_operation {
    PHY_NO_OPERATION,
    PHY_LINK_RESET,
    PHY_HARD_RESET,
    PHY_DISABLE,
    PHY_OPERATION_UNASSIGNED,
    PHY_CLEAR_ERROR_LOG,
    PHY_CLEAR_AFFILIATION,
    PHY_SELECT_SATA_PORT,
    PHY_CLEAR_NEXUS_LOSS,
    PHY_SET_DEVICE_NAME,
};

enum {
    TEST_STOP,
    TEST_SEND_PATTERN,
    TEST_FIRST_VENDORS = 0xf0,

    CONDITION_ENABLE = 1, /* a phy power condition */
    CONDITION_DISABLE = 2,
    EVENT_SOURCE_NONE = 0,
    FIS_DEVICE_TO_HOST = 0x34,
};

static inline bool event_source_is_peak(unsigned source) {
    return source >= 0x2b && source <= 0x2e;
}

/* By some revision, or to the vendors. */
static inline bool event_source_is_assigned(unsigned source) {
    return source <= 0x08 || (source >= 0x20 && source <= 0x2f) ||
           (source >= 0x40 && source <= 0x45) || (source >= 0x50 && source <= 0x52) ||
           source == 0x60 || source == 0x61 || source == 0x63 || source >= 0xd0;
}

#endif
