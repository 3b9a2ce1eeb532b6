/* Asking the user's --reach-command whether a host gets through to a target. */
#ifndef HARNESS_ENGINE_REACH_H
#define HARNESS_ENGINE_REACH_H

#include "harness/engine/session.h"

struct reach_question {
    unsigned initiator;
    uint64_t target;
    uint32_t pause_ms; /* before it is asked; real, since a host knows no virtual clock */
};

/* Puts the question and its answer into the capture. */
enum session_status session_reach(struct session *session, struct reach_question question,
                                  bool *reachable);

#endif
