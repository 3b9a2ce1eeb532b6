/* Linked with one mutant of the simulator. Runs the suite on each TARGET until a case reports a
 * rule, and prints the outcome. */
#include <stdio.h>
#include <string.h>

#include "harness/cli/device/suite_visit.h"
#include "harness/cli/input/arguments.h"
#include "reports/member.h"
#include "reports/verdict/record.h"

extern const struct command command_run;

static bool until_a_finding(void *context, json_t *result, size_t done, size_t total) {
    (void)context, (void)done, (void)total;
    return member_count(result, "findings") == 0;
}

/* Returns whether the run passed. */
static bool print_outcome(const char *target, json_t *record) {
    EACH (result, member(record, "cases"))
        EACH (finding, member(result, "findings")) {
            printf("caught\t%s by %s on %s\n", member_text(finding, "requirement"),
                   member_text(result, "id"), target);
            return false;
        }
    enum exit_status status = record_judge(record, true, NULL);
    if (status != EXIT_PASSED)
        printf("no-pass\texit %d on %s\n", status, target);
    return status == EXIT_PASSED;
}

static bool passes(const char *target, bool shuffled) {
    struct problem problem;
    struct smp_profile profile;
    smp_profile_load(&profile, "sas2", &problem);
    struct suite *suite =
        suite_load(&profile, &(struct suite_selection){.shuffled = shuffled}, &problem);
    struct arguments *arguments = arguments_parse(&command_run, &target, 1, &problem);
    json_t *plan = suite_plan(suite);
    json_t *record = record_new("run", target, &profile, plan);
    json_object_set_new(record, "no_zoning", json_true());
    struct visit visit = {arguments, target, &profile};
    bool visited = suite_visit(visit, suite, (struct suite_options){.finished = until_a_finding},
                               record, &problem);
    if (!visited)
        printf("no-pass\t%s\n", problem.text);
    bool passed = visited && print_outcome(target, record);
    json_decref(record);
    json_decref(plan);
    arguments_free(arguments);
    suite_close(suite);
    return passed;
}

int main(int count, char **targets) {
    /* A random order comes sooner to the first case that a mutant fails. */
    for (int i = 1; i < count; i++)
        if (!passes(targets[i], strcmp(targets[i], "sim") == 0))
            return 0;
    puts("survived\t");
    return 0;
}
