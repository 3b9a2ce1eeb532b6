/* One expander in custody: its snapshot, its journal, and whether it is as it was found. */
#ifndef HARNESS_ENGINE_CUSTODY_WARD_H
#define HARNESS_ENGINE_CUSTODY_WARD_H

#include "harness/engine/custody/journal.h"
#include "harness/engine/custody/keeper.h"
#include "harness/engine/custody/store.h"

struct ward {
    struct channel channel;
    const struct custody_options *options;
    struct identity identity;
    struct store store; /* not locked if the device is ephemeral: then there is no journal */
    struct custody_terms terms;

    const struct keeper *keeper;
    void *state;

    struct journal_domain domain;
    char started[CLOCK_STAMP_SIZE];
    bool journal_is_stale;

    bool prepared;
    bool written; /* at some time in this run, and so there is a journal */
    bool dirty;   /* since the last restore */
    bool yielded;
    bool warned_of_cut_off;
    json_t *differences; /* left by the last restore */
    json_t *retries;
};

/* Snapshot, journal and trial, once. False if the channel failed. */
bool ward_prepare(struct ward *ward);

/* The guard's work before an action. Any status but SESSION_OK has its reason in the session. */
enum session_status ward_admit(struct ward *ward, const struct session_action *action);

enum custody_outcome ward_restore(struct ward *ward, struct restore_effort effort);

/* Takes the keeper and its state from a journal. */
bool ward_load(struct ward *ward, const struct journal *journal, struct problem *problem);

void ward_drop_journal(struct ward *ward);
void ward_release(struct ward *ward);

/* The rest is for keepers. */

/* Brings the journal up to date. */
bool ward_record(struct ward *ward, struct problem *problem);

/* Makes the terms "not writable". `remedy` may be empty. */
void ward_obstruct(struct ward *ward, enum custody_cause cause, const char *remedy,
                   const char *format, ...) __attribute__((format(printf, 4, 5)));

/* A restore found the `differences`, which this takes, after it had written, and goes on with
 * another `tactic`. */
void ward_note_retry(struct ward *ward, const char *tactic, json_t *differences);

/* Someone else has begun to configure the expander while it was as we found it. The snapshot may
 * now be out of date, so it is never written again. */
void ward_yield(struct ward *ward, const char *evidence);

void ward_notify(const struct ward *ward, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Tells the user, the first time only. `change` completes "the run is about to". */
void ward_warn_of_cut_off(struct ward *ward, const char *change);

#endif
