/* The packets of a capture that explain one finding: the exchange itself, the few before it, and
 * what its case had done to the device by then. */
#ifndef REPORTS_CAPTURE_EXCERPT_H
#define REPORTS_CAPTURE_EXCERPT_H

#include "harness/smp/event.h"
#include "harness/smp/profile.h"

struct excerpt {
    uint64_t first;  /* set by the caller: nothing before this packet */
    uint64_t packet; /* set by the caller: the last packet */
    size_t count;    /* 0 if the capture does not reach that packet */
    struct smp_event *events;
};

/* Fills all the excerpts in one pass, and `profile` from the capture. */
bool excerpts_load(const char *path, struct excerpt *excerpts, size_t count,
                   struct smp_profile *profile, struct problem *problem);

void excerpts_free(struct excerpt *excerpts, size_t count);

#endif
