#include "harness/cli/parallel.h"

#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "harness/engine/interrupt.h"
#include "transports/base/clock.h"
#include "transports/base/memory.h"

enum {
    POLL_US = 2000
};

struct worker {
    pid_t process; /* 0 while idle */
    size_t job;
    FILE *output;
    bool told_to_stop;
};

static bool start(const struct parallel_jobs *jobs, struct worker *worker, size_t job) {
    FILE *output = interrupt_requested() ? NULL : tmpfile();
    if (!output)
        return false;
    fflush(NULL);
    pid_t process = fork();
    if (process == 0) {
        prctl(PR_SET_PDEATHSIG, SIGTERM); /* an orphan restores its device and ends */
        dup2(fileno(output), STDOUT_FILENO);
        dup2(fileno(output), STDERR_FILENO);
        enum exit_status status = jobs->run(jobs->context, job);
        fflush(NULL);
        _exit((int)status);
    }
    if (process < 0) {
        fclose(output);
        return false;
    }
    *worker = (struct worker){process, job, output};
    return true;
}

/* Returns whether the worker has just become idle. */
static bool reap(const struct parallel_jobs *jobs, struct worker *worker) {
    if (interrupt_requested() && !worker->told_to_stop) {
        kill(worker->process, SIGTERM);
        worker->told_to_stop = true;
    }
    int status = 0;
    pid_t ended = waitpid(worker->process, &status, WNOHANG);
    if (ended == 0)
        return false;
    bool known = ended > 0 && WIFEXITED(status) && WEXITSTATUS(status) <= EXIT_NOT_RESTORED;
    rewind(worker->output);
    jobs->ended(jobs->context, worker->job, known ? WEXITSTATUS(status) : EXIT_INCOMPLETE,
                worker->output);
    fclose(worker->output);
    worker->process = 0;
    return true;
}

void parallel_run(const struct parallel_jobs *jobs) {
    struct worker *workers = memory_zeroed(jobs->at_once, sizeof *workers);
    signal(SIGCHLD, SIG_DFL); /* if it came ignored, no exit status could be read */
    for (size_t started = 0, ended = 0; ended < jobs->count;) {
        size_t before = ended;
        for (struct worker *worker = workers; worker < workers + jobs->at_once; worker++) {
            if (worker->process) {
                ended += reap(jobs, worker);
            } else if (started < jobs->count && !start(jobs, worker, started++)) {
                jobs->ended(jobs->context, started - 1, EXIT_INCOMPLETE, NULL);
                ended++;
            }
        }
        if (ended == before)
            clock_sleep_us(POLL_US);
    }
    free(workers);
}
