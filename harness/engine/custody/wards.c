#include "harness/engine/custody/wards.h"

#include <inttypes.h>
#include <stdlib.h>

#include "harness/engine/custody/clearance.h"
#include "harness/engine/domain.h"
#include "transports/base/memory.h"

struct ward *wards_add(struct wards *wards, uint64_t expander, struct problem *problem) {
    if (wards->count == COUNT_OF(wards->all)) {
        problem_set(problem, "one run writes to at most %zu expanders", COUNT_OF(wards->all));
        return NULL;
    }
    struct ward *ward = memory_zeroed(1, sizeof *ward);
    ward->channel = (struct channel){wards->session, expander};
    ward->options = wards->options;
    ward->keeper = keeper_for(wards->session->profile->name);
    wards->all[wards->count++] = ward;

    if (!identity_read(&ward->channel, &ward->identity))
        *problem = wards->session->problem;
    else if (clearance_lock(ward, problem))
        return ward;
    wards_remove_last(wards);
    return NULL;
}

static enum session_status restore_links(struct wards *wards) {
    struct session *session = wards->session;
    bool restoring = session->restoring;
    session->restoring = true;
    enum session_status status = session_restore_links(session);
    session->restoring = restoring;
    wards->links_are_changed = status != SESSION_OK;
    return status;
}

static enum custody_outcome restore_each(struct wards *wards, struct restore_effort effort) {
    enum custody_outcome worst = CUSTODY_UNTOUCHED;
    for (size_t i = 0; i < wards->count; i++) {
        enum custody_outcome outcome = ward_restore(wards->all[i], effort);
        if (outcome == CUSTODY_UNREACHABLE)
            return outcome;
        worst = outcome > worst ? outcome : worst;
    }
    return worst;
}

enum custody_outcome wards_restore(struct wards *wards, struct restore_effort effort) {
    if (wards->links_are_changed && restore_links(wards) == SESSION_PATH_FAILED)
        return CUSTODY_UNREACHABLE;

    /* One expander's zoning can bar the way to the next, and shows in the phys that link them. So
     * with several, each gets a first go before any is given up. */
    enum custody_outcome first = CUSTODY_UNTOUCHED;
    if (wards->count > 1)
        first = restore_each(wards, (struct restore_effort){0});
    if (first == CUSTODY_UNREACHABLE)
        return first;
    enum custody_outcome outcome = restore_each(wards, effort);
    if (wards->links_are_changed && outcome != CUSTODY_UNREACHABLE)
        return CUSTODY_DIFFERS;
    return outcome == CUSTODY_UNTOUCHED ? first : outcome;
}

bool wards_are_dirty(const struct wards *wards) {
    for (size_t i = 0; i < wards->count; i++)
        if (wards->all[i]->dirty)
            return true;
    return wards->links_are_changed;
}

json_t *wards_differences(const struct wards *wards) {
    json_t *all = json_array();
    if (wards->links_are_changed)
        json_array_append_new(all, json_string("the links may not be as they are cabled"));
    for (size_t i = 0; i < wards->count; i++) {
        const struct ward *ward = wards->all[i];
        size_t index;
        json_t *sentence;
        json_array_foreach (ward->differences, index, sentence) {
            json_array_append_new(all, i == 0 ? json_incref(sentence)
                                              : json_sprintf("expander %016" PRIx64 ": %s",
                                                             ward->identity.address,
                                                             json_string_value(sentence)));
        }
    }
    return all;
}

json_t *wards_retries(const struct wards *wards) {
    json_t *all = json_array();
    for (size_t i = 0; i < wards->count; i++)
        json_array_extend(all, wards->all[i]->retries);
    return all;
}

/* The target's journal names the others, so it goes last. */
void wards_drop_journals(struct wards *wards) {
    for (size_t i = wards->count; i-- > 0;) {
        if (wards->all[i]->written)
            ward_drop_journal(wards->all[i]);
        ward_obstruct(wards->all[i], CUSTODY_NOT_ASKED, "",
                      "the run has finished, and has no journal any more");
    }
}

void wards_remove_last(struct wards *wards) {
    struct ward *ward = wards->all[--wards->count];
    ward_release(ward);
    free(ward);
}

void wards_release(struct wards *wards) {
    while (wards->count > 0)
        wards_remove_last(wards);
}
