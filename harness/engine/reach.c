#include "harness/engine/reach.h"

#include <inttypes.h>
#include <stdio.h>

enum session_status session_reach(struct session *session, struct reach_question question,
                                  bool *reachable) {
    struct transport *transport = session->transport;
    if (!transport->reach || question.initiator >= transport->initiator_count) {
        problem_set(&session->problem, "there is no --reach-command for initiator %u",
                    question.initiator);
        return SESSION_UNSUPPORTED;
    }
    enum session_status admitted = session_sleep(session, question.pause_ms)
                                       ? session_admit(session, NULL, 0)
                                       : SESSION_INTERRUPTED;
    if (admitted != SESSION_OK)
        return admitted;

    enum transport_status status = transport->reach(transport, question.initiator, question.target,
                                                    reachable, &session->problem);
    if (status == TRANSPORT_OK) {
        char text[64];
        snprintf(text, sizeof text, "reach %u %016" PRIx64 " -> %s", question.initiator,
                 question.target, *reachable ? "yes" : "no");
        session_note(session, SMP_EVENT_NOTE, text);
        session->reach_answers++;
    }
    return session_conclude(session, NULL, status);
}
