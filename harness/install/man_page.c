/* Build tool. `man_page TEMPLATE` prints the template with a section for each command. */
#include <stdio.h>
#include <string.h>

#include "harness/cli/input/arguments.h"

static void put_escaped(const char *text) {
    for (; text && *text; text++) {
        if (*text == '-')
            fputs("\\-", stdout);
        else if (*text == '\\')
            fputs("\\e", stdout);
        else if (*text == '\'')
            fputs("\\(aq", stdout);
        else if (*text == '\n')
            fputs("\n\\&", stdout);
        else
            putchar(*text);
    }
}

static void put_option(const struct command_option *option) {
    fputs(".TP\n\\fB\\-\\-", stdout);
    put_escaped(option->name);
    fputs(option->value ? "\\fP \\fI" : "\\fP\\fI", stdout);
    put_escaped(option->value);
    fputs("\\fP\n\\&", stdout);
    put_escaped(option->help);
    puts(option->repeats ? " (repeatable)" : "");
}

static void put_command(const struct command *command) {
    printf(".SS smpcheck %s ", command->name);
    put_escaped(command->operands);
    fputs("\n\\&", stdout);
    put_escaped(command->summary);
    putchar('\n');
    const struct command_option *option = NULL;
    for (size_t i = 0; (option = command_option_at(command, i)); i++)
        put_option(option);
    fputs(".PP\nExample:\n.RS\n.EX\n\\&", stdout);
    put_escaped(command->example);
    puts("\n.EE\n.RE");
}

int main(int count, char **arguments) {
    FILE *template = count == 2 ? fopen(arguments[1], "r") : NULL;
    if (!template) {
        fputs("usage: man_page TEMPLATE\n", stderr);
        return 1;
    }
    for (char line[256]; fgets(line, sizeof line, template);) {
        if (strcmp(line, ".\\\" COMMANDS\n") != 0)
            fputs(line, stdout);
        else
            for (const struct command *const *command = commands; *command; command++)
                put_command(*command);
    }
    fclose(template);
    return fflush(stdout) == 0 ? 0 : 1;
}
