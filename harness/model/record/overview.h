/* What a capture says of its device and path, for the record of `analyze`. */
#ifndef HARNESS_MODEL_RECORD_OVERVIEW_H
#define HARNESS_MODEL_RECORD_OVERVIEW_H

#include <jansson.h>

#include "harness/engine/device/identity.h"
#include "harness/smp/event.h"
#include "harness/smp/profile.h"
#include "transports/transport.h"

/* The caller sets `profile` and counts the gaps. */
struct overview {
    const struct smp_profile *profile;
    uint64_t gaps;
    uint64_t exchanges, waited_ms, path_failures, other_expanders;
    bool crc, length;
    uint64_t initiators[TRANSPORT_MAX_INITIATORS];
    unsigned initiator_count;
    struct identity device;
    size_t longest[ROLE_COUNT];
};

void overview_observe(struct overview *overview, const struct smp_event *event);
void overview_fill_record(const struct overview *overview, json_t *record);

#endif
