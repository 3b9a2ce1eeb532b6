/* Everything that the model knows of a device. Private to harness/model. */
#ifndef HARNESS_MODEL_STATE_H
#define HARNESS_MODEL_STATE_H

#include "harness/model/dialect.h"
#include "harness/model/model.h"
#include "harness/model/settings.h"
#include "harness/smp/frame.h"

enum {
    MOST_INITIATORS = 8,
    MOST_CLAIMS = 8,
};

enum lock_state {
    LOCK_UNKNOWN,
    LOCK_FREE,
    LOCK_HELD,    /* unless it has expired since */
    LOCK_OUTSIDE, /* by a manager whose requests are not seen, so anything may change */
};

struct lock {
    enum lock_state state;
    enum model_rule rule; /* blamed if the device shows another state */
    int holder;           /* an initiator's number, or -1 */
    uint64_t holder_address;
    int limit; /* in 100 ms; -1 if unknown */
    enum tristate loaded, activated;
    bool used_since_activation; /* no rule says whether that calls for another */
    bool outsider_seen;

    uint64_t taken_us;         /* on the `least_us` clock, like the last two */
    uint64_t restart_most_us;  /* the timer started no earlier than this */
    uint64_t restart_least_us; /* and no later than this, */
    uint64_t any_request_us;   /* or than this, if every request restarts it */
    bool restarted;
};

/* A result that only the next change count can show to be wrong. */
struct claim {
    uint16_t expected;
    bool refused; /* for the count; else the device took the count to be right */
    enum model_rule rule;
    uint32_t results_due;
    uint8_t function, result;
    uint64_t initiator_address, packet;
};

struct change_count {
    int last;        /* from REPORT GENERAL; -1 if unknown */
    int latest;      /* from any response */
    uint64_t epoch;  /* moves whenever the count does */
    int before_lock; /* -1 if unknown */
    unsigned changing_activations;
    bool must_move;
    bool reported; /* a report has shown another count than `last` */
    struct model_finding if_misreported;
    struct claim claims[MOST_CLAIMS];
    size_t claim_count;
};

struct password {
    bool known;
    enum model_rule rule; /* what gave it its value */
    uint8_t bytes[SMP_PASSWORD_BYTES];
};

/* A value that PHY CONTROL may set, until DISCOVER has shown it. */
struct programmed {
    bool known;
    uint8_t value;
    enum model_rule rule; /* blamed if DISCOVER shows another; RULE_NONE if anybody may set it */
};

enum {
    PROGRAMMED_VALUES = 3, /* the least and the most rate, and the pathway timeout */
    MOST_SOURCES = 8,
};

/* The last write of each kind, until something may have undone it. */
struct written_route {
    bool known, disabled;
    int phy, index;
    uint64_t address, epoch;
};

struct written_sources {
    int phy;
    size_t count;
    uint8_t sources[MOST_SOURCES];
};

struct phy {
    enum tristate present; /* NO: vacant whatever the zoning */
    bool link_known;
    bool listed; /* its link was last shown by DISCOVER LIST */
    uint64_t link[LINK_FIELD_COUNT];
    uint32_t link_shown; /* which of those were shown in `link_epoch` */
    uint64_t link_epoch;
    enum tristate testing;
    struct programmed programmed[PROGRAMMED_VALUES];
    uint64_t settled_us; /* after a reset, its link may change unannounced until then */
};

/* The groups that an initiator's requests may arrive in. */
struct sender_groups {
    uint64_t version;
    size_t count; /* 0 if unknown */
    uint8_t groups[4];
};

struct initiator {
    uint64_t address;               /* 0 if unknown */
    struct sender_groups groups[2]; /* by whether soft bits are trusted */
};

struct busy_spell {
    uint8_t function;
    unsigned tries;
    uint64_t since_us;
};

struct model {
    const struct dialect *dialect;
    model_sink *sink;
    void *context;
    bool evaluated[RULE_COUNT];
    unsigned patience_s;
    bool has_seen_write;

    bool awaiting; /* the outcome of `request` */
    struct smp_event request;
    uint8_t request_bytes[SMP_FRAME_CAPACITY];

    uint64_t address;
    enum tristate sas2, zoning_supported, presence_supported, presence;
    bool presence_is_asked; /* of the rig's control */
    unsigned presence_asks;
    bool has_shown_presence;
    bool has_accepted[ROLE_COUNT];
    bool has_set[FIELD_COUNT];     /* of the fields that a later revision added */
    int route_indexes, group_code; /* as REPORT GENERAL gave them; -1 if unknown */
    bool fixed_entries_broken;
    /* A report that has contradicted the model may be wrong itself, so nothing more is learned from
     * it. */
    bool doubts_table_lock, doubts_listed_zones, doubts_enabled[ROLE_COUNT];
    struct initiator initiators[MOST_INITIATORS];
    struct lock lock;
    struct change_count count;
    struct password passwords[BANK_COUNT], former_password;
    int64_t general_settings[SMP_MAX_SETTINGS]; /* -1 if unknown */
    int64_t former_settings[SMP_MAX_SETTINGS]; /* which a device that takes no such setting keeps */
    enum model_rule general_rule;              /* blamed if a report shows others */
    enum tristate takes_routes;
    struct written_route route;
    struct written_sources events;
    struct busy_spell busy;
    struct phy phys[MOST_PHYS];
    struct settings settings;
};

/* What an exchange with an unknown effect, or a broken rule, puts in doubt. */
enum doubt {
    DOUBT_LOCK = 1 << 0,
    DOUBT_CURRENT = 1 << 1,
    DOUBT_LOADED = 1 << 2,
    DOUBT_PASSWORD = 1 << 3,
    DOUBT_GENERAL = 1 << 4,
    DOUBT_LINKS = 1 << 5,
    DOUBT_PHY_SETTINGS = 1 << 6, /* all else that the functions about one phy set */
    DOUBT_SETTINGS = DOUBT_CURRENT | DOUBT_LOADED,
    DOUBT_ALL = (1 << 7) - 1,
};

void state_doubt(struct model *model, unsigned doubts);

/* Back to knowing nothing. */
void state_reset(struct model *model);

void state_power_cycle(struct model *model);

/* Blames `rule` for any later change that nothing else explains. */
void state_suspect(struct model *model, enum model_rule rule);

static inline uint64_t phy_link(const struct phy *phy, enum field field) {
    return phy->link[field - FIELD_attached_device_type];
}

#endif
