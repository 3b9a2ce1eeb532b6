/* Runs every defect of `sas2` on every personality. Each pair gets a line: its outcome, the two
 * names, and why the cases that catch the defect on the plain simulator did not.
 *
 *     crossed [DEFECT-GLOB [PERSONALITY-GLOB]] */
#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "harness/cli/device/suite_visit.h"
#include "harness/cli/input/arguments.h"
#include "harness/cli/parallel.h"
#include "reports/member.h"
#include "reports/verdict/record.h"
#include "transports/base/memory.h"
#include "transports/sim/catalogue.h"

enum {
    MOST_CATCHERS = 12
};

extern const struct command command_run;

static struct smp_profile profile;
static struct suite *suite;
static const char *defect_glob = "*", *personality_glob = "*";

static bool until_a_finding(void *context, json_t *result, size_t done, size_t total) {
    (void)context, (void)done, (void)total;
    return member_count(result, "findings") == 0;
}

/* NULL if the two exclude each other. Without patterns it runs the whole suite. */
static json_t *run(const char *target, const json_t *patterns, bool to_the_end) {
    const char *texts[MOST_CATCHERS];
    EACH (pattern, patterns)
        texts[pattern_index] = member_string(pattern);
    struct problem problem;
    if (!suite_select(suite,
                      &(struct suite_selection){.patterns = texts,
                                                .pattern_count = json_array_size(patterns)},
                      &problem))
        abort();
    struct arguments *arguments = arguments_parse(&command_run, &target, 1, &problem);
    json_t *plan = suite_plan(suite), *record = record_new("run", target, &profile, plan);
    struct suite_options options = {.finished = to_the_end ? NULL : until_a_finding};
    bool visited =
        suite_visit((struct visit){arguments, target, &profile}, suite, options, record, &problem);
    record_judge(record, true, NULL);
    arguments_free(arguments);
    json_decref(plan);
    if (visited)
        return record;
    json_decref(record);
    return NULL;
}

static bool has_found(const json_t *result) {
    return member_count(result, "findings") || member_flag(result, "prevented");
}

static bool is_green(const json_t *record) {
    EACH (result, member(record, "cases"))
        if (has_found(result))
            return false;
    long long status = member_number(member(record, "summary"), "exit");
    return status == EXIT_PASSED || status == EXIT_USAGE;
}

/* The reason of a case that might have run comes before that of one that cannot apply. */
static const char *why_missed(const json_t *record, bool *may_apply) {
    const char *reason = "";
    *may_apply = false;
    EACH (result, member(record, "cases")) {
        bool skipped = member_is(result, "verdict", "skip"),
             applies = !member_flag(result, "inapplicable");
        if (!*may_apply || (skipped && applies))
            reason = skipped ? member_text(result, "message") : "its cases passed";
        *may_apply |= applies;
    }
    return reason;
}

static json_t *find_catchers(const struct sim_quirk *defect) {
    char *target = memory_format("sim:fault=%s", defect->name);
    json_t *patterns = json_pack("[s]", defect->requirement), *catchers = json_array();
    json_t *record = run(target, patterns, true);
    EACH (result, member(record, "cases"))
        if (record_is_case(result) && has_found(result) &&
            json_array_size(catchers) < MOST_CATCHERS)
            json_array_append(catchers, member(result, "id"));
    json_decref(record);
    json_decref(patterns);
    free(target);
    return catchers;
}

static void cross(const struct sim_quirk *defect, const struct sim_quirk *personality,
                  const json_t *catchers) {
    char *target = memory_format("sim:personality=%s,fault=%s", personality->name, defect->name);
    json_t *record = run(target, catchers, false);
    bool may_apply = false;
    const char *reason = why_missed(record, &may_apply);
    json_t *whole = record && is_green(record) ? run(target, NULL, false) : NULL;
    const char *outcome = !record                             ? "excluded"
                          : !is_green(whole ? whole : record) ? "caught"
                          : may_apply                         ? "missed"
                                                              : "inapplicable";
    printf("%s\t%s\t%s\t%s\n", outcome, personality->name, defect->name,
           strcmp(outcome, "caught") ? reason : "");
    json_decref(whole);
    json_decref(record);
    free(target);
}

static enum exit_status cross_defect(void *context, size_t index) {
    (void)context;
    const struct sim_quirk *defect = sim_defect_at(profile.name, index), *personality = NULL;
    if (fnmatch(defect_glob, defect->name, FNM_EXTMATCH) != 0)
        return EXIT_PASSED;
    json_t *catchers = find_catchers(defect);
    for (size_t i = 0; (personality = sim_personality_at(profile.name, i)); i++)
        if (!personality->untestable &&
            fnmatch(personality_glob, personality->name, FNM_EXTMATCH) == 0)
            cross(defect, personality, catchers);
    json_decref(catchers);
    return EXIT_PASSED;
}

static void show(void *context, size_t index, enum exit_status status, FILE *output) {
    (void)context;
    for (int letter; output && (letter = fgetc(output)) != EOF;)
        putchar(letter);
    if (status != EXIT_PASSED)
        printf("crashed\t\t%s\n", sim_defect_at(profile.name, index)->name);
    fflush(stdout);
}

int main(int count, char **words) {
    struct problem problem;
    defect_glob = count > 1 ? words[1] : defect_glob;
    personality_glob = count > 2 ? words[2] : personality_glob;
    smp_profile_load(&profile, "sas2", &problem);
    suite = suite_load(&profile, &(struct suite_selection){0}, &problem);
    size_t defects = 0;
    while (sim_defect_at(profile.name, defects))
        defects++;
    parallel_run(&(struct parallel_jobs){defects, (size_t)sysconf(_SC_NPROCESSORS_ONLN),
                                         cross_defect, show});
    return 0;
}
