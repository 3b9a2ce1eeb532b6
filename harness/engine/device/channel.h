/* The harness's own requests to one expander, by function and field name. */
#ifndef HARNESS_ENGINE_DEVICE_CHANNEL_H
#define HARNESS_ENGINE_DEVICE_CHANNEL_H

#include "harness/engine/session.h"
#include "harness/smp/build.h"
#include "harness/smp/decode.h"

/* After a path failure or a signal nothing more is sent, so a long job needs to look only once. */
struct channel {
    struct session *session;
    uint64_t expander;           /* 0 for the target itself */
    enum session_status failure; /* SESSION_OK, SESSION_PATH_FAILED or SESSION_INTERRUPTED */
    uint64_t writes;             /* requests and controls that may have changed something */
};

struct query {
    struct channel *channel;
    const struct smp_function *function; /* NULL if the profile lacks it: nothing is sent */
    enum session_status status;
    int result;               /* -1 without one */
    struct smp_view response; /* empty unless accepted: a refusal may hold stale data */
    struct exchange exchange;
};

void query_start(struct query *query, struct channel *channel, unsigned initiator,
                 const char *function);

void query_start_role(struct query *query, struct channel *channel, unsigned initiator,
                      enum role role);

/* Each does nothing if the request has no such field. */
void query_set(struct query *query, const char *field, uint64_t value);
void query_set_password(struct query *query, const char *field, const uint8_t *password);

uint8_t *query_add_list(struct query *query, size_t count, size_t stride);

/* True if accepted. Tries again after BUSY, silence, or a complaint about the change count. A
 * SAS-1.1 device gets only the SAS-1.1 form. */
bool query_send(struct query *query);

/* The same, and once more in the SAS-1.1 form if the function has one. */
bool query_send_in_any_form(struct query *query);

bool query_got(const struct query *query, const char *result);

/* "ZONE LOCK got BUSY (05h)", for a message. Returns `text`. */
enum {
    QUERY_OUTCOME_SIZE = 2 * SMP_TITLE_SIZE + 16
};
char *query_outcome(const struct query *query, char text[QUERY_OUTCOME_SIZE]);

/* 0 if the view has no such field. */
uint64_t view_value(struct smp_view view, const char *field);

/* False if the path does not offer the control, or consent does not cover it. */
bool channel_offers(const struct channel *channel, enum transport_control control);

bool channel_wait(struct channel *channel, uint32_t milliseconds);
bool channel_set_presence(struct channel *channel, bool asserted);
bool channel_power_cycle(struct channel *channel);

/* Takes note of the status of any other use of the session. True for SESSION_OK. */
bool channel_note(struct channel *channel, enum session_status status);

#endif
