/* Defects in the handling of OPEN address frames. */
#include "transports/sim/draft_2005/quirks.h"

static bool comes_trusted(const struct zoning_hop *hop) {
    return zoning_flags(hop->expander, hop->in) & ZONING_TRUSTED;
}

static bool leaves_trusted(const struct zoning_hop *hop) {
    return zoning_flags(hop->expander, hop->out) & ZONING_TRUSTED;
}

static bool is_smp(const struct zoning_hop *hop) {
    return (hop->received[0] & 0x70) == 0;
}

static bool source_differs(const struct zoning_hop *hop) {
    return zoning_address_at(hop->received + 12) != zoning_peer(hop->expander, hop->in)->address;
}

static void rewrite(struct zoning_hop *hop, size_t at, unsigned value) {
    hop->sent[at] = (uint8_t)value;
    sim_crc_append(hop->sent, DOMAIN_FRAME_BYTES - 4);
}

static void believe_group(struct zoning_hop *hop) {
    if (hop->received[20] & ZONING_ALL)
        hop->zone = (hop->zone & ZONING_ACCESS) | (hop->received[20] & ZONING_ALL);
}

static void believe_access(struct zoning_hop *hop) {
    hop->zone |= hop->received[20] & ZONING_ACCESS;
}

static void grant_access_to_smp_only(struct zoning_hop *hop) {
    if (!comes_trusted(hop) && !is_smp(hop))
        hop->zone &= ZONING_ALL;
}

static void restamp_group(struct zoning_hop *hop) {
    hop->zone = (hop->zone & ZONING_ACCESS) | zoning_group(hop->expander, hop->in);
}

static void grant_access_inside(struct zoning_hop *hop) {
    if (comes_trusted(hop))
        hop->zone |= ZONING_ACCESS;
}

static void pass_legacy_unzoned(struct zoning_hop *hop) {
    if (!comes_trusted(hop) && zoning_peer(hop->expander, hop->in)->kind == PEER_EXPANDER)
        hop->zone |= ZONING_ALL;
}

static void reach_legacy_unchecked(struct zoning_hop *hop) {
    if (hop->routing == ZONING_TABLE || hop->routing == ZONING_SUBTRACTIVE)
        hop->permitted |= !hop->forged && !leaves_trusted(hop);
}

static void skip_source_check(struct zoning_hop *hop) {
    hop->forged = false;
}

static void check_low_dword(struct zoning_hop *hop) {
    hop->forged &= (uint32_t)zoning_address_at(hop->received + 12) !=
                   (uint32_t)zoning_peer(hop->expander, hop->in)->address;
}

static void check_destination(struct zoning_hop *hop) {
    hop->forged |= zoning_flags(hop->expander, hop->in) & ZONING_SOURCE_CHECK && !is_smp(hop);
}

static void check_every_phy(struct zoning_hop *hop) {
    hop->forged |=
        zoning_peer(hop->expander, hop->in)->kind != PEER_EXPANDER && source_differs(hop);
}

static void check_expanders_too(struct zoning_hop *hop) {
    hop->forged |=
        zoning_flags(hop->expander, hop->in) & ZONING_SOURCE_CHECK && source_differs(hop);
}

static void skip_direct_check(struct zoning_hop *hop) {
    hop->permitted |= !hop->forged && hop->routing == ZONING_DIRECT;
}

static void use_group_of_port(struct zoning_hop *hop) {
    if (hop->routing == ZONING_TABLE)
        hop->target_group = zoning_group(hop->expander, hop->out);
}

static void skip_subtractive_check(struct zoning_hop *hop) {
    hop->permitted |= !hop->forged && hop->routing == ZONING_SUBTRACTIVE;
}

static void refuse_subtractive(struct zoning_hop *hop) {
    if (hop->routing == ZONING_SUBTRACTIVE)
        hop->target_group = 0;
}

static void permit_own_group(struct zoning_hop *hop) {
    hop->permitted |= !hop->forged && (hop->zone & ZONING_ALL) == hop->target_group;
}

static void treat_group_0_as_unzoned(struct zoning_hop *hop) {
    hop->permitted |= !hop->forged && (hop->zone & ZONING_ALL) == 0;
}

static void isolate_group_0(struct zoning_hop *hop) {
    hop->permitted &= hop->target_group != 0;
}

static void zone_smp_port(struct zoning_hop *hop) {
    hop->permitted &= hop->routing != ZONING_TO_SMP_PORT || hop->zone != 0;
}

static void stop_while_updating(struct zoning_hop *hop) {
    hop->permitted &= is_smp(hop) || !zoning_node(hop->expander)->updating;
}

static void stop_while_discovering(struct zoning_hop *hop) {
    hop->permitted &= is_smp(hop) || !zoning_state(sim_domain_of(hop->expander))->discovering;
}

static void judge_by_start_table(struct zoning_hop *hop) {
    hop->permitted = !hop->forged && (hop->routing == ZONING_NO_ROUTE ||
                                      sim_permits(&hop->expander->config.start,
                                                  hop->zone & ZONING_ALL, hop->target_group));
}

static void route_by_start_groups(struct zoning_hop *hop) {
    if (hop->routing == ZONING_DIRECT && hop->target_group != ZONING_ALL)
        hop->target_group = hop->expander->config.start.phy_group[hop->out];
}

/* A flag for a phy that does not exist is never seen. */
static void forget_source_violation(struct zoning_hop *hop) {
    if (hop->forged)
        hop->flagged = SIM_MAX_PHYS - 1;
}

static void forget_zone_violation(struct zoning_hop *hop) {
    if (!hop->forged)
        hop->flagged = SIM_MAX_PHYS - 1;
}

static void flag_destination_too(struct zoning_hop *hop) {
    if (!hop->permitted && hop->routing == ZONING_DIRECT)
        hop->expander->state.zoning[SIM_CURRENT].phy_flags[hop->out] |= ZONING_VIOLATION;
}

static void clear_on_success(struct zoning_hop *hop) {
    if (hop->permitted)
        hop->expander->state.zoning[SIM_CURRENT].phy_flags[hop->in] &= ~ZONING_VIOLATION;
}

static void leak_group(struct zoning_hop *hop) {
    rewrite(hop, 20, hop->sent[20] | (hop->zone & ZONING_ALL));
}

static void leak_access(struct zoning_hop *hop) {
    rewrite(hop, 20, hop->sent[20] | (hop->zone & ZONING_ACCESS));
}

static void drop_access_inside(struct zoning_hop *hop) {
    if (comes_trusted(hop) && leaves_trusted(hop) && !is_smp(hop))
        rewrite(hop, 20, hop->zone & ZONING_ALL);
}

static void stamp_six_bits(struct zoning_hop *hop) {
    if (!comes_trusted(hop) && (hop->zone & ZONING_ALL) != ZONING_ALL)
        rewrite(hop, 20, hop->sent[20] & ~0x40U);
}

static void clobber_tag(struct zoning_hop *hop) {
    rewrite(hop, 2, 0xFF);
}

static void keep_old_crc(struct zoning_hop *hop) {
    for (size_t i = DOMAIN_FRAME_BYTES - 4; !is_smp(hop) && i < DOMAIN_FRAME_BYTES; i++)
        hop->sent[i] = hop->received[i];
}

// clang-format off
const struct sim_quirk draft_2005_connection_defects[] = {
    {"believes-claimed-group", "open.untrusted-in",
     "a source group in an OPEN from an untrusted phy is believed",
     LINK_HOOKS(.admitted = believe_group)},
    {"believes-claimed-access", "open.untrusted-in",
     "ACCESS ZONE MANAGEMENT in an OPEN from an untrusted phy is believed",
     LINK_HOOKS(.admitted = believe_access)},
    {"access-for-smp-only", "open.untrusted-in",
     "a supervisor's phy sets ACCESS ZONE MANAGEMENT only in SMP connections",
     LINK_HOOKS(.admitted = grant_access_to_smp_only)},
    {"stamps-six-bits", "open.untrusted-in", "a user group is put into an OPEN as six bits",
     LINK_HOOKS(.leaving = stamp_six_bits)},
    {"restamps-trusted-open", "open.trusted",
     "a trusted phy puts its own group into an OPEN", LINK_HOOKS(.admitted = restamp_group)},
    {"trust-grants-access", "open.trusted",
     "whatever comes over a trusted phy may manage zones",
     LINK_HOOKS(.admitted = grant_access_inside)},
    {"drops-access-inside", "open.trusted",
     "ACCESS ZONE MANAGEMENT is lost between two trusted phys",
     LINK_HOOKS(.leaving = drop_access_inside)},
    {"leaks-group", "open.untrusted-out", "the source group leaves by untrusted phys",
     LINK_HOOKS(.leaving = leak_group)},
    {"leaks-access", "open.untrusted-out", "ACCESS ZONE MANAGEMENT leaves by untrusted phys",
     LINK_HOOKS(.leaving = leak_access)},
    {"clobbers-tag", "open.otherwise-unchanged", "a forwarded OPEN loses half its connection tag",
     LINK_HOOKS(.leaving = clobber_tag)},
    {"stale-open-crc", "open.otherwise-unchanged",
     "the CRC of an OPEN is not renewed after its zone fields change",
     LINK_HOOKS(.leaving = keep_old_crc)},

    {"no-direct-check", "zone.direct", "an OPEN to an attached device is never checked",
     LINK_HOOKS(.judged = skip_direct_check)},
    {"own-group-always-permitted", "zone.direct", "the diagonal of the table is not consulted",
     LINK_HOOKS(.judged = permit_own_group)},
    {"table-route-uses-port-group", "zone.table",
     "a table route is checked against the group of its port, not of its entry",
     LINK_HOOKS(.routed = use_group_of_port)},
    {"no-subtractive-check", "zone.subtractive", "a subtractive route is never checked",
     LINK_HOOKS(.judged = skip_subtractive_check)},
    {"subtractive-is-group-0", "zone.subtractive",
     "a subtractive route is checked against group 0", LINK_HOOKS(.routed = refuse_subtractive)},
    {"group-0-unzoned", "zone.group-0", "group 0 may open a connection to anything",
     LINK_HOOKS(.judged = treat_group_0_as_unzoned)},
    {"group-0-unreachable", "zone.group-127", "not even group 127 reaches group 0",
     LINK_HOOKS(.judged = isolate_group_0)},
    {"smp-port-zoned", "zone.smp-port", "group 0 cannot reach the expander's SMP port",
     LINK_HOOKS(.judged = zone_smp_port)},
    {"legacy-unzoned", "zone.legacy", "an OPEN from a legacy expander counts as group 127",
     LINK_HOOKS(.admitted = pass_legacy_unzoned)},
    {"legacy-open-to-all", "zone.legacy", "an OPEN routed to a legacy expander is never checked",
     LINK_HOOKS(.judged = reach_legacy_unchecked)},
    {"stops-while-updating", "update.no-interruption",
     "every OPEN is rejected until UPDATE COMPLETE", LINK_HOOKS(.judged = stop_while_updating)},
    {"stops-while-discovering", "update.no-interruption",
     "every OPEN is rejected during the self-discovery that follows CONFIGURE PHY ZONE",
     LINK_HOOKS(.judged = stop_while_discovering, .discovery_ms = 200)},
    {"table-not-enforced", "update.in-effect",
     "a written table is reported, but the one from power on is enforced",
     LINK_HOOKS(.judged = judge_by_start_table)},
    {"group-not-enforced", "phy-zone.in-effect",
     "a written group is reported, but a destination keeps its old one",
     LINK_HOOKS(.routed = route_by_start_groups)},

    {"no-source-check", "source.mismatch", "SOURCE CHECK is stored and never acted on",
     LINK_HOOKS(.admitted = skip_source_check)},
    {"source-check-32-bits", "source.mismatch", "the source check compares only the low dword",
     LINK_HOOKS(.admitted = check_low_dword)},
    {"source-check-rejects-all", "source.match", "the source check rejects the true address too",
     LINK_HOOKS(.admitted = check_destination)},
    {"source-check-always-on", "source.unchecked", "phys check the source without SOURCE CHECK",
     LINK_HOOKS(.admitted = check_every_phy)},
    {"source-check-on-expanders", "source.end-devices-only",
     "the source check also runs on a link to an expander",
     LINK_HOOKS(.admitted = check_expanders_too)},
    {"source-violation-unflagged", "violation.source", "a forged source sets no ZONE VIOLATION",
     LINK_HOOKS(.judged = forget_source_violation)},
    {"zone-violation-unflagged", "violation.zone", "a forbidden OPEN sets no ZONE VIOLATION",
     LINK_HOOKS(.judged = forget_zone_violation)},
    {"violation-flags-destination", "violation.only-sender",
     "ZONE VIOLATION is set on the destination's phy as well",
     LINK_HOOKS(.judged = flag_destination_too)},
    {"violation-cleared-by-traffic", "violation.kept", "a permitted OPEN clears ZONE VIOLATION",
     LINK_HOOKS(.judged = clear_on_success)},
    {0},
};
// clang-format on
