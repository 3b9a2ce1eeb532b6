#include "harness/explore/reproduce/reproducer.h"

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
    struct watched *home;
    struct device_opener opener;
    const struct tally *tally;
    struct watched *device; /* of the try that is under way */
    const struct sequence *sequence;
    size_t needed; /* of its steps */
    bool found, stopped, last_try, step_went_wrong;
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
           tally->dialect->levels[wanted->rule] == tally->dialect->levels[seen->rule];
}

static void watch(void *context, const struct model_finding *finding) {
    struct search *search = context;
    search->step_went_wrong |= finding->due.kind != DUE_FRAMING;
    if (!search->found && search->tally->entries[finding->rule].held &&
        is_the_same(search->tally, &search->reproducer->finding, finding)) {
        search->found = true;
        search->finding = *finding;
    }
}

/* Returns how many steps lead up to the one whose response is at fault, or 0. */
static size_t steps_to_fault(const struct search *search, size_t played) {
    uint64_t packet = search->finding.violation.packet;
    const struct played *steps = search->reproducer->played;
    while (played > 0 &&
           (packet < steps[played - 1].first_packet || packet > steps[played - 1].packet))
        played--;
    /* The guard may read something of its own just before a write. */
    return played > 0 && steps[played - 1].function == search->finding.violation.function ? played
                                                                                          : 0;
}

static size_t replay(struct search *search, const struct sequence *sequence) {
    struct watched *device = search->device;
    device->sink = NULL;
    search->stopped |= !watched_survey(device);
    device->sink = watch;
    device->sink_context = search;
    search->found = false;
    model_blame_latest(device->model, search->last_try);
    size_t count = 0;
    bool is_unusable = false;
    while (count < sequence->count && !search->found && !search->stopped && !is_unusable) {
        search->step_went_wrong = false;
        struct played played = player_play(&device->player, &sequence->steps[count]);
        search->reproducer->played[count++] = played;
        search->stopped |= player_is_stopped(played.status);
        /* A case would end as skipped at a step that is not sent. One that relies on a wrong
         * acceptance or report would fail on mended firmware too. */
        is_unusable = search->last_try &&
                      (played.status == SESSION_REFUSED || played.status == SESSION_UNSUPPORTED ||
                       (search->step_went_wrong && played.result == SMP_ACCEPTED));
    }
    model_blame_latest(device->model, false);
    device->sink = NULL;
    return search->found && steps_to_fault(search, count) ? count : 0;
}

static uint64_t real_waits_ms(const struct session *session) {
    return session->waited_ms - session->virtual_us / 1000;
}

static void replay_on_visit(void *context, struct session *session, struct custody *custody,
                            json_t *record) {
    struct search *search = context;
    (void)record;
    if (watched_attach(search->device, session, custody))
        search->needed = replay(search, search->sequence);
    search->exchanges += session->exchanges;
    search->real_waits_ms += real_waits_ms(session);
}

static void replay_on_new_device(struct search *search) {
    search->device = watched_new(search->home->player.dialect, search->home->events);
    bool visited = search->opener.visit(search->opener.context,
                                        (struct session_observer){watched_observe, search->device},
                                        replay_on_visit, search);
    /* A path that failed took only that device with it. */
    search->stopped = !visited || interrupt_requested();
    watched_free(search->device);
}

static void replay_and_restore(struct search *search) {
    const struct session *session = search->home->session;
    uint64_t exchanges = session->exchanges, waited_ms = real_waits_ms(session);
    search->device = search->home;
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
    event_buffer_discard(search->home->events);
    search->home->events->gap = true;
    search->sequence = sequence;
    search->needed = 0;
    (ephemeral ? replay_on_new_device : replay_and_restore)(search);
    return search->needed;
}

bool reproducer_find(struct reproducer *reproducer, struct watched *device,
                     struct device_opener opener, const struct tally *tally) {
    struct search search = {reproducer, device, opener, tally};
    model_sink *sink = device->sink;
    void *sink_context = device->sink_context;
    reproducer->played = memory_zeroed(reproducer->sequence.count, sizeof *reproducer->played);
    size_t count = 0;
    if (shrink(&reproducer->sequence, device->player.dialect, try_sequence, &search)) {
        search.last_try = true;
        count = try_sequence(&search, &reproducer->sequence);
    }
    device->sink = sink;
    device->sink_context = sink_context;
    if (count == 0)
        return false;
    reproducer->sequence.count = steps_to_fault(&search, count);
    reproducer->finding = search.finding;
    return true;
}
