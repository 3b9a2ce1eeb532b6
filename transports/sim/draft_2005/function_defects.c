/* Defects in the SMP functions. */
#include <string.h>

#include "transports/sim/defects/family.h"
#include "transports/sim/domain/legacy.h"
#include "transports/sim/draft_2005/quirks.h"

#define NO_ACCESS SIM_FAULT(SIM_UNKNOWN_FUNCTION)
#define NOT_ACTIVE SIM_FAULT(SIM_FAILED)

static struct sim_zoning *now(const struct sim_call *call) {
    return &call->expander->state.zoning[SIM_CURRENT];
}

static const struct sim_zoning *before(const struct sim_call *call) {
    return &call->before->zoning[SIM_CURRENT];
}

static unsigned operation(const struct sim_call *call) {
    return sim_get8(call, 9) >> 4;
}

static bool is_single(const struct sim_call *call) {
    return sim_accepted(call) && operation(call) == ZONING_SET_SINGLE;
}

static bool is_batch(const struct sim_call *call) {
    return sim_accepted(call) && operation(call) == ZONING_SET_BATCH;
}

static uint8_t source_of(const struct sim_call *call) {
    return sim_get8(call, 6) & ZONING_ALL;
}

static uint8_t target_of(const struct sim_call *call) {
    return sim_get8(call, 7) & ZONING_ALL;
}

static bool is_hidden(const struct sim_call *call) {
    return sim_accepted(call) && call->response[13] == 0x1;
}

/* Flips the bits `b` of byte `a`. */
static void spoil_refusal(struct sim_call *call) {
    if (!sim_accepted(call))
        call->response[call->quirk->a] ^= (uint8_t)call->quirk->b;
}

static void swallow_refusal(struct sim_call *call) {
    call->silent = !sim_accepted(call);
}

/* `a` is a signed number of bytes. */
static void resize_response(struct sim_call *call) {
    int32_t change = (int32_t)call->quirk->a;
    if (sim_accepted(call) && change > 0)
        sim_extend(call, (size_t)change);
    else if (sim_accepted(call))
        call->response_length -= (size_t)-change;
}

/* These take faults in `a`. */
static void overlook(struct sim_call *call) {
    call->faults &= ~call->quirk->a;
}

static void need_access(struct sim_call *call) {
    call->faults |= zoning_node(call->expander)->access ? 0 : NO_ACCESS;
}

static void need_active(struct sim_call *call) {
    if (zoning_node(call->expander)->supervisor != call->origin.address)
        call->faults |= NOT_ACTIVE;
}

static void act_anyway(struct sim_call *call) {
    if (call->faults == call->quirk->a)
        call->function->act(call);
}

static void let_anyone_set_priority(struct sim_call *call) {
    if (operation(call) < ZONING_SET_SINGLE && !(call->faults & NO_ACCESS))
        call->faults &= ~NOT_ACTIVE;
}

static void accept_while_propagating(struct sim_call *call) {
    if (zoning_node(call->expander)->propagated_us)
        call->faults &= ~NOT_ACTIVE;
}

static void report_legacy_zones(struct sim_call *call) {
    legacy_report_general(call);
    call->response[8] = 0x80;
}

static void mislead_legacy_expanders(struct zoning_discovery *discovery) {
    struct sim_domain *domain = sim_domain_of(discovery->expander);
    for (unsigned i = 0; i < domain->fabric.topology->expander_count; i++)
        if (sim_domain_plan(domain, i)->legacy)
            sim_firmware_find(&domain->expanders[i].config.firmware, SIM_REPORT_GENERAL)->act =
                report_legacy_zones;
}

static void refuse_last_group(struct sim_call *call) {
    if (sim_get8(call, 9) == zoning_plan(call->expander)->zones - 2)
        call->faults |= SIM_FAULT(SIM_FAILED);
}

static void use_reserved_status(struct sim_call *call) {
    if (sim_accepted(call) && call->response[11] & 0x0F)
        call->response[11] |= 0x08;
}

static void leak_when_hidden(struct sim_call *call) {
    uint8_t phy = sim_get8(call, 9);
    if (!is_hidden(call))
        return;
    if (call->quirk->a == 24)
        sim_put64(call->response + 24, zoning_peer(call->expander, phy)->address);
    else if (call->quirk->a == 42)
        call->response[42] = call->expander->state.phy_change_count[phy];
    else
        call->response[49] = zoning_group(call->expander, phy);
}

static void see_everything(struct sim_call *call) {
    call->origin.group = ZONING_ALL;
}

static void see_by_arrival_phy(struct sim_call *call) {
    call->origin.has_group = false;
}

static void see_only_own_group(struct sim_call *call) {
    bool logical = !(sim_get8(call, 8) & 0x01) && call->origin.group != ZONING_ALL;
    if (logical && zoning_group(call->expander, sim_get8(call, 9)) != call->origin.group)
        call->origin.group = 0;
}

static void freeze_change_count(struct sim_call *call) {
    if (sim_accepted(call))
        sim_put16(call->response + 4, 1);
}

static void announce_nothing(struct sim_expander *expander, const struct sim_broadcast *broadcast) {
    (void)expander;
    (void)broadcast;
}

/* For the operations that are bits of `a`; CONFIGURE PHY ZONE sets all. */
static void mute(struct sim_call *call) {
    if (call->quirk->a >> operation(call) & 1)
        call->expander->config.broadcast = announce_nothing;
}

static void unmute(struct sim_call *call) {
    call->expander->config.broadcast = sim_domain_originate;
}

/* Clears the flags `a` and the bits `b` of a user group, except on links to expanders. */
static void lose_phy_bits(struct sim_call *call) {
    for (unsigned phy = 0; phy < call->expander->config.phy_count; phy++) {
        if (zoning_peer(call->expander, phy)->kind == PEER_EXPANDER)
            continue;
        now(call)->phy_flags[phy] &= (uint8_t)~call->quirk->a;
        if (now(call)->phy_group[phy] != ZONING_ALL)
            now(call)->phy_group[phy] &= (uint8_t)~call->quirk->b;
    }
}

static void write_padding_too(struct sim_call *call) {
    unsigned next = sim_get8(call, 6) + sim_get8(call, 7);
    if (sim_accepted(call) && sim_get8(call, 7) % 2 &&
        zoning_peer(call->expander, next % TOPOLOGY_MAX_PHYS)->kind == PEER_NONE)
        now(call)->phy_group[next % SIM_MAX_PHYS] = 0;
}

static void write_first_phy_only(struct sim_call *call) {
    for (unsigned i = 1; sim_accepted(call) && i < sim_get8(call, 7); i++) {
        uint8_t phy = (uint8_t)(sim_get8(call, 6) + i);
        now(call)->phy_group[phy] = before(call)->phy_group[phy];
    }
}

static void refuse_empty_list(struct sim_call *call) {
    bool has_list = call->function->role == SIM_LOAD_PHYS || operation(call) == ZONING_SET_BATCH;
    if (has_list && sim_get8(call, call->quirk->a) == 0)
        call->faults |= SIM_FAULT(SIM_BAD_LENGTH);
}

static void refuse_last_phy(struct sim_call *call) {
    if (sim_get8(call, 6) + sim_get8(call, 7) == (int)call->expander->config.phy_count)
        call->faults |= SIM_FAULT(SIM_NO_SUCH_PHY);
}

static void write_one_way(struct sim_call *call) {
    uint8_t source = source_of(call);
    uint8_t target = target_of(call);
    if (is_single(call) && source != target)
        sim_set_permission(now(call), target, source, sim_permits(before(call), target, source));
}

static void only_grant(struct sim_call *call) {
    bool applies = call->quirk->a == ZONING_SET_SINGLE ? is_single(call) : is_batch(call);
    for (size_t row = 0; applies && row <= ZONING_ALL; row++)
        for (size_t i = 0; i < ZONING_ROW_BYTES; i++)
            now(call)->permissions[row][i] |= before(call)->permissions[row][i];
}

static void write_fixed_single(struct sim_call *call) {
    if (is_single(call) &&
        (source_of(call) == call->quirk->a || target_of(call) == call->quirk->a)) {
        sim_set_permission(now(call), source_of(call), target_of(call), sim_get8(call, 7) >> 7);
        sim_set_permission(now(call), target_of(call), source_of(call), sim_get8(call, 7) >> 7);
    }
}

static void write_fixed_column(struct sim_call *call) {
    uint8_t column = (uint8_t)call->quirk->a;
    for (unsigned i = 0; is_batch(call) && i < sim_get8(call, 11); i++) {
        uint8_t byte = sim_get8(call, 12 + ZONING_ROW_BYTES * (i + 1) - 1 - column / 8);
        if ((sim_get8(call, 10) + i) % ZONING_ALL != 0)
            sim_set_permission(now(call), (uint8_t)(sim_get8(call, 10) + i), column,
                               byte >> column % 8 & 1);
    }
}

static void start_with_entry_flipped(struct sim_call *call) {
    uint8_t source = (uint8_t)call->quirk->a;
    uint8_t target = (uint8_t)call->quirk->b;
    sim_set_permission(now(call), source, target, !sim_permits(now(call), source, target));
}

static void drop_rows_past_32(struct sim_call *call) {
    for (unsigned i = 32; is_batch(call) && i < sim_get8(call, 11); i++)
        memcpy(now(call)->permissions[sim_get8(call, 10) + i],
               before(call)->permissions[sim_get8(call, 10) + i], SIM_ROW_BYTES);
}

static void let_batch_bit_decide(struct sim_call *call) {
    if (operation(call) == ZONING_SET_SINGLE && sim_get8(call, 9) & 0x04)
        sim_patch_request(call, 9, sim_get8(call, 9) | ZONING_SET_BATCH << 4);
}

static void keep_one_priority_bit(struct sim_call *call) {
    zoning_node(call->expander)->priority &= 0x1;
}

static void report_one_more(struct sim_call *call) {
    if (sim_get8(call, 7) < 8)
        sim_patch_request(call, 7, sim_get8(call, 7) + 1U);
}

static void report_64_rows(struct sim_call *call) {
    if (!sim_accepted(call) || call->response[7] != 63 || sim_get8(call, 7) < 64)
        return;
    sas2_read_descriptor(now(call), call->response[6] + call->response[7]++,
                         sim_extend(call, ZONING_ROW_BYTES), ZONING_ROW_BYTES);
}

static void page_from_first_route(struct sim_call *call) {
    if (sim_accepted(call) && call->response[4] > 0 && sim_get16(call, 6) > 0)
        memset(call->response + 12, 0x80, 1);
}

static void never_clear_violation(struct sim_call *call) {
    memcpy(now(call)->phy_flags, before(call)->phy_flags, sizeof now(call)->phy_flags);
}

static void clear_all_violations(struct sim_call *call) {
    for (size_t phy = 0; sim_get8(call, 10) != 0 && phy < SIM_MAX_PHYS; phy++)
        now(call)->phy_flags[phy] &= ~ZONING_VIOLATION;
}

#define SINGLE (1U << ZONING_SET_SINGLE)
#define BATCH (1U << ZONING_SET_BATCH)

// clang-format off
const struct sim_quirk draft_2005_function_defects[] = {
    {"refusal-frame-type", "framing.frame-type", "a refusal starts with 40h",
     .framed = spoil_refusal, .a = 0, .b = 0x01},
    {"refusal-function", "framing.function-echo", "a refusal drops the top bit of the function",
     .framed = spoil_refusal, .a = 1, .b = 0x80},
    {"refusal-crc", "framing.response-crc", "the CRC of a refusal is worked out too early",
     .sealed = spoil_refusal, .a = 3, .b = 0x80},
    {"refusal-unsent", "framing.answered", "a refusal is never sent", .sealed = swallow_refusal},
    {"odd-response", "framing.response-size", "CONFIGURE PHY ZONE answers with two extra bytes",
     SIM_LOAD_PHYS, .framed = resize_response, .a = 2},
    {"short-route-information", "framing.fixed-size", "REPORT ROUTE INFORMATION is a dword short",
     SIM_REPORT_PHY, .framed = resize_response, .a = (uint32_t)-4},
    {"route-list-padded", "framing.list-length", "a dword follows the route descriptors",
     SIM_REPORT_ROUTES, .framed = resize_response, .a = 4},
    {"no-length-check", "framing.request-length", "a request may have any length",
     SIM_REPORT_PERMISSIONS | SIM_REPORT_ROUTES | SIM_LOADS, .checked = overlook,
     .a = SIM_FAULT(SIM_BAD_LENGTH)},
    {"no-crc-check", "framing.bad-crc-ignored", "the CRC of a request is not checked",
     .checked = overlook, .a = SIM_FAULT(SIM_DROP_CRC)},
    {"no-route-table-function", "function.accepted", "REPORT ZONE ROUTE TABLE is missing",
     SIM_REPORT_ROUTES, .configure = sim_configure_remove},

    {"129-zones", "general.zones", "NUMBER OF ZONES is one too many", SIM_REPORT_GENERAL,
     SETS_BITS(8, 0x01)},
    {"legacy-claims-zones", "general.legacy-zones", "an expander without zoning reports 128 zones",
     LINK_HOOKS(.discovered = mislead_legacy_expanders)},
    {"table-configurable", "general.self-configuring", "CONFIGURABLE ROUTE TABLE is set",
     SIM_REPORT_GENERAL, SETS_BITS(10, 0x01)},
    {"last-group-refused", "general.groups", "the highest user group cannot be given to a phy",
     SIM_LOAD_PHYS, .checked = refuse_last_group},
    {"always-supervising", "general.status", "SUPERVISING STATUS is never zero",
     SIM_REPORT_GENERAL, SETS_BITS(11, 0x02)},
    {"reserved-status", "general.status", "an active expander reports a reserved status",
     SIM_REPORT_GENERAL, .handled = use_reserved_status},

    {"anyone-reads-table", "access.unknown-function", "REPORT ZONE PERMISSION needs no access",
     SIM_REPORT_PERMISSIONS, .checked = overlook, .a = NO_ACCESS},
    {"anyone-reads-routes", "access.unknown-function", "REPORT ZONE ROUTE TABLE needs no access",
     SIM_REPORT_ROUTES, .checked = overlook, .a = NO_ACCESS},
    {"anyone-writes-table", "access.unknown-function", "CONFIGURE ZONE PERMISSION needs no access",
     SIM_LOAD_PERMISSIONS, .checked = overlook, .a = NO_ACCESS | NOT_ACTIVE},
    {"anyone-writes-phys", "access.phy-zone-refused", "CONFIGURE PHY ZONE needs no access",
     SIM_LOAD_PHYS, .checked = overlook, .a = NO_ACCESS | NOT_ACTIVE},
    {"phy-zone-fails", "access.phy-zone-unknown", "without access, CONFIGURE PHY ZONE gets 02h",
     SIM_LOAD_PHYS, .checked = overlook, .a = NO_ACCESS},
    {"unknown-but-done", "access.no-effect", "a change without access is refused, and made",
     SIM_LOADS, .handled = act_anyway, .a = NO_ACCESS | NOT_ACTIVE},
    {"failed-but-done", "access.no-effect", "a standby supervisor's change is refused, and made",
     SIM_LOADS, .handled = act_anyway, .a = NOT_ACTIVE},
    {"standby-writes-phys", "access.active-only", "any supervisor may use CONFIGURE PHY ZONE",
     SIM_LOAD_PHYS, .checked = overlook, .a = NOT_ACTIVE},
    {"standby-writes-table", "access.active-only", "any supervisor may write the table",
     SIM_LOAD_PERMISSIONS, .checked = overlook, .a = NOT_ACTIVE},
    {"standby-sets-priority", "access.active-only", "any supervisor may set the priority",
     SIM_LOAD_PERMISSIONS, .checked = let_anyone_set_priority},
    {"standby-cannot-read", "access.reports", "only the active supervisor may read routes",
     SIM_REPORT_ROUTES, .checked = need_active},
    {"route-information-needs-access", "access.sas11", "hosts get no REPORT ROUTE INFORMATION",
     SIM_REPORT_PHY, .checked = need_access},
    {"writes-while-propagating", "propagation.busy", "an update is taken during propagation",
     SIM_LOAD_PERMISSIONS, .checked = accept_while_propagating},

    {"hidden-address-shown", "discover.hidden", "a hidden phy shows its attached address",
     SIM_DISCOVER, .handled = leak_when_hidden, .a = 24},
    {"nothing-hidden", "discover.hidden", "DISCOVER ignores the table", SIM_DISCOVER,
     .received = see_everything},
    {"masks-by-arrival-phy", "discover.hidden",
     "DISCOVER uses the group of the link, not that of the OPEN", SIM_DISCOVER,
     .received = see_by_arrival_phy},
    {"hidden-group-shown", "discover.hidden-zone", "a hidden phy shows its group", SIM_DISCOVER,
     .handled = leak_when_hidden, .a = 49},
    {"hidden-count-shown", "discover.hidden-count", "a hidden phy shows its change count",
     SIM_DISCOVER, .handled = leak_when_hidden, .a = 42},
    {"sees-only-own-group", "discover.visible", "DISCOVER hides other groups, permitted or not",
     SIM_DISCOVER, .received = see_only_own_group},
    {"always-logical", "discover.physical", "NO ZONE MASKING is ignored", SIM_DISCOVER,
     READS_ONLY(8, (uint8_t)~0x01), .unrestorable = true},
    {"supervisor-always-physical", "discover.hidden", "a supervisor's DISCOVER is never masked",
     SIM_DISCOVER, READS_AS_SET(8, 0x01)},
    {"phy-count-stuck", "discover.phy-count", "PHY CHANGE COUNT is always zero", SIM_DISCOVER,
     CLEARS_BITS(42, 0xFF)},
    {"expander-count-stuck", "discover.expander-count", "EXPANDER CHANGE COUNT never moves",
     SIM_REPORT_GENERAL, .handled = freeze_change_count},
    {"controls-hidden-phy", "discover.phy-control", "PHY CONTROL ignores the table",
     SIM_PHY_CONTROL, .received = see_everything},
    {"hidden-route-shown", "discover.route-information",
     "REPORT ROUTE INFORMATION ignores the table", SIM_REPORT_PHY, .received = see_everything},

    {"source-check-unreported", "phy-zone.reported", "DISCOVER leaves out SOURCE CHECK",
     SIM_DISCOVER, CLEARS_BITS(48, ZONING_SOURCE_CHECK),
     .unrestorable = true},
    {"priority-three-bits", "phy-zone.reported", "the top bit of a phy's priority is lost",
     SIM_LOAD_PHYS, .handled = lose_phy_bits, .a = 0x08},
    {"trusts-only-expanders", "phy-zone.reported", "TRUSTED is kept only on links to expanders",
     SIM_LOAD_PHYS, .handled = lose_phy_bits, .a = ZONING_TRUSTED},
    {"group-six-bits", "phy-zone.reported", "user groups are stored in six bits", SIM_LOAD_PHYS,
     .handled = lose_phy_bits, .b = 0x40},
    {"padding-is-descriptor", "phy-zone.range", "the padding of an odd list is written to a phy",
     SIM_LOAD_PHYS, .handled = write_padding_too},
    {"first-descriptor-only", "phy-zone.range", "only the first descriptor sets a group",
     SIM_LOAD_PHYS, .handled = write_first_phy_only},
    {"empty-phy-list-refused", "phy-zone.range", "a list of no phys gets 03h", SIM_LOAD_PHYS,
     .checked = refuse_empty_list, .a = 7},
    {"last-phy-refused", "phy-zone.range", "the range check is off by one", SIM_LOAD_PHYS,
     .checked = refuse_last_phy},
    {"overrun-half-done", "phy-zone.atomic", "a list past the last phy is refused after writing",
     SIM_LOAD_PHYS, .handled = act_anyway, .a = SIM_FAULT(SIM_NO_SUCH_PHY)},
    {"phy-zone-unannounced", "phy-zone.broadcast", "CONFIGURE PHY ZONE causes no broadcast",
     SIM_LOAD_PHYS, .checked = mute, .handled = unmute, .a = ~0U},

    {"group-0-reaches-itself", "permission.group-0", "the table starts with P[0,0] set",
     .started = start_with_entry_flipped, .a = 0, .b = 0},
    {"group-0-single-writable", "permission.group-0", "a single write can open group 0",
     SIM_LOAD_PERMISSIONS, .handled = write_fixed_single, .a = 0},
    {"group-0-batch-writable", "permission.group-0", "a batch write can open column 0",
     SIM_LOAD_PERMISSIONS, .handled = write_fixed_column, .a = 0},
    {"group-127-misses-126", "permission.group-127", "the table starts with P[127,126] clear",
     .started = start_with_entry_flipped, .a = ZONING_ALL, .b = 126},
    {"group-127-single-writable", "permission.group-127", "a single write can close group 127",
     SIM_LOAD_PERMISSIONS, .handled = write_fixed_single, .a = ZONING_ALL},
    {"group-127-batch-writable", "permission.group-127", "a batch write can close column 127",
     SIM_LOAD_PERMISSIONS, .handled = write_fixed_column, .a = ZONING_ALL},
    {"single-one-way", "permission.symmetric", "a single write skips the mirror entry",
     SIM_LOAD_PERMISSIONS, .handled = write_one_way},
    {"single-only-grants", "permission.single", "a single write cannot clear an entry",
     SIM_LOAD_PERMISSIONS, .handled = only_grant, .a = ZONING_SET_SINGLE},
    {"target-six-bits", "permission.single", "TARGET GROUP ID is read as six bits",
     SIM_LOAD_PERMISSIONS, READS_ONLY(7, (uint8_t)~0x40)},
    {"batch-only-grants", "permission.batch", "a batch write is ORed into the table",
     SIM_LOAD_PERMISSIONS, .handled = only_grant, .a = ZONING_SET_BATCH},
    {"batch-of-32", "permission.batch", "rows past the 32nd of a batch are dropped",
     SIM_LOAD_PERMISSIONS, .handled = drop_rows_past_32},
    {"empty-batch-refused", "permission.batch", "a batch of no rows gets 03h",
     SIM_LOAD_PERMISSIONS, .checked = refuse_empty_list, .a = 11},
    {"batch-bit-decides", "permission.operation", "the BATCH bit overrides SET SINGLE",
     SIM_LOAD_PERMISSIONS, .received = let_batch_bit_decide},
    {"priority-one-bit", "permission.set-priority", "OPERATION sets only the low bit of a priority",
     SIM_LOAD_PERMISSIONS, .handled = keep_one_priority_bit},
    {"single-unannounced", "permission.broadcast", "a single write causes no broadcast",
     SIM_LOAD_PERMISSIONS, .checked = mute, .handled = unmute, .a = SINGLE},
    {"batch-unannounced", "permission.broadcast", "a batch write causes no broadcast",
     SIM_LOAD_PERMISSIONS, .checked = mute, .handled = unmute, .a = BATCH},
    {"priority-unannounced", "election.broadcast", "a new priority causes no broadcast",
     SIM_LOAD_PERMISSIONS, .checked = mute, .handled = unmute, .a = ~(SINGLE | BATCH)},

    {"report-one-row-more", "report.rows", "a small report has one row more than asked",
     SIM_REPORT_PERMISSIONS, .received = report_one_more},
    {"report-start-unechoed", "report.rows", "the report leaves out its first index",
     SIM_REPORT_PERMISSIONS, CLEARS_BITS(6, 0xFF)},
    {"report-64-rows", "report.limit", "a report holds up to 64 rows", SIM_REPORT_PERMISSIONS,
     .handled = report_64_rows},
    {"report-always-configuring", "report.configuring", "CONFIGURING outlasts UPDATE COMPLETE",
     SIM_REPORT_PERMISSIONS, SETS_BITS(3, 0x01)},
    {"route-phy-unechoed", "route.paging", "the route report leaves out its phy",
     SIM_REPORT_ROUTES, CLEARS_BITS(5, 0xFF)},
    {"route-page-loses-first", "route.paging", "a later page starts with a disabled entry",
     SIM_REPORT_ROUTES, .handled = page_from_first_route},
    {"end-of-entries-never", "route.end-of-entries", "END OF ENTRIES is never set",
     SIM_REPORT_ROUTES, CLEARS_BITS(11, 0x01)},
    {"end-of-entries-always", "route.end-of-entries", "END OF ENTRIES is always set",
     SIM_REPORT_ROUTES, SETS_BITS(11, 0x01)},
    {"routes-always-configuring", "route.configuring", "the route report always says CONFIGURING",
     SIM_REPORT_ROUTES, SETS_BITS(11, 0x02)},

    {"violation-never-cleared", "violation.cleared", "CLEAR ERROR LOG leaves ZONE VIOLATION",
     SIM_PHY_CONTROL, .handled = never_clear_violation, .unrestorable = true},
    {"violations-cleared-together", "violation.kept", "CLEAR ERROR LOG clears every phy",
     SIM_PHY_CONTROL, .handled = clear_all_violations},
    {0},
};
// clang-format on
