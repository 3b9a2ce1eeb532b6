/* Cuts each case of a suite short at each of its exchanges and controls in turn, its restore
 * included. After `recover` the expander must be as it was.
 *
 *     custody_sweep kill|link PROFILE SIM-SETTINGS ONE-IN SEED
 *
 * kill: the process ends on the spot, before or after the request arrives. One run of the suite
 *       serves for all: a copy of the expander is recovered by a copy of the journal as it is then.
 * link: the request or its answer is lost, and the run goes on to its end. Each cut is a run of one
 *       case.
 *
 * `recover` depends on nothing but the expander's memory and the journal, so where a cut leaves
 * both as the cut before it did, that verdict stands. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "harness/engine/custody/store.h"
#include "harness/lua/suite.h"
#include "tests/custody/mischief.h"
#include "transports/base/memory.h"

enum {
    MOST_JOURNAL_BYTES = 1 << 17
};

struct aftermath {
    struct sim_state state;
    uint64_t scratch[SIM_MAX_QUIRKS][SIM_SCRATCH_WORDS];
    bool presence;
    size_t journal_length;
    char journal[MOST_JOURNAL_BYTES];
};

static struct {
    uint64_t one_in, one_step_in, random;
    char *run_folder, *recovery_folder;
    struct fixture *patient;
    struct aftermath last, next;
    uint64_t cases, cuts, cuts_while_changed, recoveries, failures;
} sweep;

static void require(bool condition, const char *what) {
    if (condition)
        return;
    fprintf(stderr, "sweep: %s\n", what);
    exit(EXIT_FAILURE);
}

static bool is_chosen(uint64_t one_in) {
    return mischief_random(&sweep.random) % one_in == 0;
}

static struct store use_folder(const char *folder, const struct fixture *fixture) {
    struct store store = {0};
    struct problem problem;
    require(setenv("XDG_STATE_HOME", folder, 1) == 0 &&
                store_locate(&store, fixture->expander.config.address, "", &problem),
            "cannot name the state folder");
    return store;
}

/* False if it is the same as the last. */
static bool take_aftermath(const struct fixture *fixture) {
    struct aftermath *next = &sweep.next;
    char path[PATH_MAX];
    struct store store = use_folder(sweep.run_folder, fixture);
    FILE *file = fopen(store_path(&store, "journal", path), "rb");
    next->journal_length = file ? fread(next->journal, 1, sizeof next->journal, file) : 0;
    if (file)
        fclose(file);
    memcpy(&next->state, &fixture->expander.state, sizeof next->state);
    memcpy(next->scratch, fixture->expander.scratch, sizeof next->scratch);
    next->presence = fixture->expander.presence;

    size_t size = offsetof(struct aftermath, journal) + next->journal_length;
    bool is_new = sweep.recoveries == 0 || memcmp(&sweep.last, next, size) != 0;
    memcpy(&sweep.last, next, size);
    return is_new;
}

static const char *recover_a_copy(const struct fixture *fixture) {
    struct fixture *patient = sweep.patient;
    struct store store = use_folder(sweep.recovery_folder, fixture);
    patient->expander = fixture->expander;
    /* Half of the time the user comes late, when a lock has expired. */
    if (sweep.recoveries++ % 2)
        sim_expander_set_time(&patient->expander, patient->expander.now_us + UINT64_C(3600000000));
    require(sweep.last.journal_length ? store_write(&store, "journal", sweep.last.journal,
                                                    sweep.last.journal_length, &patient->problem)
                                      : store_remove(&store, "journal", &patient->problem),
            patient->problem.text);
    if (fixture_recover(patient, CONSENT_ALL) > CUSTODY_RESTORED)
        return "recover failed";
    return store_holds(&store, "journal") ? "the journal stayed" : fixture_difference(patient);
}

static void judge_cut(const struct fixture *fixture, uint64_t step, bool delivered) {
    sweep.cuts++;
    sweep.cuts_while_changed += fixture_difference(fixture) != NULL;
    const char *failure = take_aftermath(fixture) ? recover_a_copy(fixture) : NULL;
    use_folder(sweep.run_folder, fixture);
    if (failure)
        fprintf(stderr, "case number %" PRIu64 ", %s step %" PRIu64 ": %s\n", sweep.cases + 1,
                delivered ? "after" : "before", step, failure);
    sweep.failures += failure != NULL;
}

static struct suite *load(struct fixture *fixture) {
    struct suite *suite =
        suite_load(&fixture->profile, &(struct suite_selection){0}, &fixture->problem);
    require(suite, fixture->problem.text);
    return suite;
}

/* Ends with custody_finish(), but leaves custody open. True if the run was complete. */
static bool run(struct fixture *fixture, struct suite *suite, struct suite_options options) {
    json_t *record = json_pack("{s[] s[] s[]}", "cases", "choices", "priorities");
    suite_run(suite, &fixture->session, fixture->custody, record, &options);
    json_decref(custody_finish(fixture->custody));
    bool complete = !json_object_get(record, "incomplete");
    json_decref(record);
    return complete;
}

/* Whether a read arrived makes no difference to anyone, so it is cut only once. */
static void kill_here(struct fixture *fixture, bool delivered, bool is_read) {
    if (!is_read && is_chosen(sweep.one_in))
        judge_cut(fixture, fixture->steps, delivered);
}

static bool count_case(void *context, json_t *result, size_t done, size_t total) {
    (void)context, (void)result, (void)total;
    sweep.cases = done;
    return true;
}

static void sweep_kills(struct fixture *fixture) {
    struct suite *suite = load(fixture);
    require(fixture_open(fixture, CONSENT_ALL), fixture->problem.text);
    fixture->on_step = kill_here;
    require(run(fixture, suite, (struct suite_options){.finished = count_case}),
            "the run is incomplete");
    require(!fixture_difference(fixture), fixture_difference(fixture));
    suite_close(suite);
}

/* The steps of a run of one case that is not cut, counted from 1. */
static struct {
    bool *is_read;
    uint64_t before_case, through_case;
} trace;

static void trace_step(struct fixture *fixture, bool delivered, bool is_read) {
    if (delivered)
        return;
    trace.is_read = memory_resized(trace.is_read, fixture->steps + 1, sizeof *trace.is_read);
    trace.is_read[fixture->steps] = is_read;
}

static bool trace_end(void *fixture, json_t *result, size_t done, size_t total) {
    (void)result, (void)done, (void)total;
    trace.through_case = ((struct fixture *)fixture)->steps;
    return true;
}

/* The runner notes the id of each case that starts. */
static void trace_start(void *fixture, const struct smp_event *event) {
    if (event->kind == SMP_EVENT_NOTE && memchr(event->bytes, '/', event->length))
        trace.before_case = ((struct fixture *)fixture)->steps;
}

/* Steps count from here. */
static void rewind_expander(struct fixture *fixture) {
    sim_expander_start(&fixture->expander, &fixture->settings.expander);
    fixture->steps = 0;
}

/* The snapshot and the trial lock are the same before every case, and are cut with the first. */
static void take_custody(struct fixture *fixture) {
    char path[PATH_MAX];
    struct store store = use_folder(sweep.run_folder, fixture);
    fixture_abandon(fixture);
    unlink(store_path(&store, "journal", path));
    rewind_expander(fixture);
    require(fixture_open(fixture, CONSENT_ALL), fixture->problem.text);
    require(sweep.cases == 0 || custody_prepare(fixture->custody), "no snapshot was taken");
    rewind_expander(fixture);
}

static void take_trace(struct fixture *fixture, struct suite *suite) {
    /* The suite remembers what it learns in a first run, so only later ones are alike. */
    for (int i = 0; i < 2; i++) {
        take_custody(fixture);
        fixture->on_step = trace_step;
        session_observe(&fixture->session, (struct session_observer){trace_start, fixture});
        require(
            run(fixture, suite, (struct suite_options){.finished = trace_end, .context = fixture}),
            "a run is incomplete");
        fixture->on_step = NULL;
    }
}

static bool case_writes(void) {
    for (uint64_t step = trace.before_case + 1; step <= trace.through_case; step++)
        if (!trace.is_read[step])
            return true;
    return false;
}

/* Custody lasts from cut to cut, which spares a snapshot each time. The cuts come ever later, so
 * the journal still learns of each kind of write only just before it. */
static void break_link(struct fixture *fixture, struct suite *suite, uint64_t step,
                       bool delivered) {
    fixture->break_at = step;
    fixture->break_after_delivery = delivered;
    run(fixture, suite, (struct suite_options){0});
    if (fixture->steps < step) { /* routes and event sources are read once in each custody */
        fixture->break_at = 0;
        take_custody(fixture);
        fixture->break_at = step;
        run(fixture, suite, (struct suite_options){0});
    }
    require(fixture->steps >= step, "a run ended before its cut");
    judge_cut(fixture, step, delivered);

    fixture->break_at = 0;
    bool restored = custody_restore(fixture->custody) <= CUSTODY_RESTORED;
    require(!fixture_difference(fixture), fixture_difference(fixture));
    require(restored, "the run did not restore when its link came back");
    if (sweep.cases == 0)
        take_custody(fixture);
    rewind_expander(fixture);
}

/* Likewise the finish. */
static void sweep_case(struct fixture *fixture, struct suite *suite, const char *id) {
    const struct suite_selection selection = {.patterns = &id, .pattern_count = 1};
    require(suite_select(suite, &selection, &fixture->problem), fixture->problem.text);
    take_trace(fixture, suite);
    uint64_t first = sweep.cases ? trace.before_case + 1 : 1;
    uint64_t last = !case_writes() ? 0 : sweep.cases ? trace.through_case : fixture->steps;
    take_custody(fixture);
    for (uint64_t step = first; step <= last; step++) {
        if (!trace.is_read[step] && is_chosen(sweep.one_step_in))
            break_link(fixture, suite, step, false);
        if (is_chosen(sweep.one_step_in))
            break_link(fixture, suite, step, true);
    }
    sweep.cases += last > 0;
}

/* Tracing a case costs as much as many cuts, so a sample takes few cases and many of their steps.
 */
static void sweep_links(struct fixture *fixture) {
    struct suite *suite = load(fixture);
    json_t *plan = suite_plan(suite);
    size_t index;
    json_t *entry;
    sweep.one_step_in = sweep.one_in < 8 ? 1 : 8;
    json_array_foreach (json_object_get(plan, "cases"), index, entry) {
        if (is_chosen(sweep.one_in / sweep.one_step_in))
            sweep_case(fixture, suite, json_string_value(json_object_get(entry, "id")));
    }
    json_decref(plan);
    suite_close(suite);
    free(trace.is_read);
}

int main(int count, char **arguments) {
    require(count == 6, "usage: custody_sweep kill|link PROFILE SIM-SETTINGS ONE-IN SEED");
    sweep.one_in = strtoull(arguments[4], NULL, 10);
    sweep.random = strtoull(arguments[5], NULL, 10);
    require(sweep.one_in > 0, "ONE-IN is 1 for every step, or more for a sample");

    struct fixture *fixture = fixture_new(arguments[2], arguments[3]);
    sweep.patient = fixture_new(arguments[2], arguments[3]);
    fixture_keep_journals(fixture);
    sweep.patient->transport.ephemeral = false;
    sweep.run_folder = memory_format("%s", getenv("XDG_STATE_HOME"));
    sweep.recovery_folder = memory_format("%s/recovery", sweep.run_folder);
    use_folder(sweep.recovery_folder, fixture);
    fixture_recover(sweep.patient, 0); /* makes the folder */
    use_folder(sweep.run_folder, fixture);

    (strcmp(arguments[1], "kill") == 0 ? sweep_kills : sweep_links)(fixture);
    printf("%" PRIu64 " cases, %" PRIu64 " cuts, %" PRIu64 " with the expander changed, %" PRIu64
           " distinct recoveries, %" PRIu64 " failures\n",
           sweep.cases, sweep.cuts, sweep.cuts_while_changed, sweep.recoveries, sweep.failures);
    fixture_free(fixture);
    fixture_free(sweep.patient);
    return sweep.failures == 0 && sweep.cuts_while_changed > 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
