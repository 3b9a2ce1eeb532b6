/* Replacing the passwords in a stream of events, so that it can be stored and still be judged.
 *
 * A whole password field gets a stand-in that is equal exactly where the passwords were; all zeros
 * and all FFh stay as they are. A field that the frame cuts short keeps no such meaning. A password
 * that turns up anywhere else becomes asterisks. A changed frame's CRC is right if it was right. */
#ifndef REPORTS_CAPTURE_MASK_H
#define REPORTS_CAPTURE_MASK_H

#include "harness/smp/event.h"
#include "harness/smp/profile.h"
#include "reports/capture/secrets.h"

#define MASK_STAND_IN "masked " /* how each starts */

struct mask;

/* The profile must outlive the mask. */
struct mask *mask_new(const struct smp_profile *profile);
void mask_free(struct mask *mask);

/* The event, marked `masked` if it had to change. Its bytes are valid until the next call. */
struct smp_event mask_event(struct mask *mask, const struct smp_event *event);

struct secrets *mask_secrets(struct mask *mask);

/* The next password field at or after `fields`, or NULL. */
const struct smp_field *mask_password_field(const struct smp_field *fields);

#endif
