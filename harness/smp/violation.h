/* A broken rule, as the framing checks and the model report it. */
#ifndef HARNESS_SMP_VIOLATION_H
#define HARNESS_SMP_VIOLATION_H

#include <stddef.h>
#include <stdint.h>

struct smp_violation {
    const char *requirement; /* its id in the catalogue; a string that is never freed */
    uint8_t function;
    uint64_t initiator_address;
    uint64_t packet;    /* of the response, or of its absence */
    size_t first_byte;  /* the offending bytes of that packet's frame */
    size_t byte_count;  /* 0 if there are none to point at */
    bool may_be_resend; /* a write that was delivered twice would explain it */
    char subject[96];   /* what was wrong: "RESPONSE LENGTH" */
    char expected[192];
    char got[192];
};

typedef void smp_violation_sink(void *context, const struct smp_violation *violation);

#endif
