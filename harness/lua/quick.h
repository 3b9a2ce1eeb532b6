/* Keeping a quick run within its limits. Its cases come best first, and one that no longer fits is
 * left out, so a large or slow device gets fewer of them. */
#ifndef HARNESS_LUA_QUICK_H
#define HARNESS_LUA_QUICK_H

#include <jansson.h>

#include "harness/engine/custody.h"

struct quick_budget {
    const struct session *session;
    const struct custody *custody;
    unsigned repeat;
    bool applies; /* to the running case */
    bool was_cut;
};

/* Whether the plan's `entry` should fit. One without a cost, such as a user's, always runs. */
bool quick_admit(struct quick_budget *budget, const json_t *entry);

/* A case may cost more than on the simulator. It is cut short while there is room to restore. */
bool quick_allows(struct quick_budget *budget, const struct smp_frame *request);

/* Notes in `requirements`, an index by id, that the case was not chosen. */
void quick_note_unselected(json_t *requirements, const json_t *entry, bool is_quick);

#endif
