/* A device with a model watching it and a player to drive it. */
#ifndef HARNESS_MODEL_EXPLORE_BENCH_H
#define HARNESS_MODEL_EXPLORE_BENCH_H

#include "harness/engine/custody.h"
#include "harness/model/explore/tape.h"
#include "harness/model/explore/territory.h"
#include "harness/model/model.h"

typedef void bench_work(void *context, struct session *session, struct custody *custody,
                        json_t *record);

/* Connects to the target once more, and does the work under custody. False if it cannot. */
struct bench_opener {
    bool (*visit)(void *context, struct session_observer observer, bench_work *work,
                  void *work_context);
    void *context;
};

struct bench {
    struct tape *tape;
    struct model *model;
    model_sink *sink; /* set by whoever plays on the bench; may be NULL */
    void *sink_context;

    struct session *session;
    struct custody *custody;
    const struct custody_terms *terms;
    struct player player;
    struct territory territory;
};

struct bench *bench_new(const struct dialect *dialect, struct tape *tape);
void bench_free(struct bench *bench);

/* A session observer. */
void bench_observe(void *bench, const struct smp_event *event);

/* False if the path failed or a signal came, with the reason in the session. */
bool bench_attach(struct bench *bench, struct session *session, struct custody *custody);

/* Starts from the state that the device was found in, and shows that state to the model. */
void bench_survey(struct bench *bench, territory_play *play, void *context);

#endif
