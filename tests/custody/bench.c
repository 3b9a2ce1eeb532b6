#include "tests/custody/bench.h"

#include <ftw.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/engine/custody/recovery.h"
#include "transports/base/memory.h"

char bench_notices[4096];

static void keep_notice(const char *notice) {
    size_t used = strlen(bench_notices);
    snprintf(bench_notices + used, sizeof bench_notices - used, "%s\n", notice);
}

static bool arrives(struct bench *bench, bool is_read) {
    bench->steps++;
    if (bench->on_step)
        bench->on_step(bench, false, is_read);
    return !bench->break_at || bench->steps < bench->break_at ||
           (bench->steps == bench->break_at && bench->break_after_delivery);
}

static enum transport_status conclude(struct bench *bench, enum transport_status status,
                                      struct problem *problem) {
    if (bench->on_step)
        bench->on_step(bench, true, false);
    if (!bench->break_at || bench->steps < bench->break_at)
        return status;
    problem_set_path(problem, "the link is down");
    return TRANSPORT_FAILED;
}

static bool is_write(const struct transport_exchange *frames) {
    return frames->request_length > 1 && frames->request[1] >= SMP_FIRST_WRITE_CODE;
}

static size_t deliver(struct bench *bench, const struct transport_exchange *frames) {
    const struct sim_state *state = &bench->expander.state;
    bool writes = is_write(frames);
    static struct sim_zoning saved;
    if (writes)
        saved = state->zoning[SIM_SAVED];
    size_t length =
        sim_expander_request(&bench->expander, &bench->settings.initiators[frames->initiator],
                             frames->request, frames->request_length, frames->response);
    bench->writes += writes;
    bench->saves += writes && memcmp(&saved, &state->zoning[SIM_SAVED], sizeof saved) != 0;
    return length;
}

static enum transport_status exchange(struct transport *transport,
                                      struct transport_exchange *frames, struct problem *problem) {
    struct bench *bench = (struct bench *)transport;
    frames->length_known = true;
    frames->response_length = arrives(bench, !is_write(frames)) ? deliver(bench, frames) : 0;
    return conclude(bench, frames->response_length ? TRANSPORT_OK : TRANSPORT_NO_RESPONSE, problem);
}

static enum transport_status pass_time(struct transport *transport, uint32_t milliseconds,
                                       struct problem *problem) {
    struct bench *bench = (struct bench *)transport;
    if (arrives(bench, false))
        sim_expander_set_time(&bench->expander,
                              bench->expander.now_us + UINT64_C(1000) * milliseconds);
    return conclude(bench, TRANSPORT_OK, problem);
}

static enum transport_status set_presence(struct transport *transport, bool asserted,
                                          struct problem *problem) {
    struct bench *bench = (struct bench *)transport;
    if (arrives(bench, false))
        bench->expander.presence = asserted;
    return conclude(bench, TRANSPORT_OK, problem);
}

static enum transport_status power_cycle(struct transport *transport, struct problem *problem) {
    struct bench *bench = (struct bench *)transport;
    if (arrives(bench, false)) {
        sim_expander_power_cycle(&bench->expander);
        bench->power_cycles++;
    }
    return conclude(bench, TRANSPORT_OK, problem);
}

static void give_up(const char *reason) {
    fprintf(stderr, "bench: %s\n", reason);
    exit(EXIT_FAILURE);
}

struct bench *bench_new(const char *profile, const char *settings) {
    static const struct transport_ops ops = {exchange, pass_time, set_presence, power_cycle};
    struct bench *bench = memory_zeroed(1, sizeof *bench);
    if (!smp_profile_load(&bench->profile, profile, &bench->problem) ||
        !sim_settings_parse(&bench->settings, profile, settings, NULL, &bench->problem))
        give_up(bench->problem.text);
    bench->transport = (struct transport){.ops = &ops,
                                          .kind = "sim",
                                          .initiator_count = bench->settings.initiator_count,
                                          .controls = bench->settings.controls | TRANSPORT_WAIT,
                                          .carries_crc = true,
                                          .shows_length = true,
                                          .ephemeral = true};
    for (unsigned i = 0; i < bench->settings.initiator_count; i++)
        bench->transport.initiators[i] = bench->settings.initiators[i].address;
    bench->options = (struct custody_options){.target = "bench", .notify = keep_notice};
    memcpy(bench->options.password, bench->settings.expander.password, SMP_PASSWORD_BYTES);
    sim_expander_start(&bench->expander, &bench->settings.expander);
    bench_mark(bench);
    bench_notices[0] = '\0';
    return bench;
}

bool bench_can_be(const char *profile, const char *settings) {
    static struct sim_settings parsed;
    struct problem problem;
    return sim_settings_parse(&parsed, profile, settings, NULL, &problem) ||
           !strstr(problem.text, "topology");
}

void bench_free(struct bench *bench) {
    bench_abandon(bench);
    free(bench);
}

void bench_mark(struct bench *bench) {
    bench->original = bench->expander.state;
    bench->original_presence = bench->expander.presence;
}

static char folder[256];

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static void remove_folder(void) {
    nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

void bench_keep_journals(struct bench *bench) {
    const char *temporary = getenv("TMPDIR");
    if (*folder)
        remove_folder();
    else
        atexit(remove_folder);
    snprintf(folder, sizeof folder, "%s/smpcheck-XXXXXX", temporary ? temporary : "/tmp");
    if (!mkdtemp(folder) || setenv("XDG_STATE_HOME", folder, 1) != 0)
        give_up("cannot make a state folder");
    bench->transport.ephemeral = false;
}

static void start_session(struct bench *bench, unsigned consent) {
    bench->break_at = bench->break_next_at;
    bench->steps = bench->break_next_at = 0;
    session_start(&bench->session, &bench->transport, &bench->profile, consent);
    bench->channel = (struct channel){&bench->session};
}

bool bench_open(struct bench *bench, unsigned consent) {
    start_session(bench, consent);
    bench->custody = custody_open(&bench->session, &bench->options, &bench->problem);
    return bench->custody != NULL;
}

json_t *bench_finish(struct bench *bench) {
    json_t *restore = custody_finish(bench->custody);
    bench_abandon(bench);
    return restore;
}

void bench_abandon(struct bench *bench) {
    custody_close(bench->custody);
    bench->custody = NULL;
}

enum custody_outcome bench_recover(struct bench *bench, unsigned consent) {
    /* Whoever recovers need not know the password. */
    const struct custody_options options = {.target = "bench", .notify = keep_notice};
    struct recovery recovery;
    enum custody_outcome outcome = CUSTODY_UNREACHABLE;
    start_session(bench, consent);
    if (recovery_open(&recovery, &bench->session, &options, &bench->problem)) {
        if (!recovery.is_pending)
            outcome = CUSTODY_UNTOUCHED;
        else if (recovery_load(&recovery, &bench->problem) &&
                 recovery_compare(&recovery) != CUSTODY_UNREACHABLE)
            outcome = recovery_restore(&recovery);
    }
    recovery_close(&recovery);
    return outcome;
}

/* No request shows what a vacant phy holds. */
static bool phys_differ(const struct bench *bench, enum sim_copy copy) {
    const struct sim_zoning *is = &bench->expander.state.zoning[copy];
    const struct sim_zoning *was = &bench->original.zoning[copy];
    for (unsigned phy = 0; phy < bench->expander.config.phy_count; phy++)
        if (!bench->expander.config.phys[phy].vacant &&
            (is->phy_group[phy] != was->phy_group[phy] ||
             is->phy_flags[phy] != was->phy_flags[phy]))
            return true;
    return false;
}

#define DIFFERS(member) (memcmp(&is->member, &was->member, sizeof is->member) != 0)

const char *bench_difference(const struct bench *bench) {
    const struct sim_state *is = &bench->expander.state, *was = &bench->original;
    const struct {
        bool differs;
        const char *what;
    } parts[] = {
        {is->lock.held != was->lock.held, "the lock"},
        {DIFFERS(zoning[SIM_CURRENT].enabled), "zoning enabled"},
        {DIFFERS(zoning[SIM_CURRENT].permissions), "the current table"},
        {phys_differ(bench, SIM_CURRENT), "the current phy information"},
        {DIFFERS(zoning[SIM_SAVED].enabled), "saved zoning enabled"},
        {DIFFERS(zoning[SIM_SAVED].permissions), "the saved table"},
        {phys_differ(bench, SIM_SAVED), "the saved phy information"},
        {DIFFERS(password[SIM_CURRENT]), "the password"},
        {DIFFERS(password[SIM_SAVED]), "the saved password"},
        {DIFFERS(stp_limits), "the STP limits"},
        {DIFFERS(phy_disabled), "the disabled phys"},
        {bench->expander.presence != bench->original_presence, "physical presence"},
    };
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
        if (parts[i].differs)
            return parts[i].what;
    return NULL;
}

enum session_status bench_send(struct bench *bench, unsigned initiator, const char *function, ...) {
    struct query query;
    query_start(&query, &bench->channel, initiator, function);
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
