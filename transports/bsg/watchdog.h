/* A time limit on a call that offers none: the kernel ignores the timeout of an SMP request. */
#ifndef TRANSPORTS_BSG_WATCHDOG_H
#define TRANSPORTS_BSG_WATCHDOG_H

#include "transports/transport.h"

struct bsg_watchdog;

/* Guards calls of `job(argument)`. A job that may sleep in a driver, where no signal reaches it, is
 * `uninterruptible`: it runs on a thread that can be left behind. Any other is spared that
 * hand-over and is cut short by a timer. */
struct bsg_watchdog *bsg_watchdog_start(void (*job)(void *), void *argument, bool uninterruptible,
                                        struct problem *problem);

/* False if the job has not ended within the limit. */
bool bsg_watchdog_run(struct bsg_watchdog *watchdog, uint32_t limit_ms);

/* False while a job that overran may still take effect; no other may run until then. */
bool bsg_watchdog_is_idle(struct bsg_watchdog *watchdog);

/* Frees the argument too, once no job is using it. */
void bsg_watchdog_stop(struct bsg_watchdog *watchdog);

#endif
