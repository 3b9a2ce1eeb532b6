/* When a request reaches a device more than once: after BUSY, or because a driver sent it again.
 * The engine, the cases and the model all go by these two rules. */
#ifndef HARNESS_ENGINE_RETRY_H
#define HARNESS_ENGINE_RETRY_H

#include "harness/smp/event.h"
#include "harness/smp/profile.h"

enum {
    RETRY_DEFAULT_PATIENCE_S = 5,
    RETRY_LONGEST_PATIENCE_S = 600,
    RETRY_LINK_MS_PER_PATIENCE_S = 6000, /* how long a link may take to follow a request */
};

/* A NOTE of this text and a number tells the reader of a capture how patient the run was. */
#define RETRY_PATIENCE_NOTE "seconds of patience with BUSY: "

/* Whether a function that has been BUSY for so many tries, and so long, is BUSY for good. */
bool retry_is_exhausted(unsigned tries, uint64_t busy_us, unsigned patience_s);

/* Whether a sound device can give this result to a write because it got the write twice. */
bool retry_explains(const struct smp_profile *profile, const struct smp_event *request,
                    uint8_t result);

#endif
