/* What 05-144r6 leaves open, decided otherwise than in the plain firmware. */
#include <string.h>

#include "transports/sim/draft_2005/quirks.h"
#include "transports/sim/hooks.h"

enum {
    TOPIC_TOPOLOGY = 1 << 0,
    TOPIC_TABLE_WRITES = 1 << 1,
    TOPIC_EXERCISER = 1 << 2,
};

static bool is_batch(const struct sim_call *call) {
    return sim_accepted(call) && sim_get8(call, 9) >> 4 == ZONING_SET_BATCH;
}

static void mirror_rows(struct sim_call *call) {
    struct sim_zoning *table = sim_zoning_of(call, SIM_CURRENT);
    for (unsigned i = 0; is_batch(call) && i < sim_get8(call, 11); i++) {
        uint8_t row = (uint8_t)(sim_get8(call, 10) + i);
        for (unsigned column = 0; column <= ZONING_ALL; column++)
            sim_set_permission(table, column, row, sim_permits(table, row, column));
    }
}

/* The shadow values hold what was written, and a scratch word says that they do. */
static void resume_update(struct sim_call *call) {
    if (call->scratch[0])
        memcpy(sim_zoning_of(call, SIM_CURRENT)->permissions,
               sim_zoning_of(call, SIM_SHADOW)->permissions,
               sizeof sim_zoning_of(call, SIM_CURRENT)->permissions);
}

static void hold_update(struct sim_call *call) {
    struct sim_zoning *table = sim_zoning_of(call, SIM_CURRENT);
    call->scratch[0] = zoning_node(call->expander)->updating;
    if (!call->scratch[0])
        return;
    *sim_zoning_of(call, SIM_SHADOW) = *table;
    memcpy(table->permissions, call->before->zoning[SIM_CURRENT].permissions,
           sizeof table->permissions);
}

static void refuse_fixed_entries(struct sim_call *call) {
    uint8_t source = sim_get8(call, 6) & ZONING_ALL;
    uint8_t target = sim_get8(call, 7) & ZONING_ALL;
    if (sim_get8(call, 9) >> 4 == ZONING_SET_SINGLE)
        call->faults |=
            sim_fault_if(source % ZONING_ALL == 0 || target % ZONING_ALL == 0, SIM_FAILED);
}

static void grant_access(struct sim_call *call) {
    zoning_node(call->expander)->access = true;
}

static void show_no_rate(struct sim_call *call) {
    if (sim_accepted(call) && call->response[13] == 0x1)
        call->response[13] = 0;
}

static void limit_pages(struct sim_config *config, const struct sim_quirk *quirk) {
    config->page_limit = (uint8_t)quirk->a;
}

static void drop_route_indexes(struct sim_call *call) {
    call->expander->config.route_indexes = 0;
}

static void refuse_hidden_route(struct sim_call *call) {
    if (call->faults)
        return;
    const struct zoning_route *route =
        zoning_route_at(call->expander, sim_get8(call, 9), sim_get16(call, 6));
    if (call->function->code == 0x13 && route && !route->disabled)
        call->faults |= sim_fault_if(sas2_is_denied(call, route->group), SIM_FAILED);
}

/* Counts the changes of the phys that the sender may see, and all that are not a phy's. */
static void count_visible_changes(struct sim_call *call) {
    const struct sim_state *state = &call->expander->state;
    unsigned count = state->change_count;
    for (unsigned phy = 0; phy < call->expander->config.phy_count; phy++)
        count -= sas2_phy_is_denied(call, phy) ? state->phy_change_count[phy] : 0;
    if (sim_accepted(call))
        sim_put16(call->response + 4, count);
}

static void use_every_phy(struct zoning_output *output) {
    if (output->permitted && !output->on_source_port)
        output->copies = output->as_frame ? 3 : 1;
}

static void repeat_primitives(struct zoning_output *output) {
    if (!output->as_frame && output->event->is_link_event)
        output->copies *= 2;
}

static void clear_whole_configuration(struct zoning_arrival *arrival) {
    if (!arrival->keeps_group)
        arrival->flags &= ZONING_VIOLATION;
}

static void copy_when_elected(struct zoning_discovery *discovery) {
    uint64_t self = discovery->expander->config.address;
    discovery->copies_table |=
        discovery->supervisor == self && zoning_node(discovery->expander)->supervisor != self;
}

static void copy_at_once(struct zoning_discovery *discovery) {
    discovery->copy_ms = 0;
}

// clang-format off
const struct sim_quirk draft_2005_personalities[] = {
    {"single-expander", NULL, "one expander, with the supervisor in group 0",
     .needs = "topology=single", .topics = TOPIC_TOPOLOGY},
    {"no-route-table", NULL, "one expander without route indexes or REPORT ZONE ROUTE TABLE",
     SIM_REPORT_ROUTES, .configure = sim_configure_remove, .started = drop_route_indexes,
     .needs = "topology=single", .topics = TOPIC_TOPOLOGY},
    {"few-zones", NULL, "a star of expanders with 16 and 8 zones, the target not at its centre",
     .needs = "topology=star", .topics = TOPIC_TOPOLOGY},
    {"one-initiator", NULL, "only the supervisor can be driven", .needs = "initiators=1"},
    {"fixed-cabling", NULL, "an exerciser without hot plug",
     .needs = "exerciser=expanders+address-frames+broadcasts", .topics = TOPIC_EXERCISER},
    {"smp-only", NULL, "no exerciser, as over an HBA", .needs = "exerciser=none,crc=0",
     .topics = TOPIC_EXERCISER},
    {"slow-discovery", NULL, "self-discovery takes 700 ms", LINK_HOOKS(.discovery_ms = 700)},
    {"sparse-routes", NULL, "each phy below has its own route index, used or not",
     LINK_HOOKS(.keeps_holes = true)},
    {"short-pages", NULL, "a report holds five descriptors at most", .configure = limit_pages,
     .a = 5},
    {"batch-mirrors", NULL, "a batch write sets columns as well as rows", SIM_LOAD_PERMISSIONS,
     .handled = mirror_rows, .topics = TOPIC_TABLE_WRITES},
    {"deferred-update", NULL, "table writes take effect only at UPDATE COMPLETE",
     SIM_LOAD_PERMISSIONS, .received = resume_update, .handled = hold_update,
     .topics = TOPIC_TABLE_WRITES},
    {"refuses-fixed-entries", NULL, "a single write to group 0 or 127 fails, and is not ignored",
     SIM_LOAD_PERMISSIONS, .checked = refuse_fixed_entries},
    {"physical-for-all", NULL, "anyone may use NO ZONE MASKING", SIM_DISCOVER,
     .received = grant_access},
    {"anyone-clears-violations", NULL, "CLEAR ERROR LOG needs no supervisor", SIM_PHY_CONTROL,
     .received = grant_access},
    {"hidden-rate-unknown", NULL, "a hidden phy looks enabled and empty", SIM_DISCOVER,
     .handled = show_no_rate},
    {"hidden-route-refused", NULL, "REPORT ROUTE INFORMATION fails for a hidden entry",
     SIM_REPORT_PHY, .checked = refuse_hidden_route},
    {"change-count-by-group", NULL, "the expander change count leaves out hidden phys",
     SIM_REPORT_GENERAL, .handled = count_visible_changes},
    {"broadcasts-on-every-phy", NULL, "a wide port gets a broadcast on each of its phys",
     LINK_HOOKS(.offered = use_every_phy)},
    {"noisy-links", NULL, "a phy event is announced twice", LINK_HOOKS(.offered = repeat_primitives)},
    {"swap-clears-all", NULL, "a new device resets the phy's flags as well as its group",
     LINK_HOOKS(.arrived = clear_whole_configuration)},
    {"copies-when-elected", NULL, "an expander also sends its table when it is elected",
     LINK_HOOKS(.discovered = copy_when_elected)},
    {"instant-propagation", NULL, "the table is everywhere before anyone can look",
     LINK_HOOKS(.discovered = copy_at_once)},
    {0},
};
// clang-format on
