/* "Did you mean" for a mistyped name: start, offer every valid name, then append the hint. */
#ifndef TRANSPORTS_BASE_SUGGEST_H
#define TRANSPORTS_BASE_SUGGEST_H

#include <stddef.h>

struct suggestion {
    const char *typed;
    size_t distance;
    char hint[160]; /* "; did you mean 'NAME'?", or empty while nothing is near */
};

struct suggestion suggest_start(const char *typed);
void suggest_offer(struct suggestion *suggestion, const char *name);

#endif
