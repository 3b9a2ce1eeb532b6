/* Defects: REPORT ZONE ROUTE TABLE. */
#include "transports/sim/defects/family.h"
#include "transports/sim/draft_2006/draft_2006.h"

static uint8_t *entry_at(const struct sim_call *call, size_t index) {
    return call->response + DRAFT_2006_FIRST_ROUTE + index * DRAFT_2006_ROUTE_BYTES;
}

static unsigned entry_count(const struct sim_call *call) {
    return sim_accepted(call) ? call->response[4] & 0x7F : 0;
}

static void add_disabled_entry(struct sim_call *call) {
    *sim_extend(call, DRAFT_2006_ROUTE_BYTES) = 0x80;
    call->response[4]++;
}

static bool has_room(const struct sim_call *call) {
    return sim_accepted(call) && entry_count(call) < 84;
}

static void run_past_the_end(struct sim_call *call) {
    while (has_room(call) && entry_count(call) < sim_get8(call, 4))
        add_disabled_entry(call);
}

static void one_too_many(struct sim_call *call) {
    if (has_room(call) && entry_count(call) == sim_get8(call, 4))
        add_disabled_entry(call);
}

static void echo_count(struct sim_call *call) {
    if (sim_accepted(call))
        call->response[4] = sim_get8(call, 4);
}

static void count_in_length(struct sim_call *call) {
    if (sim_accepted(call))
        call->response[3] = (uint8_t)(3 * entry_count(call));
}

/* Lists from the bits `a` of the index, and names the index that was asked for. */
static void mask_index(struct sim_call *call) {
    unsigned asked = sim_get16(call, 6);
    size_t length = call->response_length;
    uint8_t count = call->response[4];
    if (!sim_accepted(call))
        return;
    sim_patch_request(call, 6, (asked & call->quirk->a) >> 8);
    sim_patch_request(call, 7, asked & call->quirk->a & 0xFF);
    call->function->act(call);
    call->response_length = length;
    call->response[4] = count;
    sim_put16(call->response + 6, asked);
}

static void clear_in_entries(struct sim_call *call) {
    for (unsigned i = 0; i < entry_count(call); i++)
        entry_at(call, i)[call->quirk->a] &= ~call->quirk->b;
}

static void set_in_entries(struct sim_call *call) {
    for (unsigned i = 0; i < entry_count(call); i++)
        entry_at(call, i)[call->quirk->a] |= call->quirk->b;
}

static void all_end_devices(struct sim_call *call) {
    for (unsigned i = 0; i < entry_count(call); i++)
        *entry_at(call, i) = (*entry_at(call, i) & 0x80) | SIM_END_DEVICE << 4;
}

static void other_lanes_are_empty(struct sim_call *call) {
    if (call->expander->config.phys[sim_get8(call, 5)].attached_phy > 0)
        set_in_entries(call);
}

static void never_shrink(struct sim_call *call) {
    struct sim_config *config = &call->expander->config;
    if (config->route_count > *call->scratch)
        *call->scratch = config->route_count;
    config->route_count = *call->scratch;
}

void draft_2006_hook_rebuild_routes(struct sim_call *call) {
    uint64_t *known_change = &call->scratch[0], *done_us = &call->scratch[1];
    uint16_t change = call->expander->config.route_change_count;
    if (*known_change && *known_change != change)
        *done_us = call->expander->now_us + call->quirk->a;
    *known_change = change;
    if (!sim_accepted(call) || call->expander->now_us >= *done_us)
        return;
    for (unsigned i = 0; i < entry_count(call); i++)
        if (sim_get16(call, 6) + i > 0)
            *entry_at(call, i) |= 0x80;
    call->response[4] |= call->quirk->b;
}

static void needs_group_2(struct sim_call *call) {
    sim_refuse_if(call, sas2_is_denied(call, SAS2_MANAGEMENT_GROUP), SIM_FAILED);
}

static void holder_only(struct sim_call *call) {
    sim_refuse_if(call, sim_state_of(call)->lock.held && sas2_check_holder(call),
                  SIM_LOCK_VIOLATION);
}

static bool names_table_phy(const struct sim_call *call) {
    return call->expander->config.phys[sim_get8(call, 5)].routing == SIM_TABLE;
}

static void allow_any_routing(struct sim_call *call) {
    sim_waive_if(call, sim_get16(call, 6) < call->expander->config.route_indexes,
                 SIM_NO_SUCH_INDEX);
}

static void allow_index_at_end(struct sim_call *call) {
    sim_waive_if(
        call, names_table_phy(call) && sim_get16(call, 6) == call->expander->config.route_indexes,
        SIM_NO_SUCH_INDEX);
}

static void index_is_signed(struct sim_call *call) {
    sim_waive_if(call, names_table_phy(call) && sim_get8(call, 6) & 0x80, SIM_NO_SUCH_INDEX);
}

static void refuse_overrun(struct sim_call *call) {
    sim_refuse_if(call,
                  sim_get16(call, 6) + sim_get8(call, 4) > call->expander->config.route_indexes,
                  SIM_NO_SUCH_INDEX);
}

static void allow_phy_at_end(struct sim_call *call) {
    sim_waive_if(call, sim_get8(call, 5) == call->expander->config.phy_count, SIM_NO_SUCH_PHY);
}

#define IN_REPORT(...)                                                                             \
    IN_FUNCTIONS("route-", "REPORT ZONE ROUTE TABLE", SIM_REPORT_ROUTES, __VA_ARGS__)
#define ENTRIES_CLEAR(byte, bits) .handled = clear_in_entries, .a = (byte), .b = (bits)
#define ENTRIES_SET(byte, bits) .handled = set_in_entries, .a = (byte), .b = (bits)

const struct sim_quirk draft_2006_route_defects[] = {
    IN_REPORT("missing", "route.supported", "is not implemented",
              .configure = sim_configure_remove),
    IN_REPORT("needs-group-2", "route.any-initiator", "is refused without access to group 2",
              .checked = needs_group_2),
    IN_REPORT("holder-only", "route.any-initiator", "is refused to others under a lock",
              .checked = holder_only),
    IN_REPORT("length-omits-header", "route.response-frame", "counts only its list",
              .framed = count_in_length),
    IN_REPORT("echoes-count", "framing.list-length", "gives the count that was asked for",
              .handled = echo_count),

    IN_REPORT("one-too-many", "route.count", "gives an entry more than was asked for",
              .handled = one_too_many),
    IN_REPORT("runs-past-the-end", "route.count", "goes on past the last index",
              .handled = run_past_the_end),
    IN_REPORT("refuses-overrun", "route.count", "refuses a count that runs past the last index",
              .checked = refuse_overrun),
    IN_REPORT("lacks-phy", "route.echo", "gives 0 as the phy", CLEARS_BYTES(5, 1)),
    IN_REPORT("lacks-index", "route.echo", "gives 0 as the starting index", CLEARS_BYTES(6, 2)),
    IN_REPORT("echoes-8-bit-index", "route.echo", "gives the low byte of the starting index",
              CLEARS_BYTES(6, 1)),
    IN_REPORT("ignores-index", "route.paging", "lists from entry 0 whatever the index",
              .handled = mask_index),
    IN_REPORT("index-8-bit", "route.paging", "lists from the low byte of the index",
              .handled = mask_index, .a = 0xFF),

    IN_REPORT("takes-phy-at-end", "route.phy-range", "accepts the phy NUMBER OF PHYS",
              .checked = allow_phy_at_end),
    IN_REPORT("bad-phy-fails", "route.phy-range", "gives 02h for a phy that does not exist",
              ANSWERS(SIM_NO_SUCH_PHY, SIM_FAILED)),
    IN_REPORT("takes-any-routing", "route.index-range", "accepts a phy without table routing",
              .checked = allow_any_routing),
    IN_REPORT("takes-index-at-end", "route.index-range", "accepts the index after the last",
              .checked = allow_index_at_end),
    IN_REPORT("index-is-signed", "route.index-range", "accepts an index of 8000h or more",
              .checked = index_is_signed),
    IN_REPORT("bad-index-fails", "route.index-range", "gives 02h for an index that does not exist",
              ANSWERS(SIM_NO_SUCH_INDEX, SIM_FAILED)),
    IN_REPORT("phy-before-length", "route.length-first", "checks the phy before the length",
              RANKS(SIM_NO_SUCH_PHY, SIM_BAD_LENGTH)),
    IN_REPORT("index-before-length", "route.length-first", "checks the index before the length",
              RANKS(SIM_NO_SUCH_INDEX, SIM_BAD_LENGTH)),
    IN_REPORT("index-before-phy", "priority.order", "checks the index before the phy",
              RANKS(SIM_NO_SUCH_INDEX, SIM_NO_SUCH_PHY)),

    IN_REPORT("always-configuring", "route.configuring-ends",
              "always sets ZONE ROUTE TABLE CONFIGURING", SETS_BITS(4, 0x80)),
    IN_REPORT("never-configuring", "route.configuring", "shows a half-built table as complete",
              .handled = draft_2006_hook_rebuild_routes, .a = 300000),
    IN_REPORT("all-disabled", "route.entries", "sets DISABLE in every entry", ENTRIES_SET(0, 0x80)),
    IN_REPORT("address-56-bit", "route.entries", "drops the top byte of each address",
              ENTRIES_CLEAR(4, 0xFF)),
    IN_REPORT("first-lane-only", "route.entries", "has entries only for one phy of a wide port",
              .handled = other_lanes_are_empty, .b = 0x80),
    IN_REPORT("never-disabled", "route.disabled", "never sets DISABLE", ENTRIES_CLEAR(0, 0x80)),
    IN_REPORT("keeps-removed", "route.disabled", "keeps the last entry after its device has gone",
              .received = never_shrink),
    IN_REPORT("lacks-device-type", "route.device-type", "gives device type 0",
              ENTRIES_CLEAR(0, 0x70)),
    IN_REPORT("all-end-devices", "route.device-type", "calls an expander an end device",
              .handled = all_end_devices),
    IN_REPORT("never-participating", "route.participating", "never sets ZONE PARTICIPATING",
              ENTRIES_CLEAR(1, 0x10)),
    IN_REPORT("all-participating", "route.participating", "sets ZONE PARTICIPATING for disks",
              ENTRIES_SET(1, 0x10)),
    IN_REPORT("lacks-group", "route.zone-group", "gives zone group 0", ENTRIES_CLEAR(2, 0x7F)),
    IN_REPORT("group-6-bit", "route.zone-group", "gives six bits of the zone group",
              ENTRIES_CLEAR(2, 0x40)),
    {0},
};
