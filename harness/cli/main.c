#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "harness/cli/help.h"
#include "harness/cli/input/arguments.h"
#include "harness/cli/output/evidence.h"
#include "harness/cli/output/out_folder.h"
#include "transports/base/memory.h"
#include "transports/base/suggest.h"

static const struct command *command_named(const char *name) {
    const struct command *const *command = commands;
    while (*command && strcmp((*command)->name, name) != 0)
        command++;
    return *command;
}

static void refuse_command(const char *name, const char *const *words, size_t count,
                           struct problem *problem) {
    struct suggestion suggestion = suggest_start(name);
    for (const struct command *const *command = commands; *command; command++)
        suggest_offer(&suggestion, (*command)->name);
    suggest_offer(&suggestion, "--help");
    suggest_offer(&suggestion, "--version");
    for (size_t i = 0; !*suggestion.hint && i < count; i++)
        if (command_named(words[i])) {
            problem_set(problem, "the command comes first: smpcheck %s ...", words[i]);
            return;
        }
    problem_set(problem, "unknown command '%.*s'%s", (int)strcspn(name, "="), name,
                *suggestion.hint ? suggestion.hint : "; see 'smpcheck --help'");
}

static bool asks_for_help(const char *word) {
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 || strcmp(word, "help") == 0;
}

static bool leaves_reports(const struct command *command) {
    for (size_t i = 0; i < COUNT_OF(command->options); i++)
        if (command->options[i] == evidence_options)
            return true;
    return false;
}

static enum exit_status run_command(const char *name, const char *const *words, size_t count) {
    struct problem problem;
    const struct command *command = command_named(name);
    if (!command) {
        refuse_command(name, words, count, &problem);
        return command_fail(&problem);
    }
    struct arguments *arguments = arguments_parse(command, words, count, &problem);
    bool wants_help = arguments && arguments_given(arguments, "help");
    /* Before anything else can go wrong, and whether or not the words were understood. */
    if (!wants_help && leaves_reports(command))
        out_folder_clear_for((struct argument_list){words, count});
    if (!arguments)
        return command_fail(&problem);

    enum exit_status status = EXIT_PASSED;
    if (wants_help)
        help_command(command, stdout);
    else
        status = command->run(arguments);
    arguments_free(arguments);
    return status;
}

static enum exit_status dispatch(const char *const *words, size_t count) {
    if (count == 0) {
        help_program(stderr);
        return EXIT_USAGE;
    }
    if (strcmp(words[0], "--version") == 0)
        puts("smpcheck " SMPCHECK_VERSION);
    else if (!asks_for_help(words[0]))
        return run_command(words[0], words + 1, count - 1);
    else if (count > 1)
        return run_command(words[1], (const char *const[]){"--help"}, 1);
    else
        help_program(stdout);
    return EXIT_PASSED;
}

int main(int count, char **words) {
    enum exit_status status =
        dispatch((const char *const *)words + 1, count > 0 ? (size_t)count - 1 : 0);
    /* Output that was lost must not look like success. */
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == EXIT_PASSED) {
        fprintf(stderr, "smpcheck: cannot write to standard output: %s\n", strerror(errno));
        status = EXIT_INCOMPLETE;
    }
    return (int)status;
}
