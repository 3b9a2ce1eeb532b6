#include "transports/bsg/watchdog.h"

#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <setjmp.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "transports/base/clock.h"
#include "transports/base/memory.h"

#define EXPIRY_SIGNAL (SIGRTMIN + 1)

enum {
    TIMER_SLACK_US = 50000
};

struct bsg_watchdog {
    void (*job)(void *);
    void *argument;
    bool overran;
    bool threaded;

    pthread_t thread;
    sem_t begun;
    sem_t ended;
    atomic_bool stopping;
};

/* One timer serves every watchdog without a thread, since only one job runs at a time. */
static timer_t timer;
static unsigned timer_users;
static uint64_t timer_due_us;
static sigjmp_buf escape;
static volatile sig_atomic_t may_escape;

static struct timespec as_timespec(uint64_t microseconds) {
    return (struct timespec){(time_t)(microseconds / 1000000),
                             (long)(microseconds % 1000000) * 1000};
}

static void release(struct bsg_watchdog *watchdog) {
    free(watchdog->argument);
    free(watchdog);
}

static void *work(void *context) {
    struct bsg_watchdog *watchdog = context;
    for (;;) {
        while (sem_wait(&watchdog->begun) != 0)
            continue;
        if (watchdog->stopping)
            break;
        watchdog->job(watchdog->argument);
        sem_post(&watchdog->ended);
    }
    release(watchdog);
    return NULL;
}

static int start_thread(struct bsg_watchdog *watchdog) {
    sem_init(&watchdog->begun, 0, 0);
    sem_init(&watchdog->ended, 0, 0);
    /* The thread inherits this mask, which leaves every signal to the caller's thread. */
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    int error = pthread_create(&watchdog->thread, NULL, work, watchdog);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return error;
}

static bool run_on_thread(struct bsg_watchdog *watchdog, uint32_t limit_ms) {
    struct timespec deadline = as_timespec(clock_now_us() + 1000ull * limit_ms);
    sem_post(&watchdog->begun);
    while (sem_clockwait(&watchdog->ended, CLOCK_MONOTONIC, &deadline) != 0)
        if (errno != EINTR)
            return false;
    return true;
}

static void expire(int number) {
    (void)number;
    if (may_escape)
        siglongjmp(escape, 1);
}

static int start_timer(void) {
    struct sigaction action = {.sa_handler = expire, .sa_flags = SA_RESTART};
    struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = EXPIRY_SIGNAL};
    sigaction(EXPIRY_SIGNAL, &action, NULL);
    if (timer_users == 0 && timer_create(CLOCK_MONOTONIC, &event, &timer) != 0)
        return errno;
    timer_users++;
    timer_due_us = 0;
    return 0;
}

/* Setting the timer costs as much as a fast exchange, so it is set a little late and left running.
 * If it expires between jobs, nothing happens. */
static void keep_timer_ahead(uint32_t limit_ms) {
    uint64_t earliest_us = clock_now_us() + 1000ull * limit_ms;
    if (timer_due_us >= earliest_us && timer_due_us <= earliest_us + TIMER_SLACK_US)
        return;
    timer_due_us = earliest_us + TIMER_SLACK_US;
    struct itimerspec due = {.it_value = as_timespec(timer_due_us)};
    timer_settime(timer, TIMER_ABSTIME, &due, NULL);
}

static bool run_until_escape(struct bsg_watchdog *watchdog, uint32_t limit_ms) {
    if (sigsetjmp(escape, 0) != 0)
        return false;
    keep_timer_ahead(limit_ms);
    may_escape = true;
    watchdog->job(watchdog->argument);
    return true;
}

static bool run_under_timer(struct bsg_watchdog *watchdog, uint32_t limit_ms) {
    /* As in a driver, a request to stop waits for the end of the exchange. */
    sigset_t others;
    sigset_t before;
    sigfillset(&others);
    sigdelset(&others, EXPIRY_SIGNAL);
    pthread_sigmask(SIG_SETMASK, &others, &before);
    bool ended = run_until_escape(watchdog, limit_ms);
    may_escape = false;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return ended;
}

struct bsg_watchdog *bsg_watchdog_start(void (*job)(void *), void *argument, bool uninterruptible,
                                        struct problem *problem) {
    struct bsg_watchdog *watchdog = memory_zeroed(1, sizeof *watchdog);
    watchdog->job = job;
    watchdog->argument = argument;
    watchdog->threaded = uninterruptible;
    int error = uninterruptible ? start_thread(watchdog) : start_timer();
    if (error == 0)
        return watchdog;
    problem_set(problem, "cannot set a time limit for exchanges: %s", strerror(error));
    release(watchdog);
    return NULL;
}

bool bsg_watchdog_run(struct bsg_watchdog *watchdog, uint32_t limit_ms) {
    watchdog->overran = !(watchdog->threaded ? run_on_thread : run_under_timer)(watchdog, limit_ms);
    return !watchdog->overran;
}

bool bsg_watchdog_is_idle(struct bsg_watchdog *watchdog) {
    /* A job that was cut short never says how it ended, so it counts as running for good. */
    if (watchdog->overran && watchdog->threaded && sem_trywait(&watchdog->ended) == 0)
        watchdog->overran = false;
    return !watchdog->overran;
}

void bsg_watchdog_stop(struct bsg_watchdog *watchdog) {
    if (!watchdog->threaded) {
        if (--timer_users == 0)
            timer_delete(timer);
        release(watchdog);
        return;
    }
    /* The thread releases everything, whenever the driver lets it go. */
    pthread_t thread = watchdog->thread;
    bool idle = bsg_watchdog_is_idle(watchdog);
    watchdog->stopping = true;
    sem_post(&watchdog->begun);
    if (idle)
        pthread_join(thread, NULL);
    else
        pthread_detach(thread);
}
