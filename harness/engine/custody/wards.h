/* The expanders of one run: the target, then each other one that it came to write to. */
#ifndef HARNESS_ENGINE_CUSTODY_WARDS_H
#define HARNESS_ENGINE_CUSTODY_WARDS_H

#include "harness/engine/custody/ward.h"

struct wards {
    struct session *session;
    const struct custody_options *options;
    size_t count;
    struct ward *all[1 + JOURNAL_MOST_OTHERS]; /* the target first */
    bool links_are_changed;                    /* since the last restore */
};

/* Reads who the expander is and takes its run lock. `expander` is 0 for the target. */
struct ward *wards_add(struct wards *wards, uint64_t expander, struct problem *problem);

/* The worst outcome of all. */
enum custody_outcome wards_restore(struct wards *wards, struct restore_effort effort);

/* Whether a change may be left that no restore has verified. */
bool wards_are_dirty(const struct wards *wards);

/* What the last restore left, as a new array of sentences. */
json_t *wards_differences(const struct wards *wards);

/* What ward_note_retry() noted, as a new array. */
json_t *wards_retries(const struct wards *wards);

void wards_drop_journals(struct wards *wards);
void wards_remove_last(struct wards *wards);
void wards_release(struct wards *wards);

#endif
