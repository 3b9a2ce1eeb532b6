#include "harness/engine/custody/restorer.h"

#include <stdio.h>

#include "harness/engine/custody/draft_2005/subsystem.h"
#include "harness/engine/custody/zoning/zoning.h"
#include "transports/base/memory.h"

const struct restorer *restorer_for(const struct smp_profile *profile) {
    return smp_function_in_role(profile, ROLE_LOCK) ? &zoning_restorer : &draft_2005_restorer;
}

bool restorer_load(struct dut *dut, const struct journal *journal, struct problem *problem) {
    dut->restorer = restorer_for(&journal->profile);
    dut->state = memory_zeroed(1, dut->restorer->state_size);
    dut->domain = journal->domain;
    snprintf(dut->started, sizeof dut->started, "%s", journal->started);
    dut->terms.writable = dut->prepared = dut->written = dut->dirty = true;
    return dut->restorer->load(dut, journal->state, problem);
}

bool restorer_check_journal(const struct journal *journal, struct problem *problem) {
    struct dut scratch = {0};
    bool sound = restorer_load(&scratch, journal, problem);
    dut_release(&scratch);
    return sound;
}
