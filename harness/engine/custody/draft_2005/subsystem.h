/* Custody of a draft-2005 domain. It has no lock: only the elected supervisor may write, and an
 * expander that is elected overwrites the tables of the others. So one dut keeps them all. */
#ifndef HARNESS_ENGINE_CUSTODY_DRAFT_2005_SUBSYSTEM_H
#define HARNESS_ENGINE_CUSTODY_DRAFT_2005_SUBSYSTEM_H

#include "harness/engine/custody/dut.h"

enum {
    SUBSYSTEM_MOST_EXPANDERS = 32,
    SUBSYSTEM_MOST_PHYS = 255,
    SUBSYSTEM_GROUPS = 128,
    SUBSYSTEM_LAST_GROUP = SUBSYSTEM_GROUPS - 1,
    SUBSYSTEM_ROW_BYTES = SUBSYSTEM_GROUPS / 8,
    SUBSYSTEM_MOST_ROWS = 63, /* in one frame */
    SUBSYSTEM_SET_SINGLE = 0x8,
    SUBSYSTEM_SET_BATCH = 0x9,
    SUBSYSTEM_HIGHEST_SET_PRIORITY = 0x3,
};

/* Bytes only, so that the journal can hold an array of them as hex. */
struct zone_setting {
    uint8_t group, priority, trusted, source_check;
};

struct member_phy {
    struct zone_setting zone;
    bool violation;
    bool has_host; /* an end device that could be elected */
    bool has_expander;
    uint64_t attached;
};

struct member {
    uint64_t address;
    unsigned phy_count, zones, priority;
    bool updating; /* its table awaits UPDATE COMPLETE */
    struct member_phy phys[SUBSYSTEM_MOST_PHYS];
    uint8_t rows[SUBSYSTEM_GROUPS][SUBSYSTEM_ROW_BYTES];
};

struct subsystem {
    uint64_t supervisor;
    unsigned initiator; /* the one that is the supervisor */
    unsigned rank;      /* its priority; a case may raise it */
    size_t count;
    struct member members[SUBSYSTEM_MOST_EXPANDERS]; /* the first is the target */
};

extern const struct restorer draft_2005_restorer;

/* Starts a request to the member with this index. */
void subsystem_query(struct query *query, struct dut *dut, size_t member, unsigned initiator,
                     const char *function);

/* False, with the request that failed in `outcome`, if it cannot be read whole. */
bool subsystem_read_member(struct dut *dut, size_t index, struct member *member,
                           char outcome[QUERY_OUTCOME_SIZE]);

void subsystem_snapshot(struct dut *dut);
void subsystem_restore(struct dut *dut, struct restore_effort effort, json_t *differences);

/* Sets `count` phys from `first`, as the supervisor. */
bool subsystem_write_phys(struct dut *dut, size_t index, unsigned first, unsigned count,
                          const struct member_phy *phys);

/* The supervisor's priority in the snapshot. */
unsigned subsystem_found_rank(const struct subsystem *subsystem);

static inline bool subsystem_has_group(const struct member *member, unsigned group) {
    return group == SUBSYSTEM_LAST_GROUP || group + 2 <= member->zones;
}

#endif
