#include "harness/engine/custody/duts.h"

#include <inttypes.h>
#include <stdlib.h>

#include "harness/engine/custody/preflight.h"
#include "harness/engine/domain.h"
#include "transports/base/memory.h"

struct dut *duts_add(struct duts *duts, uint64_t expander, struct problem *problem) {
    if (duts->count == COUNT_OF(duts->all)) {
        problem_set(problem, "one run writes to at most %zu expanders", COUNT_OF(duts->all));
        return NULL;
    }
    struct dut *dut = memory_zeroed(1, sizeof *dut);
    dut->channel = (struct channel){duts->session, expander};
    dut->options = duts->options;
    dut->restorer = restorer_for(duts->session->profile);
    duts->all[duts->count++] = dut;

    if (!identity_read(&dut->channel, &dut->identity))
        *problem = duts->session->problem;
    else if (preflight_lock(dut, problem))
        return dut;
    duts_remove_last(duts);
    return NULL;
}

static enum session_status restore_links(struct duts *duts) {
    struct session *session = duts->session;
    bool restoring = session->restoring;
    session->restoring = true;
    enum session_status status = session_restore_links(session);
    session->restoring = restoring;
    duts->links_are_changed = status != SESSION_OK;
    duts->all[0]->may_have_played_devices &= duts->links_are_changed;
    return status;
}

static enum custody_outcome restore_each(struct duts *duts, struct restore_effort effort) {
    enum custody_outcome worst = CUSTODY_UNTOUCHED;
    for (size_t i = 0; i < duts->count; i++) {
        enum custody_outcome outcome = dut_restore(duts->all[i], effort);
        if (outcome == CUSTODY_UNREACHABLE)
            return outcome;
        worst = outcome > worst ? outcome : worst;
    }
    return worst;
}

enum custody_outcome duts_restore(struct duts *duts, struct restore_effort effort) {
    if (duts->links_are_changed && restore_links(duts) == SESSION_PATH_FAILED)
        return CUSTODY_UNREACHABLE;

    /* One expander's zoning can bar the way to the next, and shows in the phys that link them. So
     * with several, each gets a first go before any is given up. */
    enum custody_outcome first = CUSTODY_UNTOUCHED;
    if (duts->count > 1)
        first = restore_each(duts, (struct restore_effort){0});
    if (first == CUSTODY_UNREACHABLE)
        return first;
    enum custody_outcome outcome = restore_each(duts, effort);
    if (duts->links_are_changed && outcome != CUSTODY_UNREACHABLE)
        return CUSTODY_DIFFERS;
    return outcome == CUSTODY_UNTOUCHED ? first : outcome;
}

bool duts_are_dirty(const struct duts *duts) {
    for (size_t i = 0; i < duts->count; i++)
        if (duts->all[i]->dirty)
            return true;
    return duts->links_are_changed;
}

json_t *duts_differences(const struct duts *duts) {
    json_t *all = json_array();
    if (duts->links_are_changed)
        json_array_append_new(all, json_string("the links may not be as they are cabled"));
    for (size_t i = 0; i < duts->count; i++) {
        const struct dut *dut = duts->all[i];
        size_t index;
        json_t *sentence;
        json_array_foreach (dut->differences, index, sentence) {
            json_array_append_new(all, i == 0 ? json_incref(sentence)
                                              : json_sprintf("expander %016" PRIx64 ": %s",
                                                             dut->identity.address,
                                                             json_string_value(sentence)));
        }
    }
    return all;
}

json_t *duts_retries(const struct duts *duts) {
    json_t *all = json_array();
    for (size_t i = 0; i < duts->count; i++)
        json_array_extend(all, duts->all[i]->retries);
    return all;
}

/* The target's journal names the others, so it goes last. */
void duts_drop_journals(struct duts *duts) {
    for (size_t i = duts->count; i-- > 0;) {
        if (duts->all[i]->written)
            dut_drop_journal(duts->all[i]);
        dut_obstruct(duts->all[i], CUSTODY_NOT_ASKED, "",
                     "the run has finished, and has no journal any more");
    }
}

void duts_remove_last(struct duts *duts) {
    struct dut *dut = duts->all[--duts->count];
    dut_release(dut);
    free(dut);
}

void duts_release(struct duts *duts) {
    while (duts->count > 0)
        duts_remove_last(duts);
}
