/* The password and physical presence: using them, and putting them back. */
#ifndef HARNESS_ENGINE_CUSTODY_ZONING_CREDENTIALS_H
#define HARNESS_ENGINE_CUSTODY_ZONING_CREDENTIALS_H

#include "harness/engine/custody/zoning/zoning.h"

/* Notes that these parts may change, and that the journal must say so first. */
void zoning_touch(struct dut *dut, unsigned parts);

bool presence_is_controlled(const struct dut *dut);

/* Under our control, or asserted when the run began. */
bool presence_is_at_hand(const struct dut *dut);

#define PASSWORD_FILE_REMEDY "give the right one with --password-file FILE"

/* Whether REPORT GENERAL then shows it so. */
bool presence_set(struct dut *dut, bool asserted);

/* False if that changed nothing. */
bool presence_assert(struct dut *dut);

/* `insist` sets it even if it should already be as it was found. */
void presence_put_back(struct dut *dut, bool insist);

/* Leaves on the keyring only the passwords that the expander may hold when nothing is changed. */
void password_reset_keyring(struct dut *dut);

/* Sends the query with one password after another, while it is refused for want of rights. */
bool password_send_with_any(struct dut *dut, struct query *query);

/* Reads into `state` those that the expander is known to report. */
void password_read_reported(struct dut *dut, struct zoning_state *state);

/* A password that neither a report nor a lock can check is written back whenever a request may have
 * changed it, and counts as restored once that is accepted. */
bool password_can_be_checked(const struct dut *dut, enum value_set set);

bool password_put_back(struct dut *dut, enum value_set set, enum save_field save);

#endif
