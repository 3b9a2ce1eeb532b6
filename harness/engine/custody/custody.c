#include "harness/engine/custody.h"

#include <stdlib.h>
#include <string.h>

#include "harness/engine/custody/clearance.h"
#include "harness/engine/custody/guard.h"
#include "harness/engine/custody/pending.h"
#include "transports/base/memory.h"
#include "transports/base/printable.h"

struct custody {
    struct custody_options options;
    struct guard guard;
    struct smp_profile rival;
};

const char *custody_cause_name(enum custody_cause cause) {
    static const char *const names[] = {[CUSTODY_NOT_ASKED] = "consent",
                                        [CUSTODY_OBSTACLE] = "obstacle",
                                        [CUSTODY_MISBEHAVIOUR] = "misbehaviour"};
    return names[cause];
}

static struct ward *target_of(const struct custody *custody) {
    return custody->guard.wards.all[0];
}

struct custody *custody_open_unguarded(struct session *session,
                                       const struct custody_options *options,
                                       struct problem *problem) {
    struct custody *custody = memory_zeroed(1, sizeof *custody);
    custody->options = *options;
    custody->guard.wards = (struct wards){session, &custody->options};
    struct ward *target = wards_add(&custody->guard.wards, 0, problem);
    if (target && clearance_no_journal(target, problem) &&
        clearance_profile(target, &custody->rival, problem) &&
        (!session->consent || clearance_disks(target, problem)))
        return custody;
    custody_close(custody);
    return NULL;
}

struct custody *custody_open(struct session *session, const struct custody_options *options,
                             struct problem *problem) {
    struct custody *custody = custody_open_unguarded(session, options, problem);
    if (custody)
        guard_install(&custody->guard);
    return custody;
}

json_t *custody_describe(const struct custody *custody) {
    return identity_describe(&target_of(custody)->identity);
}

const struct custody_terms *custody_prepare(struct custody *custody) {
    custody->guard.aside = true;
    bool prepared = ward_prepare(target_of(custody));
    custody->guard.aside = false;
    return prepared ? &target_of(custody)->terms : NULL;
}

static enum custody_outcome restore(struct custody *custody, bool sure) {
    custody->guard.aside = true;
    enum custody_outcome outcome = wards_restore(
        &custody->guard.wards, (struct restore_effort){.sure = sure, .last_chance = true});
    custody->guard.aside = false;
    return outcome;
}

const struct custody_terms *custody_prove_saved_password(struct custody *custody) {
    struct ward *target = target_of(custody);
    const struct custody_terms *terms = custody_prepare(custody);
    if (!terms || !terms->writable || terms->password_changeable || target->dirty ||
        !target->keeper->prove_saved_password)
        return terms;
    custody->guard.aside = true;
    target->keeper->look_before_writing(target);
    if (terms->writable)
        target->keeper->prove_saved_password(target);
    custody->guard.aside = false;
    return restore(custody, false) == CUSTODY_UNREACHABLE ? NULL : terms;
}

enum custody_outcome custody_restore(struct custody *custody) {
    return restore(custody, false);
}

static void advise_recovery(const struct ward *target) {
    if (!pending_exists(&target->store))
        return;
    char *command = pending_command(&target->store, target->options->target);
    ward_notify(target, "the expander may not be as it was found; to put it back, run: %s",
                command);
    free(command);
}

/* A path that fails when nothing is outstanding is no failure to restore. The journal stays all the
 * same, since the last and surest check is missing. */
static enum custody_outcome settle(struct custody *custody) {
    struct wards *wards = &custody->guard.wards;
    enum custody_outcome outcome = restore(custody, true);
    if (outcome == CUSTODY_UNTOUCHED && target_of(custody)->written)
        outcome = CUSTODY_RESTORED; /* before it was yielded */
    if (outcome == CUSTODY_RESTORED)
        wards_drop_journals(wards);
    else
        advise_recovery(target_of(custody));
    if (outcome != CUSTODY_UNREACHABLE)
        return outcome;
    if (!wards_are_dirty(wards))
        return CUSTODY_RESTORED;
    return wards->session->transport->ephemeral ? CUSTODY_UNTOUCHED : outcome;
}

static json_t *describe_path_failure(const struct session *session) {
    char reason[sizeof session->problem.text];
    printable_copy(reason, sizeof reason, session->problem.text, strlen(session->problem.text));
    return json_sprintf("the state is unknown, because the path failed: %s", reason);
}

json_t *custody_finish(struct custody *custody) {
    static const char *const names[] = {
        [CUSTODY_UNTOUCHED] = "untouched",
        [CUSTODY_RESTORED] = "restored",
        [CUSTODY_UNREACHABLE] = "unreachable",
        [CUSTODY_DIFFERS] = "differs",
    };
    struct wards *wards = &custody->guard.wards;
    enum custody_outcome outcome = settle(custody);
    json_t *differences = outcome > CUSTODY_RESTORED ? wards_differences(wards) : json_array();
    if (outcome == CUSTODY_UNREACHABLE)
        json_array_append_new(differences, describe_path_failure(wards->session));

    return json_pack("{ss so so}", "outcome", names[outcome], "differences", differences, "retries",
                     wards_retries(wards));
}

void custody_close(struct custody *custody) {
    if (!custody)
        return;
    struct session *session = custody->guard.wards.session;
    if (session->guard.context == &custody->guard)
        session->guard = (struct session_guard){0};
    if (session->rival_profile == &custody->rival)
        session->rival_profile = NULL;
    wards_release(&custody->guard.wards);
    free(custody);
}
