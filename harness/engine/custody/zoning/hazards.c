/* What the guard refuses whatever the consent: it could not be undone, or would lock us out. */
#include <string.h>

#include "harness/engine/custody/zoning/credentials.h"
#include "harness/engine/custody/zoning/parts.h"
#include "harness/engine/custody/zoning/parts/part.h"

/* The lock is ours only while zoning is as we found it: disabled, or giving us group 2. */
static bool rests_on_access(const struct dut *dut) {
    return !dut->terms.password_proven && !presence_is_at_hand(dut);
}

/* Whether a row that the request writes takes group 2 from `own`; from any group if that is -1. */
static bool revokes_access(const struct zoning_state *found, const struct zoning_request *request,
                           int own) {
    unsigned groups = found->general.groups;
    const uint8_t *managers = found->tables[VALUES_CURRENT].rows[GROUP_MANAGEMENT];
    size_t first = view_value(request->view, "first_group");
    for (unsigned group = GROUP_MANAGEMENT; group < groups; group++) {
        if ((own >= 0 && group != (unsigned)own) ||
            !zoning_row_permits(managers, groups / 8, group))
            continue;
        for (size_t i = 0; i < request->list.whole; i++) {
            struct smp_view row = smp_descriptor_at(&request->list, i);
            if ((first + i == group &&
                 !zoning_row_permits(row.bytes, row.length, GROUP_MANAGEMENT)) ||
                (first + i == GROUP_MANAGEMENT &&
                 !zoning_row_permits(row.bytes, row.length, group)))
                return true;
        }
    }
    return false;
}

static bool moves_initiator(const struct zoning_state *found, const struct zoning_request *request,
                            uint64_t initiator) {
    for (size_t i = 0; i < request->list.whole; i++) {
        struct phy_zone zone;
        unsigned phy = request_phy(request, i, &zone);
        if (zoning_may_carry(found, phy, initiator) &&
            zone.group != found->phys[phy].zone[VALUES_CURRENT].group)
            return true;
    }
    return false;
}

static bool gives_up_access(const struct dut *dut, const struct zoning_request *request) {
    const struct zoning_state *found = &((const struct zoning *)dut->state)->found;
    uint64_t initiator = dut->channel.session->transport->initiators[0];
    if (!found->general.enabled)
        return view_value(request->view, "enable_disable_zoning") == ENABLE_ZONING;
    switch (request->role) {
    case ROLE_LOAD_ENABLED:
        return view_value(request->view, "enable_disable_zoning") == DISABLE_ZONING;
    case ROLE_LOAD_PERMISSIONS:
        return revokes_access(found, request, zoning_group_of(found, initiator));
    case ROLE_LOAD_PHYS:
        return moves_initiator(found, request, initiator);
    default:
        return false;
    }
}

bool zoning_request_is_safe(const struct dut *dut, const struct zoning_request *request,
                            struct problem *refusal) {
    const struct zoning_state *found = &((const struct zoning *)dut->state)->found;
    if (request->save != SAVE_SHADOW && (request->parts & zoning_unknown_saved_parts(found)))
        return problem_set(refusal,
                           "the saved values cannot be read, so they could not be put back");
    if (rests_on_access(dut) && gives_up_access(dut, request))
        return problem_set(refusal, "with no proven password and no physical presence, the harness "
                                    "might then lack the access to group 2 that locking needs");
    return parts_admit(dut, request, refusal);
}

bool zoning_power_cycle_is_safe(const struct dut *dut, struct problem *refusal) {
    static const struct zoning_password factory = {.known = true};
    const struct zoning *zoning = dut->state;
    const struct zoning_state *found = &zoning->found;
    const struct session *session = dut->channel.session;
    const struct zoning_password *current = &found->passwords[VALUES_CURRENT];
    const struct zoning_password *next =
        found->general.can_save & PART_PASSWORD ? &found->passwords[VALUES_SAVED] : &factory;
    bool has_presence = presence_is_controlled(dut);

    for (unsigned phy = 0; phy < found->general.phys; phy++)
        if (!routes_are_known(dut, phy, refusal))
            return false;
    if (!found->general.supported)
        return true;
    if (!has_presence && (!zoning->lock.is_available ||
                          (rests_on_access(dut) &&
                           (found->general.enabled || zoning_is_enabled(found, VALUES_SAVED)))))
        return problem_set(refusal, "the harness might not be able to lock after a power cycle");
    /* Without a function to set the password, nothing that we know of can have changed it. */
    if (!smp_function_named(session->profile, "configure_zone_manager_password"))
        return true;
    if (!current->known)
        return problem_set(refusal, "a power cycle might lose the password, which is not known");
    if (next->known && memcmp(next->bytes, current->bytes, SMP_PASSWORD_BYTES) == 0)
        return true;
    if (!has_presence &&
        (!next->known || zoning_password_is_disabled(next) || zoning_password_is_disabled(current)))
        return problem_set(refusal, "a power cycle might bring in a password that is unknown or "
                                    "disabled, or end a disabled one");
    return (session->consent & CONSENT_PERSIST) ||
           problem_set(refusal, "a power cycle may change the password, and putting it back needs "
                                "--allow persist");
}
