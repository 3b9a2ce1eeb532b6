/* The expanders of one run: the target, then each other one that it came to write to. */
#ifndef HARNESS_ENGINE_CUSTODY_DUTS_H
#define HARNESS_ENGINE_CUSTODY_DUTS_H

#include "harness/engine/custody/dut.h"

struct duts {
    struct session *session;
    const struct custody_options *options;
    size_t count;
    struct dut *all[1 + JOURNAL_MOST_OTHERS]; /* the target first */
    bool links_are_changed;                   /* since the last restore */
};

/* Reads who the expander is and takes its run lock. `expander` is 0 for the target. */
struct dut *duts_add(struct duts *duts, uint64_t expander, struct problem *problem);

/* The worst outcome of all. */
enum custody_outcome duts_restore(struct duts *duts, struct restore_effort effort);

/* Whether a change may be left that no restore has verified. */
bool duts_are_dirty(const struct duts *duts);

/* What the last restore left, as a new array of sentences. */
json_t *duts_differences(const struct duts *duts);

/* What dut_note_retry() noted, as a new array. */
json_t *duts_retries(const struct duts *duts);

void duts_drop_journals(struct duts *duts);
void duts_remove_last(struct duts *duts);
void duts_release(struct duts *duts);

#endif
