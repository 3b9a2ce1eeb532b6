/* Independent jobs, each in a process of its own, so that none can disturb another. */
#ifndef HARNESS_CLI_PARALLEL_H
#define HARNESS_CLI_PARALLEL_H

#include <stddef.h>
#include <stdio.h>

#include "reports/verdict/exit_status.h"

struct parallel_jobs {
    size_t count;
    size_t at_once;
    /* Runs in the child, whose standard output and error are kept. */
    enum exit_status (*run)(void *context, size_t job);
    /* Runs in the parent as each job ends. A job that died, or never began, is incomplete; the
     * latter has no output. */
    void (*ended)(void *context, size_t job, enum exit_status status, FILE *output);
    void *context;
};

/* Passes an interrupt on to the jobs, and waits for them to restore their devices. */
void parallel_run(const struct parallel_jobs *jobs);

#endif
