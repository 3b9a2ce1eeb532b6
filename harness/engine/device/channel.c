#include "harness/engine/device/channel.h"

#include <stdio.h>

enum {
    MOST_SILENCES = 2,
    MOST_STALE_COUNTS = 4
};

bool channel_note(struct channel *channel, enum session_status status) {
    if (status == SESSION_PATH_FAILED || status == SESSION_INTERRUPTED)
        channel->failure = status;
    return status == SESSION_OK;
}

static void start(struct query *query, struct channel *channel, unsigned initiator,
                  const struct smp_function *function) {
    const struct smp_profile *profile = channel->session->profile;
    query->channel = channel;
    query->function = function;
    query->status = SESSION_UNSUPPORTED;
    query->result = -1;
    query->response = (struct smp_view){0};
    query->exchange.initiator = initiator;
    query->exchange.expander = channel->expander;
    if (query->function)
        smp_build_start(&query->exchange.request, profile, query->function);
}

void query_start(struct query *query, struct channel *channel, unsigned initiator,
                 const char *function) {
    start(query, channel, initiator, smp_function_named(channel->session->profile, function));
}

void query_start_role(struct query *query, struct channel *channel, unsigned initiator,
                      enum role role) {
    start(query, channel, initiator, smp_function_in_role(channel->session->profile, role));
}

void query_set(struct query *query, const char *field, uint64_t value) {
    if (query->function)
        smp_write_named(query->exchange.request.bytes, query->function->request.fields, field,
                        value);
}

void query_set_password(struct query *query, const char *field, const uint8_t *password) {
    if (query->function)
        smp_write_bytes(query->exchange.request.bytes,
                        smp_field_named(query->function->request.fields, field), password,
                        SMP_PASSWORD_BYTES);
}

uint8_t *query_add_list(struct query *query, size_t count, size_t stride) {
    return smp_build_list(&query->exchange.request, query->channel->session->profile,
                          query->function, count, stride);
}

static bool send_until_answered(struct query *query) {
    struct channel *channel = query->channel;
    struct exchange *exchange = &query->exchange;
    query->result = -1;
    query->response = (struct smp_view){0};
    if (!query->function || channel->failure != SESSION_OK)
        return false;

    smp_frame_seal(&exchange->request);
    channel->writes += query->function->code >= SMP_FIRST_WRITE_CODE;
    query->status = SESSION_NO_RESPONSE;
    for (unsigned i = 0; i < MOST_SILENCES && query->status == SESSION_NO_RESPONSE; i++)
        query->status = session_exchange_patiently(channel->session, exchange);
    if (!channel_note(channel, query->status))
        return false;

    query->result = exchange_result(exchange);
    if (query->result == SMP_ACCEPTED)
        query->response = smp_view_frame(&query->function->response, exchange->response.bytes,
                                         exchange->response.length);
    return query->result == SMP_ACCEPTED;
}

/* A count of zero should always pass, but not all firmware knows that. */
static void expect_the_present_count(struct query *query) {
    struct query general;
    query_start(&general, query->channel, query->exchange.initiator, "report_general");
    send_until_answered(&general);
    query_set(query, "expected_change_count", view_value(general.response, "change_count"));
}

bool query_send(struct query *query) {
    if (query->channel->session->is_sas11 && !query->channel->expander && query->function &&
        !smp_build_for_sas11(&query->exchange.request, query->function))
        return false;
    for (unsigned i = 0; !send_until_answered(query); i++) {
        if (i == MOST_STALE_COUNTS || !query_got(query, "INVALID_EXPANDER_CHANGE_COUNT"))
            return false;
        expect_the_present_count(query);
    }
    return true;
}

bool query_send_in_any_form(struct query *query) {
    if (query_send(query))
        return true;
    return query->result >= 0 && !query_got(query, "PHY_VACANT") &&
           smp_build_for_sas11(&query->exchange.request, query->function) &&
           send_until_answered(query);
}

bool query_got(const struct query *query, const char *result) {
    const struct smp_result *named = smp_result_named(query->channel->session->profile, result);
    return named && named->code == query->result;
}

char *query_outcome(const struct query *query, char text[QUERY_OUTCOME_SIZE]) {
    char function[SMP_TITLE_SIZE];
    char result[SMP_TITLE_SIZE] = "no answer";
    if (query->result >= 0)
        smp_result_title(query->channel->session->profile, (uint8_t)query->result, result);
    snprintf(text, QUERY_OUTCOME_SIZE, "%s got %s",
             query->function ? smp_title(query->function->name, function) : "the request", result);
    return text;
}

uint64_t view_value(struct smp_view view, const char *field) {
    uint64_t value = 0;
    return view.fields && smp_read_named(view, field, &value) ? value : 0;
}

bool channel_offers(const struct channel *channel, enum transport_control control) {
    const struct session *session = channel->session;
    unsigned needed = control == TRANSPORT_POWER_CYCLE ? CONSENT_DISRUPT : CONSENT_CONFIGURE;
    /* The controls act on the target only. */
    return !channel->expander && (session->transport->controls & control) &&
           (session->consent & needed);
}

bool channel_wait(struct channel *channel, uint32_t milliseconds) {
    return channel->failure == SESSION_OK &&
           channel_note(channel, session_wait(channel->session, milliseconds));
}

bool channel_set_presence(struct channel *channel, bool asserted) {
    channel->writes += channel->failure == SESSION_OK;
    return channel->failure == SESSION_OK &&
           channel_note(channel, session_set_presence(channel->session, asserted));
}

bool channel_power_cycle(struct channel *channel) {
    channel->writes += channel->failure == SESSION_OK;
    return channel->failure == SESSION_OK &&
           channel_note(channel, session_power_cycle(channel->session));
}
