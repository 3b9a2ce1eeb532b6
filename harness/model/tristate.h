/* Three-valued logic. Zeroed memory knows nothing. */
#ifndef HARNESS_MODEL_TRISTATE_H
#define HARNESS_MODEL_TRISTATE_H

#include <stdbool.h>

enum tristate {
    MAYBE,
    NO,
    YES,
};

static inline enum tristate tri_of(bool known) {
    return known ? YES : NO;
}

static inline enum tristate tri_not(enum tristate a) {
    return a == MAYBE ? MAYBE : tri_of(a == NO);
}

static inline enum tristate tri_and(enum tristate a, enum tristate b) {
    if (a == NO || b == NO)
        return NO;
    return a == YES && b == YES ? YES : MAYBE;
}

static inline enum tristate tri_or(enum tristate a, enum tristate b) {
    return tri_not(tri_and(tri_not(a), tri_not(b)));
}

/* What is known when one of the two holds, but not which. */
static inline enum tristate tri_either(enum tristate a, enum tristate b) {
    return a == b ? a : MAYBE;
}

#endif
