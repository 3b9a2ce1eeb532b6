#include "reports/capture/dissector.h"
#include "harness/cli/command.h"

static enum exit_status run(const struct arguments *arguments) {
    (void)arguments;
    struct problem problem;
    return dissector_write(stdout, &problem) ? EXIT_PASSED : command_fail(&problem);
}

const struct command command_dissector = {
    .name = "dissector",
    .summary = "print the Wireshark plug-in that decodes captures",
    .operands = "",
    .example = "smpcheck dissector > ~/.local/lib/wireshark/plugins/smpcheck.lua",
    .run = run,
};
