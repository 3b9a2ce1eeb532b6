#include "harness/engine/service.h"

#include <string.h>

#include "harness/engine/domain.h"
#include "transports/base/printable.h"
#include "transports/stream/domain_text.h"
#include "transports/stream/hello.h"
#include "transports/stream/message.h"

static void put_line(FILE *reply, const char *head, const void *untrusted, size_t length) {
    char text[STREAM_MAX_LINE];
    printable_copy(text, sizeof text - strlen(head), untrusted, length);
    fprintf(reply, "%s%s\n", head, text);
}

static void forward_log(void *context, const struct smp_event *event) {
    const struct service *service = context;
    if (event->kind == SMP_EVENT_LOG && service->reply)
        put_line(service->reply, "# ", event->bytes, event->length);
}

static bool allows(const struct session *session, unsigned needed) {
    return (session->consent & needed) == needed;
}

/* What would be refused is not announced, so that a client skips its cases before it starts
 * them. */
void service_start(struct service *service, struct session *session, bool shared) {
    *service = (struct service){.session = session, .announced = *session->transport};
    struct transport *facts = &service->announced;
    facts->ephemeral = facts->ephemeral && !shared;
    if (!allows(session, CONSENT_CONFIGURE))
        facts->controls &= ~(unsigned)TRANSPORT_PRESENCE;
    if (!allows(session, CONSENT_DISRUPT))
        facts->controls &= ~(unsigned)TRANSPORT_POWER_CYCLE;
    unsigned capabilities = domain_capabilities(facts);
    if (!allows(session, session_domain_consent(DOMAIN_ATTACH)))
        capabilities &= ~(unsigned)(DOMAIN_ADDRESS_FRAMES | DOMAIN_HOT_PLUG);
    service->announced_domain.capabilities = capabilities;
    facts->domain = &service->announced_domain;
    session_observe(session, (struct session_observer){forward_log, service});
}

static void refuse(const struct service *service, const char *reason) {
    put_line(service->reply, "error " STREAM_NOT_SENT " ", reason, strlen(reason));
}

static void put_outcome(const struct service *service, enum session_status status) {
    const char *reason = service->session->problem.text;
    if (status == SESSION_OK)
        fputs("ok\n", service->reply);
    else if (status == SESSION_NO_RESPONSE)
        fputs("none\n", service->reply);
    else if (status == SESSION_REFUSED)
        put_line(service->reply, "error " STREAM_NOT_SENT " smpcheck serve ", reason,
                 strlen(reason));
    else if (status == SESSION_UNSUPPORTED)
        refuse(service, reason);
    else
        put_line(service->reply, "error ", reason, strlen(reason));
}

static void answer_smp(struct service *service, const struct stream_request *request) {
    struct exchange *exchange = &service->exchange;
    exchange->initiator = request->number;
    exchange->expander = request->expander;
    exchange->request.length = request->frame_length;
    enum session_status status = session_exchange(service->session, exchange);
    if (status != SESSION_OK) {
        put_outcome(service, status);
        return;
    }
    char line[STREAM_MAX_LINE];
    bool unexpectedly_presumed = service->announced.shows_length && !exchange->length_is_real;
    size_t length =
        stream_hex_line(line, "frame ", exchange->response.bytes, exchange->response.length,
                        unexpectedly_presumed ? " length=0" : "");
    if (length > 0)
        fwrite(line, 1, length, service->reply);
    else
        fprintf(service->reply, "error a response of %zu bytes does not fit a line\n",
                exchange->response.length);
}

static void answer_exerciser(struct service *service, struct stream_text line) {
    char text[STREAM_MAX_LINE + 1];
    struct domain_request request;
    struct domain_reply reply;
    struct problem problem;
    if (!domain_capabilities(service->session->transport) || !stream_text_copy(line, text) ||
        !domain_is_request(text)) {
        fputs("unsupported\n", service->reply);
        return;
    }
    if (!domain_parse_request(text, &request, &problem)) {
        refuse(service, problem.text);
        return;
    }
    enum session_status status = session_domain_act(service->session, &request, &reply);
    if (status == SESSION_OK)
        fprintf(service->reply, "%s\n", domain_format_reply(request.verb, &reply, text));
    else
        put_outcome(service, status);
}

/* Without a clock to move, the session would sleep, and keep every other client waiting. */
static bool offers(const struct service *service, enum transport_control control) {
    bool offered = service->session->transport->controls & control;
    if (!offered)
        fputs("unsupported\n", service->reply);
    return offered;
}

void service_answer(struct service *service, struct stream_text line, FILE *reply) {
    struct session *session = service->session;
    struct stream_request request = stream_request_parse(line, service->exchange.request.bytes);
    service->reply = reply;
    switch (request.kind) {
    case STREAM_REQUEST_HELLO:
        fputs("ok", reply);
        stream_hello_write(&service->announced, reply);
        fputc('\n', reply);
        break;
    case STREAM_REQUEST_SMP:
        answer_smp(service, &request);
        break;
    case STREAM_REQUEST_WAIT:
        if (offers(service, TRANSPORT_WAIT))
            put_outcome(service, session_wait(session, request.number));
        break;
    case STREAM_REQUEST_PRESENCE:
        if (offers(service, TRANSPORT_PRESENCE))
            put_outcome(service, session_set_presence(session, request.number == 1));
        break;
    case STREAM_REQUEST_POWER_CYCLE:
        if (offers(service, TRANSPORT_POWER_CYCLE))
            put_outcome(service, session_power_cycle(session));
        break;
    case STREAM_REQUEST_MALFORMED:
        refuse(service, request.complaint);
        break;
    case STREAM_REQUEST_OTHER:
        answer_exerciser(service, line);
        break;
    }
    service->reply = NULL;
}
