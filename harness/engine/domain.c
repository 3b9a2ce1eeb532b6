#include "harness/engine/domain.h"

#include <stdio.h>
#include <string.h>

#include "transports/stream/domain_text.h"

unsigned session_domain_consent(enum domain_verb verb) {
    bool looks = verb == DOMAIN_LIST_PHYS || verb == DOMAIN_WATCH || verb == DOMAIN_READ_BROADCASTS;
    return looks ? 0 : CONSENT_CONFIGURE | CONSENT_DISRUPT;
}

static void note_action(struct session *session, const struct domain_request *request,
                        const struct domain_reply *reply, enum transport_status status) {
    char asked[DOMAIN_REQUEST_TEXT_SIZE];
    char answered[DOMAIN_REPLY_TEXT_SIZE];
    char text[sizeof asked + sizeof answered + 8];
    snprintf(text, sizeof text, "%s -> %s", domain_format_request(request, asked),
             status == TRANSPORT_OK       ? domain_format_reply(request->verb, reply, answered)
             : status == TRANSPORT_FAILED ? "error"
                                          : "unsupported");
    session_note(session, SMP_EVENT_DOMAIN, text);
}

enum session_status session_domain_act(struct session *session,
                                       const struct domain_request *request,
                                       struct domain_reply *reply) {
    struct transport *transport = session->transport;
    unsigned offered_by = domain_offered_by(request->verb);
    if (!(domain_capabilities(transport) & offered_by)) {
        char names[DOMAIN_CAPABILITIES_TEXT_SIZE];
        problem_set(&session->problem, "this path does not offer %s",
                    domain_format_capabilities(offered_by, names));
        return SESSION_UNSUPPORTED;
    }
    const struct session_action action = {.kind = SESSION_DOMAIN};
    unsigned needed = session_domain_consent(request->verb);
    enum session_status admitted = session_admit(session, &action, needed);
    if (admitted != SESSION_OK)
        return admitted;

    memset(reply, 0, sizeof *reply);
    enum transport_status status =
        transport->domain->act(transport, request, reply, &session->problem);
    note_action(session, request, reply, status);
    return session_conclude(session, &action, status);
}

enum session_status session_restore_links(struct session *session) {
    if (!(domain_capabilities(session->transport) & DOMAIN_HOT_PLUG))
        return SESSION_OK;
    struct domain_reply reply;
    return session_domain_act(session, &(struct domain_request){.verb = DOMAIN_RESTORE_LINKS},
                              &reply);
}
