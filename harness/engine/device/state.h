/* What an expander with SAS-2 style zoning holds, as far as it could be read. */
#ifndef HARNESS_ENGINE_DEVICE_STATE_H
#define HARNESS_ENGINE_DEVICE_STATE_H

#include "transports/transport.h"

#include "harness/smp/profile.h"

enum {
    ZONING_MOST_ROW_BYTES = MOST_GROUPS / 8
};

/* Numbered as REPORT TYPE is. */
enum value_set {
    VALUES_CURRENT,
    VALUES_SHADOW,
    VALUES_SAVED,
    VALUES_DEFAULT,
    VALUE_SETS_KEPT = VALUES_DEFAULT,
};

/* Numbered as the profile's settings are. */
struct setting_values {
    unsigned read; /* a bit for each */
    uint64_t values[SMP_MAX_SETTINGS];
};

struct zoning_general {
    bool read;
    bool supported; /* zoning */
    bool takes_routes;
    bool enabled;
    bool locked;
    bool presence_supported;
    bool presence;
    bool saving;
    unsigned can_save; /* enum smp_part */
    unsigned phys;
    unsigned groups;
    unsigned inactivity_limit;
    unsigned route_indexes;
    struct setting_values settings;
    uint64_t manager;
};

/* Rows are descriptors as on the wire, of a byte for each 8 groups. */
struct zoning_table {
    bool read;
    uint8_t rows[MOST_GROUPS][ZONING_MOST_ROW_BYTES];
};

struct phy_zone {
    uint8_t flags; /* the writable ones, as in smp_utils' phy file */
    uint8_t group;
    bool zoning_enabled;
};

/* What PHY CONTROL sets besides the link. */
enum phy_setting {
    PHY_MINIMUM_RATE,
    PHY_MAXIMUM_RATE,
    PHY_PATHWAY_TIMEOUT,
    PHY_FIRST_CONDITION,
    PHY_DEVICE_NAME = PHY_FIRST_CONDITION + 4,
    PHY_SETTINGS,
};
struct phy_setting_fields {
    const char *shown, *written;
};
extern const struct phy_setting_fields phy_setting_fields[PHY_SETTINGS];

struct zoning_phy {
    bool is_shown;   /* false for a vacant phy */
    bool read;       /* its zone information, too */
    bool has_copies; /* of `zone`: the shadow and saved values were read too */
    struct phy_zone zone[VALUE_SETS_KEPT];
    bool disabled;
    bool is_virtual;
    bool has_expander;
    bool has_device;
    bool has_initiator, has_sata;
    bool routes_by_table;
    bool has_settings;
    uint64_t settings[PHY_SETTINGS];
    uint64_t attached; /* 0 without a device */
};

struct zoning_password {
    bool known;
    uint8_t bytes[SMP_PASSWORD_BYTES];
};

struct zoning_state {
    struct zoning_general general;
    struct zoning_table tables[VALUE_SETS_KEPT];
    struct zoning_phy phys[MOST_PHYS];
    struct zoning_password passwords[VALUE_SETS_KEPT]; /* there is no shadow password */
};

/* The writable flags of a phy. */
enum {
    ZONING_PHY_FLAGS = 3
};
struct phy_flag {
    const char *name;
    uint8_t mask;
};
extern const struct phy_flag zoning_phy_flags[ZONING_PHY_FLAGS];

/* False past the end of the row. */
bool zoning_row_permits(const uint8_t *row, size_t row_bytes, unsigned group);

/* Groups 0, 1 and 4 to 7, whose entries no load changes. */
static inline bool zoning_group_is_fixed(unsigned group) {
    return group <= GROUP_ALL || (group >= FIRST_RESERVED_GROUP && group < FIRST_ORDINARY_GROUP);
}

/* Two groups, of which the first reaches the second but not the other way round. */
struct one_way_pair {
    unsigned source, destination;
};

/* Counts such pairs among the groups that are not fixed, and gives the first. */
unsigned zoning_find_one_way(const struct zoning_state *state, enum value_set set,
                             struct one_way_pair *first);

bool zoning_same_zone(struct phy_zone a, struct phy_zone b);

/* The shadow and saved values show only in DISCOVER. */
bool zoning_is_enabled(const struct zoning_state *state, enum value_set set);

/* Of enum smp_part: what the expander can save, and did not report. */
unsigned zoning_unknown_saved_parts(const struct zoning_state *state);

/* Whether requests of this initiator may arrive on the phy. One that is not seen on any phy is
 * taken to be behind every attached expander, or, with no address, to be any attached device. */
bool zoning_may_carry(const struct zoning_state *state, unsigned phy, uint64_t initiator);
bool zoning_is_own_phy(const struct zoning_state *state, unsigned phy,
                       const struct transport *transport);

/* The initiator's current group, or -1 if it is not attached directly. */
int zoning_group_of(const struct zoning_state *state, uint64_t initiator);

bool zoning_password_is(const uint8_t *password, uint8_t every_byte);
bool zoning_password_is_disabled(const struct zoning_password *password);

/* "8, 10-12". Returns `text`. */
enum {
    RANGES_SIZE = 5 * MOST_GROUPS
};
char *zoning_format_ranges(const bool marked[MOST_GROUPS], char text[RANGES_SIZE]);

#endif
