/* Taking and leaving the zone lock, without disturbing one that is someone else's. */
#ifndef HARNESS_ENGINE_CUSTODY_ZONING_LOCK_H
#define HARNESS_ENGINE_CUSTODY_ZONING_LOCK_H

#include "harness/engine/custody/zoning/zoning.h"

/* "the expander is locked by ...", for a lock that this run did not take. Returns `text`. */
enum {
    LOCK_DESCRIPTION_SIZE = 200
};
char *lock_describe_foreign(const struct zoning_general *general, const struct transport *transport,
                            char text[LOCK_DESCRIPTION_SIZE]);

void lock_add_name(struct zoning_lock *lock, uint64_t manager);

/* `limit` is the inactivity limit that was granted. */
void lock_note_granted(struct dut *dut, unsigned initiator, unsigned limit);

/* After an unlock. It reads REPORT GENERAL at once: the next lock would hide one that stayed. */
void lock_note_released(struct dut *dut);

bool lock_takes_password(const struct dut *dut);

/* One ZONE LOCK, always with an inactivity limit. */
bool lock_ask(struct dut *dut, unsigned initiator, const uint8_t *password, struct query *query);

/* The rest go by `seen.general`, which the caller has read. */

bool lock_is_foreign(const struct dut *dut);

/* dut_yield() to the holder. */
void lock_yield(struct dut *dut);

/* By any initiator and any means. With `afresh`, a lock left by a case is not carried on. */
bool lock_take(struct dut *dut, bool afresh);

/* Ends any lock of this run, if need be by letting it expire. */
void lock_leave(struct dut *dut);

/* Whether the password gets the lock, which is then left again. */
bool lock_opens(struct dut *dut, unsigned initiator, const uint8_t *password);

bool lock_activate(struct dut *dut);

#endif
