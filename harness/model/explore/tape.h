/* The events of one episode, held in memory until it is known whether they are worth keeping. */
#ifndef HARNESS_MODEL_EXPLORE_TAPE_H
#define HARNESS_MODEL_EXPLORE_TAPE_H

#include "harness/engine/session.h"

struct tape {
    struct session_observer capture;
    uint64_t kept_packets;
    bool gap; /* events were left out since the last that was kept */
    uint8_t *bytes;
    size_t used, capacity;
};

/* A session observer. */
void tape_observe(void *tape, const struct smp_event *event);

void tape_discard(struct tape *tape);

/* Hands the events to the capture. Returns what to add to a packet number of theirs to get its
 * place there. */
uint64_t tape_keep(struct tape *tape);

void tape_free(struct tape *tape);

#endif
