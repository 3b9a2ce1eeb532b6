/* A user's command under `sh -c`. It gets a process group of its own, so that Ctrl-C reaches only
 * us, and the way to the device is still there for the restore. */
#ifndef TRANSPORTS_BASE_CHILD_H
#define TRANSPORTS_BASE_CHILD_H

#include <stdint.h>
#include <sys/types.h>
#include <termios.h>

#include "transports/base/problem.h"

struct child {
    pid_t pid; /* 0 if there is none */
    bool has_terminal;
    int terminal;
    struct termios terminal_modes;

    bool ended;
    int exit_code; /* once ended: -1 if a signal ended it */
    int signal;
};

enum {
    CHILD_ARGUMENTS = 2
};

/* `arguments` become $1 and $2; it or they may be NULL. An `input` of -1 is /dev/null. */
bool child_start(struct child *child, const char *command, const char *const *arguments, int input,
                 int output, struct problem *problem);

/* Outside the foreground, a command stops when it prompts, as ssh and sudo do. If it has, this
 * lends it our terminal and returns true. */
bool child_lend_terminal(struct child *child);
void child_reclaim_terminal(struct child *child);

/* Whether it ended within the time. */
bool child_await(struct child *child, uint32_t milliseconds);

/* "exited with status 1", for a child that has ended. Returns `text`. */
enum {
    CHILD_FATE_SIZE = 64
};
char *child_fate(const struct child *child, char text[CHILD_FATE_SIZE]);

/* The shell could not find or run the command. */
bool child_never_ran(const struct child *child);

/* Ends its whole group: politely, then by force. */
void child_kill(struct child *child);

/* Releases a child that has ended or been killed. */
void child_reap(struct child *child);

#endif
