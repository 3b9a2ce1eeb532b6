#ifndef TESTS_SUPPORT_UNIT_H
#define TESTS_SUPPORT_UNIT_H

#include <check.h>

/* Each file of tests/unit defines this, and adds its tests. */
void unit_tests(TCase *tests);

#endif
