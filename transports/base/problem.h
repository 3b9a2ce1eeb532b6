/* An error on its way to the user. */
#ifndef TRANSPORTS_BASE_PROBLEM_H
#define TRANSPORTS_BASE_PROBLEM_H

#include <stdbool.h>

enum problem_kind {
    PROBLEM_SETUP, /* wrong usage, a bad file, a target that is not there */
    PROBLEM_PATH,  /* the way to the device failed; says nothing about conformance */
};

struct problem {
    enum problem_kind kind;
    char text[768]; /* may quote untrusted text: print it through printable.h */
};

/* Both return false, so that a failing function can end with `return problem_set(...)`. */
bool problem_set(struct problem *problem, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
bool problem_set_path(struct problem *problem, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
