#include "harness/engine/custody/preflight.h"

#include <stdlib.h>
#include <string.h>

#include "harness/engine/custody/pending.h"

bool preflight_lock(struct dut *dut, struct problem *problem) {
    const struct session *session = dut->channel.session;
    if (session->transport->ephemeral)
        return true;
    enum store_lock_outcome outcome = STORE_UNUSABLE;
    if (store_locate(&dut->store, dut->identity.address, dut->options->target, problem))
        outcome = store_lock(&dut->store, problem);
    if (outcome != STORE_UNUSABLE || session->consent)
        return outcome == STORE_LOCKED;
    dut_notify(dut, "%s; this run only reads, so it goes on without a run lock", problem->text);
    return true;
}

bool preflight_no_journal(const struct dut *dut, struct problem *problem) {
    if (!pending_exists(&dut->store))
        return true;
    char *command = pending_command(&dut->store, dut->options->target);
    problem_set(problem,
                "an earlier run did not put expander %s back as it found it; first run: %s",
                dut->store.key, command);
    free(command);
    return false;
}

bool preflight_profile(struct dut *dut, struct smp_profile *sas2, struct problem *problem) {
    struct session *session = dut->channel.session;
    if (!session->transport->kernel[0] || strcmp(session->profile->name, "sas2") == 0)
        return true;
    if (!smp_profile_load(sas2, "sas2", problem))
        return false;
    bool ratified = identity_looks_ratified(&dut->channel, sas2);
    if (dut->channel.failure != SESSION_OK) {
        *problem = session->problem;
        return false;
    }
    if (ratified && !dut->options->force_profile)
        return problem_set(problem,
                           "this expander looks like ratified SAS-2, where the codes of profile %s "
                           "mean other writes; use --profile sas2, or insist with --force-profile",
                           session->profile->name);
    if (ratified)
        session->rival_profile = sas2;
    return true;
}
