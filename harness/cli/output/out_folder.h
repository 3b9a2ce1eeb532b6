/* The folder of a run's reports. However the run ends, an earlier one's verdict must not be taken
 * for its own. */
#ifndef HARNESS_CLI_OUTPUT_OUT_FOLDER_H
#define HARNESS_CLI_OUTPUT_OUT_FOLDER_H

#include "harness/cli/command.h"

/* OUT/2-unix-lab-b.sock, for one of several targets. The caller frees it. */
char *out_folder_of_target(const char *out, size_t number, const char *target);

bool out_folder_clear(const char *folder, struct problem *problem);

/* Clears the folders that a command line would write to, even if it cannot be understood. Files
 * that it names stay. */
void out_folder_clear_for(struct argument_list words);

#endif
