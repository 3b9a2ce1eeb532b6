/* What custody needs of a profile: how to record an expander's state, what may be done to it, and
 * how to put it back. */
#ifndef HARNESS_ENGINE_CUSTODY_KEEPER_H
#define HARNESS_ENGINE_CUSTODY_KEEPER_H

#include "harness/engine/custody.h"

struct ward;

struct restore_effort {
    bool sure;        /* verify everything by the slow way, not only what may have changed */
    bool last_chance; /* drastic means are in order, such as a power cycle */
};

/* Each works on `ward->state` and talks through `ward->channel`; the guard lets those requests
 * pass unseen. Members marked optional may be NULL. */
struct keeper {
    /* The target's ward keeps every expander of the domain. Otherwise each has its own. */
    bool whole_domain;

    /* `ward->state` is this many zeroed bytes. */
    size_t state_size;

    /* Reads only. If the state cannot be read whole, it calls ward_obstruct(). */
    void (*snapshot)(struct ward *ward);

    /* Optional. Called once the snapshot is in the journal, so it may write. It completes
     * `ward->terms`, and is followed by a restore. */
    void (*try_access)(struct ward *ward);

    /* Optional. It may write, and then makes the ward dirty. */
    void (*prove_saved_password)(struct ward *ward);

    /* Optional. Called before the first write after a restore. It may call ward_yield(). */
    void (*look_before_writing)(struct ward *ward);

    /* Before each action that may change something. False refuses it. If save() would now give
     * something new, it sets `ward->journal_is_stale`. */
    bool (*admit)(struct ward *ward, const struct session_action *action, struct problem *refusal);

    /* Optional. After each admitted action that was carried out. */
    void (*conclude)(struct ward *ward, const struct session_action *action);

    /* Puts the snapshot back and verifies it. Appends a sentence for each thing that still differs.
     * Without consent to write it only compares. */
    void (*restore)(struct ward *ward, struct restore_effort effort, json_t *differences);

    /* The journal's "state", as a new reference, and its inverse. load() gets untrusted JSON and a
     * ward with nothing but `state` and `terms`. */
    json_t *(*save)(const struct ward *ward);
    bool (*load)(struct ward *ward, json_t *state, struct problem *problem);

    /* Optional. Writes the snapshot in other tools' formats, beside the journal. */
    bool (*export)(const struct ward *ward, struct problem *problem);

    /* Optional. Frees what the state points to. */
    void (*release)(struct ward *ward);
};

/* NULL if no keeper knows the profile. */
const struct keeper *keeper_for(const char *profile);

#endif
