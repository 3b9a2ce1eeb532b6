/* What has to be written to get from one zoning state back to another. */
#ifndef HARNESS_ENGINE_CUSTODY_ZONING_REPAIRS_H
#define HARNESS_ENGINE_CUSTODY_ZONING_REPAIRS_H

#include <jansson.h>

#include "harness/engine/custody/zoning/state.h"

/* Of one set of values. */
struct marks {
    unsigned parts; /* enum zoning_part: those that have a mark */
    bool rows[ZONING_MOST_GROUPS];
    bool phys[ZONING_MOST_PHYS];
};

struct repairs {
    struct marks current;
    struct marks saved;
    bool activate; /* current values differ, not only shadow values */
};

void marks_set_row(struct marks *marks, unsigned group);
void marks_set_phy(struct marks *marks, unsigned phy);

/* Marks where the values `seen_set` of `seen` are not the values `set` of `found`, among `parts`.
 * What `found` lacks is passed over; what only `seen` lacks counts as different. */
void marks_compare(struct marks *marks, unsigned parts, const struct zoning_state *found,
                   enum value_set set, const struct zoning_state *seen, enum value_set seen_set);

/* Appends a sentence for each kind of difference. */
void repairs_describe(const struct repairs *repairs, const struct zoning_state *found,
                      const struct zoning_state *seen, json_t *sentences);

#endif
