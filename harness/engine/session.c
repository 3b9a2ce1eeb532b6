#include "harness/engine/session.h"

#include <assert.h>
#include <string.h>

#include "harness/engine/framing.h"
#include "harness/engine/interrupt.h"
#include "harness/engine/retry.h"
#include "harness/smp/build.h"
#include "transports/base/clock.h"
#include "transports/domain.h"

enum {
    LONGEST_BUSY_PAUSE_MS = 250,
    SLEEP_SLICE_MS = 50, /* how soon a sleep notices a signal */
};

#define REQUEST_WAS "; the request was "

static_assert((int)SMP_FRAME_CAPACITY >= (int)TRANSPORT_MAX_FRAME, "transports fill frames");

struct smp_time session_time(const struct session *session) {
    uint64_t real_us = clock_now_us() - session->started_us;
    bool virtual_clock = session->transport->controls & TRANSPORT_WAIT;
    return (struct smp_time){virtual_clock ? session->virtual_us : real_us,
                             session->virtual_us + real_us};
}

static void publish(struct session *session, struct smp_event *event) {
    event->packet = ++session->packets;
    event->time = session_time(session);
    for (size_t i = 0; i < session->observer_count; i++)
        session->observers[i].observe(session->observers[i].context, event);
}

static void publish_text(struct session *session, enum smp_event_kind kind, const char *text,
                         size_t length) {
    publish(session,
            &(struct smp_event){.kind = kind, .bytes = (const uint8_t *)text, .length = length});
}

static void publish_log(void *session, const char *text, size_t length) {
    publish_text(session, SMP_EVENT_LOG, text, length);
}

void session_note(struct session *session, enum smp_event_kind kind, const char *text) {
    publish_text(session, kind, text, strlen(text));
}

void session_start(struct session *session, struct transport *transport,
                   const struct smp_profile *profile, unsigned consent) {
    *session = (struct session){.transport = transport,
                                .profile = profile,
                                .consent = consent,
                                .patience_s = RETRY_DEFAULT_PATIENCE_S,
                                .budget = cost_default_budget(transport),
                                .started_us = clock_now_us()};
    transport->log = publish_log;
    transport->log_context = session;
}

void session_observe(struct session *session, struct session_observer observer) {
    if (session->observer_count < SESSION_MAX_OBSERVERS)
        session->observers[session->observer_count++] = observer;
}

void session_stop_observing(struct session *session, const void *context) {
    size_t kept = 0;
    for (size_t i = 0; i < session->observer_count; i++)
        if (session->observers[i].context != context)
            session->observers[kept++] = session->observers[i];
    session->observer_count = kept;
}

static bool is_interrupted(struct session *session) {
    if (session->restoring || !interrupt_requested())
        return false;
    problem_set_path(&session->problem, "interrupted by a signal");
    return true;
}

enum session_status session_admit(struct session *session, const struct session_action *action,
                                  unsigned needed) {
    if (is_interrupted(session))
        return SESSION_INTERRUPTED;
    session->missing_consent = needed & ~session->consent;
    if (session->missing_consent) {
        char list[CONSENT_TEXT_SIZE];
        problem_set(&session->problem, "needs --allow %s", consent_format(needed, list));
        return SESSION_REFUSED;
    }
    if (!needed || !session->guard.before)
        return SESSION_OK;
    enum session_status status = session->guard.before(session->guard.context, action);
    session->missing_consent = 0;
    return status;
}

static enum session_status status_of(enum transport_status status) {
    static const enum session_status statuses[] = {
        [TRANSPORT_OK] = SESSION_OK,
        [TRANSPORT_NO_RESPONSE] = SESSION_NO_RESPONSE,
        [TRANSPORT_UNSUPPORTED] = SESSION_UNSUPPORTED,
        [TRANSPORT_FAILED] = SESSION_PATH_FAILED,
    };
    return statuses[status];
}

enum cost_kind session_cost_of(const struct session *session, const struct session_action *action) {
    if (action->exchange)
        return cost_of_request(session->profile, session->transport, &action->exchange->request);
    return action->kind == SESSION_POWER_CYCLE ? COST_POWER_CYCLE : COST_NONE;
}

enum session_status session_conclude(struct session *session, const struct session_action *action,
                                     enum transport_status status) {
    if (status == TRANSPORT_FAILED) {
        session->problem.kind = PROBLEM_PATH;
        session_note(session, SMP_EVENT_PATH_FAILED, session->problem.text);
    }
    /* Only a refusal shows that it cost nothing. */
    if (action && status != TRANSPORT_UNSUPPORTED &&
        !(action->exchange && exchange_result(action->exchange) > SMP_ACCEPTED))
        session->cost.counts[session_cost_of(session, action)]++;
    if (action && session->guard.after)
        session->guard.after(session->guard.context, action, status_of(status));
    return status_of(status);
}

static unsigned needed_for(const struct session *session, const struct smp_frame *request) {
    bool crc_travels = session->transport->carries_crc;
    unsigned needed =
        consent_needed(session->profile, request->bytes, request->length, crc_travels);
    if (session->rival_profile && needed)
        needed |=
            consent_needed(session->rival_profile, request->bytes, request->length, crc_travels);
    return needed;
}

static bool can_reach(struct session *session, const struct exchange *exchange) {
    if (exchange->initiator >= session->transport->initiator_count)
        return problem_set(&session->problem, "the path has no initiator %u", exchange->initiator);
    if (exchange->expander && !(domain_capabilities(session->transport) & DOMAIN_EXPANDERS))
        return problem_set(&session->problem, "the path cannot address another expander");
    return true;
}

static void take_response(struct session *session, struct exchange *exchange,
                          const struct transport_exchange *carried) {
    struct smp_frame *response = &exchange->response;
    response->length = carried->response_length;
    exchange->length_is_real = carried->length_known;
    if (carried->length_known)
        return;
    if (response->length < SMP_MAX_FRAME)
        memset(response->bytes + response->length, 0, SMP_MAX_FRAME - response->length);
    response->length = framing_presumed_length(session->profile, exchange->request.bytes,
                                               exchange->request.length, response->bytes);
    size_t held = session->transport->largest_response + SMP_CRC_BYTES;
    if (session->transport->largest_response && response->length > held)
        response->length = held;
}

/* A served path has done so already. */
static void name_request(struct session *session, const struct smp_frame *request) {
    char title[SMP_TITLE_SIZE];
    if (request->length > SMP_AT_FUNCTION && !strstr(session->problem.text, REQUEST_WAS))
        problem_set_path(
            &session->problem, "%s" REQUEST_WAS "%s", session->problem.text,
            smp_function_title(session->profile, request->bytes[SMP_AT_FUNCTION], title));
}

static enum transport_status carry(struct session *session, struct exchange *exchange) {
    struct transport *transport = session->transport;
    struct smp_event request = {.kind = SMP_EVENT_REQUEST,
                                .initiator = exchange->initiator,
                                .initiator_address = transport->initiators[exchange->initiator],
                                .expander = exchange->expander,
                                .crc_is_real = transport->carries_crc,
                                .length_is_real = true,
                                .may_be_resent = transport->may_resend,
                                .bytes = exchange->request.bytes,
                                .length = exchange->request.length};
    publish(session, &request);

    struct transport_exchange carried = {exchange->initiator, exchange->expander, request.bytes,
                                         request.length, exchange->response.bytes};
    enum transport_status status = transport->ops->exchange(transport, &carried, &session->problem);
    if (status == TRANSPORT_FAILED)
        name_request(session, &exchange->request);
    if (status == TRANSPORT_UNSUPPORTED)
        session_note(session, SMP_EVENT_NOT_SENT, session->problem.text);
    else
        session->exchanges++;
    if (status == TRANSPORT_UNSUPPORTED || status == TRANSPORT_FAILED)
        return status;
    if (status == TRANSPORT_OK)
        take_response(session, exchange, &carried);

    struct smp_event outcome = request;
    outcome.kind = status == TRANSPORT_OK ? SMP_EVENT_RESPONSE : SMP_EVENT_NO_RESPONSE;
    outcome.length_is_real = exchange->length_is_real;
    outcome.crc_is_real = transport->carries_crc && exchange->length_is_real;
    outcome.bytes = exchange->response.bytes;
    outcome.length = exchange->response.length;
    publish(session, &outcome);
    exchange->packet = outcome.packet;
    exchange->may_be_resend =
        exchange_result(exchange) > SMP_ACCEPTED &&
        retry_explains(session->profile, &request, (uint8_t)exchange_result(exchange));
    struct framing_outcome framing = framing_check(
        session->profile, &request, &outcome, session->on_violation, session->violation_context);
    session->framing_shown |= framing.shown;
    exchange->framing_broken = framing.broken;
    return status;
}

enum session_status session_exchange(struct session *session, struct exchange *exchange) {
    exchange->response.length = 0;
    exchange->length_is_real = exchange->may_be_resend = false;
    exchange->packet = 0;
    if (!can_reach(session, exchange))
        return SESSION_UNSUPPORTED;
    if (!session->transport->carries_crc)
        smp_frame_seal(&exchange->request); /* as the wire will have it */

    struct session_action action = {SESSION_SEND, exchange};
    unsigned needed = needed_for(session, &exchange->request);
    enum session_status status = session_admit(session, &action, needed);
    if (status != SESSION_OK)
        return status;
    if (session->pace_ms)
        clock_sleep_us(session->pace_ms * UINT64_C(1000));
    return session_conclude(session, needed ? &action : NULL, carry(session, exchange));
}

int exchange_result(const struct exchange *exchange) {
    return exchange->response.length > SMP_AT_RESULT ? exchange->response.bytes[SMP_AT_RESULT] : -1;
}

bool session_got_busy(const struct session *session, const struct exchange *exchange) {
    bool is_refused = exchange_result(exchange) > SMP_ACCEPTED;
    const struct smp_result *busy = is_refused ? smp_result_named(session->profile, "BUSY") : NULL;
    return busy && exchange_result(exchange) == busy->code;
}

enum session_status session_exchange_patiently(struct session *session, struct exchange *exchange) {
    if (session->transport->largest_response)
        smp_build_fit_page(&exchange->request, session->profile,
                           session->transport->largest_response);
    enum session_status status = session_exchange(session, exchange);
    if (status != SESSION_OK || !session_got_busy(session, exchange))
        return status;
    uint64_t since_us = session_time(session).least_us;
    for (unsigned tries = 2, pause_ms = 1;; tries++) {
        pause_ms = 2 * pause_ms < LONGEST_BUSY_PAUSE_MS ? 2 * pause_ms : LONGEST_BUSY_PAUSE_MS;
        status = session_wait(session, pause_ms);
        if (status != SESSION_OK)
            return status;
        uint64_t busy_us = session_time(session).least_us - since_us;
        session->busy_retries[exchange->request.bytes[SMP_AT_FUNCTION]]++;
        status = session_exchange(session, exchange);
        if (status != SESSION_OK || !session_got_busy(session, exchange) ||
            retry_is_exhausted(tries, busy_us, session->patience_s))
            return status;
    }
}

static enum session_status conclude_control(struct session *session,
                                            const struct session_action *action,
                                            enum transport_status status, enum smp_event_kind kind,
                                            uint32_t value) {
    if (status == TRANSPORT_OK)
        publish(session, &(struct smp_event){.kind = kind, .value = value});
    return session_conclude(session, action, status);
}

bool session_sleep(struct session *session, uint32_t milliseconds) {
    while (milliseconds > 0 && !is_interrupted(session)) {
        uint32_t slice = milliseconds < SLEEP_SLICE_MS ? milliseconds : SLEEP_SLICE_MS;
        clock_sleep_us(slice * UINT64_C(1000));
        milliseconds -= slice;
    }
    return milliseconds == 0;
}

enum session_status session_wait(struct session *session, uint32_t milliseconds) {
    struct transport *transport = session->transport;
    enum transport_status status = TRANSPORT_OK;
    if (is_interrupted(session))
        return SESSION_INTERRUPTED;
    if (transport->controls & TRANSPORT_WAIT) {
        status = transport->ops->wait(transport, milliseconds, &session->problem);
        session->virtual_us += status == TRANSPORT_OK ? milliseconds * UINT64_C(1000) : 0;
    } else if (!session_sleep(session, milliseconds)) {
        return SESSION_INTERRUPTED;
    }
    session->waited_ms += milliseconds;
    return conclude_control(session, NULL, status, SMP_EVENT_WAIT, milliseconds);
}

static enum session_status admit_control(struct session *session,
                                         const struct session_action *action,
                                         enum transport_control control, unsigned needed) {
    if (session->transport->controls & control)
        return session_admit(session, action, needed);
    problem_set(&session->problem, "the path has no control over %s",
                control == TRANSPORT_PRESENCE ? "physical presence" : "power");
    return SESSION_UNSUPPORTED;
}

enum session_status session_set_presence(struct session *session, bool asserted) {
    struct transport *transport = session->transport;
    struct session_action action = {SESSION_PRESENCE, .asserted = asserted};
    enum session_status status =
        admit_control(session, &action, TRANSPORT_PRESENCE, CONSENT_CONFIGURE);
    if (status != SESSION_OK)
        return status;
    return conclude_control(session, &action,
                            transport->ops->set_presence(transport, asserted, &session->problem),
                            SMP_EVENT_PRESENCE, asserted);
}

enum session_status session_power_cycle(struct session *session) {
    struct transport *transport = session->transport;
    struct session_action action = {SESSION_POWER_CYCLE};
    enum session_status status =
        admit_control(session, &action, TRANSPORT_POWER_CYCLE, CONSENT_DISRUPT);
    if (status != SESSION_OK)
        return status;
    return conclude_control(session, &action,
                            transport->ops->power_cycle(transport, &session->problem),
                            SMP_EVENT_POWER_CYCLE, 0);
}
