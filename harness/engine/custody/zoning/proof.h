/* Finding out whether the password that the run has is the expander's own. Where no report tells,
 * a lock that nothing else can explain does. */
#ifndef HARNESS_ENGINE_CUSTODY_ZONING_PROOF_H
#define HARNESS_ENGINE_CUSTODY_ZONING_PROOF_H

#include "harness/engine/custody/zoning/zoning.h"

/* The initiator has just locked with the run's password. */
void proof_note_lock(struct dut *dut, unsigned initiator);

void proof_read_with_presence(struct dut *dut);

/* By reports and trial locks alone. */
void proof_by_locking(struct dut *dut);

/* If that was not enough: takes an initiator's other rights away, where there is a way back. */
void proof_without_other_rights(struct dut *dut);

/* Completes what the terms say of the password. */
void proof_conclude(struct dut *dut);

/* An unreported saved password is proven by a power cycle, which makes it current. Presence is the
 * way back. A restore must follow each of these two. */
void proof_of_saved_password(struct dut *dut);

/* Whether such a password is the original one again, or cannot have changed. */
bool proof_saved_password_is_back(struct dut *dut);

#endif
