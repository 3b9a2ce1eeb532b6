#include "transports/rig/control.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "transports/base/child.h"
#include "transports/base/clock.h"
#include "transports/base/memory.h"

enum {
    PROMPT_CHECK_MS = 100
};

static bool uses_argument(const char *command) {
    return strstr(command, "$1") || strstr(command, "${1") || strstr(command, "$@") ||
           strstr(command, "$*");
}

/* A bare script name gets the argument too, or the expander would be blamed for ignoring a button
 * that was never pressed. Standard input and output may be carrying the stream protocol. */
static bool start(struct child *child, const char *command, const char *argument,
                  struct problem *problem) {
    char *whole = memory_format(argument && !uses_argument(command) ? "%s \"$1\"" : "%s", command);
    bool started = child_start(child, whole, argument, -1, STDERR_FILENO, problem);
    free(whole);
    return started;
}

enum transport_status rig_run_command(const char *role, const char *command, const char *argument,
                                      uint32_t limit_ms, struct problem *problem) {
    struct child child;
    if (!start(&child, command, argument, problem))
        return TRANSPORT_UNSUPPORTED;
    uint64_t deadline = clock_now_us() + limit_ms * UINT64_C(1000);
    while (!child_await(&child, PROMPT_CHECK_MS) && clock_now_us() < deadline)
        child_lend_terminal(&child);

    char fate[CHILD_FATE_SIZE];
    bool succeeded = child.ended && child.exit_code == 0;
    if (!child.ended) {
        child_kill(&child);
        problem_set_path(problem, "the %s did not finish within %g s (see --timeout)", role,
                         limit_ms / 1000.0);
    } else if (!succeeded) {
        problem_set_path(problem, "the %s %s", role, child_fate(&child, fate));
    }
    child_reap(&child);
    return succeeded ? TRANSPORT_OK : TRANSPORT_FAILED;
}
