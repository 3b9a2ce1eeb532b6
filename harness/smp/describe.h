/* A request in a few words, for a message about its answer. */
#ifndef HARNESS_SMP_DESCRIBE_H
#define HARNESS_SMP_DESCRIBE_H

#include "harness/smp/profile.h"

enum {
    SMP_DESCRIPTION_SIZE = 200
};

/* How the frame is malformed, if it is, and its fields that are not zero, but for passwords:
 * "20 bytes with REQUEST LENGTH 2, phy=36". Empty if there is nothing to tell. Returns `text`. */
char *smp_describe_request(const struct smp_profile *profile, const uint8_t *bytes, size_t length,
                           char text[SMP_DESCRIPTION_SIZE]);

#endif
