#include "transports/base/problem.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static void fill(struct problem *problem, enum problem_kind kind, const char *format,
                 va_list values) {
    /* Through a copy, so that a caller can wrap the problem's own text. */
    char text[sizeof problem->text];
    vsnprintf(text, sizeof text, format, values);
    memcpy(problem->text, text, strlen(text) + 1);
    problem->kind = kind;
}

bool problem_set(struct problem *problem, const char *format, ...) {
    va_list values;
    va_start(values, format);
    fill(problem, PROBLEM_SETUP, format, values);
    va_end(values);
    return false;
}

bool problem_set_path(struct problem *problem, const char *format, ...) {
    va_list values;
    va_start(values, format);
    fill(problem, PROBLEM_PATH, format, values);
    va_end(values);
    return false;
}
