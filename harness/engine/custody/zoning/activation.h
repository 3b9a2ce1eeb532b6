/* Seeing what each activation did. The next one, or a power cycle, would wipe out a stray bit
 * before the monitor had been shown it. */
#ifndef HARNESS_ENGINE_CUSTODY_ZONING_ACTIVATION_H
#define HARNESS_ENGINE_CUSTODY_ZONING_ACTIVATION_H

#include "harness/engine/custody/zoning/zoning.h"

void activation_note_accepted(struct zoning *zoning);

/* Counts the rows of the current table that a case reads. */
void activation_witness(struct dut *dut, const struct exchange *exchange);

/* Reads the current values, unless the whole table has been read since the last activation. */
void activation_read_back(struct dut *dut);

#endif
