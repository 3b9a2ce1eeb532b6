#include "transports/base/child.h"

#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "transports/base/clock.h"

enum {
    FIRST_NAP_US = 100,
    LONGEST_NAP_US = 20000,
    KILL_GRACE_MS = 1000,
};

/* What we ignore or block, such as SIGPIPE, would otherwise stay so in the command. */
static void set_attributes(posix_spawnattr_t *attributes) {
    sigset_t signals;
    posix_spawnattr_init(attributes);
    sigfillset(&signals);
    posix_spawnattr_setsigdefault(attributes, &signals);
    sigemptyset(&signals);
    posix_spawnattr_setsigmask(attributes, &signals);
    posix_spawnattr_setflags(attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF |
                                             POSIX_SPAWN_SETSIGMASK);
}

/* If whoever started us ignores SIGCHLD, the kernel discards exit statuses. */
static void keep_exit_statuses(void) {
    struct sigaction action;
    if (sigaction(SIGCHLD, NULL, &action) == 0 && action.sa_handler == SIG_IGN)
        signal(SIGCHLD, SIG_DFL);
}

bool child_start(struct child *child, const char *command, const char *const *arguments, int input,
                 int output, struct problem *problem) {
    posix_spawnattr_t attributes;
    posix_spawn_file_actions_t files;
    set_attributes(&attributes);
    posix_spawn_file_actions_init(&files);
    if (input < 0)
        posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    else
        posix_spawn_file_actions_adddup2(&files, input, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&files, output, STDOUT_FILENO);
    keep_exit_statuses();

    char *words[4 + CHILD_ARGUMENTS + 1] = {"sh", "-c", (char *)command, "sh"};
    for (size_t i = 0; arguments && i < CHILD_ARGUMENTS; i++)
        words[4 + i] = (char *)arguments[i];
    pid_t pid = 0;
    int error = posix_spawn(&pid, "/bin/sh", &files, &attributes, words, environ);
    posix_spawn_file_actions_destroy(&files);
    posix_spawnattr_destroy(&attributes);
    *child = (struct child){.pid = error == 0 ? pid : 0};
    return error == 0 || problem_set(problem, "cannot start /bin/sh: %s", strerror(error));
}

/* Leaves the child unreaped, so that its number cannot pass to a stranger before we signal it. */
static bool peek(const struct child *child, int events, siginfo_t *info) {
    info->si_pid = 0;
    return waitid(P_PID, (id_t)child->pid, info, events | WNOHANG | WNOWAIT) == 0 &&
           info->si_pid != 0;
}

bool child_lend_terminal(struct child *child) {
    siginfo_t info;
    if (child->pid == 0 || child->has_terminal || !peek(child, WSTOPPED, &info) ||
        (info.si_status != SIGTTIN && info.si_status != SIGTTOU))
        return false;
    int terminal = open("/dev/tty", O_RDWR | O_CLOEXEC);
    if (terminal < 0)
        return false;
    if (tcgetpgrp(terminal) != getpgrp() || tcgetattr(terminal, &child->terminal_modes) != 0 ||
        tcsetpgrp(terminal, child->pid) != 0) {
        close(terminal);
        return false;
    }
    child->terminal = terminal;
    child->has_terminal = true;
    kill(-child->pid, SIGCONT);
    return true;
}

void child_reclaim_terminal(struct child *child) {
    if (!child->has_terminal)
        return;
    /* We are the background now, and would be stopped for asking. */
    sigset_t stop;
    sigset_t before;
    sigemptyset(&stop);
    sigaddset(&stop, SIGTTOU);
    sigprocmask(SIG_BLOCK, &stop, &before);
    tcsetpgrp(child->terminal, getpgrp());
    tcsetattr(child->terminal, TCSANOW, &child->terminal_modes);
    sigprocmask(SIG_SETMASK, &before, NULL);
    close(child->terminal);
    child->has_terminal = false;
}

static bool has_ended(struct child *child) {
    siginfo_t info;
    if (!child->ended && peek(child, WEXITED, &info)) {
        child->ended = true;
        child->exit_code = info.si_code == CLD_EXITED ? info.si_status : -1;
        child->signal = info.si_code == CLD_EXITED ? 0 : info.si_status;
    }
    return child->ended;
}

bool child_await(struct child *child, uint32_t milliseconds) {
    uint64_t deadline = clock_now_us() + milliseconds * UINT64_C(1000);
    uint64_t nap = FIRST_NAP_US;
    while (!has_ended(child)) {
        if (clock_now_us() >= deadline)
            return false;
        clock_sleep_us(nap);
        nap = nap < LONGEST_NAP_US ? 2 * nap : nap;
    }
    return true;
}

char *child_fate(const struct child *child, char text[CHILD_FATE_SIZE]) {
    if (child->signal != 0)
        snprintf(text, CHILD_FATE_SIZE, "was ended by signal %d (%s)", child->signal,
                 strsignal(child->signal));
    else
        snprintf(text, CHILD_FATE_SIZE, "exited with status %d", child->exit_code);
    return text;
}

bool child_never_ran(const struct child *child) {
    return child->ended && (child->exit_code == 126 || child->exit_code == 127);
}

void child_kill(struct child *child) {
    if (child->pid == 0)
        return;
    kill(-child->pid, SIGTERM);
    kill(-child->pid, SIGCONT);
    child_await(child, KILL_GRACE_MS);
    kill(-child->pid, SIGKILL);
    child_await(child, KILL_GRACE_MS);
}

void child_reap(struct child *child) {
    child_reclaim_terminal(child);
    /* Never blocks: a command run through sudo, or stuck in a driver, may outlive SIGKILL. */
    if (child->pid != 0)
        waitpid(child->pid, NULL, WNOHANG);
    child->pid = 0;
}
