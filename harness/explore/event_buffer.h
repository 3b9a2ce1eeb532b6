/* The events of one episode, held in memory until it is known whether they are worth keeping. */
#ifndef HARNESS_EXPLORE_EVENT_BUFFER_H
#define HARNESS_EXPLORE_EVENT_BUFFER_H

#include "harness/engine/session.h"

struct event_buffer {
    struct session_observer capture;
    uint64_t kept_packets;
    bool gap; /* events were left out since the last that was kept */
    uint8_t *bytes;
    size_t used, capacity;
};

/* A session observer. */
void event_buffer_observe(void *events, const struct smp_event *event);

void event_buffer_discard(struct event_buffer *events);

/* Hands the events to the capture. Returns what to add to a packet number of theirs to get its
 * place there. */
uint64_t event_buffer_keep(struct event_buffer *events);

void event_buffer_free(struct event_buffer *events);

#endif
