#include "harness/cli/help.h"

#include <string.h>

#include "harness/cli/input/arguments.h"

static const char targets[] =
    "\nTARGET is one of:\n"
    "  sim, sim:KEY=VALUE,...     the simulator\n"
    "  /dev/bsg/expander-H:N      an expander behind a local HBA\n"
    "  sas:ADDRESS                the same, by its SAS address\n"
    "  bsg:PATH                   any file that answers SG_IO\n"
    "  exec:COMMAND, unix:PATH    a device that speaks the stream protocol\n"
    "  tcp:HOST:PORT              a board that does, over the network\n"
    "  serial:DEVICE[,BAUD]       a board that does, on its console (default 115200)\n";

void help_program(FILE *stream) {
    fputs("smpcheck checks the SMP zoning of a SAS expander.\n\n"
          "Usage: smpcheck COMMAND ...\n"
          "       smpcheck COMMAND --help\n"
          "       smpcheck --version\n\nCommands:\n",
          stream);
    for (const struct command *const *command = commands; *command; command++)
        fprintf(stream, "  %-11s%s\n", (*command)->name, (*command)->summary);
    fputs(targets, stream);
    fputs("\nExit status: 0 passed, 1 a rule was broken, 2 wrong usage or nothing ran,\n"
          "3 incomplete, 4 the device could not be restored.\n"
          "\nExample:\n  smpcheck run sim\n",
          stream);
}

void help_command(const struct command *command, FILE *stream) {
    const char *operands = command->operands ? command->operands : "";
    fprintf(stream, "Usage: smpcheck %s %s%s[FLAG]...\n\n%s\n\nFlags:\n", command->name, operands,
            *operands ? " " : "", command->summary);
    const struct command_option *option = NULL;
    for (size_t i = 0; (option = command_option_at(command, i)); i++) {
        char flag[64];
        snprintf(flag, sizeof flag, "--%s %s", option->name, option->value ? option->value : "");
        fprintf(stream, "  %-29s  %s%s\n", flag, option->help,
                option->repeats ? " (repeatable)" : "");
    }
    if (strstr(operands, "TARGET"))
        fputs(targets, stream);
    fprintf(stream, "\nExample:\n  %s\n", command->example);
}
