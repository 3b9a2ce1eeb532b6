#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "harness/cli/device/connection.h"
#include "harness/cli/device/suite_visit.h"
#include "harness/cli/device/target.h"
#include "harness/cli/input/selection.h"
#include "harness/cli/output/evidence.h"
#include "harness/cli/output/out_folder.h"
#include "harness/cli/parallel.h"
#include "harness/engine/interrupt.h"
#include "reports/capture/secrets.h"
#include "reports/member.h"
#include "reports/output.h"
#include "reports/verdict/record.h"
#include "reports/verdict/results_file.h"
#include "transports/base/memory.h"
#include "transports/base/printable.h"

enum {
    MOST_TARGETS = 64,
    MOST_REPEATS = 1000,
};

struct run {
    const struct arguments *arguments;
    struct smp_profile profile;
    struct suite *suite;
    uint64_t repeat;
    enum exit_status worst;
};

static const struct {
    const char *flag, *member;
} labels[] = {
    {"device-name", "device_name"}, {"serial-number", "serial_number"}, {"operator", "operator"}};

static bool check_labels(const struct arguments *arguments, struct problem *problem) {
    for (size_t i = 0; i < COUNT_OF(labels); i++) {
        size_t count = arguments_all(arguments, labels[i].flag).count;
        bool is_shared = count == 1 && strcmp(labels[i].flag, "operator") == 0;
        if (count > 0 && !is_shared && count != arguments_operands(arguments).count)
            return problem_set(problem, "give --%s once for each TARGET, in their order",
                               labels[i].flag);
    }
    return true;
}

static void add_labels(const struct arguments *arguments, size_t index, json_t *record) {
    json_t *given = json_object();
    for (size_t i = 0; i < COUNT_OF(labels); i++) {
        struct argument_list texts = arguments_all(arguments, labels[i].flag);
        if (texts.count > 0)
            member_set_text(given, labels[i].member, texts.values[texts.count > 1 ? index : 0]);
    }
    if (json_object_size(given) > 0)
        json_object_set(record, "labels", given);
    json_decref(given);
}

static enum exit_status run_target(struct run *run, size_t index, const char *directory) {
    const char *target = arguments_operands(run->arguments).values[index];
    struct problem problem;
    json_t *plan = suite_plan(run->suite);
    json_t *record = record_new("run", target, &run->profile, plan);
    add_labels(run->arguments, index, record);
    struct evidence *evidence =
        evidence_open(run->arguments, directory, &run->profile, plan, &problem);
    struct visit visit = {run->arguments, target, &run->profile, {evidence_observe, evidence}};
    struct suite_options options = {(unsigned)run->repeat,
                                    evidence ? evidence_capabilities(evidence) : NULL,
                                    .finished = evidence_progress, .context = evidence};
    enum exit_status status = EXIT_PASSED;
    if (evidence && suite_visit(visit, run->suite, options, record, &problem)) {
        status = evidence_finish(evidence, record);
    } else {
        if (evidence)
            evidence_abandon(evidence);
        status = command_fail(&problem);
    }
    json_decref(options.capabilities);
    json_decref(record);
    json_decref(plan);
    return status;
}

static char *shown_target(const struct run *run, size_t index) {
    return secrets_hide_setting(arguments_operands(run->arguments).values[index], false);
}

static char *folder_of(const struct run *run, size_t index) {
    return out_folder_of_target(command_out_folder(run->arguments), index + 1,
                                arguments_operands(run->arguments).values[index]);
}

static enum exit_status run_job(void *context, size_t index) {
    struct run *run = context;
    char *folder = folder_of(run, index);
    enum exit_status status = run_target(run, index, folder);
    free(folder);
    return status;
}

static void show_job(void *context, size_t index, enum exit_status status, FILE *output) {
    struct run *run = context;
    char *target = shown_target(run, index);
    printf("=== target %zu, exit %d: ", index + 1, status);
    printable_put(target, stdout);
    puts(output ? "" : " (not started)");
    free(target);
    for (int letter; output && (letter = fgetc(output)) != EOF;)
        putchar(letter);
    putchar('\n');
    fflush(stdout);
    run->worst = status > run->worst ? status : run->worst;
}

/* Each by name, since the folder may also hold the targets of earlier runs. */
static void print_matrix_command(const struct run *run, size_t count) {
    fputs("Compare them: smpcheck matrix", stdout);
    for (size_t i = 0; i < count; i++) {
        char *folder = folder_of(run, i);
        char *file = results_path(folder);
        if (access(file, F_OK) == 0) {
            putchar(' ');
            printable_put(folder, stdout);
        }
        free(file);
        free(folder);
    }
    putchar('\n');
}

static enum exit_status run_targets(struct run *run, size_t count) {
    /* Each of these is tied to one device. */
    static const char *const single[] = {"second", "presence-command", "power-cycle-command",
                                         "reach-command"};
    struct problem problem;
    for (size_t i = 0; i < COUNT_OF(single); i++)
        if (arguments_given(run->arguments, single[i])) {
            problem_set(&problem, "--%s goes with a single TARGET", single[i]);
            return command_fail(&problem);
        }
    /* A stray word, as in `--allow configure persist`, must not start a run on the others. */
    for (size_t i = 0; i < count; i++)
        if (!target_check_form(arguments_operands(run->arguments).values[i], &problem))
            return command_fail(&problem);
    if (!output_make_folder(command_out_folder(run->arguments), &problem) ||
        !out_folder_clear(command_out_folder(run->arguments), &problem))
        return command_fail(&problem);
    parallel_run(&(struct parallel_jobs){count, count, run_job, show_job, run});
    print_matrix_command(run, count);
    return run->worst;
}

static enum exit_status run_command(const struct arguments *arguments) {
    struct run run = {arguments};
    struct problem problem;
    struct argument_list targets = arguments_operands(arguments);
    if (!arguments_number(arguments, "repeat", 1, MOST_REPEATS, &run.repeat, &problem) ||
        !check_labels(arguments, &problem) ||
        !connection_profile(arguments, &run.profile, &problem))
        return command_fail(&problem);
    run.suite = selection_load(arguments, &run.profile, &problem);
    if (!run.suite)
        return command_fail(&problem);

    interrupt_catch();
    enum exit_status status =
        targets.count == 1 ? run_target(&run, 0, NULL) : run_targets(&run, targets.count);
    suite_close(run.suite);
    return status;
}

static const struct command_option run_options[] = {
    {"repeat", "N", "run each case N times, and count how often each failure shows"},
    {"device-name", "TEXT", "what reports call the device; one for each TARGET", true},
    {"serial-number", "TEXT", "the device's serial number; one for each TARGET", true},
    {"operator", "TEXT", "who runs the test", true},
    CONNECTION_BUDGET_OPTION,
    {0},
};

const struct command command_run = {
    .name = "run",
    .summary = "run the cases on a device, or on several at once",
    .operands = "TARGET...",
    .least_operands = 1,
    .most_operands = MOST_TARGETS,
    .options = {profile_options, selection_options, run_options, connection_options, target_options,
                custody_flags, evidence_options},
    .example = "smpcheck run /dev/bsg/expander-6:0 --allow configure --case 'lock/*'",
    .run = run_command,
};
