/* SIGINT, SIGTERM and SIGHUP as a request to stop, so that the device is restored first. */
#ifndef HARNESS_ENGINE_INTERRUPT_H
#define HARNESS_ENGINE_INTERRUPT_H

#include <stdbool.h>

/* Also ignores SIGPIPE and SIGXFSZ: a closed pipe or a full disk must not stop a restore. */
void interrupt_catch(void);

bool interrupt_requested(void);

#endif
