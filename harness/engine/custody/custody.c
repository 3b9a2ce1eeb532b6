#include "harness/engine/custody.h"

#include <stdlib.h>
#include <string.h>

#include "harness/engine/custody/guard.h"
#include "harness/engine/custody/pending.h"
#include "harness/engine/custody/preflight.h"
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

static struct dut *target_of(const struct custody *custody) {
    return custody->guard.duts.all[0];
}

struct custody *custody_open_unguarded(struct session *session,
                                       const struct custody_options *options,
                                       struct problem *problem) {
    struct custody *custody = memory_zeroed(1, sizeof *custody);
    custody->options = *options;
    custody->guard.duts = (struct duts){session, &custody->options};
    struct dut *target = duts_add(&custody->guard.duts, 0, problem);
    if (target && preflight_no_journal(target, problem) &&
        preflight_profile(target, &custody->rival, problem) &&
        (!session->consent || in_use_allows_start(target, session->consent, problem)))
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
    bool prepared = dut_prepare(target_of(custody));
    custody->guard.aside = false;
    return prepared ? &target_of(custody)->terms : NULL;
}

static enum custody_outcome restore(struct custody *custody, bool sure) {
    custody->guard.aside = true;
    enum custody_outcome outcome = duts_restore(
        &custody->guard.duts,
        (struct restore_effort){
            .sure = sure, .last_chance = true, .spares_power = custody->guard.disks_came_into_use});
    custody->guard.aside = false;
    return outcome;
}

const struct custody_terms *custody_prove_saved_password(struct custody *custody) {
    struct dut *target = target_of(custody);
    const struct custody_terms *terms = custody_prepare(custody);
    if (!terms || !terms->writable || terms->password_changeable || target->dirty ||
        !target->restorer->prove_saved_password)
        return terms;
    custody->guard.aside = true;
    target->restorer->look_before_writing(target);
    if (terms->writable && guard_allows_power_cycle(&custody->guard))
        target->restorer->prove_saved_password(target);
    custody->guard.aside = false;
    return restore(custody, false) == CUSTODY_UNREACHABLE ? NULL : terms;
}

const char *custody_reason_to_stop(const struct custody *custody) {
    return custody->guard.disks_came_into_use ? custody->guard.reason_to_stop.text : NULL;
}

bool custody_has_spent(const struct custody *custody, enum cost_kind kind) {
    return custody->guard.is_spent[kind];
}

uint64_t custody_snapshot_exchanges(const struct custody *custody) {
    uint64_t sum = 0;
    for (size_t i = 0; i < custody->guard.duts.count; i++)
        sum += custody->guard.duts.all[i]->snapshot_exchanges;
    return sum;
}

enum custody_outcome custody_restore(struct custody *custody) {
    return restore(custody, false);
}

static void advise_recovery(const struct dut *target) {
    if (!pending_exists(&target->store))
        return;
    char *command = pending_command(&target->store, target->options->target);
    dut_notify(target, "the expander may not be as it was found; to put it back, run: %s", command);
    free(command);
}

/* A path that fails when nothing is outstanding is no failure to restore. The journal stays all the
 * same, since the last and surest check is missing. */
static enum custody_outcome settle(struct custody *custody) {
    struct duts *duts = &custody->guard.duts;
    enum custody_outcome outcome = restore(custody, true);
    if (outcome == CUSTODY_UNTOUCHED && target_of(custody)->written)
        outcome = CUSTODY_RESTORED; /* before it was yielded */
    if (outcome == CUSTODY_RESTORED)
        duts_drop_journals(duts);
    else
        advise_recovery(target_of(custody));
    if (outcome != CUSTODY_UNREACHABLE)
        return outcome;
    if (!duts_are_dirty(duts))
        return CUSTODY_RESTORED;
    return duts->session->transport->ephemeral ? CUSTODY_UNTOUCHED : outcome;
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
    struct duts *duts = &custody->guard.duts;
    enum custody_outcome outcome = settle(custody);
    json_t *differences = outcome > CUSTODY_RESTORED ? duts_differences(duts) : json_array();
    if (outcome == CUSTODY_UNREACHABLE)
        json_array_append_new(differences, describe_path_failure(duts->session));

    json_t *unknown = json_array();
    char title[SMP_TITLE_SIZE];
    for (unsigned code = 0; code <= UINT8_MAX; code++)
        if (custody->guard.unknown_effects[code])
            json_array_append_new(unknown, json_string(smp_function_title(duts->session->profile,
                                                                          (uint8_t)code, title)));
    bool is_unverified = outcome == CUSTODY_RESTORED && pending_exists(&target_of(custody)->store);
    return json_pack("{ss so so so so*}", "outcome", names[outcome], "differences", differences,
                     "retries", duts_retries(duts), "unknown_effects", unknown, "unverified",
                     is_unverified ? json_true() : NULL);
}

void custody_close(struct custody *custody) {
    if (!custody)
        return;
    struct session *session = custody->guard.duts.session;
    if (session->guard.context == &custody->guard)
        session->guard = (struct session_guard){0};
    if (session->rival_profile == &custody->rival)
        session->rival_profile = NULL;
    duts_release(&custody->guard.duts);
    free(custody);
}
