/* The list of parts, and doing one thing with each. */
#ifndef HARNESS_ENGINE_CUSTODY_ZONING_PARTS_H
#define HARNESS_ENGINE_CUSTODY_ZONING_PARTS_H

#include "harness/engine/custody/zoning/parts/part.h"

/* Reads all current values, and the other values of `suspect`. True if all is as it was found. */
bool parts_find_differences(struct dut *dut, unsigned suspect, bool sure, struct repairs *repairs);

/* A sentence for each of those differences, as a new array. */
json_t *parts_describe(const struct dut *dut, const struct repairs *repairs);

/* Writes the snapshot's values for the marked parts among `wanted`. False if one that takes no lock
 * was refused; for the others, the next reading tells. */
bool parts_write(struct writer writer, const struct marks *marks, unsigned wanted);

/* Under the lock: makes the shadow values of `suspect` the snapshot's current ones. */
void parts_reset_shadow(struct dut *dut, unsigned suspect, bool sure, enum write_style style);

bool parts_admit(const struct dut *dut, const struct zoning_request *request,
                 struct problem *refusal);
void parts_prepare(struct dut *dut, const struct zoning_request *request);
void parts_note(struct dut *dut, const struct zoning_request *request);
void parts_mark(struct zoning *zoning, const struct zoning_request *request);

/* The journal's "state". docs/file-formats.md describes its members. */
json_t *parts_store(const struct dut *dut);
bool parts_load(struct dut *dut, json_t *journal, struct problem *problem);

#endif
