/* One device under test (DUT): its snapshot, its journal, and whether it is as it was found. */
#ifndef HARNESS_ENGINE_CUSTODY_DUT_H
#define HARNESS_ENGINE_CUSTODY_DUT_H

#include "harness/engine/custody/journal.h"
#include "harness/engine/custody/restorer.h"
#include "harness/engine/custody/store.h"
#include "transports/bsg/at_risk.h"

struct dut {
    struct channel channel;
    const struct custody_options *options;
    struct identity identity;
    struct store store; /* not locked if the device is ephemeral: then there is no journal */
    struct custody_terms terms;

    struct bsg_reach reach; /* what a write can cut off */
    uint64_t known_end_devices, looked_at_disks_us;

    const struct restorer *restorer;
    void *state;
    uint64_t snapshot_exchanges;

    struct journal_domain domain;
    bool may_have_played_devices; /* of an exerciser, until the links are put back */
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
bool dut_prepare(struct dut *dut);

/* The guard's work before an action. Any status but SESSION_OK has its reason in the session. */
enum session_status dut_admit(struct dut *dut, const struct session_action *action);

enum custody_outcome dut_restore(struct dut *dut, struct restore_effort effort);

void dut_drop_journal(struct dut *dut);
void dut_release(struct dut *dut);

/* The rest is for restorers. */

/* Brings the journal up to date. */
bool dut_record(struct dut *dut, struct problem *problem);

/* Makes the terms "not writable". `remedy` may be empty. */
void dut_obstruct(struct dut *dut, enum custody_cause cause, const char *remedy, const char *format,
                  ...) __attribute__((format(printf, 4, 5)));

/* A restore found the `differences`, which this takes, after it had written, and goes on with
 * another `tactic`. */
void dut_note_retry(struct dut *dut, const char *tactic, json_t *differences);

/* Someone else has begun to configure the expander while it was as we found it. The snapshot may
 * now be out of date, so it is never written again. */
void dut_yield(struct dut *dut, const char *evidence);

void dut_notify(const struct dut *dut, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Tells the user, the first time only. `change` completes "the run is about to". */
void dut_warn_of_cut_off(struct dut *dut, const char *change);

#endif
