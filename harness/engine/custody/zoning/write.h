/* Writing the snapshot's values. A refusal is not reported: the survey that follows tells. */
#ifndef HARNESS_ENGINE_CUSTODY_ZONING_WRITE_H
#define HARNESS_ENGINE_CUSTODY_ZONING_WRITE_H

#include "harness/engine/custody/zoning/zoning.h"

enum write_style {
    WRITE_MARKED,    /* in as few frames as can be */
    WRITE_WHOLE,     /* all of each part that has a mark, the last frame first */
    WRITE_ONE_BY_ONE /* a descriptor a frame */
};

/* Under the lock. */
void write_values(struct ward *ward, const struct marks *marks, enum value_set set,
                  enum save_field save, enum write_style style);

/* The STP limits and disabled phys among `parts`, by `seen`. False if the expander refused. */
bool write_settings(struct ward *ward, unsigned parts, enum write_style style);

/* Under the lock: loads that group for the initiator's phys, and marks them. */
void write_group_of(struct ward *ward, uint64_t initiator, uint8_t group, struct marks *changed);

/* Under the lock: loads a row of the pair into the shadow table, and looks at the other. */
bool write_skips_column(struct ward *ward, struct one_way_pair pair);

/* Under the lock: makes the zoning such that the first initiator may manage the expander, and marks
 * what that changed. */
void write_access(struct ward *ward, struct marks *changed);

#endif
