#include "harness/explore/explorer.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "harness/engine/interrupt.h"
#include "harness/explore/generate/generator.h"
#include "harness/explore/reproduce/case_files.h"
#include "harness/explore/response_times.h"
#include "reports/member.h"
#include "transports/base/clock.h"
#include "transports/base/memory.h"

enum {
    /* An episode is what shrinking starts from, and each is followed by a restore. */
    EPISODE_STEPS = 1000,
    MOST_EPISODE_STEPS = EPISODE_STEPS + 2 * MOST_PHYS,
    FIRST_PACKETS_KEPT = 50000, /* all of a run with the default steps */
    MOST_SEARCHES = 12,
    MOST_SEARCHES_FOR_A_RULE = 3,
    STEPS_BETWEEN_CLOCKS = 16,
    MOST_IDLE_EPISODES = 3,
};

struct explorer {
    const struct explorer_options *options;
    const struct dialect *dialect;
    struct event_buffer events;
    struct watched *device;
    struct generator generator;
    struct response_times times;
    struct case_files files;

    struct sequence episode;
    bool episode_over;
    /* Findings of this episode whose packets are still in the buffer, one for each rule, and the
     * one to search for, which takes the room that RULE_NONE leaves. */
    struct model_finding fresh[RULE_COUNT];
    size_t fresh_count;
    bool fresh_from_step; /* the first of them ended the episode, and is to be searched for */
    bool in_step;
    unsigned searches, searches_by_rule[RULE_COUNT];

    uint64_t steps, started_us;
    bool finished;
    char incomplete[sizeof(struct problem)];
};

/* No expectation of one response states these. */
static bool has_no_reproducer(enum model_rule rule) {
    return rule == RULE_RESEND || rule == RULE_BUSY_ENDS || rule == RULE_SYMMETRIC;
}

static bool is_worth_a_search(const struct explorer *explorer, enum model_rule rule) {
    return !has_no_reproducer(rule) && explorer->searches < MOST_SEARCHES &&
           !explorer->options->tally->entries[rule].location &&
           explorer->searches_by_rule[rule] < MOST_SEARCHES_FOR_A_RULE;
}

static void take_finding(void *context, const struct model_finding *finding) {
    struct explorer *explorer = context;
    struct tally_entry *entry = &explorer->options->tally->entries[finding->rule];
    if (!entry->held)
        return;
    entry->occurrences++;
    bool search = explorer->in_step && !explorer->fresh_from_step &&
                  is_worth_a_search(explorer, finding->rule);
    bool is_news = !entry->kept && !entry->doubtful;
    for (size_t i = 0; i < explorer->fresh_count; i++)
        is_news &= explorer->fresh[i].rule != finding->rule;
    if (!search && !is_news)
        return;
    explorer->fresh[explorer->fresh_count++] = explorer->fresh[0];
    explorer->fresh[search ? 0 : explorer->fresh_count - 1] = *finding;
    explorer->fresh_from_step |= search;
    explorer->episode_over |= search;
}

static void stop(struct explorer *explorer, const char *reason) {
    if (!*explorer->incomplete)
        snprintf(explorer->incomplete, sizeof explorer->incomplete, "%s", reason);
    explorer->finished = explorer->episode_over = true;
}

static void count_steps(struct explorer *explorer, unsigned steps) {
    const struct explorer_options *options = explorer->options;
    bool looks_at_clock = explorer->steps % STEPS_BETWEEN_CLOCKS < steps ||
                          !explorer->device->session->transport->ephemeral;
    explorer->steps += steps;
    if (explorer->steps >= options->steps ||
        (options->duration_us && looks_at_clock &&
         clock_now_us() - explorer->started_us >= options->duration_us))
        explorer->finished = explorer->episode_over = true;
}

static struct played play(void *context, const struct step *step) {
    struct explorer *explorer = context;
    bool fits = explorer->steps + step->counted < explorer->options->steps;
    if (explorer->episode_over || !fits)
        return (struct played){SESSION_REFUSED, NO_RESULT};
    struct sequence *episode = &explorer->episode;
    explorer->in_step = true;
    struct played played = player_play(&explorer->device->player, step);
    explorer->in_step = false;
    if (player_is_stopped(played.status))
        stop(explorer, explorer->device->session->problem.text);
    if (custody_reason_to_stop(explorer->device->custody))
        stop(explorer, custody_reason_to_stop(explorer->device->custody));
    if (played.status != SESSION_REFUSED && played.status != SESSION_UNSUPPORTED)
        step_copy(&episode->steps[episode->count++], step);
    explorer->episode_over |= episode->count == MOST_EPISODE_STEPS;
    count_steps(explorer, (played.packet > 0) + step->counted);
    return played;
}

static void start_generator(struct explorer *explorer) {
    struct generator *generator = &explorer->generator;
    struct watched *device = explorer->device;
    generator->moves = (struct moves){{explorer->options->seed},
                                      explorer->dialect,
                                      &device->inventory,
                                      device->session->transport};
    generator->player = &device->player;
    generator->model = device->model;
    generator->play = play;
    generator->context = explorer;
    generator_start(generator, device->terms);
}

static void report_progress(const struct explorer *explorer) {
    const struct explorer_options *options = explorer->options;
    struct explorer_progress progress = {explorer->steps, clock_now_us() - explorer->started_us,
                                         &explorer->generator.coverage};
    for (enum model_rule rule = 0; rule < RULE_COUNT; rule++)
        progress.broken_rules += options->tally->entries[rule].kept > 0;
    options->progress(options->context, &progress);
}

static void play_episode(struct explorer *explorer) {
    struct generator *generator = &explorer->generator;
    explorer->episode.count = 0;
    explorer->episode_over = false;
    struct inventory known = explorer->device->inventory;
    if (!watched_survey(explorer->device))
        stop(explorer, explorer->device->session->problem.text);
    /* What the generator was told at its start must stay true, whatever the device says now. */
    if (generator->play)
        explorer->device->inventory = known;
    else
        start_generator(explorer);

    bool slow = !explorer->device->session->transport->ephemeral;
    generator_begin_episode(generator);
    for (unsigned turns = 0;
         turns < EPISODE_STEPS && !explorer->episode_over &&
         explorer->episode.count < EPISODE_STEPS && generator_advance(generator);
         turns++)
        if (slow)
            report_progress(explorer);
}

static void record_finding_once(struct explorer *explorer, const struct model_finding *finding,
                                uint64_t shift, bool replace) {
    struct tally_entry *entry = &explorer->options->tally->entries[finding->rule];
    if (entry->kept && !replace)
        return;
    entry->findings[0] = finding->violation;
    entry->findings[0].packet += shift;
    entry->kept = 1;
    entry->occurrences += entry->occurrences == 0;
}

static void keep_events(struct explorer *explorer) {
    uint64_t shift = event_buffer_keep(&explorer->events);
    for (size_t i = 0; i < explorer->fresh_count; i++)
        record_finding_once(explorer, &explorer->fresh[i], shift, false);
    explorer->fresh_count = 0;
    explorer->fresh_from_step = false;
}

static void adopt(struct explorer *explorer, const struct reproducer *reproducer,
                  enum model_rule first_blamed) {
    const struct explorer_options *options = explorer->options;
    struct tally_entry *entry = &options->tally->entries[reproducer->finding.rule];
    if (reproducer->finding.rule != first_blamed) {
        options->tally->entries[first_blamed].kept = 0;
        options->tally->entries[first_blamed].doubtful = true;
    }
    if (entry->location)
        return;
    struct problem problem;
    record_finding_once(explorer, &reproducer->finding, event_buffer_keep(&explorer->events), true);
    entry->location = case_files_write(&explorer->files, reproducer, explorer->device, &problem);
    if (entry->location)
        entry->again = options->again(options->context, reproducer->finding.violation.requirement);
    else
        stop(explorer, problem.text);
}

static void search(struct explorer *explorer, const struct model_finding *finding) {
    struct reproducer reproducer = {explorer->episode, .finding = *finding};
    explorer->searches++;
    explorer->searches_by_rule[finding->rule]++;
    if (reproducer_find(&reproducer, explorer->device, explorer->options->opener,
                        explorer->options->tally))
        adopt(explorer, &reproducer, finding->rule);
    event_buffer_discard(&explorer->events);
    explorer->events.gap = true;
    free(reproducer.played);
}

static void end_episode(struct explorer *explorer) {
    struct watched *device = explorer->device;
    enum custody_outcome outcome = custody_restore(device->custody);
    if (outcome == CUSTODY_UNREACHABLE)
        stop(explorer, device->session->problem.text);
    explorer->finished |= outcome == CUSTODY_DIFFERS;
    bool can_replay = !*explorer->incomplete &&
                      (outcome != CUSTODY_DIFFERS || device->session->transport->ephemeral);
    bool wanted = explorer->fresh_from_step && can_replay && explorer->episode.count > 0;
    struct model_finding finding = explorer->fresh[0];

    if (explorer->fresh_count || explorer->finished ||
        explorer->events.kept_packets < FIRST_PACKETS_KEPT)
        keep_events(explorer);
    else
        event_buffer_discard(&explorer->events);
    if (wanted)
        search(explorer, &finding);
    if (interrupt_requested() && !explorer->finished)
        stop(explorer, "interrupted by a signal");
    /* Custody has stepped back, for another manager or because a restore failed. */
    if (explorer->generator.may_lock && !device->terms->writable && !explorer->finished)
        stop(explorer, device->terms->obstacle);
}

struct explorer *explorer_new(const struct explorer_options *options, struct problem *problem) {
    struct explorer *explorer = memory_zeroed(1, sizeof *explorer);
    if (!case_files_start(&explorer->files, options->directory, options->seed, problem)) {
        json_decref(explorer->files.written);
        free(explorer);
        return NULL;
    }
    explorer->options = options;
    explorer->dialect = options->tally->dialect;
    explorer->times.dialect = explorer->dialect;
    explorer->events.capture = options->capture;
    explorer->device = watched_new(explorer->dialect, &explorer->events);
    explorer->device->sink = take_finding;
    explorer->device->sink_context = explorer;
    explorer->episode.steps = memory_zeroed(MOST_EPISODE_STEPS, sizeof(struct step));
    return explorer;
}

void explorer_observe(void *observer, const struct smp_event *event) {
    struct explorer *explorer = observer;
    watched_observe(explorer->device, event);
    response_times_observe(&explorer->times, event);
}

static void add_notices(const struct explorer *explorer, json_t *notices) {
    const struct custody_terms *terms = explorer->device->terms;
    struct coverage_count coverage = coverage_total(&explorer->generator.coverage);
    json_array_append_new(notices,
                          member_format("%" PRIu64 " steps from seed %" PRIu64 " visited %u of %u "
                                        "combinations of state, function and fault",
                                        explorer->steps, explorer->options->seed, coverage.visited,
                                        coverage.possible));
    if (!terms || !explorer->generator.play)
        return;
    for (enum cost_kind kind = 0; kind < COST_KINDS; kind++)
        if (custody_has_spent(explorer->device->custody, kind))
            json_array_append_new(notices,
                                  member_format("the budget of %" PRIu64 " %s was used up, and the "
                                                "exploration went on without them (--budget %s=N)",
                                                explorer->device->session->budget.counts[kind],
                                                cost_name(kind), cost_name(kind)));
    if (!explorer->device->inventory.zoning)
        member_append_once(notices, "the device reports no zoning, so this is no zoning pass");
    else if (!explorer->generator.may_lock)
        json_array_append_new(notices, member_format("only reports were sent: %s%s%s%s",
                                                     terms->obstacle, *terms->remedy ? " (" : "",
                                                     terms->remedy, *terms->remedy ? ")" : ""));
    else if (explorer->generator.moves.cautious)
        member_append_once(notices,
                           "the password is not known to work, so zoning and the initiators' "
                           "groups were left as they are (--password-file)");
}

/* As a case that could not run, so that the verdict follows the same rules as that of `run`. */
static void add_unsent_writes(const struct explorer *explorer, json_t *record) {
    const struct custody_terms *terms = explorer->device->terms;
    if (!terms || terms->writable || terms->cause == CUSTODY_NOT_ASKED ||
        explorer->generator.may_lock)
        return;
    json_array_append_new(member_array(record, "cases"),
                          json_pack("{ss ss so ss ss ss* s[] s[]}", "id", "explore/writes",
                                    "verdict", "skip", "message",
                                    member_format("%s", terms->obstacle), "remedy", terms->remedy,
                                    "cause", custody_cause_name(terms->cause), "blocked_by",
                                    terms->blocked_by, "requirements", "findings"));
}

void explorer_work(void *context, struct session *session, struct custody *custody,
                   json_t *record) {
    struct explorer *explorer = context;
    explorer->started_us = clock_now_us();
    if (!watched_attach(explorer->device, session, custody))
        stop(explorer, session->problem.text);
    for (unsigned idle = 0; !explorer->finished;) {
        uint64_t steps = explorer->steps, searches = explorer->searches;
        play_episode(explorer);
        end_episode(explorer);
        report_progress(explorer);
        idle = explorer->steps == steps && explorer->searches == searches ? idle + 1 : 0;
        if (idle == MOST_IDLE_EPISODES)
            stop(explorer, "the path carries none of the generated requests");
    }
    if (model_presence_never_shows(explorer->device->model))
        stop(explorer,
             "REPORT GENERAL does not show the physical presence that was set; repair the "
             "presence control or the firmware, or run without the control");
    if (*explorer->incomplete)
        member_set_text(record, "incomplete", explorer->incomplete);
    add_unsent_writes(explorer, record);
    add_notices(explorer, member_array(record, "notices"));
}

void explorer_finish(struct explorer *explorer, json_t *record) {
    keep_events(explorer);
    tally_fill_record(explorer->options->tally, explorer->device->model, record);
    json_object_set_new(
        record, "exploration",
        json_pack("{sI sI so so so}", "seed", (json_int_t)explorer->options->seed, "steps",
                  (json_int_t)explorer->steps, "coverage",
                  coverage_describe(&explorer->generator.coverage, explorer->dialect),
                  "response_times", response_times_describe(&explorer->times), "reproducers",
                  explorer->files.written));
    watched_free(explorer->device);
    event_buffer_free(&explorer->events);
    free(explorer->episode.steps);
    free(explorer);
}
