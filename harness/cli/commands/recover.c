#include <stdio.h>
#include <stdlib.h>

#include "harness/cli/device/connection.h"
#include "harness/cli/device/target.h"
#include "harness/engine/custody/pending.h"
#include "harness/engine/custody/recovery.h"
#include "harness/engine/interrupt.h"
#include "transports/base/printable.h"

static const struct dut *target_of(const struct recovery *recovery) {
    return recovery->duts.all[0];
}

static void print_differences(const struct recovery *recovery, const char *heading) {
    json_t *sentences = duts_differences(&recovery->duts);
    size_t index;
    json_t *sentence;
    puts(json_array_size(sentences) ? heading
                                    : "What has been read so far is as the run found it.");
    json_array_foreach (sentences, index, sentence) {
        fputs("  ", stdout);
        printable_put(json_string_value(sentence), stdout);
        putchar('\n');
    }
    json_decref(sentences);
    fflush(stdout);
}

/* What the run had and this command lacks. */
static void print_advice(const struct recovery *recovery) {
    const struct session *session = recovery->duts.session;
    const struct journal *journal = &recovery->journal;
    unsigned missing_controls = journal->controls & ~session->transport->controls;
    if (journal->consent & ~session->consent) {
        char *command =
            pending_command(&target_of(recovery)->store, recovery->duts.options->target);
        fputs("To put it back and verify it, give the consent that the run had:\n  ", stdout);
        printable_put(command, stdout);
        putchar('\n');
        free(command);
    }
    if (journal->initiator_count > session->transport->initiator_count)
        puts("The run had a second initiator, which may be needed: give the same --second.");
    if (missing_controls & TRANSPORT_PRESENCE)
        puts("The run could set physical presence: give the same --presence-command.");
    if (missing_controls & TRANSPORT_POWER_CYCLE)
        puts("The run could power cycle the expander: give the same --power-cycle-command.");
}

static enum exit_status fail_unreachable(const struct recovery *recovery) {
    command_fail(&recovery->duts.session->problem);
    puts("The journal is kept; run this again when the path is back.");
    return EXIT_NOT_RESTORED;
}

static enum exit_status restore(struct recovery *recovery) {
    const char *expander = target_of(recovery)->store.key;
    enum custody_outcome outcome = recovery_restore(recovery);
    if (outcome == CUSTODY_UNREACHABLE)
        return fail_unreachable(recovery);
    if (outcome == CUSTODY_RESTORED) {
        printf("Expander %s is as the run found it: restored and verified.\n", expander);
        return EXIT_PASSED;
    }
    print_differences(recovery, "Could not be put back:");
    print_advice(recovery);
    puts("The journal is kept; `recover --discard` gives it up.");
    return EXIT_NOT_RESTORED;
}

static enum exit_status recover(struct recovery *recovery) {
    struct problem problem;
    if (!recovery_load(recovery, &problem))
        return command_fail(&problem);
    printf("Expander %s has the journal of a run that began at ", target_of(recovery)->store.key);
    printable_put(recovery->journal.started, stdout);
    puts(".");
    if (recovery_compare(recovery) == CUSTODY_UNREACHABLE)
        return fail_unreachable(recovery);
    print_differences(recovery, "Since then:");
    if (recovery->duts.session->consent & CONSENT_CONFIGURE)
        return restore(recovery);
    puts("Nothing was written.");
    print_advice(recovery);
    return EXIT_USAGE;
}

static enum exit_status discard(struct recovery *recovery) {
    struct problem problem;
    char path[PATH_MAX];
    if (!recovery_discard(recovery, &problem))
        return command_fail(&problem);
    fputs("Nothing was written to the expander. Its journal is now ", stdout);
    printable_put(store_path(&target_of(recovery)->store, "discarded", path), stdout);
    putchar('\n');
    return EXIT_PASSED;
}

static enum exit_status run(const struct arguments *arguments) {
    const char *target = arguments_operands(arguments).values[0];
    struct problem problem;
    struct smp_profile profile;
    struct custody_options options;
    struct session session;
    if (!connection_profile(arguments, &profile, &problem) ||
        !connection_custody_options(arguments, target, &options, &problem) ||
        !connection_open(&session, arguments, target, &profile, &problem))
        return command_fail(&problem);
    interrupt_catch();

    struct recovery recovery;
    enum exit_status status = EXIT_PASSED;
    if (!recovery_open(&recovery, &session, &options, &problem))
        status = command_fail(&problem);
    else if (!recovery.is_pending)
        puts("Nothing to recover: no run has left a journal for this expander.");
    else
        status = arguments_given(arguments, "discard") ? discard(&recovery) : recover(&recovery);
    recovery_close(&recovery);
    connection_close(&session);
    return status;
}

static const struct command_option recover_options[] = {
    {"discard", NULL, "give up the journal and leave the expander as it is"},
    {0},
};

const struct command command_recover = {
    .name = "recover",
    .summary = "put an expander back as an unfinished run found it",
    .operands = "TARGET",
    .least_operands = 1,
    .most_operands = 1,
    .options = {connection_options, recover_options, target_options, profile_options,
                custody_flags},
    .example = "smpcheck recover /dev/bsg/expander-6:0 --allow configure,persist",
    .run = run,
};
