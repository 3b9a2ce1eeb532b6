/* Every password that the expander may hold by now, the likeliest first. */
#ifndef HARNESS_ENGINE_CUSTODY_ZONING_KEYRING_H
#define HARNESS_ENGINE_CUSTODY_ZONING_KEYRING_H

#include "harness/smp/layout.h"

enum {
    KEYRING_MOST_KEYS = 4096
};

struct keyring {
    size_t count;
    uint8_t (*keys)[SMP_PASSWORD_BYTES];
};

enum keyring_outcome {
    KEYRING_HELD,
    KEYRING_ADDED,
    KEYRING_FULL,
};

enum keyring_outcome keyring_add(struct keyring *keyring, const uint8_t *key);

/* Moves it to the front, if the keyring has it. */
void keyring_prefer(struct keyring *keyring, const uint8_t *key);

void keyring_clear(struct keyring *keyring);

#endif
