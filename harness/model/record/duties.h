/* What `draft-2006` asks of an initiator. Departures are counted, and never held against the
 * expander: a test harness makes them on purpose. */
#ifndef HARNESS_MODEL_RECORD_DUTIES_H
#define HARNESS_MODEL_RECORD_DUTIES_H

#include <jansson.h>

#include "harness/model/dialect.h"
#include "harness/smp/event.h"

enum duty {
    DUTY_PERMISSION_REQUEST,
    DUTY_ROUTE_REQUEST,
    DUTY_UNLOCK_REQUEST,
    DUTY_ONLY_MANAGER_UNLOCKS,
    DUTY_UNLOCK_AT_THE_END,
    DUTY_COUNT,
};

struct duties {
    const struct dialect *dialect;
    enum role role; /* of the request that is under way */
    uint64_t departures[DUTY_COUNT], first_packets[DUTY_COUNT];
};

void duties_observe(struct duties *duties, const struct smp_event *event);

/* For those that are in the catalogue. */
void duties_add_notices(const struct duties *duties, const json_t *requirements, json_t *notices);

#endif
