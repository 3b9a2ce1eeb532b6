/* Defects: what DISCOVER, DISCOVER LIST and PHY CONTROL make of their fields. */
#include "transports/sim/defects/family.h"

/* In descriptors of the format `b`, byte `a` is zero. */
static void clear_in_descriptors(struct sim_call *call) {
    if (!sim_accepted(call) || call->response[11] != call->quirk->b)
        return;
    struct sim_list list = sim_list_of(call);
    for (size_t i = 0; i < *list.count; i++)
        list.first[i * list.descriptor_bytes + call->quirk->a] = 0;
}

static void short_shows_shadow_group(struct sim_call *call) {
    if (!sim_accepted(call) || call->response[11] != 1)
        return;
    struct sim_list list = sim_list_of(call);
    for (size_t i = 0; i < *list.count; i++) {
        uint8_t *descriptor = list.first + i * list.descriptor_bytes;
        descriptor[8] = sim_zoning_of(call, SIM_SHADOW)->phy_group[descriptor[0]];
    }
}

static void start_at_even_phy(struct sim_call *call) {
    uint8_t first = sim_get8(call, 8);
    if (!sim_accepted(call))
        return;
    sim_patch_request(call, 8, first & 0xFEU);
    call->function->act(call);
    call->response[8] = first;
}

static void omit_last_phy(struct sim_call *call) {
    if (!sim_accepted(call))
        return;
    call->expander->config.phy_count--;
    call->function->act(call);
    call->expander->config.phy_count++;
}

static void list_one_more(struct sim_call *call) {
    if (sim_get8(call, 9) < UINT8_MAX)
        sim_patch_request(call, 9, sim_get8(call, 9) + 1U);
}

/* Applies the filter `b` where `a` is asked for. */
static void misread_filter(struct sim_call *call) {
    uint8_t options = sim_get8(call, 10);
    if (!sim_accepted(call) || (options & 0x0F) != call->quirk->a)
        return;
    sim_patch_request(call, 10, (options & 0xF0U) | call->quirk->b);
    call->function->act(call);
    call->response[10] = options & 0x0F;
}

static void allow_operation_4(struct sim_call *call) {
    sim_waive_if(call, sim_get8(call, 10) == 4, SIM_UNKNOWN_OPERATION);
}

#define SHORT_LACKS(byte) .handled = clear_in_descriptors, .a = (byte), .b = 1
#define LONG_LACKS(byte) .handled = clear_in_descriptors, .a = (byte), .b = 0

const struct sim_quirk sas2_discover_defects[] = {
    IN_DISCOVER("lacks-phy", "discover.echo", "always names phy 0", CLEARS_BYTES(9, 1)),
    IN_DISCOVER("phy-5-bit", "discover.echo", "names five bits of the phy", CLEARS_BITS(9, 0xE0)),

    IN_LIST("short-lacks-group", "discover.list-agrees", "has no zone group in short descriptors",
            SHORT_LACKS(8)),
    IN_LIST("short-lacks-flags", "discover.list-agrees", "has no zone flags in short descriptors",
            SHORT_LACKS(9)),
    IN_LIST("short-lacks-attached-phy", "discover.list-agrees",
            "has no attached phy in short descriptors", SHORT_LACKS(10)),
    IN_LIST("short-lacks-virtual", "discover.list-agrees",
            "has no routing or virtual bit in short descriptors", SHORT_LACKS(6)),
    IN_LIST("short-address-cut", "discover.list-agrees",
            "loses an address's last byte in short descriptors", SHORT_LACKS(19)),
    IN_LIST("short-shows-shadow", "discover.list-agrees",
            "has the shadow group in short descriptors", .handled = short_shows_shadow_group),
    IN_LIST("long-lacks-rate", "discover.list-agrees", "has no link rate in long descriptors",
            LONG_LACKS(13)),
    IN_LIST("starts-at-even-phy", "discover.list-agrees",
            "rounds the first phy down to an even one", .handled = start_at_even_phy),
    IN_LIST("omits-last-phy", "discover.list-agrees", "never lists the last phy",
            .handled = omit_last_phy),
    IN_LIST("one-phy-more", "discover.list-agrees", "gives a descriptor more than asked",
            .received = list_one_more),
    IN_LIST("attached-filter-ignored", "discover.list-agrees", "lists empty phys under filter 2",
            .handled = misread_filter, .a = 2, .b = 0),
    IN_LIST("expander-filter-wide", "discover.list-agrees", "lists end devices under filter 1",
            .handled = misread_filter, .a = 1, .b = 2),

    IN_LIST("type-1-bit", "discover.unknown-type", "reads one bit of the descriptor type",
            READS_ONLY(11, 0xF1)),
    IN_LIST("unknown-type-fails", "discover.unknown-type", "gives 02h for 18h",
            ANSWERS(SIM_UNKNOWN_DESCRIPTOR, SIM_FAILED)),
    IN_LIST("filter-2-bit", "discover.unknown-filter", "reads two bits of the filter",
            READS_ONLY(10, 0xF3)),
    IN_LIST("unknown-filter-gets-18h", "discover.unknown-filter", "gives 18h for 19h",
            ANSWERS(SIM_UNKNOWN_FILTER, SIM_UNKNOWN_DESCRIPTOR)),
    IN_PHY_CONTROL("takes-any-operation", "phy.unknown-operation",
                   "takes an unknown operation as none", WAIVES(SIM_UNKNOWN_OPERATION)),
    IN_PHY_CONTROL("takes-operation-4", "phy.unknown-operation", "takes the reserved operation 4",
                   .checked = allow_operation_4),
    IN_PHY_CONTROL("unknown-operation-fails", "phy.unknown-operation", "gives 02h for 13h",
                   ANSWERS(SIM_UNKNOWN_OPERATION, SIM_FAILED)),
    {0},
};
