#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#include "harness/cli/device/suite_visit.h"
#include "harness/cli/parallel.h"
#include "harness/cli/selftest/scorecard.h"
#include "harness/engine/interrupt.h"
#include "harness/lua/suite.h"
#include "reports/member.h"
#include "reports/verdict/record.h"
#include "transports/base/memory.h"
#include "transports/base/prefix.h"
#include "transports/sim/catalogue.h"
#include "transports/sim/one_off.h"

enum {
    MOST_MIXTURES = 100000,
    MOST_OCCASIONS = 100000,
};

/* One run of the suite on one variant of the simulator. */
struct trial {
    char *target;
    const struct sim_quirk *defect; /* NULL for a conforming device */
    bool testable;
    bool shuffled;
    bool is_one_off;
    bool counts_occasions; /* on which a one-off defect could show */
};

struct selftest {
    const struct arguments *arguments;
    struct smp_profile profile;
    struct suite *suite;
    struct trial *trials;
    size_t trial_count, trials_done;
    struct scorecard scorecard;
    uint64_t mixtures, one_offs;
};

static bool is_wanted(const struct selftest *selftest, const char *name) {
    struct argument_list patterns = arguments_all(selftest->arguments, "only");
    for (size_t i = 0; i < patterns.count; i++)
        if (fnmatch(patterns.values[i], name, 0) == 0)
            return true;
    return patterns.count == 0;
}

static void append_trial(struct selftest *selftest, struct trial trial) {
    selftest->trials = memory_resized(selftest->trials, selftest->trial_count + 1, sizeof trial);
    selftest->trials[selftest->trial_count++] = trial;
}

static void add_trial(struct selftest *selftest, const char *key, const char *name,
                      struct trial trial) {
    if (!is_wanted(selftest, name))
        return;
    trial.target = key ? memory_format("sim:%s=%s", key, name) : memory_format("sim");
    append_trial(selftest, trial);
}

static void add_conforming(struct selftest *selftest, const char *key, const char *name,
                           bool testable) {
    if (!arguments_given(selftest->arguments, "quick"))
        add_trial(selftest, key, name, (struct trial){.testable = testable});
    add_trial(selftest, key, name, (struct trial){.testable = testable, .shuffled = true});
}

static void plan_trials(struct selftest *selftest) {
    const struct sim_quirk *quirk = NULL;
    for (size_t i = 0; (quirk = sim_defect_at(selftest->profile.name, i)); i++)
        add_trial(selftest, "fault", quirk->name, (struct trial){.defect = quirk});
    add_conforming(selftest, NULL, "plain", true);
    for (size_t i = 0; (quirk = sim_personality_at(selftest->profile.name, i)); i++)
        add_conforming(selftest, "personality", quirk->name, !quirk->untestable);
    for (unsigned seed = 1; seed <= selftest->mixtures; seed++) {
        char name[16];
        snprintf(name, sizeof name, "%u", seed);
        add_conforming(selftest, "mix", name, true);
    }
}

/* By name, so that a device gets the same order whatever else is run. */
static unsigned seed_of(const char *text) {
    return (unsigned)crc32(0, (const Bytef *)text, (uInt)strlen(text));
}

/* Only a run can count the occasions, so these trials are planned after those that do. */
static void plan_counts(struct selftest *selftest) {
    const char *const *name = sim_profile_find(selftest->profile.name)->one_offs;
    for (; selftest->one_offs > 0 && name && *name; name++)
        if (is_wanted(selftest, *name))
            append_trial(selftest, (struct trial){memory_format("sim:fault=%s,once=0", *name),
                                                  .counts_occasions = true});
}

static void plan_one_offs(struct selftest *selftest, const char *counted, unsigned occasions) {
    int length = (int)(strrchr(counted, '=') - counted);
    for (unsigned i = 0; i < 2 * selftest->one_offs; i++) {
        char *seed = memory_format("%s %u", counted, i);
        append_trial(selftest,
                     (struct trial){memory_format("%.*s=%u%s", length, counted,
                                                  1 + seed_of(seed) % (occasions ? occasions : 1),
                                                  i % 2 ? ",resend=1" : ""),
                                    .is_one_off = true});
        free(seed);
    }
}

static void note_occasions(void *occasions, const struct smp_event *event) {
    char line[64] = "";
    if (event->kind == SMP_EVENT_LOG)
        snprintf(line, sizeof line, "%.*s", (int)event->length, (const char *)event->bytes);
    const char *number = after_prefix(ONE_OFF_TALLY_LOG, line);
    if (number)
        *(long long *)occasions = strtoll(number, NULL, 10);
}

static bool until_a_twentieth(void *context, json_t *result, size_t done, size_t total) {
    (void)context, (void)result;
    return 20 * done < total;
}

static bool until_broken(void *requirement, json_t *result, size_t done, size_t total) {
    (void)done, (void)total;
    EACH (finding, member(result, "findings"))
        if (member_is(finding, "requirement", requirement))
            return false;
    return true;
}

/* Of the cases that the patterns choose; of all if there is none. */
static json_t *digest_of(struct selftest *selftest, const struct trial *trial,
                         const json_t *patterns, struct suite_options options,
                         struct problem *problem) {
    const char **texts = memory_zeroed(json_array_size(patterns) + 1, sizeof *texts);
    EACH (pattern, patterns)
        texts[pattern_index] = member_string(pattern);
    struct suite_selection selection = {.patterns = texts,
                                        .pattern_count = json_array_size(patterns),
                                        .shuffled = trial->shuffled,
                                        .seed = seed_of(trial->target)};
    bool is_selected = suite_select(selftest->suite, &selection, problem);
    free(texts);
    if (!is_selected)
        return NULL;
    long long occasions = 0;
    json_t *record =
        record_new("run", trial->target, &selftest->profile, suite_plan(selftest->suite));
    struct visit visit = {
        selftest->arguments, trial->target, &selftest->profile, {note_occasions, &occasions}};
    if (!suite_visit(visit, selftest->suite, options, record, problem))
        return NULL;
    record_judge(record, false, NULL);
    json_t *digest = scorecard_digest(record, selftest->scorecard.plan);
    member_add(digest, "occasions", occasions);
    return digest;
}

static bool shows(const json_t *digest, const char *requirement) {
    return member(member(digest, "catchers"), requirement) != NULL;
}

/* A defect meets those cases of its rule that have yet to fail, then the others, and then all,
 * since some defects show only in the cases of another rule. */
static json_t *quick_digest_of(struct selftest *selftest, const struct trial *trial,
                               struct problem *problem) {
    if (!trial->defect)
        return digest_of(
            selftest, trial, NULL,
            (struct suite_options){.finished = trial->shuffled ? until_a_twentieth : NULL},
            problem);
    const char *rule = trial->defect->requirement;
    json_t *unshown = scorecard_unshown_cases(&selftest->scorecard, rule);
    json_t *digest = json_array_size(unshown) > 0
                         ? digest_of(selftest, trial, unshown, (struct suite_options){0}, problem)
                         : NULL;
    if (shows(digest, rule))
        return digest;
    json_t *failed = member(digest, "failed_cases");
    digest = digest_of(selftest, trial, json_pack("[s]", rule),
                       (struct suite_options){.finished = until_broken, .context = (void *)rule},
                       problem);
    if (digest && !shows(digest, rule))
        digest = digest_of(selftest, trial, NULL, (struct suite_options){0}, problem);
    if (digest)
        json_array_extend(member_array(digest, "failed_cases"), failed);
    return digest;
}

/* Prints the digest as its last line. */
static enum exit_status run_trial(void *context, size_t index) {
    struct selftest *selftest = context;
    struct problem problem;
    const struct trial *trial = &selftest->trials[selftest->trials_done + index];
    json_t *digest = arguments_given(selftest->arguments, "quick")
                         ? quick_digest_of(selftest, trial, &problem)
                         : digest_of(selftest, trial, NULL, (struct suite_options){0}, &problem);
    return digest && json_dumpf(digest, stdout, JSON_COMPACT) == 0 ? EXIT_PASSED
                                                                   : command_fail(&problem);
}

static json_t *read_digest(enum exit_status status, FILE *output) {
    char *line = NULL;
    size_t capacity = 0;
    json_t *last = member_format("it did not run");
    while (output && getline(&line, &capacity, output) > 0) {
        json_decref(last);
        last = json_stringn_nocheck(line, strcspn(line, "\n"));
    }
    free(line);
    json_t *digest = status == EXIT_PASSED ? json_loads(member_string(last), 0, NULL) : NULL;
    if (!digest)
        digest =
            json_pack("{so}", "error", member_format("the run broke off: %s", member_string(last)));
    json_decref(last);
    return digest;
}

static void judge_trial(void *context, size_t index, enum exit_status status, FILE *output) {
    struct selftest *selftest = context;
    const struct trial *trial = &selftest->trials[selftest->trials_done + index];
    if (interrupt_requested())
        return;
    json_t *digest = read_digest(status, output);
    char *name = trial->shuffled
                     ? memory_format("%s --shuffle %u", trial->target, seed_of(trial->target))
                     : memory_format("%s", trial->target);
    if (trial->defect)
        scorecard_defect(&selftest->scorecard, trial->defect, digest);
    else if (trial->counts_occasions)
        plan_one_offs(selftest, name, (unsigned)member_number(digest, "occasions"));
    else if (trial->is_one_off)
        scorecard_one_off(&selftest->scorecard, name, digest);
    else
        scorecard_conforming(&selftest->scorecard, name, trial->testable, digest);
    free(name);
    json_decref(digest);
}

static void run_planned_trials(struct selftest *selftest) {
    long processors = sysconf(_SC_NPROCESSORS_ONLN);
    size_t count = selftest->trial_count - selftest->trials_done;
    parallel_run(&(struct parallel_jobs){count, processors > 0 ? (size_t)processors : 1, run_trial,
                                         judge_trial, selftest});
    selftest->trials_done += count;
}

/* Adds to `trials` the number that were run. */
static enum exit_status test_profile(struct selftest selftest, const char *name, size_t *trials) {
    struct problem problem;
    if (smp_profile_load(&selftest.profile, name, &problem))
        selftest.suite = suite_load(&selftest.profile, &(struct suite_selection){0}, &problem);
    if (!selftest.suite)
        return command_fail(&problem);

    json_t *plan = suite_plan(selftest.suite);
    selftest.scorecard = scorecard_start(plan);
    selftest.scorecard.may_be_barred = sim_profile_find(name)->has_no_password;
    plan_counts(&selftest);
    run_planned_trials(&selftest);
    plan_trials(&selftest);
    run_planned_trials(&selftest);
    bool every_defect_ran = !sim_defect_at(name, selftest.scorecard.defects);
    bool holds = scorecard_finish(&selftest.scorecard, every_defect_ran);

    *trials += selftest.trial_count;
    for (size_t i = 0; i < selftest.trial_count; i++)
        free(selftest.trials[i].target);
    free(selftest.trials);
    json_decref(plan);
    suite_close(selftest.suite);
    return interrupt_requested() ? EXIT_INCOMPLETE : holds ? EXIT_PASSED : EXIT_VIOLATION;
}

static enum exit_status selftest_command(const struct arguments *arguments) {
    struct problem problem;
    struct selftest selftest = {arguments, .one_offs = 1};
    if (!arguments_number(arguments, "mixtures", 0, MOST_MIXTURES, &selftest.mixtures, &problem) ||
        !arguments_number(arguments, "one-offs", 0, MOST_OCCASIONS, &selftest.one_offs, &problem))
        return command_fail(&problem);
    interrupt_catch();

    const char *chosen = arguments_value(arguments, "profile");
    enum exit_status worst = EXIT_PASSED;
    size_t trials = 0;
    for (size_t i = 0; worst < EXIT_USAGE && (chosen ? i == 0 : smp_profile_name(i) != NULL); i++) {
        enum exit_status status =
            test_profile(selftest, chosen ? chosen : smp_profile_name(i), &trials);
        worst = status > worst ? status : worst;
    }
    if (worst != EXIT_PASSED || trials > 0)
        return worst;
    problem_set(&problem, "no defect or personality matches '%s'",
                arguments_value(arguments, "only"));
    return command_fail(&problem);
}

static const struct command_option options[] = {
    {"profile", "NAME", "only this profile, not all of them"},
    {"only", "GLOB", "only the defects and personalities whose names match", true},
    {"quick", NULL,
     "give a defect only some of its rule's cases, and other devices a seeded twentieth"},
    {"mixtures", "N", "also run N seeded mixtures of personalities"},
    {"one-offs", "N", "let each one-off defect show at N seeded moments on each path (default: 1)"},
    {0},
};

const struct command command_selftest = {
    .name = "selftest",
    .summary = "show that the suite catches each simulated defect and passes each personality",
    .operands = "",
    .options = {options},
    .example = "smpcheck selftest --profile sas2 --mixtures 200",
    .run = selftest_command,
};
