/* Seeded random choices (SplitMix64): the same on every platform. */
#ifndef HARNESS_EXPLORE_GENERATE_DICE_H
#define HARNESS_EXPLORE_GENERATE_DICE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct dice {
    uint64_t state;
};

static inline uint64_t dice_bits(struct dice *dice) {
    uint64_t bits = dice->state += 0x9e3779b97f4a7c15;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
    return bits ^ bits >> 31;
}

/* 0 for a limit of 0. */
static inline unsigned dice_below(struct dice *dice, size_t limit) {
    return (unsigned)((dice_bits(dice) >> 32) * limit >> 32);
}

static inline bool dice_percent(struct dice *dice, unsigned percent) {
    return dice_below(dice, 100) < percent;
}

/* The values must not use the dice themselves: C leaves their order open. */
#define DICE_ONE_OF(dice, ...)                                                                     \
    ((const unsigned[]){__VA_ARGS__}[dice_below(dice, sizeof((const unsigned[]){__VA_ARGS__}) /    \
                                                          sizeof(unsigned))])

#endif
