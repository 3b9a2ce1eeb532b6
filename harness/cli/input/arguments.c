#include "harness/cli/input/arguments.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "reports/capture/secrets.h"
#include "transports/base/memory.h"
#include "transports/base/suggest.h"

struct values {
    const char **values;
    size_t count;
};

struct arguments {
    const struct command *command;
    struct values operands;
    size_t option_count;
    struct values *options; /* in the order of command_option_at() */
};

const struct command_option *command_option_at(const struct command *command, size_t index) {
    static const struct command_option help = {"help", NULL, "show this text"};
    for (size_t group = 0; group < COUNT_OF(command->options); group++)
        for (const struct command_option *option = command->options[group]; option && option->name;
             option++)
            if (index-- == 0)
                return option;
    return index == 0 ? &help : NULL;
}

static void append(struct values *list, const char *value) {
    list->values = memory_resized(list->values, list->count + 1, sizeof *list->values);
    list->values[list->count++] = value;
}

/* The option's index, or the count of options. */
static size_t find_option(const struct arguments *arguments, const char *name) {
    size_t i = 0;
    while (i < arguments->option_count &&
           strcmp(command_option_at(arguments->command, i)->name, name) != 0)
        i++;
    return i;
}

static bool refuse_option(const struct arguments *arguments, const char *word, const char *name,
                          struct problem *problem) {
    struct suggestion suggestion = suggest_start(name);
    for (size_t i = 0; i < arguments->option_count; i++) {
        char flag[64];
        snprintf(flag, sizeof flag, "--%s", command_option_at(arguments->command, i)->name);
        suggest_offer(&suggestion, flag);
    }
    const char *command = arguments->command->name;
    problem_set(problem, "%s has no flag '%.*s'%s", command, (int)strcspn(word, "="), word,
                suggestion.hint);
    if (!*suggestion.hint)
        problem_set(problem, "%s; see 'smpcheck %s --help'", problem->text, command);
    return false;
}

/* `next` is the following word, or NULL; `taken` says whether it served as the value. */
static bool parse_option(struct arguments *arguments, const char *word, const char *next,
                         bool *taken, struct problem *problem) {
    const char *equals = strchr(word, '=');
    char flag[64];
    snprintf(flag, sizeof flag, "%.*s", (int)strcspn(word, "="),
             strcmp(word, "-h") == 0 ? "" : word);
    size_t index = !*flag           ? find_option(arguments, "help")
                   : flag[1] == '-' ? find_option(arguments, flag + 2)
                                    : arguments->option_count;
    if (index == arguments->option_count)
        return refuse_option(arguments, word, flag, problem);

    const struct command_option *option = command_option_at(arguments->command, index);
    if (!option->value && equals)
        return problem_set(problem, "%s takes no value", flag);
    /* Otherwise `--out $UNSET --strict` would pass without being strict. */
    if (option->value && !equals && (!next || strncmp(next, "--", 2) == 0))
        return problem_set(problem, "%s needs a value: %s %s", flag, flag, option->value);
    if (option->value && !option->repeats && arguments->options[index].count > 0)
        return problem_set(problem, "%s was given twice", flag);
    *taken = option->value && !equals;
    append(&arguments->options[index], equals ? equals + 1 : *taken ? next : "");
    return true;
}

static bool check_operands(const struct arguments *arguments, struct problem *problem) {
    const struct command *command = arguments->command;
    if (arguments->operands.count < command->least_operands)
        return problem_set(problem, "%s needs %s; see 'smpcheck %s --help'", command->name,
                           command->operands, command->name);
    if (arguments->operands.count <= command->most_operands)
        return true;
    char *shown = secrets_hide_setting(arguments->operands.values[command->most_operands], false);
    problem_set(problem, "%s does not expect '%s'; see 'smpcheck %s --help'", command->name, shown,
                command->name);
    free(shown);
    return false;
}

static bool parse_words(struct arguments *arguments, const char *const *words, size_t count,
                        struct problem *problem) {
    bool options_ended = false;
    for (size_t i = 0; i < count; i++) {
        bool taken = false;
        if (options_ended || words[i][0] != '-' || !words[i][1])
            append(&arguments->operands, words[i]);
        else if (strcmp(words[i], "--") == 0)
            options_ended = true;
        else if (!parse_option(arguments, words[i], i + 1 < count ? words[i + 1] : NULL, &taken,
                               problem))
            return false;
        i += taken;
    }
    return arguments_given(arguments, "help") || check_operands(arguments, problem);
}

struct arguments *arguments_parse(const struct command *command, const char *const *words,
                                  size_t count, struct problem *problem) {
    struct arguments *arguments = memory_zeroed(1, sizeof *arguments);
    arguments->command = command;
    while (command_option_at(command, arguments->option_count))
        arguments->option_count++;
    arguments->options = memory_zeroed(arguments->option_count, sizeof *arguments->options);
    if (parse_words(arguments, words, count, problem))
        return arguments;
    arguments_free(arguments);
    return NULL;
}

void arguments_free(struct arguments *arguments) {
    for (size_t i = 0; i < arguments->option_count; i++)
        free(arguments->options[i].values);
    free(arguments->options);
    free(arguments->operands.values);
    free(arguments);
}

struct argument_list arguments_operands(const struct arguments *arguments) {
    return (struct argument_list){arguments->operands.values, arguments->operands.count};
}

struct argument_list arguments_all(const struct arguments *arguments, const char *option) {
    size_t index = find_option(arguments, option);
    if (index == arguments->option_count)
        return (struct argument_list){NULL, 0};
    return (struct argument_list){arguments->options[index].values,
                                  arguments->options[index].count};
}

const char *arguments_value(const struct arguments *arguments, const char *option) {
    struct argument_list all = arguments_all(arguments, option);
    return all.count ? all.values[all.count - 1] : NULL;
}

bool arguments_given(const struct arguments *arguments, const char *option) {
    return arguments_all(arguments, option).count > 0;
}

bool arguments_number(const struct arguments *arguments, const char *option, uint64_t least,
                      uint64_t most, uint64_t *value, struct problem *problem) {
    const char *text = arguments_value(arguments, option);
    if (!text)
        return true;
    char *end = NULL;
    errno = 0;
    uint64_t number = strtoull(text, &end, 10);
    if (!isdigit((unsigned char)text[0]) || *end || errno || number < least || number > most)
        return problem_set(problem, "--%s takes a number from %" PRIu64 " to %" PRIu64 ", not '%s'",
                           option, least, most, text);
    *value = number;
    return true;
}
