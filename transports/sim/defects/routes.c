/* Defects: the route table. */
#include "transports/sim/defects/family.h"

static bool has_table(const struct sim_call *call) {
    return call->expander->config.phys[sim_get8(call, 9)].routing == SIM_TABLE;
}

static void allow_one_more_index(struct sim_call *call) {
    sim_waive_if(call,
                 has_table(call) && sim_get16(call, 6) == call->expander->config.route_indexes,
                 SIM_NO_SUCH_INDEX);
}

static void lack_last_index(struct sim_call *call) {
    sim_refuse_if(call, sim_get16(call, 6) + 1 == call->expander->config.route_indexes,
                  SIM_NO_SUCH_INDEX);
}

static void overlook_routing(struct sim_call *call) {
    sim_waive_if(call, !has_table(call), SIM_NO_SUCH_INDEX);
}

static struct sim_route_entry written_entry(const struct sim_call *call) {
    return sas2_route_entry(call->expander, sim_get8(call, 9), sim_get16(call, 6));
}

static void cut_address(struct sim_call *call) {
    struct sim_route_entry entry = written_entry(call);
    entry.address &= ~(UINT64_C(1) << 63);
    if (sim_accepted(call))
        sas2_set_route_entry(call->expander, entry);
}

/* Free entries stay disabled. */
static void never_disable(struct sim_call *call) {
    struct sim_route_entry entry = written_entry(call);
    entry.disabled = entry.address == 0;
    if (sim_accepted(call) && sim_get64(call, 16) >> 56 != 0x50)
        sas2_set_route_entry(call->expander, entry);
}

static void write_every_phy(struct sim_call *call) {
    struct sim_route_entry entry = written_entry(call);
    const struct sim_config *config = &call->expander->config;
    for (entry.phy = 0; sim_accepted(call) && entry.index > 8 && entry.phy < config->phy_count;
         entry.phy++)
        if (config->phys[entry.phy].routing == SIM_TABLE)
            sas2_set_route_entry(call->expander, entry);
}

static void write_low_index_too(struct sim_call *call) {
    struct sim_route_entry entry = written_entry(call);
    entry.index &= 0xFF;
    if (sim_accepted(call) && entry.index > 8)
        sas2_set_route_entry(call->expander, entry);
}

static void disable_next_entry(struct sim_call *call) {
    struct sim_route_entry next =
        sas2_route_entry(call->expander, sim_get8(call, 9), sim_get16(call, 6) + 1);
    next.disabled = true;
    if (sim_accepted(call) && next.index > 8 && next.address)
        sas2_set_route_entry(call->expander, next);
}

const struct sim_quirk sas2_route_defects[] = {
    IN_ROUTE("disables-next-entry", "routes.others-stay", "disables the entry after a higher one",
             .handled = disable_next_entry),
    IN_ROUTE_REPORT("takes-one-index-more", "routes.indexes", "takes the index after the last",
                    .checked = allow_one_more_index),
    IN_ROUTE_REPORT("lacks-last-index", "routes.indexes", "gives 11h for the last index",
                    .checked = lack_last_index),
    IN_ROUTE("takes-one-index-more", "routes.indexes", "takes the index after the last",
             .checked = allow_one_more_index),
    IN_ROUTE("drops-top-bit", "routes.read-back", "drops the top bit of the address",
             .handled = cut_address),
    IN_ROUTE("never-disables", "routes.read-back", "does not disable an entry with a new address",
             .handled = never_disable),
    IN_ROUTE("writes-every-phy", "routes.others-stay",
             "writes the higher entries of every table phy", .handled = write_every_phy),
    IN_ROUTE("index-8-bit", "routes.others-stay", "also writes the entry of the index's low byte",
             .handled = write_low_index_too),
    IN_BOTH_ROUTES("takes-any-phy", "routes.table-only", "takes a phy without table routing",
                   .checked = overlook_routing),
    IN_GENERAL("invites-routes", "routes.self-configuring",
               "sets both CONFIGURES OTHERS and the configurable bit", SETS_BITS(10, 0x01)),
    {0},
};
