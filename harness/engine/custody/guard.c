#include "harness/engine/custody/guard.h"

#include "harness/engine/custody/clearance.h"

/* A malformed read needs consent, but leaves nothing to undo. */
static bool only_reads(const struct session_action *action) {
    if (action->kind != SESSION_SEND)
        return false;
    const struct smp_frame *request = &action->exchange->request;
    return request->length <= SMP_AT_FUNCTION ||
           request->bytes[SMP_AT_FUNCTION] < SMP_FIRST_WRITE_CODE;
}

/* A power cycle or a changed link may show on any expander. */
static bool concerns_all(const struct session_action *action) {
    return action->kind == SESSION_POWER_CYCLE || action->kind == SESSION_DOMAIN;
}

static struct ward *find_ward(const struct wards *wards, const struct session_action *action) {
    struct ward *target = wards->all[0];
    uint64_t expander = action->exchange ? action->exchange->expander : 0;
    if (!expander || !target->keeper || target->keeper->whole_domain)
        return target;
    for (size_t i = 0; i < wards->count; i++)
        if (wards->all[i]->identity.address == expander)
            return wards->all[i];
    return NULL;
}

/* `recover` finds another expander's journal through the target's. */
static enum session_status adopt(struct wards *wards, uint64_t expander) {
    struct ward *target = wards->all[0];
    struct problem *refusal = &wards->session->problem;
    if (!ward_prepare(target))
        return target->channel.failure;
    if (!target->written) {
        problem_set(refusal, "%s", target->terms.obstacle);
        return SESSION_REFUSED;
    }
    struct ward *ward = wards_add(wards, expander, refusal);
    if (!ward)
        return refusal->kind == PROBLEM_PATH ? SESSION_PATH_FAILED : SESSION_REFUSED;

    target->domain.others[target->domain.other_count++] = expander;
    if (clearance_no_journal(ward, refusal) && clearance_disks(ward, refusal) &&
        ward_record(target, refusal))
        return SESSION_OK;
    target->domain.other_count--;
    wards_remove_last(wards);
    return SESSION_REFUSED;
}

static enum session_status admit_everywhere(struct wards *wards,
                                            const struct session_action *action) {
    struct ward *target = wards->all[0];
    if (action->kind == SESSION_DOMAIN && !target->domain.links_changed)
        target->domain.links_changed = target->journal_is_stale = true;
    enum session_status status = ward_admit(target, action);
    for (size_t i = 1; status == SESSION_OK && i < wards->count; i++)
        if (wards->all[i]->written)
            status = ward_admit(wards->all[i], action);
    wards->links_are_changed |= status == SESSION_OK && action->kind == SESSION_DOMAIN;
    return status;
}

static enum session_status admit(struct wards *wards, const struct session_action *action) {
    if (!find_ward(wards, action)) {
        enum session_status status = adopt(wards, action->exchange->expander);
        if (status != SESSION_OK)
            return status;
    }
    return concerns_all(action) ? admit_everywhere(wards, action)
                                : ward_admit(find_ward(wards, action), action);
}

static enum session_status before(void *context, const struct session_action *action) {
    struct guard *guard = context;
    if (guard->aside || only_reads(action))
        return SESSION_OK;
    guard->aside = true;
    enum session_status status = admit(&guard->wards, action);
    guard->aside = false;
    return status;
}

static void after(void *context, const struct session_action *action, enum session_status status) {
    struct guard *guard = context;
    if (guard->aside || status != SESSION_OK || only_reads(action))
        return;
    struct ward *ward = find_ward(&guard->wards, action);
    if (ward && ward->dirty && ward->keeper->conclude)
        ward->keeper->conclude(ward, action);
}

void guard_install(struct guard *guard) {
    guard->wards.session->guard = (struct session_guard){before, after, guard};
}
