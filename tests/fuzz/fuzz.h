/* What the fuzz targets share. */
#ifndef TESTS_FUZZ_FUZZ_H
#define TESTS_FUZZ_FUZZ_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/smp/profile.h"
#include "transports/base/memory.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Unlike assert(), it stays in an optimised build. */
#define REQUIRE(condition) require(condition, #condition, __FILE__, __LINE__)

static inline void require(bool holds, const char *condition, const char *file, int line) {
    if (!holds) {
        fprintf(stderr, "%s:%d: not true: %s\n", file, line, condition);
        abort();
    }
}

/* A block of exactly that size, so that ASan sees a read past its end. The caller frees it. */
static inline void *fuzz_copy(const void *bytes, size_t length) {
    return memcpy(memory_zeroed(length, 1), bytes, length);
}

/* Any number picks one of the built-in profiles. */
static inline const struct smp_profile *fuzz_profile(unsigned choice) {
    static struct smp_profile profiles[8];
    static size_t count;
    struct problem problem;
    for (; count < COUNT_OF(profiles) && smp_profile_name(count); count++)
        REQUIRE(smp_profile_load(&profiles[count], smp_profile_name(count), &problem));
    REQUIRE(count > 0);
    return &profiles[choice % count];
}

#endif
