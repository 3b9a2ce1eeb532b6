/* A simulated expander that outlasts its sessions, can be looked into, and has a link to break. */
#ifndef TESTS_CUSTODY_FIXTURE_H
#define TESTS_CUSTODY_FIXTURE_H

#include "harness/engine/custody.h"
#include "harness/engine/device/channel.h"
#include "transports/sim/settings.h"

struct fixture {
    struct transport transport;
    struct smp_profile profile;
    struct sim_settings settings;
    struct sim_expander expander;
    struct sim_state original;
    struct sim_hardware original_hardware;
    bool original_presence;

    /* Steps are exchanges and controls. The one numbered `break_at`, from 1, and all after it fail.
     */
    uint64_t steps;
    uint64_t break_at;
    uint64_t break_next_at; /* becomes `break_at` when the next session starts */
    bool break_after_delivery;
    /* Called before each step is delivered, and after. It may set the members above. */
    void (*on_step)(struct fixture *fixture, bool delivered, bool is_read);

    uint64_t writes; /* requests of 80h and more that arrived */
    uint64_t saves;  /* those after which saved values were different */
    uint64_t power_cycles;

    struct session session;
    struct channel channel;
    struct custody_options options;
    struct custody *custody;
    struct problem problem;
};

/* Every notice so far, a line each. */
extern char fixture_notices[4096];

/* `settings` as after "sim:". Ends the process if they
 * are wrong. The device is ephemeral until fixture_keep_journals(). */
struct fixture *fixture_new(const char *profile, const char *settings);

/* False for settings that need a domain of several expanders. */
bool fixture_can_be(const char *profile, const char *settings);

void fixture_free(struct fixture *fixture);

/* Takes the present state as the one to get back to. */
void fixture_mark(struct fixture *fixture);

/* Points XDG_STATE_HOME at a fresh folder, which goes when the process exits. */
void fixture_keep_journals(struct fixture *fixture);

/* Starts a new session on a mended link, and opens custody. False, with `problem`, if refused. */
bool fixture_open(struct fixture *fixture, unsigned consent);

/* Ends the run with custody_finish(). Returns its "restore" object. */
json_t *fixture_finish(struct fixture *fixture);

/* Ends the run without restoring. */
void fixture_abandon(struct fixture *fixture);

/* As `recover` does. CUSTODY_UNTOUCHED if there was no journal. */
enum custody_outcome fixture_recover(struct fixture *fixture, unsigned consent);

/* NULL, or the first thing that is not as it was. */
const char *fixture_difference(const struct fixture *fixture);

/* Sends a request with "field", value pairs that end with NULL. */
enum session_status fixture_send(struct fixture *fixture, unsigned initiator, const char *function,
                                 ...) __attribute__((sentinel));

#endif
