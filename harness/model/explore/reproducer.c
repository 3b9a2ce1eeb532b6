#include "harness/model/explore/reproducer.h"

#include <stdlib.h>

#include "harness/engine/interrupt.h"
#include "transports/base/memory.h"

enum {
    /* A search settles for what it has after this much. */
    MOST_EXCHANGES = 1000000,
    MOST_EXCHANGES_THROUGH_AN_HBA = 50000,
    MOST_REAL_WAITS_MS = 20000,
};

struct search {
    struct reproducer *reproducer;
    struct bench *home;
    struct bench_opener opener;
    const struct tally *tally;
    struct bench *bench; /* of the try that is under way */
    const struct sequence *sequence;
    size_t needed; /* of its steps */
    bool found, stopped, last_try;
    struct model_finding finding;
    uint64_t exchanges, real_waits_ms;
};

/* Which rule a changed value is blamed on depends on what happened last, so it may shift as steps
 * go. That the shadow values were right before an activation is worth keeping, though. */
static bool is_the_same(const struct tally *tally, const struct model_finding *wanted,
                        const struct model_finding *seen) {
    if (wanted->rule == seen->rule)
        return true;
    return wanted->due.kind > DUE_RESULT && wanted->due.kind == seen->due.kind &&
           wanted->due.field == seen->due.field && wanted->rule != RULE_ACTIVATE &&
           tally->entries[wanted->rule].only_warns == tally->entries[seen->rule].only_warns;
}

static void watch(void *context, const struct model_finding *finding) {
    struct search *search = context;
    if (!search->found && search->tally->entries[finding->rule].held &&
        is_the_same(search->tally, &search->reproducer->finding, finding)) {
        search->found = true;
        search->finding = *finding;
    }
}

static bool play_survey_step(void *context, const struct step *step) {
    struct search *search = context;
    search->stopped |= player_is_stopped(player_play(&search->bench->player, step).status);
    return !search->stopped;
}

/* Returns how many steps lead up to the one whose response is at fault, or 0. */
static size_t steps_to_fault(const struct search *search, size_t played) {
    uint64_t packet = search->finding.violation.packet;
    const struct played *steps = search->reproducer->played;
    while (played > 0 &&
           (packet < steps[played - 1].first_packet || packet > steps[played - 1].packet))
        played--;
    return played;
}

static size_t replay(struct search *search, const struct sequence *sequence) {
    struct bench *bench = search->bench;
    bench->sink = NULL;
    bench_survey(bench, play_survey_step, search);
    bench->sink = watch;
    bench->sink_context = search;
    search->found = false;
    model_blame_latest(bench->model, search->last_try);
    size_t count = 0;
    bool refused = false;
    while (count < sequence->count && !search->found && !search->stopped && !refused) {
        struct played played = player_play(&bench->player, &sequence->steps[count]);
        search->reproducer->played[count++] = played;
        search->stopped |= player_is_stopped(played.status);
        /* A case would end there as skipped. */
        refused = search->last_try &&
                  (played.status == SESSION_REFUSED || played.status == SESSION_UNSUPPORTED);
    }
    model_blame_latest(bench->model, false);
    bench->sink = NULL;
    return search->found && steps_to_fault(search, count) ? count : 0;
}

static uint64_t real_waits_ms(const struct session *session) {
    return session->waited_ms - session->virtual_us / 1000;
}

static void replay_on_visit(void *context, struct session *session, struct custody *custody,
                            json_t *record) {
    struct search *search = context;
    (void)record;
    if (bench_attach(search->bench, session, custody))
        search->needed = replay(search, search->sequence);
    search->exchanges += session->exchanges;
    search->real_waits_ms += real_waits_ms(session);
}

static void replay_on_new_device(struct search *search) {
    search->bench = bench_new(search->home->player.dialect, search->home->tape);
    bool visited = search->opener.visit(search->opener.context,
                                        (struct session_observer){bench_observe, search->bench},
                                        replay_on_visit, search);
    /* A path that failed took only that device with it. */
    search->stopped = !visited || interrupt_requested();
    bench_free(search->bench);
}

static void replay_and_restore(struct search *search) {
    const struct session *session = search->home->session;
    uint64_t exchanges = session->exchanges, waited_ms = real_waits_ms(session);
    search->bench = search->home;
    search->needed = replay(search, search->sequence);
    search->stopped |= custody_restore(search->home->custody) > CUSTODY_RESTORED;
    search->exchanges += session->exchanges - exchanges;
    search->real_waits_ms += real_waits_ms(session) - waited_ms;
}

static size_t try_sequence(void *context, const struct sequence *sequence) {
    struct search *search = context;
    bool ephemeral = search->home->session->transport->ephemeral;
    bool slow = search->home->session->transport->kernel[0] || search->home->session->pace_ms;
    bool spent = search->exchanges > (slow ? MOST_EXCHANGES_THROUGH_AN_HBA : MOST_EXCHANGES) ||
                 search->real_waits_ms > MOST_REAL_WAITS_MS;
    if (search->stopped || (spent && !search->last_try))
        return 0;
    tape_discard(search->home->tape);
    search->home->tape->gap = true;
    search->sequence = sequence;
    search->needed = 0;
    (ephemeral ? replay_on_new_device : replay_and_restore)(search);
    return search->needed;
}

bool reproducer_find(struct reproducer *reproducer, struct bench *bench, struct bench_opener opener,
                     const struct tally *tally) {
    struct search search = {reproducer, bench, opener, tally};
    model_sink *sink = bench->sink;
    void *sink_context = bench->sink_context;
    reproducer->played = memory_zeroed(reproducer->sequence.count, sizeof *reproducer->played);
    size_t count = 0;
    if (shrink(&reproducer->sequence, bench->player.dialect, try_sequence, &search)) {
        search.last_try = true;
        count = try_sequence(&search, &reproducer->sequence);
    }
    bench->sink = sink;
    bench->sink_context = sink_context;
    if (count == 0)
        return false;
    reproducer->sequence.count = steps_to_fault(&search, count);
    reproducer->finding = search.finding;
    return true;
}
