/* One part of an expander's state, and all that custody does with it. Each has a file here. */
#ifndef HARNESS_ENGINE_CUSTODY_ZONING_PARTS_PART_H
#define HARNESS_ENGINE_CUSTODY_ZONING_PARTS_PART_H

#include "harness/engine/custody/zoning/zoning.h"

struct reading {
    unsigned suspect; /* enum smp_part: where more than the current values may have changed */
    bool sure;        /* by the slow way */
    bool shadow;      /* only the shadow values of those parts, under the lock */
};

/* Holds the values `seen_set` of `seen` against the values `set` of `found`. What `found` lacks is
 * passed over; what only `seen` lacks counts as different. */
struct comparison {
    const struct smp_profile *profile;
    const struct zoning_state *found, *seen;
    enum value_set set, seen_set;
    unsigned wanted; /* enum smp_part */
    struct marks *marks;
    json_t *sentences; /* NULL if only the marks are wanted */
    const struct zoning *zoning;
};

enum write_style {
    WRITE_MARKED,    /* in as few frames as can be */
    WRITE_WHOLE,     /* all of each part that has a mark, the last frame first */
    WRITE_ONE_BY_ONE /* a descriptor a frame */
};

struct writer {
    struct dut *dut;
    const struct zoning_state *values;
    enum value_set set;
    enum save_field save;
    enum write_style style;
    const struct marks *marks;
    bool refused, hopeless; /* a smaller frame would be refused as well */
};

struct part {
    unsigned bits;                                         /* enum smp_part */
    const char *title;                                     /* for a damaged journal */
    void (*read)(struct dut *dut, struct reading reading); /* into `seen` */
    void (*compare)(const struct comparison *comparison);
    void (*write)(struct writer *writer);
    void (*store)(const struct dut *dut, json_t *journal);
    bool (*load)(struct dut *dut, json_t *journal);

    /* Optional. False, with the reason, for a request whose effect could not be put back. */
    bool (*admit)(const struct dut *dut, const struct zoning_request *request,
                  struct problem *refusal);
    /* Optional. Marks what an accepted request wrote, since a defective report may hide it. */
    void (*mark)(struct zoning *zoning, const struct zoning_request *request, enum value_set set,
                 struct marks *marks);
    /* Optional, for a part that is read only when it is put at risk. The first reads it, before
     * admit(). The second notes, for the journal, what an admitted request may change. */
    void (*prepare)(struct dut *dut, const struct zoning_request *request);
    void (*note)(struct dut *dut, const struct zoning_request *request);
};

extern const struct part part_password, part_general, part_table, part_phys, part_enabled,
    part_tests, part_links, part_phy_settings, part_events, part_routes, part_lock;

/* Marks the part, and says how it differs. No sentence quotes a password. */
void part_differs(const struct comparison *comparison, enum smp_part part, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
const char *part_set_name(enum value_set set);

/* A load under the lock, and whether it was accepted. */
void writer_start_load(struct writer *writer, struct query *query, enum role role);
bool writer_send_load(struct writer *writer, struct query *query);

/* After a refusal it goes on with frames of half the size. */
typedef bool frame_sender(struct writer *writer, const uint8_t *items, size_t count);
void writer_send_in_frames(struct writer *writer, frame_sender *send, const uint8_t *items,
                           size_t count, size_t most);

/* A write that takes no lock, from one initiator after another. */
void writer_send_from_any(struct writer *writer, struct query *query);

/* A report from the first initiator that zoning shows the phy to. */
bool query_send_from_any(struct query *query);

/* The journal's entry for a phy, or NULL for a vacant one. */
json_t *part_phy_entry(json_t *journal, unsigned phy);

/* The journal's "general", which several parts share. */
json_t *part_general_entry(json_t *journal);
json_t *part_store_names(unsigned parts);
bool part_load_names(json_t *names, unsigned *parts);

/* False, with the reason, for a phy whose link must stay up. */
bool links_may_be_disturbed(const struct dut *dut, unsigned phy, struct problem *refusal);

/* Reads the phy until its link is as it was found, or for some seconds. */
void links_await(struct dut *dut, unsigned phy);
/* The same, and resets a link whose device stays away. */
void links_bring_back(struct writer *writer, unsigned phy);

void links_note_accepted(struct zoning *zoning, const struct zoning_request *request);
void links_witness(struct dut *dut, const struct exchange *exchange);
/* After a restore: waits for devices that have not shown since the run took their links down. Only
 * the last restore, which passes `differences`, gives them up. */
void links_await_devices(struct dut *dut, json_t *differences);

/* routes.c: whether the snapshot holds all the routes that a host may have given the phy */
bool routes_are_known(const struct dut *dut, unsigned phy, struct problem *refusal);

/* Holds both formats of DISCOVER LIST against `seen`, which came from DISCOVER. */
void phys_check_lists(struct dut *dut);

/* These three are under the lock. The first loads a group for the initiator's phys, and marks them.
 * The last loads a row of the pair into the shadow table, and looks at the other. */
void phys_load_group_of(struct dut *dut, uint64_t initiator, uint8_t group, struct marks *changed);
void enabled_load(struct writer *writer, bool enabled);
bool table_load_skips_column(struct dut *dut, struct one_way_pair pair);

#endif
