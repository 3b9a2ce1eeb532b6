/* Whether this machine uses a disk or a tape that a write to the expander could take away. Each
 * check is false, with the reason, if it does and the user does not insist. */
#ifndef HARNESS_ENGINE_CUSTODY_IN_USE_H
#define HARNESS_ENGINE_CUSTODY_IN_USE_H

#include "harness/engine/custody/dut.h"

/* `consent` is that of the run, and tells whether it may cycle the power. */
bool in_use_allows_start(struct dut *dut, unsigned consent, struct problem *problem);

/* Before the first write of a case it always looks, and before later ones once a second. */
bool in_use_look_again(struct dut *dut, bool is_first_write, struct problem *problem);

#endif
