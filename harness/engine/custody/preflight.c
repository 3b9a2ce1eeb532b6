#include "harness/engine/custody/preflight.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/engine/custody/pending.h"
#include "transports/bsg/disks.h"

enum {
    DISKS_NAMED = 3
};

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

bool preflight_disks(const struct dut *dut, struct problem *problem) {
    if (dut->channel.session->transport->ephemeral || !dut->identity.address)
        return true;
    size_t count = 0;
    size_t in_use = 0;
    char named[512] = "";
    struct bsg_disk_use *disks = bsg_disks_in_use(dut->identity.address, &count);
    for (size_t i = 0; i < count; i++) {
        size_t used = strlen(named);
        if (disks[i].certain && in_use++ < DISKS_NAMED)
            snprintf(named + used, sizeof named - used, "%s%s %s", used ? ", " : "",
                     disks[i].device, disks[i].how);
    }
    if (count > 0 && in_use == 0)
        dut_notify(dut, "a disk behind the expander may be in use: %s %s", disks[0].device,
                   disks[0].how);
    free(disks);
    if (in_use == 0)
        return true;

    problem_set(problem,
                "block devices behind expander %016" PRIx64 " are in use, and a write can cut them "
                "off: %s%s; release them, or insist with --force-in-use",
                dut->identity.address, named, in_use > DISKS_NAMED ? ", and more" : "");
    if (dut->options->force_in_use)
        dut_notify(dut, "going on although block devices are in use: %s", named);
    return dut->options->force_in_use;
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
