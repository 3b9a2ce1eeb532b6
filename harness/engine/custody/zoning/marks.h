/* What has to be written to get from one zoning state back to another. */
#ifndef HARNESS_ENGINE_CUSTODY_ZONING_MARKS_H
#define HARNESS_ENGINE_CUSTODY_ZONING_MARKS_H

#include "harness/engine/device/state.h"

/* Of one set of values. */
struct marks {
    unsigned parts; /* enum smp_part: those that have a mark */
    bool rows[MOST_GROUPS];
    bool phys[MOST_PHYS];
};

struct repairs {
    struct marks current;
    struct marks saved;
    bool activate; /* current values differ, not only shadow values */
};

#endif
