/* The one description of an SMP function. The builder, the decoder, consent, the guard, the
 * restore, the model, the explorer, the generated cases and the dissector all read it. */
#ifndef HARNESS_SMP_FUNCTION_H
#define HARNESS_SMP_FUNCTION_H

#include "harness/smp/codes.h"
#include "harness/smp/layout.h"

/* What the user must allow. */
enum consent {
    CONSENT_CONFIGURE = 1 << 0,
    CONSENT_PERSIST = 1 << 1,
    CONSENT_DISRUPT = 1 << 2,
    CONSENT_ALL = CONSENT_CONFIGURE | CONSENT_PERSIST | CONSENT_DISRUPT,
};

/* What a function is for, whatever a profile calls it. No rule says what OTHER does. */
// clang-format off
#define SMP_ROLES(X) \
    X(OTHER) X(REPORT_GENERAL) X(REPORT_MANUFACTURER) X(REPORT_PERMISSIONS) X(REPORT_PASSWORD) \
    X(REPORT_BROADCAST) X(DISCOVER) X(DISCOVER_LIST) X(REPORT_ROUTE_LIST) X(REPORT_ZONE_ROUTES) \
    X(CONFIGURE_GENERAL) X(LOAD_ENABLED) X(BROADCAST) X(LOCK) X(ACTIVATE) X(UNLOCK) \
    X(CONFIGURE_PASSWORD) X(LOAD_PHYS) X(LOAD_PERMISSIONS) X(PHY_CONTROL) \
    X(REPORT_SELF_CONFIGURATION) X(REPORT_ERROR_LOG) X(REPORT_SATA) X(REPORT_ROUTE) \
    X(REPORT_EVENTS) X(REPORT_EVENT_LIST) X(CONFIGURE_ROUTE) X(PHY_TEST) X(CONFIGURE_EVENTS)
#define AS_ROLE(name) ROLE_##name,
enum role { SMP_ROLES(AS_ROLE) ROLE_COUNT };
// clang-format on

/* The parts of a device's state. Journals name these bits in this order: add to the end only. */
enum smp_part {
    PART_TABLE = 1 << 0,
    PART_PHYS = 1 << 1,
    PART_ENABLED = 1 << 2,
    PART_PASSWORD = 1 << 3,
    PART_SAVED = 1 << 4, /* the saved values of the four above */
    PART_LOCK = 1 << 5,
    PART_GENERAL = 1 << 6,
    PART_LINKS = 1 << 7,
    PART_PRESENCE = 1 << 8,
    PART_PHY_SETTINGS = 1 << 9,
    PART_EVENTS = 1 << 10,
    PART_ROUTES = 1 << 11,
    PART_TESTS = 1 << 12,
    PARTS_LOADED = PART_TABLE | PART_PHYS | PART_ENABLED,
    PARTS_OF_ZONING = PARTS_LOADED | PART_PASSWORD | PART_SAVED | PART_LOCK | PART_PRESENCE,
    PARTS_ALL = (1 << 13) - 1,
    PARTS_SET_AT_ONCE = PARTS_ALL & ~PARTS_OF_ZONING, /* without the lock */
};

struct smp_function {
    const char *name; /* "zone_lock" */
    uint8_t code;
    enum role role;
    struct smp_layout request;
    struct smp_layout response;
    bool optional;               /* a device may lack it */
    bool of_zoning;              /* a device that does not zone lacks it */
    const char *const *priority; /* NULL, or the results after 03h, highest first, then NULL */

    /* For a write. */
    unsigned consent;             /* the least that it needs; CONSENT_ALL if left out */
    unsigned changes;             /* enum smp_part */
    bool is_complete;             /* no known revision assigns a request bit outside its fields */
    const char *result_if_resent; /* what a second delivery gets because of the first, or NULL */

    bool lacks_length_bytes; /* header bytes 2 and 3 are fields, or reserved */
    bool has_free_lengths;   /* no length rule holds for it */
    bool never_truncated;    /* request byte 2 is reserved, not ALLOCATED RESPONSE LENGTH */
    bool sas11;              /* also valid at these sizes with both length bytes zero */
    uint8_t sas11_request_dwords;
    uint8_t sas11_response_dwords;
    bool code_is_open; /* its document assigns no code, so the user may set one */
    bool user_defined; /* added from Lua: its effects are unknown to the engine */
};

struct smp_result {
    const char *name; /* "ZONE_LOCK_VIOLATION" */
    uint8_t code;
    bool code_is_open;
};

#endif
