/* Three-valued logic. Zeroed memory knows nothing. */
#ifndef HARNESS_MODEL_TRUTH_H
#define HARNESS_MODEL_TRUTH_H

#include <stdbool.h>

enum truth {
    MAYBE,
    NO,
    YES,
};

static inline enum truth truth_of(bool known) {
    return known ? YES : NO;
}

static inline enum truth truth_not(enum truth a) {
    return a == MAYBE ? MAYBE : truth_of(a == NO);
}

static inline enum truth truth_and(enum truth a, enum truth b) {
    if (a == NO || b == NO)
        return NO;
    return a == YES && b == YES ? YES : MAYBE;
}

static inline enum truth truth_or(enum truth a, enum truth b) {
    return truth_not(truth_and(truth_not(a), truth_not(b)));
}

/* What is known when one of the two holds, but not which. */
static inline enum truth truth_either(enum truth a, enum truth b) {
    return a == b ? a : MAYBE;
}

#endif
