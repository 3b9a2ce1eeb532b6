/* The rules that hold for every exchange, whatever the device's state: frame type, echo, sizes,
 * lengths, allocation, CRC, reserved bits, and that a sound request is answered. */
#ifndef HARNESS_ENGINE_FRAMING_H
#define HARNESS_ENGINE_FRAMING_H

#include "harness/smp/event.h"
#include "harness/smp/profile.h"

enum framing_rule {
    FRAMING_ANSWERED,
    FRAMING_FRAME_TYPE,
    FRAMING_FUNCTION_ECHO,
    FRAMING_RESPONSE_SIZE,
    FRAMING_RESPONSE_CRC,
    FRAMING_RESPONSE_LENGTH,
    FRAMING_FIXED_SIZE,
    FRAMING_LIST_LENGTH,
    FRAMING_SAS11_SIZE,
    FRAMING_ALLOCATION,
    FRAMING_TRUNCATED_LENGTH,
    FRAMING_RESERVED_ZERO,
    FRAMING_ONE_SOURCE_LIST,
    FRAMING_RULE_COUNT,
};

/* Its id in the catalogue. A profile whose catalogue lacks the id is not held to the rule. */
const char *framing_requirement(enum framing_rule rule);

/* Sets of 1 << rule. */
struct framing_outcome {
    unsigned shown; /* the rules that the exchange could show, kept or broken */
    unsigned broken;
};

/* `outcome` is a RESPONSE or NO_RESPONSE event. */
struct framing_outcome framing_check(const struct smp_profile *profile,
                                     const struct smp_event *request,
                                     const struct smp_event *outcome, smp_violation_sink *sink,
                                     void *context);

/* A request that a device must answer: type 40h, whole dwords, a legal size and a right CRC. */
bool framing_is_sound(const uint8_t *bytes, size_t length, bool crc_is_real);

/* The length of a response by its header, for a path that does not tell. `response` is a buffer of
 * at least SMP_MAX_FRAME bytes. */
size_t framing_presumed_length(const struct smp_profile *profile, const uint8_t *request,
                               size_t request_length, const uint8_t *response);

#endif
