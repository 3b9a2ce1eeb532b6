/* One visit to a device, as `run`, `explore` and `selftest` make it: connect, take custody, do the
 * work, put the device back, and note all of that in the record. */
#ifndef HARNESS_CLI_DEVICE_VISIT_H
#define HARNESS_CLI_DEVICE_VISIT_H

#include "harness/cli/command.h"
#include "harness/engine/custody.h"

struct visit {
    const struct arguments *arguments;
    const char *target;
    const struct smp_profile *profile;
    struct session_observer observer; /* optional */
    void (*work)(void *context, struct session *session, struct custody *custody, json_t *record);
    void *context;
};

/* False for a problem of set-up: nothing ran, and there is nothing to report. A path that fails,
 * however early, makes the record incomplete instead. */
bool visit_device(const struct visit *visit, json_t *record, struct problem *problem);

#endif
