/* Custody of a device for one run: who it is, that no other run has it, its state on record before
 * the first write, and that state put back. It is the session's guard. */
#ifndef HARNESS_ENGINE_CUSTODY_H
#define HARNESS_ENGINE_CUSTODY_H

#include <jansson.h>
#include <limits.h>

#include "harness/engine/session.h"

struct custody;

struct custody_options {
    char target[PATH_MAX]; /* as typed but without any password, for messages */
    uint8_t password[SMP_PASSWORD_BYTES];
    bool force_in_use;  /* go on although block devices behind the expander are in use */
    bool force_profile; /* go on with a draft profile on what looks like ratified SAS-2 */
    void (*notify)(const char *notice); /* tells the user before something that they should know */
};

/* Why a run cannot write. */
enum custody_cause {
    CUSTODY_NOT_ASKED,    /* there is no consent, or the device has nothing to write to */
    CUSTODY_OBSTACLE,     /* something that the user can remove, such as a wrong password */
    CUSTODY_MISBEHAVIOUR, /* the device does not do what a safe write relies on */
};

/* As the record's "cause" of a skipped case has it. */
const char *custody_cause_name(enum custody_cause cause);

/* What a run that writes may rely on. */
struct custody_terms {
    bool writable;
    char obstacle[256]; /* if not: why, in a plain sentence */
    char remedy[160];   /* and what would change that; may be empty */
    enum custody_cause cause;
    const char *blocked_by; /* the requirement that the misbehaviour breaks, or NULL */
    uint8_t password[SMP_PASSWORD_BYTES]; /* the one to lock with */
    bool password_proven; /* it is the device's own: locking does not rest on access or presence */
    bool password_changeable; /* current and saved passwords could both be put back */
    bool current_password_changeable;
    /* What limits the three above, if anything does; and whether it is an obstacle. */
    const char *password_limit, *password_remedy;
    bool password_is_obstacle;
    bool disks_may_be_in_use; /* by --force-in-use */
    bool addresses_confirmed; /* by the path or by DISCOVER, and not only by ZONE LOCK */
};

/* Reads only. NULL if the path fails, another run has the expander, a journal awaits `recover`,
 * the profile is refused, or the session has any consent while disks behind the expander are in
 * use. A device that answers wrongly is no reason: the cases judge that. */
struct custody *custody_open(struct session *session, const struct custody_options *options,
                             struct problem *problem);

/* For a write that is meant to stay: the same refusals and the run lock, but no guard, snapshot or
 * journal. Only custody_describe() and custody_close() apply. */
struct custody *custody_open_unguarded(struct session *session,
                                       const struct custody_options *options,
                                       struct problem *problem);

/* The record's "device" object, as a new reference. */
json_t *custody_describe(const struct custody *custody);

/* On the first call: takes the snapshot, journals it, tries the lock, and learns the initiators'
 * addresses. The guard does the same before a first write. NULL if the path failed or a signal
 * came, with the reason in the session. */
const struct custody_terms *custody_prepare(struct custody *custody);

/* The same, and if the saved password is not known, finds it out where that is safe. That costs a
 * power cycle, and is done only while the device is as it was found. */
const struct custody_terms *custody_prove_saved_password(struct custody *custody);

/* NULL, or why nothing more is admitted: a disk behind the expander has come into use. */
const char *custody_reason_to_stop(const struct custody *custody);

/* Whether it has refused something because the session's budget for that kind was used up. */
bool custody_has_spent(const struct custody *custody, enum cost_kind kind);

/* What it has taken to read the snapshots, and so about what it takes to verify them. */
uint64_t custody_snapshot_exchanges(const struct custody *custody);

enum custody_outcome {
    CUSTODY_UNTOUCHED,
    CUSTODY_RESTORED,
    CUSTODY_UNREACHABLE, /* the path failed; the journal stays for `recover` */
    CUSTODY_DIFFERS,     /* the journal stays, and the guard refuses further writes */
};

/* Puts back what changed since the last call, and verifies it. Costs nothing if nothing did. */
enum custody_outcome custody_restore(struct custody *custody);

/* Restores and verifies everything once more, and drops the journal if all is well. Returns the
 * record's "restore" object, as a new reference. */
json_t *custody_finish(struct custody *custody);

void custody_close(struct custody *custody);

#endif
