/* A device with a model watching it and a player to drive it. */
#ifndef HARNESS_EXPLORE_WATCHED_H
#define HARNESS_EXPLORE_WATCHED_H

#include "harness/engine/custody.h"
#include "harness/explore/event_buffer.h"
#include "harness/explore/inventory.h"
#include "harness/model/model.h"

typedef void device_work(void *context, struct session *session, struct custody *custody,
                         json_t *record);

/* Connects to the target once more, and does the work under custody. False if it cannot. */
struct device_opener {
    bool (*visit)(void *context, struct session_observer observer, device_work *work,
                  void *work_context);
    void *context;
};

struct watched {
    struct event_buffer *events;
    struct model *model;
    model_sink *sink; /* set by whoever plays on the device; may be NULL */
    void *sink_context;

    struct session *session;
    struct custody *custody;
    const struct custody_terms *terms;
    struct player player;
    struct inventory inventory;
};

struct watched *watched_new(const struct dialect *dialect, struct event_buffer *events);
void watched_free(struct watched *device);

/* A session observer. */
void watched_observe(void *device, const struct smp_event *event);

/* False if the path failed or a signal came, with the reason in the session. */
bool watched_attach(struct watched *device, struct session *session, struct custody *custody);

/* Starts from the state that the device was found in, and shows that state to the model. */
bool watched_survey(struct watched *device);

#endif
