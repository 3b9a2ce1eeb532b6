#include "tests/custody/fixture.h"

#include <ftw.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/engine/custody/recovery.h"
#include "transports/base/memory.h"
#include "transports/sim/sas2/sas2.h"

char fixture_notices[4096];

static void keep_notice(const char *notice) {
    size_t used = strlen(fixture_notices);
    snprintf(fixture_notices + used, sizeof fixture_notices - used, "%s\n", notice);
}

static bool arrives(struct fixture *fixture, bool is_read) {
    fixture->steps++;
    if (fixture->on_step)
        fixture->on_step(fixture, false, is_read);
    return !fixture->break_at || fixture->steps < fixture->break_at ||
           (fixture->steps == fixture->break_at && fixture->break_after_delivery);
}

static enum transport_status conclude(struct fixture *fixture, enum transport_status status,
                                      struct problem *problem) {
    if (fixture->on_step)
        fixture->on_step(fixture, true, false);
    if (!fixture->break_at || fixture->steps < fixture->break_at)
        return status;
    problem_set_path(problem, "the link is down");
    return TRANSPORT_FAILED;
}

static bool is_write(const struct transport_exchange *frames) {
    return frames->request_length > 1 && frames->request[1] >= SMP_FIRST_WRITE_CODE;
}

static size_t deliver(struct fixture *fixture, const struct transport_exchange *frames) {
    const struct sim_state *state = &fixture->expander.state;
    bool writes = is_write(frames);
    static struct sim_zoning saved;
    if (writes)
        saved = state->zoning[SIM_SAVED];
    size_t length =
        sim_expander_request(&fixture->expander, &fixture->settings.initiators[frames->initiator],
                             frames->request, frames->request_length, frames->response);
    fixture->writes += writes;
    fixture->saves += writes && memcmp(&saved, &state->zoning[SIM_SAVED], sizeof saved) != 0;
    return length;
}

static enum transport_status exchange(struct transport *transport,
                                      struct transport_exchange *frames, struct problem *problem) {
    struct fixture *fixture = (struct fixture *)transport;
    frames->length_known = true;
    frames->response_length = arrives(fixture, !is_write(frames)) ? deliver(fixture, frames) : 0;
    return conclude(fixture, frames->response_length ? TRANSPORT_OK : TRANSPORT_NO_RESPONSE,
                    problem);
}

static enum transport_status pass_time(struct transport *transport, uint32_t milliseconds,
                                       struct problem *problem) {
    struct fixture *fixture = (struct fixture *)transport;
    if (arrives(fixture, false))
        sim_expander_set_time(&fixture->expander,
                              fixture->expander.now_us + UINT64_C(1000) * milliseconds);
    return conclude(fixture, TRANSPORT_OK, problem);
}

static enum transport_status set_presence(struct transport *transport, bool asserted,
                                          struct problem *problem) {
    struct fixture *fixture = (struct fixture *)transport;
    if (arrives(fixture, false))
        fixture->expander.presence = asserted;
    return conclude(fixture, TRANSPORT_OK, problem);
}

static enum transport_status power_cycle(struct transport *transport, struct problem *problem) {
    struct fixture *fixture = (struct fixture *)transport;
    if (arrives(fixture, false)) {
        sim_expander_power_cycle(&fixture->expander);
        fixture->power_cycles++;
    }
    return conclude(fixture, TRANSPORT_OK, problem);
}

static void give_up(const char *reason) {
    fprintf(stderr, "fixture: %s\n", reason);
    exit(EXIT_FAILURE);
}

struct fixture *fixture_new(const char *profile, const char *settings) {
    static const struct transport_ops ops = {exchange, pass_time, set_presence, power_cycle};
    struct fixture *fixture = memory_zeroed(1, sizeof *fixture);
    if (!smp_profile_load(&fixture->profile, profile, &fixture->problem) ||
        !sim_settings_parse(&fixture->settings, profile, settings, NULL, &fixture->problem))
        give_up(fixture->problem.text);
    fixture->transport = (struct transport){.ops = &ops,
                                            .kind = "sim",
                                            .initiator_count = fixture->settings.initiator_count,
                                            .controls = fixture->settings.controls | TRANSPORT_WAIT,
                                            .carries_crc = true,
                                            .shows_length = true,
                                            .ephemeral = true};
    for (unsigned i = 0; i < fixture->settings.initiator_count; i++)
        fixture->transport.initiators[i] = fixture->settings.initiators[i].address;
    fixture->options = (struct custody_options){.target = "fixture", .notify = keep_notice};
    memcpy(fixture->options.password, fixture->settings.expander.password, SMP_PASSWORD_BYTES);
    sim_expander_start(&fixture->expander, &fixture->settings.expander);
    fixture_mark(fixture);
    fixture_notices[0] = '\0';
    return fixture;
}

bool fixture_can_be(const char *profile, const char *settings) {
    static struct sim_settings parsed;
    struct problem problem;
    return sim_settings_parse(&parsed, profile, settings, NULL, &problem) ||
           !strstr(problem.text, "topology");
}

void fixture_free(struct fixture *fixture) {
    fixture_abandon(fixture);
    free(fixture);
}

void fixture_mark(struct fixture *fixture) {
    fixture->original = fixture->expander.state;
    fixture->original_hardware = fixture->expander.hardware;
    fixture->original_presence = fixture->expander.presence;
}

static char folder[256];

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static void remove_folder(void) {
    nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

void fixture_keep_journals(struct fixture *fixture) {
    const char *temporary = getenv("TMPDIR");
    if (*folder)
        remove_folder();
    else
        atexit(remove_folder);
    snprintf(folder, sizeof folder, "%s/smpcheck-XXXXXX", temporary ? temporary : "/tmp");
    if (!mkdtemp(folder) || setenv("XDG_STATE_HOME", folder, 1) != 0)
        give_up("cannot make a state folder");
    fixture->transport.ephemeral = false;
}

static void start_session(struct fixture *fixture, unsigned consent) {
    fixture->break_at = fixture->break_next_at;
    fixture->steps = fixture->break_next_at = 0;
    session_start(&fixture->session, &fixture->transport, &fixture->profile, consent);
    fixture->channel = (struct channel){&fixture->session};
}

bool fixture_open(struct fixture *fixture, unsigned consent) {
    start_session(fixture, consent);
    fixture->custody = custody_open(&fixture->session, &fixture->options, &fixture->problem);
    return fixture->custody != NULL;
}

json_t *fixture_finish(struct fixture *fixture) {
    json_t *restore = custody_finish(fixture->custody);
    fixture_abandon(fixture);
    return restore;
}

void fixture_abandon(struct fixture *fixture) {
    custody_close(fixture->custody);
    fixture->custody = NULL;
}

enum custody_outcome fixture_recover(struct fixture *fixture, unsigned consent) {
    /* Whoever recovers need not know the password. */
    const struct custody_options options = {.target = "fixture", .notify = keep_notice};
    struct recovery recovery;
    enum custody_outcome outcome = CUSTODY_UNREACHABLE;
    start_session(fixture, consent);
    if (recovery_open(&recovery, &fixture->session, &options, &fixture->problem)) {
        if (!recovery.is_pending)
            outcome = CUSTODY_UNTOUCHED;
        else if (recovery_load(&recovery, &fixture->problem) &&
                 recovery_compare(&recovery) != CUSTODY_UNREACHABLE)
            outcome = recovery_restore(&recovery);
    }
    recovery_close(&recovery);
    return outcome;
}

/* No request shows what a vacant phy holds. */
static bool phys_differ(const struct fixture *fixture, enum sim_copy copy) {
    const struct sim_zoning *is = &fixture->expander.state.zoning[copy];
    const struct sim_zoning *was = &fixture->original.zoning[copy];
    for (unsigned phy = 0; phy < fixture->expander.config.phy_count; phy++)
        if (!fixture->expander.config.phys[phy].vacant &&
            (is->phy_group[phy] != was->phy_group[phy] ||
             is->phy_flags[phy] != was->phy_flags[phy]))
            return true;
    return false;
}

static bool events_differ(const struct sim_phy_registers *is, const struct sim_phy_registers *was) {
    bool differ = false;
    for (size_t i = 0; i < SIM_MAX_EVENTS; i++) {
        struct sim_event now = i < is->event_count ? is->events[i] : (struct sim_event){0};
        struct sim_event then = i < was->event_count ? was->events[i] : (struct sim_event){0};
        differ |= now.source != then.source || now.threshold != then.threshold;
    }
    return differ;
}

/* Counts cannot be put back. */
static bool registers_differ(const struct fixture *fixture) {
    for (unsigned phy = 0; phy < fixture->expander.config.phy_count; phy++) {
        const struct sim_phy *link = &fixture->expander.config.phys[phy];
        const struct sim_phy_registers *is = &fixture->expander.hardware.phys[phy],
                                       *was = &fixture->original_hardware.phys[phy];
        if (!link->vacant &&
            (is->minimum_rate != was->minimum_rate || is->maximum_rate != was->maximum_rate ||
             is->pathway_timeout != was->pathway_timeout ||
             is->power_conditions != was->power_conditions || is->is_testing ||
             (is->is_unpowered && link->attached_type != SIM_NO_DEVICE) || events_differ(is, was) ||
             (link->target_protocols & SIM_SATA && is->device_name != was->device_name)))
            return true;
    }
    return false;
}

static bool holds_entries(const struct sim_expander *expander, const struct sim_hardware *other) {
    for (const struct sim_route_entry *entry = other->route_entries;
         entry < other->route_entries + other->route_entry_count; entry++) {
        struct sim_route_entry own = sas2_route_entry(expander, entry->phy, entry->index);
        if (own.disabled != entry->disabled || own.address != entry->address)
            return false;
    }
    return true;
}

static bool routes_differ(const struct fixture *fixture) {
    static struct sim_expander original;
    original.config = fixture->expander.config;
    original.hardware = fixture->original_hardware;
    return !holds_entries(&fixture->expander, &fixture->original_hardware) ||
           !holds_entries(&original, &fixture->expander.hardware);
}

#define DIFFERS(member) (memcmp(&is->member, &was->member, sizeof is->member) != 0)

const char *fixture_difference(const struct fixture *fixture) {
    const struct sim_state *is = &fixture->expander.state, *was = &fixture->original;
    const struct {
        bool differs;
        const char *what;
    } parts[] = {
        {is->lock.held != was->lock.held, "the lock"},
        {DIFFERS(zoning[SIM_CURRENT].enabled), "zoning enabled"},
        {DIFFERS(zoning[SIM_CURRENT].permissions), "the current table"},
        {phys_differ(fixture, SIM_CURRENT), "the current phy information"},
        {DIFFERS(zoning[SIM_SAVED].enabled), "saved zoning enabled"},
        {DIFFERS(zoning[SIM_SAVED].permissions), "the saved table"},
        {phys_differ(fixture, SIM_SAVED), "the saved phy information"},
        {DIFFERS(password[SIM_CURRENT]), "the password"},
        {DIFFERS(password[SIM_SAVED]), "the saved password"},
        {DIFFERS(general), "the general settings"},
        {registers_differ(fixture), "the settings, tests or event sources of a phy"},
        {routes_differ(fixture), "the routes"},
        {DIFFERS(phy_disabled), "the disabled phys"},
        {fixture->expander.presence != fixture->original_presence, "physical presence"},
    };
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
        if (parts[i].differs)
            return parts[i].what;
    return NULL;
}

enum session_status fixture_send(struct fixture *fixture, unsigned initiator, const char *function,
                                 ...) {
    struct query query;
    query_start(&query, &fixture->channel, initiator, function);
    va_list pairs;
    va_start(pairs, function);
    for (const char *name; (name = va_arg(pairs, const char *));)
        if (strstr(name, "password"))
            query_set_password(&query, name, va_arg(pairs, const uint8_t *));
        else
            query_set(&query, name, va_arg(pairs, unsigned));
    va_end(pairs);
    query_send(&query);
    return query.status;
}
