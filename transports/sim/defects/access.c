/* Defects: what the permission table hides and forbids. */
#include <string.h>

#include "transports/sim/defects/family.h"

static uint8_t group_of(const struct sim_call *call, enum sim_copy copy, uint8_t phy) {
    return sim_zoning_of(call, copy)->phy_group[phy];
}

static void arrive_on_phy_0(struct sim_call *call) {
    call->origin.phy = 0;
}

static void own_group_is_visible(struct sim_call *call) {
    sim_waive_if(call, group_of(call, SIM_CURRENT, sim_get8(call, 9)) == sas2_source_group(call),
                 SIM_PHY_VACANT);
}

static void group_2_sees_all(struct sim_call *call) {
    sim_waive_if(call, sas2_has_access(call, SAS2_MANAGEMENT_GROUP), SIM_PHY_VACANT);
}

static void hide_by_shadow(struct sim_call *call) {
    bool reachable =
        sim_permits(sim_zoning_of(call, SIM_SHADOW), group_of(call, SIM_SHADOW, call->origin.phy),
                    group_of(call, SIM_SHADOW, sim_get8(call, 9)));
    if (!sim_zoning_of(call, SIM_CURRENT)->enabled || sim_get8(call, 8) & 1)
        return;
    sim_waive_if(call, reachable, SIM_PHY_VACANT);
    sim_refuse_if(call, !reachable, SIM_PHY_VACANT);
}

/* Phys in group 0 are let through, or a fresh expander would show nothing at all. */
static void hide_while_unzoned(struct sim_call *call) {
    uint8_t group = group_of(call, SIM_CURRENT, sim_get8(call, 9));
    sim_refuse_if(
        call,
        group != 0 && !(sim_get8(call, 8) & 1) &&
            !sim_permits(sim_zoning_of(call, SIM_CURRENT), sas2_source_group(call), group),
        SIM_PHY_VACANT);
}

static void list_as_if_zoned(struct sim_call *call) {
    struct sim_zoning *current = sim_zoning_of(call, SIM_CURRENT);
    if (!sim_accepted(call) || current->enabled || sas2_source_group(call) == 0)
        return;
    current->enabled = true;
    call->function->act(call);
    current->enabled = false;
    call->response[16] &= ~0x40;
}

/* Nothing is hidden while byte `a` of the request is not zero in its low bits. */
static void leak_if_set(struct sim_call *call) {
    if (sim_get8(call, call->quirk->a) & 0x0F)
        sim_patch_request(call, 10, sim_get8(call, 10) | 0x80U);
}

static void omit_hidden(struct sim_call *call) {
    if (!sim_accepted(call))
        return;
    struct sim_list list = sim_list_of(call);
    size_t kept = 0;
    for (size_t i = 0; i < *list.count; i++) {
        const uint8_t *descriptor = list.first + i * list.descriptor_bytes;
        if (descriptor[call->response[11] ? 1 : 2] == 0)
            memmove(list.first + kept++ * list.descriptor_bytes, descriptor, list.descriptor_bytes);
    }
    sim_list_shorten(call, kept);
}

/* `a` is the group that it asks for. */
static void ask_for_group(struct sim_call *call) {
    sim_waive_if(call, true, SIM_ZONE_VIOLATION);
    call->faults |= sim_fault_if(sas2_is_denied(call, (uint8_t)call->quirk->a), SIM_ZONE_VIOLATION);
}

static void refuse_whenever_zoned(struct sim_call *call) {
    sim_refuse_if(call, sim_zoning_of(call, SIM_CURRENT)->enabled, SIM_ZONE_VIOLATION);
}

static void group_2_does_not_help(struct sim_call *call) {
    sim_refuse_if(call, sas2_phy_is_denied(call, sim_get8(call, 9)), SIM_ZONE_VIOLATION);
}

const struct sim_quirk sas2_access_defects[] = {
    IN_DISCOVER("hides-nothing", "access.discover", "shows phys out of the sender's reach",
                READS_AS_SET(8, 0x01)),
    IN_DISCOVER("ignores-saved-zoning", "access.discover",
                "shows every phy of an expander that came up zoned", READS_AS_SET(8, 0x01),
                .needs = "personality=zoned"),
    IN_DISCOVER("always-hides", "access.discover", "ignores IGNORE ZONE GROUP", READS_ONLY(8, 0xFE),
                .unrestorable = true),
    IN_DISCOVER("wrong-source-phy", "access.discover", "takes every sender's group from phy 0",
                .received = arrive_on_phy_0),
    IN_DISCOVER("shows-own-group", "access.discover", "lets every group reach itself",
                .checked = own_group_is_visible),
    IN_DISCOVER("shows-all-to-group-2", "access.discover",
                "hides nothing from a sender with access to group 2", .checked = group_2_sees_all),
    IN_DISCOVER("hides-by-shadow", "access.discover", "hides phys by the shadow values",
                .checked = hide_by_shadow),
    IN_DISCOVER("hidden-gets-20h", "access.discover", "gives 20h for 16h",
                ANSWERS(SIM_PHY_VACANT, SIM_ZONE_VIOLATION)),
    IN_DISCOVER("hides-while-unzoned", "access.unzoned-hides-nothing",
                "hides phys with zoning disabled", .checked = hide_while_unzoned),
    IN_LIST("hides-while-unzoned", "access.unzoned-hides-nothing",
            "hides phys with zoning disabled", .handled = list_as_if_zoned),

    IN_LIST("hides-nothing", "access.discover-list", "shows phys out of the sender's reach",
            READS_AS_SET(10, 0x80)),
    IN_LIST("always-hides", "access.discover-list", "ignores IGNORE ZONE GROUP",
            READS_ONLY(10, 0x7F), .unrestorable = true),
    IN_LIST("wrong-source-phy", "access.discover-list", "takes every sender's group from phy 0",
            .received = arrive_on_phy_0),
    IN_LIST("filter-hides-nothing", "access.discover-list", "hides nothing under a filter",
            .received = leak_if_set, .a = 10),
    IN_LIST("short-hides-nothing", "access.discover-list", "hides nothing in short descriptors",
            .received = leak_if_set, .a = 11),
    IN_LIST("omits-hidden", "access.discover-list", "leaves hidden phys out under filter 0",
            .handled = omit_hidden),

    IN_CONFIGURE("unguarded", "access.configure-general", "needs no access",
                 WAIVES(SIM_ZONE_VIOLATION)),
    IN_CONFIGURE("needs-group-3", "access.configure-general", "asks for group 3, not 2",
                 .checked = ask_for_group, .a = 3),
    IN_CONFIGURE("refused-when-zoned", "access.configure-general",
                 "gets 20h whenever zoning is enabled", .checked = refuse_whenever_zoned),
    IN_CONFIGURE("denied-gets-21h", "access.configure-general", "gives 21h for 20h",
                 ANSWERS(SIM_ZONE_VIOLATION, SIM_NO_RIGHTS)),
    IN_PHY_CONTROL("unguarded", "access.phy-control", "needs no access",
                   WAIVES(SIM_ZONE_VIOLATION)),
    IN_PHY_CONTROL("ignores-group-2", "access.phy-control",
                   "refuses an unreachable phy to group 2 as well",
                   .checked = group_2_does_not_help),
    IN_PHY_CONTROL("denied-gets-10h", "access.phy-control", "gives 10h for 20h",
                   ANSWERS(SIM_ZONE_VIOLATION, SIM_NO_SUCH_PHY)),
    IN_BROADCAST("unguarded", "access.zoned-broadcast", "needs no access",
                 WAIVES(SIM_ZONE_VIOLATION)),
    IN_BROADCAST("needs-group-2", "access.zoned-broadcast", "asks for group 2, not 3",
                 .checked = ask_for_group, .a = 2),
    IN_BROADCAST("refused-when-zoned", "access.zoned-broadcast",
                 "gets 20h whenever zoning is enabled", .checked = refuse_whenever_zoned),
    {0},
};
