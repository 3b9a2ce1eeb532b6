/* What a request that a case wants to send could do, also to firmware that should refuse it. */
#ifndef HARNESS_ENGINE_CUSTODY_ZONING_REQUEST_H
#define HARNESS_ENGINE_CUSTODY_ZONING_REQUEST_H

#include "harness/engine/device/channel.h"
#include "harness/engine/device/state.h"

struct zoning_request {
    enum role role;
    unsigned parts; /* enum smp_part: those that it may change */
    const struct smp_function *function;
    struct smp_view view;
    enum save_field save;
    struct smp_descriptors list; /* empty without one */
    bool is_power_cycle;
};

void request_decode(struct zoning_request *request, const struct smp_profile *profile,
                    const struct smp_frame *frame);

/* A phy descriptor of the list. Returns the phy. */
unsigned request_phy(const struct zoning_request *request, size_t index, struct phy_zone *zone);

/* A PHY CONTROL or PHY TEST FUNCTION that may take the link down. */
bool request_disturbs_phy(const struct zoning_request *request);

/* NULL if the frame ends before it does. */
const uint8_t *request_new_password(const struct zoning_request *request);

#endif
