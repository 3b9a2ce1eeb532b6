/* The password and physical presence: using them, and putting them back. */
#ifndef HARNESS_ENGINE_CUSTODY_ZONING_CREDENTIALS_H
#define HARNESS_ENGINE_CUSTODY_ZONING_CREDENTIALS_H

#include "harness/engine/custody/zoning/zoning.h"

bool presence_is_controlled(const struct ward *ward);

/* Under our control, or asserted when the run began. */
bool presence_is_at_hand(const struct ward *ward);

#define PASSWORD_FILE_REMEDY "give the right one with --password-file FILE"

/* Whether REPORT GENERAL then shows it so. */
bool presence_set(struct ward *ward, bool asserted);

/* False if that changed nothing. */
bool presence_assert(struct ward *ward);

/* `insist` sets it even if it should already be as it was found. */
void presence_put_back(struct ward *ward, bool insist);

/* Leaves on the keyring only the passwords that the expander may hold when nothing is changed. */
void password_reset_keyring(struct ward *ward);

/* Sends the query with one password after another, while it is refused for want of rights. */
bool password_send_with_any(struct ward *ward, struct query *query);

/* Reads into `state` those that the expander is known to report. */
void password_read_reported(struct ward *ward, struct zoning_state *state);

/* A password that neither a report nor a lock can check is written back whenever a request may have
 * changed it, and counts as restored once that is accepted. */
bool password_can_be_checked(const struct ward *ward, enum value_set set);
void password_doubt(struct ward *ward, bool saved_too);

bool password_put_back(struct ward *ward, enum value_set set, enum save_field save);

#endif
