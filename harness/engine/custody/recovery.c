#include "harness/engine/custody/recovery.h"

#include <string.h>

#include "harness/engine/custody/pending.h"
#include "harness/engine/custody/preflight.h"

bool recovery_open(struct recovery *recovery, struct session *session,
                   const struct custody_options *options, struct problem *problem) {
    *recovery = (struct recovery){.duts = {session, options}, .profile_before = session->profile};
    const struct dut *target = duts_add(&recovery->duts, 0, problem);
    if (!target)
        return false;
    recovery->is_pending = pending_exists(&target->store);
    /* "Nothing to recover" must not be said of an expander that could not be identified. */
    if (!recovery->is_pending && !target->identity.address)
        return problem_set(problem,
                           "the expander does not tell its SAS address, so a journal for it cannot "
                           "be looked up in %s",
                           target->store.folder);
    return true;
}

static bool is_same_device(const struct dut *dut, const struct identity *recorded,
                           struct problem *problem) {
    const struct identity *present = &dut->identity;
    if (present->address == recorded->address && present->phys == recorded->phys &&
        strcmp(present->vendor, recorded->vendor) == 0 &&
        strcmp(present->product, recorded->product) == 0)
        return true;
    return problem_set(problem,
                       "the journal for %s is of '%s %s' with %u phys, but this is '%s %s' with "
                       "%u; nothing was written. If that expander is gone, use `recover --discard`",
                       dut->store.key, recorded->vendor, recorded->product, recorded->phys,
                       present->vendor, present->product, present->phys);
}

/* A run that ended just before its first write to another expander left no journal for it. */
static bool load_other(struct duts *duts, uint64_t expander, struct problem *problem) {
    struct dut *dut = duts_add(duts, expander, problem);
    if (!dut)
        return false;
    if (!pending_exists(&dut->store)) {
        duts_remove_last(duts);
        return true;
    }
    struct journal journal;
    if (!pending_read(&dut->store, &journal, problem))
        return false;
    /* It may be out of reach until the target is restored. */
    bool loaded = (!dut->identity.answers || is_same_device(dut, &journal.device, problem)) &&
                  restorer_load(dut, &journal, problem);
    json_decref(journal.state);
    return loaded;
}

bool recovery_load(struct recovery *recovery, struct problem *problem) {
    struct duts *duts = &recovery->duts;
    struct dut *target = duts->all[0];
    struct journal *journal = &recovery->journal;
    if (!pending_read(&target->store, journal, problem))
        return false;
    duts->session->profile = &journal->profile;
    if (!identity_read(&target->channel, &target->identity)) {
        *problem = duts->session->problem;
        return false;
    }
    if (!is_same_device(target, &journal->device, problem) ||
        !restorer_load(target, journal, problem))
        return false;
    duts->links_are_changed = journal->domain.links_changed;
    for (size_t i = 0; i < journal->domain.other_count; i++)
        if (!load_other(duts, journal->domain.others[i], problem))
            return false;
    return true;
}

enum custody_outcome recovery_compare(struct recovery *recovery) {
    struct duts *duts = &recovery->duts;
    unsigned consent = duts->session->consent;
    duts->session->consent = 0;
    enum custody_outcome outcome = duts_restore(duts, (struct restore_effort){.sure = true});
    duts->session->consent = consent;
    return outcome;
}

enum custody_outcome recovery_restore(struct recovery *recovery) {
    struct duts *duts = &recovery->duts;
    struct problem in_use;
    /* Disks may have been mounted since the run, and a power cycle would take them away. */
    struct restore_effort effort = {
        .sure = true,
        .last_chance = in_use_allows_start(duts->all[0], duts->session->consent, &in_use)};
    enum custody_outcome outcome = duts_restore(duts, effort);
    if (outcome == CUSTODY_RESTORED)
        duts_drop_journals(duts);
    return outcome;
}

static bool set_aside(const struct store *store, struct problem *problem) {
    return !pending_exists(store) || store_rename(store, "journal", "discarded", problem);
}

bool recovery_discard(struct recovery *recovery, struct problem *problem) {
    const struct dut *target = recovery->duts.all[0];
    const struct journal_domain *domain = &recovery->journal.domain;
    bool is_readable = pending_read(&target->store, &recovery->journal, problem);
    for (size_t i = 0; is_readable && i < domain->other_count; i++) {
        struct store other;
        if (!store_locate(&other, domain->others[i], "", problem) || !set_aside(&other, problem))
            return false;
    }
    return set_aside(&target->store, problem);
}

void recovery_close(struct recovery *recovery) {
    recovery->duts.session->profile = recovery->profile_before;
    duts_release(&recovery->duts);
    json_decref(recovery->journal.state);
}
