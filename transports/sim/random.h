/* The simulator's seeded chance (SplitMix64). */
#ifndef TRANSPORTS_SIM_RANDOM_H
#define TRANSPORTS_SIM_RANDOM_H

#include <stdint.h>

static inline uint64_t sim_next_random(uint64_t *state) {
    uint64_t value = *state += 0x9E3779B97F4A7C15;
    value = (value ^ value >> 30) * 0xBF58476D1CE4E5B9;
    value = (value ^ value >> 27) * 0x94D049BB133111EB;
    return value ^ value >> 31;
}

#endif
