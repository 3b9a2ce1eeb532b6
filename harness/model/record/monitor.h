/* The judge of every exchange of a run, beside its cases: the model, as `analyze` would apply it to
 * the run's capture. */
#ifndef HARNESS_MODEL_RECORD_MONITOR_H
#define HARNESS_MODEL_RECORD_MONITOR_H

#include <jansson.h>

#include "harness/smp/event.h"
#include "harness/smp/profile.h"

struct monitor;

/* `requirements` is the catalogue, as suite_plan() gives it. */
struct monitor *monitor_new(const struct smp_profile *profile, const json_t *requirements);
void monitor_free(struct monitor *monitor);

/* A session observer. */
void monitor_observe(void *monitor, const struct smp_event *event);

/* Adds what it has found since the last call to the findings of a case, but for the very departures
 * that the case has found too. For a case that is "monitored" it also says what was verified. */
void monitor_report(void *monitor, json_t *result);

/* The first requirement that it has since found broken for certain and that fails a device, or
 * NULL. */
const char *monitor_first_failure(void *monitor);

/* Call it on the whole record. Where the breach of several rules would look the same, and cases
 * have shown one of them to be broken, that one gets the blame. */
void monitor_settle_blame(json_t *record);

#endif
