/* One simulated expander. Its cabling, routes and clock come from outside. */
#ifndef TRANSPORTS_SIM_EXPANDER_H
#define TRANSPORTS_SIM_EXPANDER_H

#include "transports/sim/firmware.h"

enum {
    /* Whatever a request byte holds is a safe index, also when a defect skips the range check. */
    SIM_MAX_PHYS = 256,
    SIM_MAX_GROUPS = 256,
    SIM_ROW_BYTES = SIM_MAX_GROUPS / 8,
    SIM_PASSWORD_BYTES = 32,
    SIM_MAX_QUIRKS = 64,
    SIM_SCRATCH_WORDS = 4,
    SIM_GENERAL_SETTINGS = 8, /* numbered as the update bits of CONFIGURE GENERAL */
    SIM_ERROR_COUNTS = 4,
    SIM_MAX_EVENTS = 6,
    SIM_MAX_ROUTE_ENTRIES = 1024,
    SIM_GPIO_REGISTERS = 8,
};

enum sim_device_type {
    SIM_NO_DEVICE,
    SIM_END_DEVICE,
    SIM_EXPANDER_DEVICE,
    SIM_FANOUT_DEVICE
};
enum sim_protocol {
    SIM_SATA = 1,
    SIM_SMP = 2,
    SIM_STP = 4,
    SIM_SSP = 8
};
enum sim_routing {
    SIM_DIRECT,
    SIM_SUBTRACTIVE,
    SIM_TABLE
};
enum sim_broadcast_type {
    SIM_BROADCAST_CHANGE = 0,
    SIM_BROADCAST_ZONE_ACTIVATE = 8
};

/* Bits as REPORT GENERAL has them. */
enum sim_saveable {
    SIM_SAVES_ENABLE = 1,
    SIM_SAVES_PERMISSIONS = 2,
    SIM_SAVES_PHYS = 4,
    SIM_SAVES_PASSWORD = 8,
    SIM_SAVES_ALL = 15,
};

struct sim_phy {
    bool vacant, is_virtual;
    bool is_slow;      /* its link came up at a lower rate than it could */
    bool inside_zpsds; /* its link lies inside a ZPSDS, whenever zoning is enabled */
    uint8_t routing;
    uint8_t attached_type, initiator_protocols, target_protocols, attached_phy;
    uint64_t attached_address;
};

struct sim_route {
    uint64_t address;
    uint8_t phys[SIM_MAX_PHYS / 8]; /* phy n is bit n % 8 of byte n / 8 */
    uint8_t group;
};

struct sim_zoning {
    bool enabled;
    uint8_t phy_flags[SIM_MAX_PHYS]; /* the three writable flags */
    uint8_t phy_group[SIM_MAX_PHYS];
    uint8_t permissions[SIM_MAX_GROUPS][SIM_ROW_BYTES]; /* [s][d / 8], bit d % 8 */
};

/* The first four are the report types. Loads for the saved values wait in the fifth. */
enum sim_copy {
    SIM_CURRENT,
    SIM_SHADOW,
    SIM_SAVED,
    SIM_DEFAULT,
    SIM_TO_SAVE,
    SIM_COPIES
};

struct sim_lock {
    bool held, configuring, activated;
    uint64_t manager;
    uint16_t limit;
    uint64_t deadline_us;                  /* 0: never */
    uint8_t changed_groups[SIM_ROW_BYTES]; /* by its activations, for firmware that tells which */
};

/* What requests can change, apart from struct sim_hardware. */
struct sim_state {
    struct sim_zoning zoning[SIM_COPIES];
    uint8_t password[SIM_DEFAULT + 1][SIM_PASSWORD_BYTES]; /* has no shadow */
    struct sim_lock lock;
    uint16_t change_count;
    uint16_t general[SIM_GENERAL_SETTINGS];
    uint16_t broadcasts_sent[16];
    uint8_t phy_change_count[SIM_MAX_PHYS];
    bool phy_disabled[SIM_MAX_PHYS];
};

struct sim_event {
    uint8_t source;
    uint32_t value, threshold;
};

struct sim_phy_registers {
    uint8_t minimum_rate, maximum_rate, pathway_timeout;
    uint8_t power_conditions; /* those that are enabled, as DISCOVER has them */
    uint8_t reason;           /* for the last link reset */
    bool is_testing, is_affiliated, is_unpowered, is_resetting;
    uint64_t device_name; /* of a SATA device, as a host has set it */
    uint32_t errors[SIM_ERROR_COUNTS];
    uint8_t event_count;
    struct sim_event events[SIM_MAX_EVENTS];
};

struct sim_route_entry {
    uint8_t phy;
    uint16_t index;
    bool disabled;
    uint64_t address;
};

/* Hooks get no copy of this from before a request: that would be most of a run's time. */
struct sim_hardware {
    struct sim_phy_registers phys[SIM_MAX_PHYS];
    size_t route_entry_count; /* those that were written */
    struct sim_route_entry route_entries[SIM_MAX_ROUTE_ENTRIES];
    uint32_t gpio[SIM_GPIO_REGISTERS];
    struct sim_zoning
        crossbar; /* for defects that check an OPEN by other than the current values */
};

struct sim_broadcast {
    uint8_t type;
    int phy; /* the phy whose link event caused it, or -1 */
    /* For ZONED BROADCAST: who asked, and the source groups that it listed. Else NULL and none. */
    const struct sim_origin *requester;
    const uint8_t *groups;
    size_t group_count;
};

struct sim_config {
    struct sim_firmware firmware;
    uint64_t address, enclosure;
    uint8_t vendor[8], product[16], revision[4];

    unsigned phy_count, group_count;
    struct sim_phy phys[SIM_MAX_PHYS];
    bool self_configuring, has_presence;
    unsigned saves;         /* enum sim_saveable */
    uint16_t route_indexes; /* for each table-routing phy */
    const struct sim_route *routes;
    size_t route_count;
    uint16_t route_change_count;

    uint8_t general_dwords, discover_dwords; /* these responses grew with each revision */
    uint8_t general_updates;                 /* the update bits that it knows */
    uint8_t fastest_rate, power_conditions;  /* of the hardware, as DISCOVER has them */
    uint8_t status_count;                    /* of self-configuration status descriptors */
    unsigned reset_ms;  /* for a personality whose resets take time; 0 for its own */
    uint8_t page_limit; /* the most descriptors in one response */

    /* How it is found. What it cannot save is as `defaults` after a power cycle. */
    struct sim_zoning defaults, start;
    bool start_is_saved;
    uint8_t password[SIM_PASSWORD_BYTES];
    uint16_t change_count, change_count_after_ffff;

    const struct sim_quirk *quirks[SIM_MAX_QUIRKS];
    size_t quirk_count;

    /* Called, if set, for each broadcast that the expander originates. */
    void (*broadcast)(struct sim_expander *, const struct sim_broadcast *);
    void *context; /* for the owner, and for state that only another firmware has */
};

struct sim_expander {
    struct sim_config config; /* the owner may change phys and routes between requests */
    struct sim_state state;
    struct sim_hardware hardware;
    bool presence;
    uint64_t now_us;

    struct sim_state before;
    uint64_t scratch[SIM_MAX_QUIRKS][SIM_SCRATCH_WORDS];
};

/* A factory-fresh expander with empty phys and no firmware yet. */
void sim_config_init(struct sim_config *config, uint64_t address, unsigned phy_count);

void sim_expander_start(struct sim_expander *expander, const struct sim_config *config);

/* Both frames include their CRC, and `response` has room for TRANSPORT_MAX_FRAME.
 * Returns the length of the response, or 0 for none. */
size_t sim_expander_request(struct sim_expander *expander, const struct sim_origin *origin,
                            const uint8_t *request, size_t length, uint8_t *response);

/* Tells it the time, which starts at 0 and never runs backwards. */
void sim_expander_set_time(struct sim_expander *expander, uint64_t now_us);

void sim_expander_power_cycle(struct sim_expander *expander);
void sim_expander_receive_broadcast(struct sim_expander *expander, unsigned type);

/* Counts the broadcast and hands it to the owner. */
void sim_expander_originate(struct sim_expander *expander, const struct sim_broadcast *broadcast);

/* `kinds` is a set of enum sim_saveable. */
void sim_copy_kinds(struct sim_zoning *to, const struct sim_zoning *from, unsigned kinds);

static inline bool sim_permits(const struct sim_zoning *zoning, uint8_t source, uint8_t target) {
    return zoning->permissions[source][target / 8] >> (target % 8) & 1;
}

/* One entry, without its mirror image. */
static inline void sim_set_permission(struct sim_zoning *zoning, uint8_t source, uint8_t target,
                                      bool permitted) {
    uint8_t *byte = &zoning->permissions[source][target / 8];
    *byte = (uint8_t)((*byte & ~(1U << target % 8)) | (unsigned)permitted << target % 8);
}

#endif
