/* Reading the expander into `seen`, no more of it than may have changed, and comparing. */
#ifndef HARNESS_ENGINE_CUSTODY_ZONING_SURVEY_H
#define HARNESS_ENGINE_CUSTODY_ZONING_SURVEY_H

#include "harness/engine/custody/zoning/zoning.h"

/* Holds both formats of DISCOVER LIST against `seen`, which came from DISCOVER. */
void survey_check_lists(struct ward *ward);

/* Under the lock: marks the shadow values among `parts` that are not the snapshot's current ones.
 */
void survey_shadow(struct ward *ward, unsigned parts, bool sure, struct marks *marks);

/* All current values, and the other values of `parts`. True if all is as it was found. */
bool survey_differences(struct ward *ward, unsigned parts, bool sure, struct repairs *repairs);

#endif
