/* Runs `sas2` on many variants of the simulator, and prints a line of JSON for each: the exit
 * status, what the run cost, and for each case what it cost and whether it found anything.
 *
 *     quick_yield whole|quick|until-caught TARGET...
 *
 * `until-caught` runs the quick set up to its first finding. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "harness/cli/device/suite_visit.h"
#include "harness/cli/input/arguments.h"
#include "harness/cli/parallel.h"
#include "reports/member.h"
#include "reports/verdict/record.h"

extern const struct command command_run;

static struct smp_profile profile;
static struct suite *suite;
static bool stops_at_a_finding;

struct meter {
    json_int_t exchanges, activations;
    bool is_activation;
    json_t *cases;
};

/* As in the record, an activation counts unless it is refused. */
static void count(void *context, const struct smp_event *event) {
    struct meter *meter = context;
    if (event->kind == SMP_EVENT_REQUEST) {
        const struct smp_function *function = smp_function_named(&profile, "zone_activate");
        meter->is_activation =
            event->length > SMP_AT_FUNCTION && event->bytes[SMP_AT_FUNCTION] == function->code;
        meter->exchanges++;
        meter->activations += meter->is_activation;
    } else if (event->kind == SMP_EVENT_RESPONSE && event->length > SMP_AT_RESULT) {
        meter->activations -= meter->is_activation && event->bytes[SMP_AT_RESULT] != SMP_ACCEPTED;
    }
}

static bool note_case(void *context, json_t *result, size_t done, size_t total) {
    struct meter *meter = context;
    (void)done, (void)total;
    json_object_set_new(meter->cases, member_text(result, "id"),
                        json_pack("[IIb]", meter->exchanges, meter->activations,
                                  member_count(result, "findings") > 0));
    meter->exchanges = meter->activations = 0;
    return !stops_at_a_finding || member_count(result, "findings") == 0;
}

static enum exit_status run(void *targets, size_t index) {
    const char *target = ((char **)targets)[index];
    struct problem problem;
    struct meter meter = {.cases = json_object()};
    struct arguments *arguments = arguments_parse(&command_run, &target, 1, &problem);
    json_t *record = record_new("run", target, &profile, suite_plan(suite));
    struct suite_options options = {.finished = note_case, .context = &meter};
    if (!suite_visit((struct visit){arguments, target, &profile, {count, &meter}}, suite, options,
                     record, &problem))
        return command_fail(&problem);
    record_judge(record, false, NULL);
    json_t *summary = member(record, "summary"), *broken = json_array();
    EACH (requirement, member(record, "requirements"))
        if (member_number(member(requirement, "cases"), "broken") > 0)
            json_array_append(broken, member(requirement, "id"));
    json_t *line =
        json_pack("{ss sO so sO sO sO so}", "target", target, "exit", member(summary, "exit"),
                  "broken", broken, "restore", member(member(record, "restore"), "outcome"),
                  "exchanges", member(summary, "exchanges"), "activations",
                  member(member(summary, "cost"), "activations"), "cases", meter.cases);
    json_dumpf(line, stdout, JSON_COMPACT);
    putchar('\n');
    return EXIT_PASSED;
}

static bool has_failed;

static void show(void *context, size_t index, enum exit_status status, FILE *output) {
    (void)context, (void)index;
    has_failed |= status != EXIT_PASSED;
    char *line = NULL;
    for (size_t capacity = 0; output && getline(&line, &capacity, output) > 0;)
        fputs(line, *line == '{' ? stdout : stderr);
    free(line);
}

int main(int word_count, char **words) {
    struct problem problem;
    const char *extent = word_count > 2 ? words[1] : "";
    stops_at_a_finding = strcmp(extent, "until-caught") == 0;
    struct suite_selection selection = {.quick =
                                            stops_at_a_finding || strcmp(extent, "quick") == 0};
    if (!selection.quick && strcmp(extent, "whole") != 0) {
        fputs("usage: quick_yield whole|quick|until-caught TARGET...\n", stderr);
        return EXIT_USAGE;
    }
    if (smp_profile_load(&profile, "sas2", &problem))
        suite = suite_load(&profile, &selection, &problem);
    if (!suite)
        return command_fail(&problem);
    parallel_run(&(struct parallel_jobs){
        (size_t)word_count - 2, (size_t)sysconf(_SC_NPROCESSORS_ONLN), run, show, words + 2});
    suite_close(suite);
    return has_failed;
}
