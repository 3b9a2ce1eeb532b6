/* Shows Linux a cascade one level at a time, as if each shelf were switched on after the one above.
 * Found all at once, libsas 6.1 meets a child expander a second time, takes it for a duplicate and
 * disables the link to it, whatever the firmware. Its hot-plug code has no such fault. */
#ifndef TESTS_GUEST_LIBSAS_STAGING_H
#define TESTS_GUEST_LIBSAS_STAGING_H

#include "tests/guest/libsas/survey.h"

/* Whether another expander than its parent is attached to it. */
bool staging_is_needed(const struct wire *wire, const struct surveyed_expander *expander,
                       uint64_t parent);

/* Turns a response to libsas into one from before the links to child expanders came up. True once
 * libsas has read the last phy: from then on it is to get the truth, and a Broadcast (Change). */
bool staging_hide_children(const struct surveyed_expander *expander, const struct hba_task *task,
                           struct frame *response);

#endif
