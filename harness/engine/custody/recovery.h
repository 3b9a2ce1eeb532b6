/* Undoing, from its journal, a run that ended before it could restore. */
#ifndef HARNESS_ENGINE_CUSTODY_RECOVERY_H
#define HARNESS_ENGINE_CUSTODY_RECOVERY_H

#include "harness/engine/custody/duts.h"

struct recovery {
    struct duts duts;
    bool is_pending; /* there is a journal */
    struct journal journal;
    const struct smp_profile *profile_before;
};

/* Takes the run lock and looks for a journal. Close it whether or not this succeeds. */
bool recovery_open(struct recovery *recovery, struct session *session,
                   const struct custody_options *options, struct problem *problem);

/* Reads a pending journal and checks that it is of this expander. Until recovery_close(), the
 * session has the profile of the run. */
bool recovery_load(struct recovery *recovery, struct problem *problem);

/* Reads only. duts_differences() then tells what differs. */
enum custody_outcome recovery_compare(struct recovery *recovery);

/* Restores and verifies, and drops the journal if all is well. */
enum custody_outcome recovery_restore(struct recovery *recovery);

/* Sets a pending journal aside, readable or not, and writes nothing to the expander. */
bool recovery_discard(struct recovery *recovery, struct problem *problem);

void recovery_close(struct recovery *recovery);

#endif
