/* One run of a suite on one device, with the monitor beside it from the first exchange to
 * the last. */
#ifndef HARNESS_CLI_DEVICE_SUITE_VISIT_H
#define HARNESS_CLI_DEVICE_SUITE_VISIT_H

#include "harness/cli/device/visit.h"
#include "harness/lua/suite.h"

/* As visit_device(), with the suite as the visit's work. The monitor is added to `options`. */
bool suite_visit(struct visit visit, struct suite *suite, struct suite_options options,
                 json_t *record, struct problem *problem);

#endif
