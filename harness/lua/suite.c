#include "harness/lua/suite.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#include "harness/lua/cases.h"
#include "harness/lua/quick.h"
#include "harness/lua/runner.h"
#include "reports/member.h"
#include "transports/base/memory.h"
#include "transports/base/suggest.h"

struct suite {
    struct runner runner;
    json_t *whole_plan;
    json_t *plan; /* with the selected cases only, in the order in which they run */
};

/* A pattern is a glob, the folder part of some ids, or a requirement that cases check. */
static bool matches(const char *pattern, const json_t *entry) {
    return fnmatch(pattern, member_text(entry, "id"), FNM_LEADING_DIR) == 0 ||
           member_lists(member(entry, "requirements"), pattern);
}

static bool check_pattern(const json_t *cases, const char *pattern, struct problem *problem) {
    struct suggestion suggestion = suggest_start(pattern);
    const char *fault = NULL;
    EACH (entry, cases)
        if (matches(pattern, entry))
            return true;
    EACH (entry, cases) {
        suggest_offer(&suggestion, member_text(entry, "id"));
        if (!fault && member_has(entry, "fault"))
            fault = member_text(entry, "fault");
    }
    if (fault)
        return problem_set(problem, "no case matches '%s', and a file did not load: %s", pattern,
                           fault);
    return problem_set(problem, "no case matches '%s'%s", pattern,
                       *suggestion.hint ? suggestion.hint : "; see 'smpcheck list'");
}

/* A file that did not load may hold a case that was asked for, so it always counts. */
static bool is_selected(const json_t *entry, const struct suite_selection *selection) {
    bool selected = selection->pattern_count == 0 || member_flag(entry, "unloaded");
    for (size_t i = 0; i < selection->pattern_count && !selected; i++)
        selected = matches(selection->patterns[i], entry);
    return selected && (!selection->quick || member(entry, "quick"));
}

static bool check_quick(const json_t *plan, const struct suite_selection *selection,
                        struct problem *problem) {
    bool has_set = false;
    EACH (entry, member(plan, "cases")) {
        has_set |= member(entry, "quick") != NULL;
        if (is_selected(entry, selection))
            return true;
    }
    return has_set ? problem_set(problem,
                                 "no case of the quick set matches '%s'; see 'smpcheck "
                                 "list cases --quick'",
                                 selection->patterns[0])
                   : problem_set(problem, "the profile %s has no quick set",
                                 member_text(plan, "profile"));
}

static size_t place_by_rank(const json_t *cases, const json_t *entry) {
    long long rank = member_number(member(entry, "quick"), "rank");
    size_t place = json_array_size(cases);
    while (place > 0 &&
           member_number(member(json_array_get(cases, place - 1), "quick"), "rank") > rank)
        place--;
    return place;
}

static bool select_cases(json_t *plan, const struct suite_selection *selection,
                         struct problem *problem) {
    const json_t *all = member(plan, "cases");
    for (size_t i = 0; i < selection->pattern_count; i++)
        if (!check_pattern(all, selection->patterns[i], problem))
            return false;
    if (selection->quick && !check_quick(plan, selection, problem))
        return false;

    uint64_t seed = selection->seed * UINT64_C(0x9e3779b97f4a7c15);
    unsigned short random[3] = {seed >> 48, (seed >> 32) & 0xffff, (seed >> 16) & 0xffff};
    json_t *selected = json_array();
    json_t *requirements = member_index(member(plan, "requirements"));
    EACH (entry, all) {
        size_t count = json_array_size(selected);
        size_t place = selection->shuffled ? (size_t)nrand48(random) % (count + 1)
                       : selection->quick  ? place_by_rank(selected, entry)
                                           : count;
        if (is_selected(entry, selection))
            json_array_insert(selected, place, entry);
        else
            quick_note_unselected(requirements, entry, selection->quick);
    }
    json_decref(requirements);
    if (json_array_size(selected) < json_array_size(all))
        json_object_set_new(plan, "subset",
                            json_pack("{sI sI sb}", "cases", (json_int_t)json_array_size(selected),
                                      "of", (json_int_t)json_array_size(all), "quick",
                                      selection->quick));
    json_object_set_new(plan, "cases", selected);
    return true;
}

bool suite_select(struct suite *suite, const struct suite_selection *selection,
                  struct problem *problem) {
    json_decref(suite->plan);
    suite->plan = json_copy(suite->whole_plan);
    json_object_set_new(suite->plan, "requirements",
                        json_deep_copy(member(suite->whole_plan, "requirements")));
    return select_cases(suite->plan, selection, problem);
}

struct suite *suite_load(struct smp_profile *profile, const struct suite_selection *selection,
                         struct problem *problem) {
    struct suite *suite = memory_zeroed(1, sizeof *suite);
    struct runner *runner = &suite->runner;
    runner->bridge = (struct bridge){.profile = profile};
    sources_add_built_in(&runner->sources, profile->name);
    for (size_t i = 0; selection->only_catalogue && i < runner->sources.count; i++)
        if (runner->sources.files[i].role == SOURCE_CASES)
            runner->sources.files[i].role = SOURCE_MODULE;
    bool fine = true;
    for (size_t i = 0; fine && i < selection->directory_count; i++)
        fine = sources_add_directory(&runner->sources, selection->directories[i], problem);
    fine = fine && runner_boot(runner, problem) &&
           runner_call(runner, "plan", NULL, &suite->whole_plan, problem) == SANDBOX_RETURNED;
    if (fine) {
        char digest[65];
        sources_digest(&runner->sources, digest);
        member_set_text(suite->whole_plan, "suite_sha256", digest);
        member_set_text(suite->whole_plan, "profile", profile->name);
    }
    if (fine && suite_select(suite, selection, problem))
        return suite;
    suite_close(suite);
    return NULL;
}

json_t *suite_plan(struct suite *suite) {
    return json_incref(suite->plan);
}

void suite_close(struct suite *suite) {
    runner_close(&suite->runner);
    json_decref(suite->plan);
    json_decref(suite->whole_plan);
    free(suite);
}

void suite_run(struct suite *suite, struct session *session, struct custody *custody,
               json_t *record, const struct suite_options *options) {
    suite->runner.bridge.session = session;
    suite->runner.bridge.custody = custody;
    suite->runner.bridge.first_failure = options->first_failure;
    suite->runner.bridge.monitor = options->monitor;
    cases_run(&suite->runner, suite->plan, record, options);
}
