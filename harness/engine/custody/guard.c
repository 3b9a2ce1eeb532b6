#include "harness/engine/custody/guard.h"

#include <inttypes.h>

#include "harness/engine/consent.h"
#include "harness/engine/custody/preflight.h"
#include "transports/domain.h"

/* A malformed read needs consent, but leaves nothing to undo. */
static bool only_reads(const struct session_action *action) {
    const struct smp_frame *request = action->exchange ? &action->exchange->request : NULL;
    return request && (request->length <= SMP_AT_FUNCTION ||
                       request->bytes[SMP_AT_FUNCTION] < SMP_FIRST_WRITE_CODE);
}

/* A power cycle or a changed link may show on any expander. */
static bool concerns_all(const struct session_action *action) {
    return action->kind == SESSION_POWER_CYCLE || action->kind == SESSION_DOMAIN;
}

static struct dut *find_dut(const struct duts *duts, const struct session_action *action) {
    struct dut *target = duts->all[0];
    uint64_t expander = action->exchange ? action->exchange->expander : 0;
    if (!expander || target->restorer->whole_domain)
        return target;
    for (size_t i = 0; i < duts->count; i++)
        if (duts->all[i]->identity.address == expander)
            return duts->all[i];
    return NULL;
}

/* `recover` finds another expander's journal through the target's. */
static enum session_status adopt(struct duts *duts, uint64_t expander) {
    struct dut *target = duts->all[0];
    struct problem *refusal = &duts->session->problem;
    if (!dut_prepare(target))
        return target->channel.failure;
    if (!target->written) {
        problem_set(refusal, "%s", target->terms.obstacle);
        return SESSION_REFUSED;
    }
    struct dut *dut = duts_add(duts, expander, refusal);
    if (!dut)
        return refusal->kind == PROBLEM_PATH ? SESSION_PATH_FAILED : SESSION_REFUSED;

    target->domain.others[target->domain.other_count++] = expander;
    if (preflight_no_journal(dut, refusal) &&
        in_use_allows_start(dut, duts->session->consent, refusal) && dut_record(target, refusal))
        return SESSION_OK;
    target->domain.other_count--;
    duts_remove_last(duts);
    return SESSION_REFUSED;
}

static enum session_status admit_everywhere(struct duts *duts,
                                            const struct session_action *action) {
    struct dut *target = duts->all[0];
    if (action->kind == SESSION_DOMAIN && !target->domain.links_changed)
        target->domain.links_changed = target->journal_is_stale = true;
    enum session_status status = dut_admit(target, action);
    for (size_t i = 1; status == SESSION_OK && i < duts->count; i++)
        if (duts->all[i]->written)
            status = dut_admit(duts->all[i], action);
    duts->links_are_changed |= status == SESSION_OK && action->kind == SESSION_DOMAIN;
    target->may_have_played_devices =
        duts->links_are_changed && domain_capabilities(duts->session->transport) & DOMAIN_HOT_PLUG;
    return status;
}

static enum session_status admit(struct duts *duts, const struct session_action *action) {
    if (action->exchange && !find_dut(duts, action)) {
        enum session_status status = adopt(duts, action->exchange->expander);
        if (status != SESSION_OK)
            return status;
    }
    return concerns_all(action) ? admit_everywhere(duts, action)
                                : dut_admit(find_dut(duts, action), action);
}

/* Only a vendor knows what its own function does, so those go out, and the record says so. */
static bool is_a_vendors(const struct smp_profile *profile, uint8_t code) {
    const struct smp_function *function = smp_function_coded(profile, code);
    if (!function)
        return code >= SMP_FIRST_VENDOR_WRITE_CODE;
    return smp_users_function(profile, code) && !function->consent;
}

static bool is_allowed(struct session *session, const struct smp_frame *request) {
    uint8_t code = request->bytes[SMP_AT_FUNCTION];
    const struct smp_function *function = smp_function_coded(session->profile, code);
    char title[SMP_TITLE_SIZE];
    if (is_a_vendors(session->profile, code) || smp_code_is_unassigned(session->profile, code))
        return true;
    if (!function || !function->consent)
        return problem_set(&session->problem, "smpcheck cannot put back what %s changes",
                           smp_function_title(session->profile, code, title));
    size_t byte = consent_first_unknown_byte(function, request->bytes, request->length);
    return !byte ||
           problem_set(&session->problem,
                       "byte %zu of %s would change a setting that smpcheck cannot put back", byte,
                       smp_title(function->name, title));
}

static void note_unknown_effect(struct guard *guard, const struct exchange *exchange) {
    const struct smp_profile *profile = guard->duts.session->profile;
    uint8_t code = exchange->request.bytes[SMP_AT_FUNCTION];
    if (exchange_result(exchange) == SMP_ACCEPTED)
        guard->unknown_effects[code] |=
            is_a_vendors(profile, code) || !smp_function_coded(profile, code);
}

static bool is_within_budget(struct guard *guard, const struct session_action *action) {
    struct session *session = guard->duts.session;
    enum cost_kind kind = session_cost_of(session, action);
    if (session->cost.counts[kind] < session->budget.counts[kind])
        return true;
    guard->is_spent[kind] = true;
    return problem_set(&session->problem, "the run has used up its --budget %s=%" PRIu64,
                       cost_name(kind), session->budget.counts[kind]);
}

static bool disks_are_still_idle(struct guard *guard, const struct session_action *action) {
    struct duts *duts = &guard->duts;
    bool is_first_write = !only_reads(action) && !duts_are_dirty(duts);
    for (size_t i = 0; !guard->disks_came_into_use && i < duts->count; i++)
        guard->disks_came_into_use =
            !in_use_look_again(duts->all[i], is_first_write, &guard->reason_to_stop);
    if (guard->disks_came_into_use)
        duts->session->problem = guard->reason_to_stop;
    return !guard->disks_came_into_use;
}

bool guard_allows_power_cycle(struct guard *guard) {
    const struct session_action action = {SESSION_POWER_CYCLE};
    return is_within_budget(guard, &action) && disks_are_still_idle(guard, &action);
}

static enum session_status decide(struct guard *guard, const struct session_action *action) {
    if (!is_within_budget(guard, action) || !disks_are_still_idle(guard, action))
        return SESSION_REFUSED;
    if (only_reads(action))
        return SESSION_OK;
    if (action->exchange && !is_allowed(guard->duts.session, &action->exchange->request))
        return SESSION_REFUSED;
    return admit(&guard->duts, action);
}

static enum session_status before(void *context, const struct session_action *action) {
    struct guard *guard = context;
    if (guard->aside)
        return SESSION_OK;
    guard->aside = true;
    enum session_status status = decide(guard, action);
    guard->aside = false;
    return status;
}

static void after(void *context, const struct session_action *action, enum session_status status) {
    struct guard *guard = context;
    if (guard->aside || status != SESSION_OK)
        return;
    struct dut *dut = find_dut(&guard->duts, action);
    if (only_reads(action)) {
        if (dut && dut->dirty && dut->restorer->witness)
            dut->restorer->witness(dut, action->exchange);
        return;
    }
    if (action->exchange)
        note_unknown_effect(guard, action->exchange);
    if (dut && dut->dirty && dut->restorer->conclude)
        dut->restorer->conclude(dut, action);
}

void guard_install(struct guard *guard) {
    guard->duts.session->guard = (struct session_guard){before, after, guard};
}
