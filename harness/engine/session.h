/* A conversation with one device. Every frame and control passes through here, so that consent,
 * the guard, the framing checks and the capture see them all. */
#ifndef HARNESS_ENGINE_SESSION_H
#define HARNESS_ENGINE_SESSION_H

#include "harness/engine/consent.h"
#include "harness/engine/cost.h"
#include "harness/smp/event.h"
#include "harness/smp/frame.h"
#include "transports/transport.h"

enum session_status {
    SESSION_OK,
    SESSION_NO_RESPONSE,
    SESSION_REFUSED,     /* not sent, for want of consent or by the guard */
    SESSION_UNSUPPORTED, /* not sent, because the path cannot */
    SESSION_PATH_FAILED,
    SESSION_INTERRUPTED, /* not sent, because a signal asked the run to stop */
};

/* The caller sets the first three members; the rest need no clearing. */
struct exchange {
    unsigned initiator;
    uint64_t expander; /* 0 for the target itself */
    struct smp_frame request;
    struct smp_frame response; /* length 0 unless SESSION_OK; may be shorter than a header */
    bool length_is_real;
    unsigned framing_broken; /* a set of 1 << enum framing_rule */
    bool may_be_resend;      /* a write that was delivered twice would explain the result */
    uint64_t packet;         /* of the response, or of its absence */
};

enum session_action_kind {
    SESSION_SEND,
    SESSION_PRESENCE,
    SESSION_POWER_CYCLE,
    SESSION_DOMAIN, /* an exerciser action that changes something */
};

/* Something that needs consent, and so may change the device. */
struct session_action {
    enum session_action_kind kind;
    const struct exchange *exchange; /* SEND */
    bool asserted;                   /* PRESENCE */
};

/* Called around each action that consent allows. `before` may use the session itself; any status
 * but SESSION_OK stops the action, with the reason in the session's `problem`. */
struct session_guard {
    enum session_status (*before)(void *context, const struct session_action *action);
    void (*after)(void *context, const struct session_action *action, enum session_status status);
    void *context;
};

struct session_observer {
    void (*observe)(void *context, const struct smp_event *event);
    void *context;
};

enum {
    SESSION_MAX_OBSERVERS = 4
};

struct session {
    struct transport *transport;
    const struct smp_profile *profile;
    unsigned consent; /* enum consent */
    /* NULL, or another profile that the device may really speak: consent must suffice for both. */
    const struct smp_profile *rival_profile;
    uint32_t pace_ms;    /* a real pause before each request */
    unsigned patience_s; /* with BUSY */
    struct cost budget;  /* the guard holds all but the restore to it */
    bool is_sas11;       /* the target has shown that it knows no length bytes */
    bool is_hba;         /* or that it is not an expander */
    bool restoring;      /* signals do not stop the clean-up */

    struct session_guard guard;
    struct session_observer observers[SESSION_MAX_OBSERVERS];
    size_t observer_count;
    smp_violation_sink *on_violation; /* framing violations; may be NULL */
    void *violation_context;

    struct problem problem;   /* why the last status was not OK or NO_RESPONSE */
    unsigned missing_consent; /* after SESSION_REFUSED; 0 if the guard refused */
    unsigned framing_shown;   /* gathers what framing_check() shows; anyone may clear it */
    uint64_t packets;
    uint64_t exchanges;
    uint64_t reach_answers;
    struct cost cost;
    uint64_t busy_retries[UINT8_MAX + 1]; /* by function code */
    uint64_t waited_ms;                   /* all waits, on either clock */
    uint64_t virtual_us;                  /* those that moved a virtual clock */
    uint64_t started_us;
};

/* The session borrows both. */
void session_start(struct session *session, struct transport *transport,
                   const struct smp_profile *profile, unsigned consent);

void session_observe(struct session *session, struct session_observer observer);
void session_stop_observing(struct session *session, const void *context);

/* Sends the request's bytes once, as they are. */
enum session_status session_exchange(struct session *session, struct exchange *exchange);

/* Sends it as a host would: a page of a list is no longer than the path holds, and the request goes
 * again while the answer is BUSY, until patience runs out. */
enum session_status session_exchange_patiently(struct session *session, struct exchange *exchange);

/* The function result, or -1 if the response does not reach that far. */
int exchange_result(const struct exchange *exchange);

bool session_got_busy(const struct session *session, const struct exchange *exchange);

/* In real time, whatever the clock. False if a signal cut it short. */
bool session_sleep(struct session *session, uint32_t milliseconds);

/* Moves a virtual clock, or else sleeps. */
enum session_status session_wait(struct session *session, uint32_t milliseconds);
enum session_status session_set_presence(struct session *session, bool asserted);
enum session_status session_power_cycle(struct session *session);

struct smp_time session_time(const struct session *session);

/* Puts a NOTE or DOMAIN event with this text before the observers. */
void session_note(struct session *session, enum smp_event_kind kind, const char *text);

enum cost_kind session_cost_of(const struct session *session, const struct session_action *action);

/* The two halves of any action, for those defined outside this file. Admission checks signals,
 * consent and the guard; the conclusion tells the guard and records a path failure. */
enum session_status session_admit(struct session *session, const struct session_action *action,
                                  unsigned needed);
enum session_status session_conclude(struct session *session, const struct session_action *action,
                                     enum transport_status status);

#endif
