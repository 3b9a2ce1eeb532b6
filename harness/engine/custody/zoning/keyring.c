#include "harness/engine/custody/zoning/keyring.h"

#include <stdlib.h>
#include <string.h>

#include "transports/base/memory.h"

static size_t position_of(const struct keyring *keyring, const uint8_t *key) {
    size_t i = 0;
    while (i < keyring->count && memcmp(keyring->keys[i], key, SMP_PASSWORD_BYTES) != 0)
        i++;
    return i;
}

enum keyring_outcome keyring_add(struct keyring *keyring, const uint8_t *key) {
    if (position_of(keyring, key) < keyring->count)
        return KEYRING_HELD;
    if (keyring->count == KEYRING_MOST_KEYS)
        return KEYRING_FULL;
    keyring->keys = memory_resized(keyring->keys, keyring->count + 1, SMP_PASSWORD_BYTES);
    memcpy(keyring->keys[keyring->count++], key, SMP_PASSWORD_BYTES);
    return KEYRING_ADDED;
}

void keyring_prefer(struct keyring *keyring, const uint8_t *key) {
    size_t position = position_of(keyring, key);
    if (position == 0 || position == keyring->count)
        return;
    uint8_t moved[SMP_PASSWORD_BYTES];
    memcpy(moved, key, sizeof moved);
    memmove(keyring->keys[1], keyring->keys[0], position * SMP_PASSWORD_BYTES);
    memcpy(keyring->keys[0], moved, sizeof moved);
}

void keyring_clear(struct keyring *keyring) {
    free(keyring->keys);
    *keyring = (struct keyring){0};
}
