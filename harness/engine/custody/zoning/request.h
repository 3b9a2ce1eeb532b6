/* What a request that a case wants to send could do, also to firmware that should refuse it. */
#ifndef HARNESS_ENGINE_CUSTODY_ZONING_REQUEST_H
#define HARNESS_ENGINE_CUSTODY_ZONING_REQUEST_H

#include "harness/engine/custody/channel.h"
#include "harness/engine/custody/zoning/state.h"

enum request_role {
    ROLE_UNKNOWN,
    ROLE_LOCK,
    ROLE_ACTIVATE,
    ROLE_UNLOCK,
    ROLE_BROADCAST,
    ROLE_ENABLE,
    ROLE_TABLE,
    ROLE_PHYS,
    ROLE_PASSWORD,
    ROLE_GENERAL,
    ROLE_PHY_CONTROL,
};

enum save_field {
    SAVE_SHADOW,
    SAVE_SAVED,
    SAVE_BOTH_IF_POSSIBLE,
    SAVE_BOTH,
};

enum {
    ENABLE_ZONING = 1,
    DISABLE_ZONING = 2,
    PHY_LINK_RESET = 1,
    PHY_HARD_RESET = 2,
    PHY_DISABLE = 3,
    PHY_CLEAR_ERROR_LOG = 5,
};

struct zoning_request {
    enum request_role role;
    unsigned parts; /* enum zoning_part: those that it may change */
    const struct smp_function *function;
    struct smp_view view;
    enum save_field save;
    struct smp_descriptors list; /* empty without one */
};

/* The roles of a profile's function codes. */
struct request_roles {
    uint8_t by_code[256];
};

void request_find_roles(struct request_roles *roles, const struct smp_profile *profile);

/* The profile's name for the function with this role. */
const char *request_function_name(const struct smp_profile *profile, enum request_role role);

void request_decode(struct zoning_request *request, const struct request_roles *roles,
                    const struct smp_profile *profile, const struct smp_frame *frame);

/* A phy descriptor of the list. Returns the phy. */
unsigned request_phy(const struct zoning_request *request, size_t index, struct phy_zone *zone);

/* A PHY CONTROL that may take the link down. */
bool request_disturbs_phy(const struct zoning_request *request);

/* NULL if the frame ends before it does. */
const uint8_t *request_new_password(const struct zoning_request *request);

#endif
