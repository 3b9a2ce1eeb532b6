/* Defects in what follows a link event: group reassignment, the election, routes, propagation. */
#include "transports/sim/draft_2005/quirks.h"

static bool is_sata(const struct zoning_arrival *arrival) {
    return arrival->now.kind == PEER_SATA && arrival->last.kind == PEER_SATA;
}

static bool is_replaced(const struct zoning_arrival *arrival) {
    return arrival->last.kind != PEER_NONE && !is_sata(arrival);
}

static void forget_sas_target(struct zoning_arrival *arrival) {
    arrival->keeps_group &= arrival->now.kind != PEER_TARGET;
}

static void time_out_sas_target(struct zoning_arrival *arrival) {
    arrival->keeps_group &= arrival->now.kind != PEER_TARGET || arrival->down_for_us < 500000;
}

static void forget_source_check(struct zoning_arrival *arrival) {
    arrival->flags &= ~ZONING_SOURCE_CHECK;
}

static void keep_for_any_sas(struct zoning_arrival *arrival) {
    arrival->keeps_group |= is_replaced(arrival);
}

static void compare_low_dword(struct zoning_arrival *arrival) {
    arrival->keeps_group |=
        is_replaced(arrival) && (uint32_t)arrival->now.address == (uint32_t)arrival->last.address;
}

static void forget_sata(struct zoning_arrival *arrival) {
    arrival->keeps_group &= !is_sata(arrival);
}

static void keep_for_any_sata(struct zoning_arrival *arrival) {
    arrival->keeps_group |= is_sata(arrival);
}

static void keep_for_first_device(struct zoning_arrival *arrival) {
    arrival->keeps_group |= arrival->last.kind == PEER_NONE;
}

static void compare_three_bits(struct zoning_candidate *candidate) {
    candidate->priority &= 0x7;
}

static void compare_address_only(struct zoning_candidate *candidate) {
    candidate->priority = 1;
}

static void prefer_low_address(struct zoning_candidate *candidate) {
    candidate->rank = ~candidate->rank;
}

static void prefer_low_expander(struct zoning_candidate *candidate) {
    if (!candidate->peer)
        prefer_low_address(candidate);
}

static void rank_by_low_dword(struct zoning_candidate *candidate) {
    candidate->rank = (uint32_t)candidate->rank;
}

static void admit_priority_0(struct zoning_candidate *candidate) {
    candidate->eligible |= !candidate->peer;
}

static void admit_targets(struct zoning_candidate *candidate) {
    candidate->eligible |=
        candidate->priority && candidate->peer && candidate->peer->kind == PEER_TARGET;
}

static void admit_attached_expanders(struct zoning_candidate *candidate) {
    candidate->eligible |=
        candidate->priority && candidate->peer && candidate->peer->kind == PEER_EXPANDER;
}

static void bar_expanders(struct zoning_candidate *candidate) {
    candidate->eligible &= candidate->peer != NULL;
}

static void overlook_lower_expanders(struct zoning_candidate *candidate) {
    candidate->eligible &= candidate->at <= candidate->voter;
}

static void look_only_here(struct zoning_candidate *candidate) {
    candidate->eligible &= candidate->at == candidate->voter;
}

static void bar_priority_1(struct zoning_candidate *candidate) {
    candidate->eligible &= !candidate->peer || candidate->priority > 1;
}

static bool is_attached(const struct sim_domain *domain, uint64_t address) {
    for (unsigned i = 0; i < domain->fabric.topology->expander_count; i++)
        if (fabric_port(&domain->fabric, i, address) >= 0)
            return true;
    return false;
}

static void leave_seat_empty(struct zoning_discovery *discovery) {
    uint64_t last = zoning_node(discovery->expander)->supervisor;
    if (last && !is_attached(sim_domain_of(discovery->expander), last))
        discovery->supervisor = 0;
}

static void elect_nobody(struct zoning_discovery *discovery) {
    discovery->supervisor = 0;
}

static void keep_last_supervisor(struct zoning_discovery *discovery) {
    if (discovery->supervisor == 0)
        discovery->supervisor = zoning_node(discovery->expander)->supervisor;
}

static void ignore_added(struct zoning_discovery *discovery) {
    discovery->copies_table &= !(discovery->members & ~zoning_node(discovery->expander)->members);
}

static void ignore_removed(struct zoning_discovery *discovery) {
    discovery->copies_table &= !(zoning_node(discovery->expander)->members & ~discovery->members);
}

static void copy_to_neighbours(struct sim_expander *from, struct sim_expander *to, bool *wanted) {
    *wanted =
        fabric_port(&sim_domain_of(from)->fabric, sim_domain_index(from), to->config.address) >= 0;
}

static void omit_expanders(struct zoning_route *route, const struct zoning_route *old) {
    (void)old;
    route->disabled = route->device_type == SIM_EXPANDER_DEVICE;
}

static void omit_newcomers(struct zoning_route *route, const struct zoning_route *old) {
    route->disabled = !old && route->group == 0;
}

static void keep_old_group(struct zoning_route *route, const struct zoning_route *old) {
    if (old)
        route->group = old->group;
}

static void omit_flags(struct zoning_route *route, const struct zoning_route *old) {
    (void)old;
    route->flags = 0;
}

static void list_all_as_end_devices(struct zoning_route *route, const struct zoning_route *old) {
    (void)old;
    route->device_type = SIM_END_DEVICE;
}

static void keep_forwarding(struct zoning_hop *hop) {
    const struct topology_expander *plan = zoning_plan(hop->expander);
    for (unsigned phy = 0; hop->routing == ZONING_NO_ROUTE && phy < plan->phy_count; phy++) {
        if (plan->phys[phy].routing == ROUTING_TABLE &&
            zoning_peer(hop->expander, phy)->kind == PEER_EXPANDER) {
            hop->routing = ZONING_TABLE;
            hop->out = phy;
            hop->target_group = ZONING_ALL;
        }
    }
}

// clang-format off
const struct sim_quirk draft_2005_self_discovery_defects[] = {
    {"reset-loses-sas-group", "reassign.sas-same", "a SAS target falls to group 0 at each reset",
     LINK_HOOKS(.arrived = forget_sas_target)},
    {"sas-group-times-out", "reassign.sas-same", "the hot-plug timeout also runs for SAS targets",
     LINK_HOOKS(.arrived = time_out_sas_target)},
    {"reset-loses-source-check", "reassign.sas-same", "a phy reset clears SOURCE CHECK",
     LINK_HOOKS(.arrived = forget_source_check)},
    {"swap-keeps-sas-group", "reassign.sas-other", "another SAS device inherits the phy's group",
     LINK_HOOKS(.arrived = keep_for_any_sas)},
    {"swap-compares-32-bits", "reassign.sas-other",
     "a device counts as the same if the low dword of its address is",
     LINK_HOOKS(.arrived = compare_low_dword)},
    {"reset-loses-sata-group", "reassign.sata-quick",
     "a SATA device falls to group 0 at each reset", LINK_HOOKS(.arrived = forget_sata)},
    {"swap-keeps-sata-group", "reassign.sata-slow", "the hot-plug timeout is never looked at",
     LINK_HOOKS(.arrived = keep_for_any_sata)},
    {"new-device-inherits-group", "reassign.new-device",
     "the first device on a phy gets the group that the empty phy had",
     LINK_HOOKS(.arrived = keep_for_first_device)},

    {"election-three-bits", "election.priority", "the election drops the top bit of a priority",
     LINK_HOOKS(.nominated = compare_three_bits)},
    {"election-by-address-only", "election.priority", "any nonzero priority counts the same",
     LINK_HOOKS(.nominated = compare_address_only), .unrestorable = true},
    {"nobody-elected", "election.priority", "the election fails although there are candidates",
     LINK_HOOKS(.discovered = elect_nobody), .needs = "topology=single", .evasive = true},
    {"election-lowest-address", "election.address", "the lower address wins a tie",
     LINK_HOOKS(.nominated = prefer_low_address)},
    {"election-lowest-expander", "election.address", "the lower expander wins a tie",
     LINK_HOOKS(.nominated = prefer_low_expander)},
    {"election-32-bits", "election.address", "a tie is settled by the low dword of the address",
     LINK_HOOKS(.nominated = rank_by_low_dword)},
    {"priority-0-stands", "election.no-candidate", "an expander of priority 0 can be elected",
     LINK_HOOKS(.nominated = admit_priority_0)},
    {"keeps-last-supervisor", "election.no-candidate",
     "with no candidate, the last supervisor is still reported",
     LINK_HOOKS(.discovered = keep_last_supervisor)},
    {"elects-target", "election.smp-initiator", "a device that is no SMP initiator is elected",
     LINK_HOOKS(.nominated = admit_targets)},
    {"elects-through-legacy", "election.attached",
     "a phy's priority makes the legacy expander on it a candidate",
     LINK_HOOKS(.nominated = admit_attached_expanders)},
    {"expanders-never-stand", "election.expander", "only end devices are candidates",
     LINK_HOOKS(.nominated = bar_expanders)},
    {"election-looks-upstream", "election.agreed", "an expander overlooks candidates below it",
     LINK_HOOKS(.nominated = overlook_lower_expanders)},
    {"election-is-local", "election.agreed", "an expander knows only its own candidates",
     LINK_HOOKS(.nominated = look_only_here), .unrestorable = true},
    {"priority-1-never-follows", "election.fail-over", "a host needs a priority above 1 to stand",
     LINK_HOOKS(.nominated = bar_priority_1)},
    {"no-fail-over", "election.fail-over", "nobody follows a supervisor that is removed",
     LINK_HOOKS(.discovered = leave_seat_empty)},

    {"no-refresh-on-addition", "propagation.added", "an added expander keeps its old table",
     LINK_HOOKS(.discovered = ignore_added)},
    {"no-refresh-on-removal", "propagation.removed", "removing an expander refreshes no table",
     LINK_HOOKS(.discovered = ignore_removed)},
    {"propagates-one-hop", "propagation.added", "only attached expanders get the table",
     LINK_HOOKS(.copied = copy_to_neighbours)},

    {"routes-omit-expanders", "route.self-configured", "expanders get no route entry",
     LINK_HOOKS(.listed = omit_expanders)},
    {"routes-omit-newcomers", "route.follows-topology", "a device that is added gets no entry",
     LINK_HOOKS(.listed = omit_newcomers)},
    {"routes-keep-departed", "route.unused-disabled", "a removed device keeps its entry",
     LINK_HOOKS(.keeps_departed = true)},
    {"routes-keep-old-group", "route.follows-phy-zone", "an entry keeps the group it first had",
     LINK_HOOKS(.listed = keep_old_group)},
    {"routes-omit-flags", "route.fields", "entries lack TRUSTED and the priority",
     LINK_HOOKS(.listed = omit_flags)},
    {"routes-all-end-devices", "route.fields", "every entry says that it is an end device",
     LINK_HOOKS(.listed = list_all_as_end_devices)},
    {"routes-by-disabled-entry", "route.disabled-unused",
     "an address with no enabled entry is still sent down a table route",
     LINK_HOOKS(.routed = keep_forwarding)},
    {"discovery-never-ends", "general.configuring", "CONFIGURING never clears after a change",
     LINK_HOOKS(.discovery_ms = 1000000000), .unrestorable = true},
    {0},
};
// clang-format on
