/* What a run will cost, found by running the suite on a simulator that is set up like the device.
 */
#ifndef HARNESS_CLI_DEVICE_PROBE_COST_H
#define HARNESS_CLI_DEVICE_PROBE_COST_H

#include "harness/engine/custody/dut.h"

/* `exchange_us` is what an exchange with the device takes. */
void probe_print_cost(const struct dut *dut, unsigned consent, bool quick, uint64_t exchange_us);

#endif
