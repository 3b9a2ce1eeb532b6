/* What the guard refuses whatever the consent: it could not be undone, or would lock us out. */
#include <string.h>

#include "harness/engine/custody/zoning/credentials.h"

/* Where shipping expanders keep settings that our layouts leave out. */
enum {
    GENERAL_UPDATE_BYTE = 8,
    GENERAL_UNKNOWN_UPDATES = 0x18,
    PHY_UPDATE_BYTE = 11,
    PHY_UNKNOWN_UPDATES = 0x01,
    PHY_MINIMUM_RATE_BYTE = 32,
    PHY_MAXIMUM_RATE_BYTE = 33,
    PHY_RATE_BITS = 0xf0,
};

static bool has_bits(const struct zoning_request *request, size_t byte, uint8_t mask) {
    return byte < request->view.length && (request->view.bytes[byte] & mask);
}

static bool sets_unknown_settings(const struct zoning_request *request) {
    if (request->role == ROLE_GENERAL)
        return has_bits(request, GENERAL_UPDATE_BYTE, GENERAL_UNKNOWN_UPDATES);
    return request->role == ROLE_PHY_CONTROL &&
           (has_bits(request, PHY_UPDATE_BYTE, PHY_UNKNOWN_UPDATES) ||
            has_bits(request, PHY_MINIMUM_RATE_BYTE, PHY_RATE_BITS) ||
            has_bits(request, PHY_MAXIMUM_RATE_BYTE, PHY_RATE_BITS));
}

static bool password_change_is_safe(const struct ward *ward, const struct zoning_request *request,
                                    struct problem *refusal) {
    const struct zoning *zoning = ward->state;
    const struct zoning_password *passwords = zoning->found.passwords;
    const uint8_t *password = request_new_password(request);
    if (!passwords[VALUES_CURRENT].known)
        return problem_set(refusal, "the password is not known, so it could not be put back");
    if (presence_is_controlled(ward))
        return true;
    if (password && zoning_password_is(password, UINT8_MAX))
        return problem_set(refusal, "a disabled password could not be put back without control of "
                                    "physical presence (--presence-command)");
    if (!presence_is_at_hand(ward) &&
        (zoning_password_is_disabled(&passwords[VALUES_CURRENT]) ||
         (request->save != SAVE_SHADOW && zoning_password_is_disabled(&passwords[VALUES_SAVED]))))
        return problem_set(refusal, "the password could not be disabled again without control of "
                                    "physical presence (--presence-command)");
    return password || zoning->credentials.reported[VALUES_CURRENT] ||
           problem_set(refusal, "a short frame might set a password that nobody knows");
}

static bool phys_are_known(const struct zoning_state *found, const struct zoning_request *request,
                           struct problem *refusal) {
    for (size_t i = 0; i < request->list.whole; i++) {
        unsigned phy = (unsigned)view_value(smp_descriptor_at(&request->list, i), "phy");
        if (phy < found->general.phys && !found->phys[phy].read)
            return problem_set(refusal, "phy %u is vacant, so its zone group could not be put back",
                               phy);
    }
    return true;
}

/* The lock is ours only while zoning is as we found it: disabled, or giving us group 2. */
static bool rests_on_access(const struct ward *ward) {
    return !ward->terms.password_proven && !presence_is_at_hand(ward);
}

/* Whether a row that the request writes takes group 2 from `own`; from any group if that is -1. */
static bool revokes_access(const struct zoning_state *found, const struct zoning_request *request,
                           int own) {
    unsigned groups = found->general.groups;
    const uint8_t *managers = found->tables[VALUES_CURRENT].rows[ZONING_MANAGEMENT_GROUP];
    size_t first = view_value(request->view, "first_group");
    for (unsigned group = ZONING_MANAGEMENT_GROUP; group < groups; group++) {
        if ((own >= 0 && group != (unsigned)own) ||
            !zoning_row_permits(managers, groups / 8, group))
            continue;
        for (size_t i = 0; i < request->list.whole; i++) {
            struct smp_view row = smp_descriptor_at(&request->list, i);
            if ((first + i == group &&
                 !zoning_row_permits(row.bytes, row.length, ZONING_MANAGEMENT_GROUP)) ||
                (first + i == ZONING_MANAGEMENT_GROUP &&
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

static bool gives_up_access(const struct ward *ward, const struct zoning_request *request) {
    const struct zoning_state *found = &((const struct zoning *)ward->state)->found;
    uint64_t initiator = ward->channel.session->transport->initiators[0];
    if (!found->general.enabled)
        return view_value(request->view, "enable_disable_zoning") == ENABLE_ZONING;
    switch (request->role) {
    case ROLE_ENABLE:
        return view_value(request->view, "enable_disable_zoning") == DISABLE_ZONING;
    case ROLE_TABLE:
        return revokes_access(found, request, zoning_group_of(found, initiator));
    case ROLE_PHYS:
        return moves_initiator(found, request, initiator);
    default:
        return false;
    }
}

bool zoning_request_is_safe(const struct ward *ward, const struct zoning_request *request,
                            struct problem *refusal) {
    const struct zoning_state *found = &((const struct zoning *)ward->state)->found;
    if (sets_unknown_settings(request))
        return problem_set(refusal, "it would change a setting that smpcheck cannot put back");
    if (request->save != SAVE_SHADOW && (request->parts & zoning_unknown_saved_parts(found)))
        return problem_set(refusal,
                           "the saved values cannot be read, so they could not be put back");
    if (request_disturbs_phy(request)) {
        unsigned phy = (unsigned)view_value(request->view, "phy");
        if (zoning_is_own_phy(found, phy, ward->channel.session->transport))
            return problem_set(refusal, "the harness reaches the expander through phy %u", phy);
        if (phy < found->general.phys && !found->phys[phy].read &&
            view_value(request->view, "phy_operation") == PHY_DISABLE)
            return problem_set(
                refusal, "phy %u is vacant, so it could not be seen to be enabled again", phy);
    }
    if (rests_on_access(ward) && gives_up_access(ward, request))
        return problem_set(refusal, "with no proven password and no physical presence, the harness "
                                    "might then lack the access to group 2 that locking needs");
    if (request->role == ROLE_PHYS)
        return phys_are_known(found, request, refusal);
    return request->role != ROLE_PASSWORD || password_change_is_safe(ward, request, refusal);
}

bool zoning_power_cycle_is_safe(const struct ward *ward, struct problem *refusal) {
    static const struct zoning_password factory = {.known = true};
    const struct zoning *zoning = ward->state;
    const struct zoning_state *found = &zoning->found;
    const struct session *session = ward->channel.session;
    const struct zoning_password *current = &found->passwords[VALUES_CURRENT];
    const struct zoning_password *next =
        found->general.can_save & PART_PASSWORD ? &found->passwords[VALUES_SAVED] : &factory;
    bool has_presence = presence_is_controlled(ward);

    if (!has_presence && (!zoning->lock.is_available ||
                          (rests_on_access(ward) &&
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
