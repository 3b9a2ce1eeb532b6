/* Who an expander is. Reading it changes nothing, and works on SAS-1.1 devices too. */
#ifndef HARNESS_ENGINE_DEVICE_IDENTITY_H
#define HARNESS_ENGINE_DEVICE_IDENTITY_H

#include <jansson.h>

#include "harness/engine/device/channel.h"

struct identity {
    uint64_t address; /* 0 if no DISCOVER told it */
    /* Printable, or empty if unknown. */
    char vendor[SMP_VALUE_SIZE], product[SMP_VALUE_SIZE], revision[SMP_VALUE_SIZE];

    bool answers; /* REPORT GENERAL was accepted; the rest comes from it */
    bool long_response;
    bool is_hba; /* the SMP target inside an HBA, which answers as if it were an expander */
    bool zoning_is_stated; /* the profile's REPORT GENERAL has the zoning fields of SAS-2 */
    bool zoning_supported;
    bool zoning_enabled;
    uint64_t enclosure; /* its logical identifier, or 0 */
    unsigned phys;
    unsigned zone_groups;
};

/* False if the channel failed. */
bool identity_read(struct channel *channel, struct identity *identity);

/* Learns what an accepted REPORT GENERAL, REPORT MANUFACTURER INFORMATION or DISCOVER tells. */
void identity_take_report(struct identity *identity, struct smp_view report);

/* For a path that no session is on yet. If the expander answers but gives no address, the status is
 * TRANSPORT_OK, `address` is 0, and `problem` says so. */
enum transport_status identity_find_address(struct transport *path,
                                            const struct smp_profile *profile, uint64_t *address,
                                            struct problem *problem);

/* Whether the device knows functions that only the ratified standard has. */
bool identity_looks_ratified(struct channel *channel, const struct smp_profile *sas2);

/* The record's "device" object, as a new reference. */
json_t *identity_describe(const struct identity *identity);

/* A SAS address as a new JSON string. */
json_t *identity_address_json(uint64_t address);

#endif
