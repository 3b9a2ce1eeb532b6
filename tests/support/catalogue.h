/* The dialect of a built-in profile, with the levels of its own catalogue. */
#ifndef TESTS_SUPPORT_CATALOGUE_H
#define TESTS_SUPPORT_CATALOGUE_H

#include "harness/lua/suite.h"
#include "harness/model/dialect.h"
#include "reports/member.h"

static inline struct dialect *catalogue_dialect(struct smp_profile *profile) {
    struct problem problem;
    struct suite *suite = suite_load(profile, &(struct suite_selection){0}, &problem);
    json_t *plan = suite_plan(suite);
    struct dialect *dialect = dialect_new(profile, member(plan, "requirements"));
    json_decref(plan);
    suite_close(suite);
    return dialect;
}

#endif
