/* What custody needs of a profile: how to record an expander's state, what may be done to it, and
 * how to put it back. */
#ifndef HARNESS_ENGINE_CUSTODY_RESTORER_H
#define HARNESS_ENGINE_CUSTODY_RESTORER_H

#include "harness/engine/custody.h"
#include "harness/engine/custody/journal.h"

struct dut;

struct restore_effort {
    bool sure;         /* verify everything by the slow way, not only what may have changed */
    bool last_chance;  /* drastic means are in order, such as a power cycle */
    bool spares_power; /* but not that, since disks are in use */
};

/* Each works on `dut->state` and talks through `dut->channel`; the guard lets those requests
 * pass unseen. Members marked optional may be NULL. */
struct restorer {
    /* The target's dut keeps every expander of the domain. Otherwise each has its own. */
    bool whole_domain;

    /* `dut->state` is this many zeroed bytes. */
    size_t state_size;

    /* Reads only. If the state cannot be read whole, it calls dut_obstruct(). */
    void (*snapshot)(struct dut *dut);

    /* Optional. Called once the snapshot is in the journal, so it may write. It completes
     * `dut->terms`, and is followed by a restore. */
    void (*try_access)(struct dut *dut);

    /* Optional. It may write, and then makes the dut dirty. */
    void (*prove_saved_password)(struct dut *dut);

    /* Optional. Called before the first write after a restore. It may call dut_yield(). */
    void (*look_before_writing)(struct dut *dut);

    /* Before each action that may change something. False refuses it. If save() would now give
     * something new, it sets `dut->journal_is_stale`. */
    bool (*admit)(struct dut *dut, const struct session_action *action, struct problem *refusal);

    /* Optional. After each admitted action that was carried out. */
    void (*conclude)(struct dut *dut, const struct session_action *action);

    /* Optional. After each request that only reads, if something has been written. */
    void (*witness)(struct dut *dut, const struct exchange *exchange);

    /* Puts the snapshot back and verifies it. Appends a sentence for each thing that still differs.
     * Without consent to write it only compares. */
    void (*restore)(struct dut *dut, struct restore_effort effort, json_t *differences);

    /* The journal's "state", as a new reference, and its inverse. load() gets untrusted JSON and a
     * dut with nothing but `state` and `terms`. */
    json_t *(*save)(const struct dut *dut);
    bool (*load)(struct dut *dut, json_t *state, struct problem *problem);

    /* Optional. Writes the snapshot in other tools' formats, beside the journal. */
    bool (*export)(const struct dut *dut, struct problem *problem);

    /* Optional. Frees what the state points to. */
    void (*release)(struct dut *dut);
};

const struct restorer *restorer_for(const struct smp_profile *profile);

/* Gives the DUT the restorer and the state of a journal. */
bool restorer_load(struct dut *dut, const struct journal *journal, struct problem *problem);
journal_check restorer_check_journal;

#endif
