/* What a firmware is made of: a table of functions, and a code for each result.
 *
 * A request is handled in two steps. `check` names every fault that it has and changes nothing;
 * the function's order then picks the result, and only a faultless request reaches `act`. */
#ifndef TRANSPORTS_SIM_FIRMWARE_H
#define TRANSPORTS_SIM_FIRMWARE_H

#include "transports/sim/wire.h"
#include "transports/transport.h"

/* Meanings, not codes: each firmware has its own codes. */
enum sim_result {
    SIM_ACCEPTED,
    SIM_UNKNOWN_FUNCTION,
    SIM_FAILED,
    SIM_BAD_LENGTH,
    SIM_BAD_CHANGE_COUNT,
    SIM_BUSY,
    SIM_INCOMPLETE_LIST,
    SIM_NO_SUCH_PHY,
    SIM_NO_SUCH_INDEX,
    SIM_NOT_SATA,
    SIM_UNKNOWN_OPERATION,
    SIM_UNKNOWN_TEST,
    SIM_TEST_IN_PROGRESS,
    SIM_PHY_VACANT,
    SIM_UNKNOWN_SOURCE,
    SIM_UNKNOWN_DESCRIPTOR,
    SIM_UNKNOWN_FILTER,
    SIM_ZONE_VIOLATION,
    SIM_NO_RIGHTS,
    SIM_UNKNOWN_ENABLE_VALUE,
    SIM_LOCK_VIOLATION,
    SIM_NOT_ACTIVATED,
    SIM_GROUP_OUT_OF_RANGE,
    SIM_NO_PRESENCE,
    SIM_CANNOT_SAVE,
    SIM_NO_SUCH_SOURCE_GROUP,
    SIM_CANNOT_DISABLE_PASSWORD,
    SIM_INVALID_FIELD,
    /* These three have no code: the frame is discarded. */
    SIM_DROP_SIZE,
    SIM_DROP_CRC,
    SIM_DROP_TYPE,
    SIM_RESULT_COUNT,
};

/* A set of results. */
typedef uint32_t sim_faults;
#define SIM_FAULT(result) ((sim_faults)1 << (result))
#define SIM_DROPPED (SIM_FAULT(SIM_DROP_SIZE) | SIM_FAULT(SIM_DROP_CRC) | SIM_FAULT(SIM_DROP_TYPE))

static inline sim_faults sim_fault_if(bool condition, enum sim_result result) {
    return condition ? SIM_FAULT(result) : 0;
}

/* What a function does, whatever its code. Bits, so that a quirk can name several. */
enum sim_role {
    SIM_UNSUPPORTED = 1 << 0,
    SIM_REPORT_GENERAL = 1 << 1,
    SIM_REPORT_MANUFACTURER = 1 << 2,
    SIM_REPORT_PERMISSIONS = 1 << 3,
    SIM_REPORT_PASSWORD = 1 << 4,
    SIM_REPORT_BROADCAST = 1 << 5,
    SIM_DISCOVER = 1 << 6,
    SIM_REPORT_ERROR_LOG = 1 << 7,
    SIM_DISCOVER_LIST = 1 << 8,
    SIM_REPORT_ROUTES = 1 << 9,
    SIM_CONFIGURE_GENERAL = 1 << 10,
    SIM_LOAD_ENABLE = 1 << 11,
    SIM_ZONED_BROADCAST = 1 << 12,
    SIM_LOCK = 1 << 13,
    SIM_ACTIVATE = 1 << 14,
    SIM_UNLOCK = 1 << 15,
    SIM_CONFIGURE_PASSWORD = 1 << 16,
    SIM_LOAD_PHYS = 1 << 17,
    SIM_LOAD_PERMISSIONS = 1 << 18,
    SIM_PHY_CONTROL = 1 << 19,
    SIM_REPORT_SATA = 1 << 20,
    SIM_REPORT_ROUTE = 1 << 21,
    SIM_REPORT_EVENTS = 1 << 22,
    SIM_REPORT_EVENT_LIST = 1 << 23,
    SIM_REPORT_SELF_CONFIGURATION = 1 << 24,
    SIM_CONFIGURE_ROUTE = 1 << 25,
    SIM_PHY_TEST = 1 << 26,
    SIM_CONFIGURE_EVENTS = 1 << 27,
    SIM_GPIO = 1 << 28,

    SIM_REPORT_PHY = SIM_REPORT_ERROR_LOG | SIM_REPORT_SATA | SIM_REPORT_ROUTE, /* of SAS-1.1 */
    SIM_LOADS = SIM_LOAD_ENABLE | SIM_LOAD_PHYS | SIM_LOAD_PERMISSIONS,
};

enum {
    SIM_MAX_FUNCTIONS = 36,
    SIM_MAX_ORDER = 10
};

struct sim_call;
struct sim_expander;

struct sim_function {
    uint8_t code;
    unsigned role;
    uint8_t request_dwords;                       /* without its list */
    sim_faults (*check)(const struct sim_call *); /* NULL: only the frame can be at fault */
    void (*act)(struct sim_call *);
    /* After the length, highest first. Faults that are left out follow in the enum's order. */
    uint8_t order[SIM_MAX_ORDER];
    void (*refuse)(struct sim_call *); /* NULL: a refusal is only a header */
    bool in_sas11;                     /* zero length bytes stand for the SAS-1.1 sizes */
    uint8_t sas11_request_dwords, sas11_response_dwords;
    bool ignores_allocation;
    bool lacks_length_bytes; /* header bytes 2 and 3 are fields of its own */
};

/* Held by value in each expander, so that the codes can be set for one instance. */
struct sim_firmware {
    struct sim_function functions[SIM_MAX_FUNCTIONS];
    size_t function_count;
    uint8_t codes[SIM_RESULT_COUNT];
    sim_faults (*check_frame)(const struct sim_call *);
    void (*frame_response)(struct sim_call *); /* writes the header and settles the length */
    void (*power_on)(struct sim_expander *);
    void (*timer_expired)(struct sim_expander *);
    void (*receive_broadcast)(struct sim_expander *, unsigned type);
};

/* The first function with this role, or NULL. */
struct sim_function *sim_firmware_find(struct sim_firmware *firmware, unsigned role);
void sim_firmware_remove(struct sim_firmware *firmware, unsigned roles);
void sim_firmware_add(struct sim_firmware *firmware, const struct sim_function *function);

struct sim_origin {
    uint64_t address;
    uint8_t phy;    /* where the connection arrived */
    bool has_group; /* it came from inside the ZPSDS, and carries its source zone group */
    uint8_t group;
};

/* One request on its way through an expander. Neither length counts the CRC. */
struct sim_call {
    struct sim_expander *expander;
    struct sim_origin origin;
    const struct sim_function *function; /* never NULL */

    uint8_t *request; /* a private copy, CRC included, with room for TRANSPORT_MAX_FRAME */
    size_t request_length;
    sim_faults faults;
    uint8_t order[SIM_MAX_ORDER];
    enum sim_result result;

    uint8_t *response;
    size_t response_length;
    bool silent; /* send nothing */

    /* For the hooks of the quirk that is running. */
    const struct sim_quirk *quirk;
    const struct sim_state *before; /* the state when the request or event arrived */
    uint64_t *scratch;              /* SIM_SCRATCH_WORDS that last as long as the expander */
};

/* Request fields. Whatever lies past the end of the frame reads as zero. */
static inline uint8_t sim_get8(const struct sim_call *call, size_t offset) {
    return offset < call->request_length ? call->request[offset] : 0;
}

static inline uint16_t sim_get16(const struct sim_call *call, size_t offset) {
    return (uint16_t)(sim_get8(call, offset) << 8 | sim_get8(call, offset + 1));
}

static inline uint32_t sim_get32(const struct sim_call *call, size_t offset) {
    return (uint32_t)sim_get16(call, offset) << 16 | sim_get16(call, offset + 2);
}

static inline uint64_t sim_get64(const struct sim_call *call, size_t offset) {
    return (uint64_t)sim_get32(call, offset) << 32 | sim_get32(call, offset + 4);
}

void sim_get_bytes(const struct sim_call *call, size_t offset, uint8_t *bytes, size_t count);

/* Lengthens the response by zeroed bytes, and returns the first of them. */
uint8_t *sim_extend(struct sim_call *call, size_t bytes);

/* Gives the response a zeroed body. Returns the frame, so that offsets count from byte 0. */
uint8_t *sim_respond(struct sim_call *call, size_t dwords);

#endif
