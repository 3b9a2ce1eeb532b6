/* Whether a change can take an attached device away from a host. */
#include "harness/engine/custody/zoning/zoning.h"

static bool has_device(const struct dut *dut, unsigned phy) {
    const struct zoning_state *found = &((const struct zoning *)dut->state)->found;
    const struct transport *transport = dut->channel.session->transport;
    return found->phys[phy].attached && !found->phys[phy].is_virtual &&
           !transport_has_initiator(transport, found->phys[phy].attached);
}

static bool has_devices(const struct dut *dut) {
    for (unsigned phy = 0; phy < MOST_PHYS; phy++)
        if (has_device(dut, phy))
            return true;
    return false;
}

static bool moves_attached_phy(const struct zoning_state *found,
                               const struct zoning_request *request) {
    for (size_t i = 0; i < request->list.whole; i++) {
        struct phy_zone zone;
        const struct zoning_phy *phy = &found->phys[request_phy(request, i, &zone)];
        if (phy->attached && phy->zone[VALUES_CURRENT].group != zone.group)
            return true;
    }
    return false;
}

/* Behind an attached expander any group may be in use. */
static void find_groups_in_use(const struct zoning_state *found, bool in_use[MOST_GROUPS]) {
    bool has_expander = false;
    for (unsigned phy = 0; phy < found->general.phys; phy++) {
        in_use[found->phys[phy].zone[VALUES_CURRENT].group] |= found->phys[phy].attached != 0;
        has_expander |= found->phys[phy].has_expander;
    }
    for (unsigned group = 0; has_expander && group < MOST_GROUPS; group++)
        in_use[group] = true;
    in_use[0] = in_use[GROUP_ALL] = false; /* their entries are fixed */
}

static bool revokes_permission_in_use(const struct zoning_state *found,
                                      const struct zoning_request *request) {
    bool in_use[MOST_GROUPS] = {false};
    find_groups_in_use(found, in_use);
    unsigned groups = found->general.groups;
    size_t first = view_value(request->view, "first_group");
    for (size_t i = 0; i < request->list.whole && first + i < groups; i++) {
        struct smp_view row = smp_descriptor_at(&request->list, i);
        const uint8_t *original = found->tables[VALUES_CURRENT].rows[first + i];
        for (unsigned group = 0; in_use[first + i] && group < groups; group++)
            if (in_use[group] && zoning_row_permits(original, groups / 8, group) &&
                !zoning_row_permits(row.bytes, row.length, group))
                return true;
    }
    return false;
}

static const char *describe_change(const struct dut *dut, const struct zoning_request *request) {
    const struct zoning_state *found = &((const struct zoning *)dut->state)->found;
    if (!request)
        return "power cycle the expander";
    if (request_disturbs_phy(request) && has_device(dut, view_value(request->view, "phy")))
        return "reset, disable or test a phy that has a device";
    if (!found->general.enabled)
        return view_value(request->view, "enable_disable_zoning") == ENABLE_ZONING ? "enable zoning"
                                                                                   : NULL;
    if (request->role == ROLE_LOAD_PHYS && moves_attached_phy(found, request))
        return "move a phy in use to another zone group";
    if (request->role == ROLE_LOAD_PERMISSIONS && revokes_permission_in_use(found, request))
        return "revoke a permission between groups in use";
    return NULL;
}

void zoning_warn_of_cut_off(struct dut *dut, const struct zoning_request *request) {
    if (dut->warned_of_cut_off || dut->channel.session->transport->ephemeral)
        return;
    const char *change = describe_change(dut, request);
    if (change && has_devices(dut))
        dut_warn_of_cut_off(dut, change);
}
