/* Which phys are disabled, and what is attached to them. */
#include "harness/engine/custody/zoning/parts/part.h"

/* DISCOVER LIST may lag behind a phy operation. */
static void read_part(struct dut *dut, struct reading reading) {
    struct zoning *zoning = dut->state;
    for (unsigned phy = 0; !reading.shadow && !reading.sure && phy < zoning->found.general.phys;
         phy++)
        if (zoning->found.phys[phy].read && zoning->controlled_phys[phy])
            zoning_read_phy(&dut->channel, phy, &zoning->seen.phys[phy]);
}

static bool differs(const struct zoning_phy *found, const struct zoning_phy *seen) {
    return found->read && seen->read && found->disabled != seen->disabled;
}

static void compare(const struct comparison *comparison) {
    for (unsigned phy = 0; phy < comparison->found->general.phys; phy++)
        if (differs(&comparison->found->phys[phy], &comparison->seen->phys[phy]))
            part_differs(comparison, PART_LINKS, "phy %u is %s disabled", phy,
                         comparison->seen->phys[phy].disabled ? "still" : "no longer");
}

static void write_part(struct writer *writer) {
    const struct zoning *zoning = writer->dut->state;
    unsigned reset = writer->style == WRITE_WHOLE ? PHY_HARD_RESET : PHY_LINK_RESET;
    for (unsigned phy = 0; phy < zoning->found.general.phys; phy++) {
        struct query query;
        if (!differs(&zoning->found.phys[phy], &zoning->seen.phys[phy]))
            continue;
        query_start_role(&query, &writer->dut->channel, 0, ROLE_PHY_CONTROL);
        query_set(&query, "phy", phy);
        query_set(&query, "phy_operation", zoning->found.phys[phy].disabled ? PHY_DISABLE : reset);
        writer_send_from_any(writer, &query);
    }
}

static void store(const struct dut *dut, json_t *journal) {
    const struct zoning_state *found = &((const struct zoning *)dut->state)->found;
    for (unsigned id = 0; id < found->general.phys; id++) {
        const struct zoning_phy *phy = &found->phys[id];
        json_object_update_new(json_array_get(json_object_get(journal, "phys"), id),
                               json_pack("{sb sb sb so}", "disabled", phy->disabled, "virtual",
                                         phy->is_virtual, "expander", phy->has_expander, "attached",
                                         identity_address_json(phy->attached)));
    }
}

static bool load(struct dut *dut, json_t *journal) {
    struct zoning_state *found = &((struct zoning *)dut->state)->found;
    for (unsigned id = 0; id < found->general.phys; id++) {
        struct zoning_phy *phy = &found->phys[id];
        json_t *attached = NULL;
        int disabled = 0, is_virtual = 0, has_expander = 0;
        if (phy->read &&
            (json_unpack(json_array_get(json_object_get(journal, "phys"), id), "{sb sb sb so}",
                         "disabled", &disabled, "virtual", &is_virtual, "expander", &has_expander,
                         "attached", &attached) != 0 ||
             !journal_read_address(attached, &phy->attached)))
            return false;
        phy->disabled = disabled;
        phy->is_virtual = is_virtual;
        phy->has_expander = has_expander;
    }
    return true;
}

/* Whoever chose the phy did not mean that device. */
static bool has_new_device(const struct dut *dut, unsigned phy) {
    const struct zoning_phy *found = &((const struct zoning *)dut->state)->found.phys[phy];
    struct channel channel = dut->channel;
    struct zoning_phy now;
    return found->read && !dut->domain.links_changed && zoning_read_phy(&channel, phy, &now) &&
           now.attached && now.attached != found->attached;
}

static bool admit(const struct dut *dut, const struct zoning_request *request,
                  struct problem *refusal) {
    const struct zoning_state *found = &((const struct zoning *)dut->state)->found;
    unsigned phy = (unsigned)view_value(request->view, "phy");
    unsigned operation = (unsigned)view_value(request->view, "phy_operation");
    if (!request_disturbs_phy(request) || phy >= found->general.phys)
        return true;
    if (zoning_is_own_phy(found, phy, dut->channel.session->transport))
        return problem_set(refusal, "the harness reaches the expander through phy %u", phy);
    if (has_new_device(dut, phy))
        return problem_set(refusal, "a device has arrived on phy %u since the run began", phy);
    if (operation >= PHY_CLEAR_AFFILIATION && operation <= PHY_SET_DEVICE_NAME &&
        found->phys[phy].attached)
        return problem_set(refusal, "operation %u on phy %u, which is in use, could not be undone",
                           operation, phy);
    return found->phys[phy].read || operation != PHY_DISABLE ||
           problem_set(refusal, "phy %u is vacant, so it could not be seen to be enabled again",
                       phy);
}

const struct part part_links = {PART_LINKS, "phys", read_part, compare,
                                write_part, store,  load,      admit};
