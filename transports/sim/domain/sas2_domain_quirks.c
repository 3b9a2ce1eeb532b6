/* Defects of the sas2 firmware that show only in a domain, and the domain as a personality. */
#include "transports/sim/domain/sas2_domain.h"
#include "transports/sim/hooks.h"
#include "transports/sim/personalities/personalities.h"

static const struct sim_phy *arrival_phy(const struct sim_call *call) {
    return &call->expander->config.phys[call->origin.phy];
}

static bool is_remote(const struct sim_call *call) {
    return arrival_phy(call)->attached_type == SIM_EXPANDER_DEVICE;
}

static void name_neighbour(struct sim_call *call) {
    if (is_remote(call))
        call->origin.address = arrival_phy(call)->attached_address;
}

static void let_remote_take_lock(struct sim_call *call) {
    if (is_remote(call))
        call->faults &= ~SIM_FAULT(SIM_LOCK_VIOLATION);
}

static void load_remote_at_once(struct sim_call *call) {
    struct sim_zoning *zoning = call->expander->state.zoning;
    if (is_remote(call) && sim_accepted(call))
        zoning[SIM_CURRENT] = zoning[SIM_SHADOW];
}

static void use_group_of_link(struct sim_call *call) {
    call->origin.has_group = false;
}

static void announce_nothing_at_unlock(struct sim_expander *expander,
                                       const struct sim_broadcast *broadcast) {
    if (broadcast->requester || broadcast->phy >= 0)
        sim_domain_originate(expander, broadcast);
}

static void mute_unlock(struct sim_call *call) {
    if (call->expander->config.broadcast)
        call->expander->config.broadcast = announce_nothing_at_unlock;
}

static void ignore_broadcast(struct sim_expander *expander, unsigned type) {
    (void)expander;
    (void)type;
}

static void activate_and_unlock(struct sim_expander *expander, unsigned type) {
    sas2_receive_broadcast(expander, type);
    if (type == SIM_BROADCAST_ZONE_ACTIVATE)
        expander->state.lock = (struct sim_lock){0};
}

static void be_deaf(struct sim_config *config, const struct sim_quirk *quirk) {
    (void)quirk;
    config->firmware.receive_broadcast = ignore_broadcast;
}

static void activate_whatever_the_type(struct sim_expander *expander, unsigned type) {
    (void)type;
    sas2_receive_broadcast(expander, SIM_BROADCAST_ZONE_ACTIVATE);
}

static void ignore_broadcast_type(struct sim_config *config, const struct sim_quirk *quirk) {
    (void)quirk;
    config->firmware.receive_broadcast = activate_whatever_the_type;
}

static void unlock_on_broadcast(struct sim_config *config, const struct sim_quirk *quirk) {
    (void)quirk;
    config->firmware.receive_broadcast = activate_and_unlock;
}

/* Writes `b` to byte `a` of each route descriptor. */
static void overwrite_in_routes(struct sim_call *call) {
    for (size_t at = 32; at + 16 <= call->response_length; at += 16)
        call->response[at + call->quirk->a] = (uint8_t)call->quirk->b;
}

#define CASCADE .needs = "topology=cascade"

// clang-format off
const struct sim_quirk sas2_domain_defects[] = {
    {"remote-manager-is-neighbour", "domain.remote-manager",
     "a request that comes through another expander counts as that expander's",
     .received = name_neighbour, CASCADE},
    {"remote-load-is-current", "domain.update",
     "a load that comes through another expander skips the shadow values", SIM_LOADS,
     .handled = load_remote_at_once, CASCADE},
    {"remote-lock-taken-over", "domain.contention",
     "ZONE LOCK through another expander takes the lock from its holder", SIM_LOCK,
     .checked = let_remote_take_lock, CASCADE},
    {"source-group-from-link", "domain.source-group",
     "the source zone group is that of the link, also inside the ZPSDS", SIM_DISCOVER,
     .received = use_group_of_link, CASCADE},
    {"unlock-unannounced", "domain.change-at-unlock", "ZONE UNLOCK causes no Broadcast (Change)",
     .started = mute_unlock, CASCADE},
    {"zone-activate-unheard", "domain.zone-activate", "Broadcast (Zone Activate) is ignored",
     .configure = be_deaf, CASCADE},
    {"zone-activate-unlocks", "domain.zone-activate", "Broadcast (Zone Activate) ends the lock",
     .configure = unlock_on_broadcast, CASCADE},
    {"any-broadcast-activates", "domain.update", "every broadcast is taken for Zone Activate", .configure = ignore_broadcast_type, CASCADE},
    {"routes-in-group-1", "domain.route-groups", "every route has the group of the link",
     SIM_REPORT_ROUTES, .handled = overwrite_in_routes, .a = 15, .b = 1, CASCADE},
    {"routes-misaddressed", "domain.routes", "a routed address loses its last byte",
     SIM_REPORT_ROUTES, .handled = overwrite_in_routes, .a = 7, .b = 0, CASCADE},
    {"routes-by-wrong-phys", "domain.route-phys", "the phy bitmap of a route has stray bits",
     SIM_REPORT_ROUTES, .handled = overwrite_in_routes, .a = 13, .b = 0xFF, CASCADE},
    {0},
};

const struct sim_quirk sas2_domain_personalities[] = {
    {"three-expanders", NULL, "the first of three zoning expanders in a row", CASCADE,
     .topics = SIM_TOPIC_CABLING | SIM_TOPIC_ZONES},
    {0},
};
// clang-format on
