#include "transports/rig/control.h"

#include <inttypes.h>
#include <stdio.h>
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

/* Standard input and output may be carrying the stream protocol. `exit_code` gets a status up to
 * `worst`; any other end is a failure. */
static enum transport_status run(const char *role, const char *command,
                                 const char *const arguments[CHILD_ARGUMENTS], uint32_t limit_ms,
                                 int worst, int *exit_code, struct problem *problem) {
    struct child child;
    if (!child_start(&child, command, arguments, -1, STDERR_FILENO, problem))
        return TRANSPORT_UNSUPPORTED;
    uint64_t deadline = clock_now_us() + limit_ms * UINT64_C(1000);
    while (!child_await(&child, PROMPT_CHECK_MS) && clock_now_us() < deadline)
        child_lend_terminal(&child);

    char fate[CHILD_FATE_SIZE];
    bool succeeded = child.ended && child.exit_code >= 0 && child.exit_code <= worst;
    *exit_code = child.exit_code;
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

/* A bare script name gets the argument too, or the expander would be blamed for ignoring a button
 * that was never pressed. */
enum transport_status rig_run_command(const char *role, const char *command, const char *argument,
                                      uint32_t limit_ms, struct problem *problem) {
    char *whole = memory_format(argument && !uses_argument(command) ? "%s \"$1\"" : "%s", command);
    int exit_code = 0;
    enum transport_status status = run(role, whole, (const char *[CHILD_ARGUMENTS]){argument},
                                       limit_ms, 0, &exit_code, problem);
    free(whole);
    return status;
}

/* Words added to a list or a pipeline would go to the wrong command, or break its syntax. */
static bool is_bare(const char *command) {
    return !uses_argument(command) && !strstr(command, "$2") && !strstr(command, "${2") &&
           !strpbrk(command, ";&|()\n");
}

enum transport_status rig_ask_reach(const char *command, unsigned initiator, uint64_t target,
                                    uint32_t limit_ms, bool *reachable, struct problem *problem) {
    char number[16], address[17];
    snprintf(number, sizeof number, "%u", initiator);
    snprintf(address, sizeof address, "%016" PRIx64, target);
    char *whole = memory_format(is_bare(command) ? "%s \"$1\" \"$2\"" : "%s", command);
    int exit_code = 0;
    enum transport_status status =
        run("reach command", whole, (const char *[CHILD_ARGUMENTS]){number, address}, limit_ms, 1,
            &exit_code, problem);
    free(whole);
    *reachable = status == TRANSPORT_OK && exit_code == 0;
    return status == TRANSPORT_OK ? TRANSPORT_OK : TRANSPORT_FAILED;
}
