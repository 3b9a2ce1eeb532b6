/* Defects: what keeps a host's stack from finding the domain. */
#include "transports/sim/defects/family.h"

enum {
    FREEBSD_DISCOVER_ALLOCATION = 28,
    ILLUMOS_DISCOVER_ALLOCATION = 0x1B,
};

static bool is_from_linux(const struct sim_call *call) {
    return sim_get16(call, 2) == 0;
}

static void stay_silent(struct sim_call *call) {
    call->silent = true;
}

/* `a` is the two length bytes of a host's request. */
static void fail_on_empty_phy(struct sim_call *call) {
    bool is_empty = call->expander->config.phys[sim_get8(call, 9)].attached_type == SIM_NO_DEVICE;
    sim_refuse_if(call, is_empty && sim_get16(call, 2) == call->quirk->a, SIM_FAILED);
}

static void refuse_linux(struct sim_call *call) {
    sim_refuse_if(call, is_from_linux(call), SIM_FAILED);
}

static void overrun_buffer(struct sim_call *call) {
    if (sim_accepted(call) && is_from_linux(call))
        sim_extend(call, 4);
}

static void hide_sas11_counts(struct sim_call *call) {
    if (sim_accepted(call) && is_from_linux(call))
        call->response[42] = 0;
}

static void route_expanders_directly(struct sim_call *call) {
    for (unsigned phy = 0; phy < call->expander->config.phy_count; phy++)
        if (call->expander->config.phys[phy].attached_type >= SIM_EXPANDER_DEVICE)
            call->expander->config.phys[phy].routing = SIM_DIRECT;
}

static void share_stp_address(struct sim_call *call) {
    uint64_t first = 0;
    for (unsigned id = 0; id < call->expander->config.phy_count; id++) {
        struct sim_phy *phy = &call->expander->config.phys[id];
        if (phy->target_protocols & SIM_SATA)
            phy->attached_address = first = first ? first : phy->attached_address;
    }
}

static void refuse_mixed_lengths(struct sim_call *call) {
    sim_refuse_if(call, sim_get8(call, 2) == 0 && sim_get8(call, 3) != 0, SIM_BAD_LENGTH);
}

static void cut_and_claim_nothing(struct sim_call *call) {
    if (!sim_accepted(call) || sim_get8(call, 2) != ILLUMOS_DISCOVER_ALLOCATION ||
        sim_get8(call, 3))
        return;
    call->response[3] = 0;
    call->response_length = 32;
}

#define ALWAYS_CONFIGURING(host)                                                                   \
    IN_GENERAL("configuring-stuck-" host, "host." host ".general", "always has CONFIGURING set",   \
               SETS_BITS(10, 0x02), .needs = "personality=no-zoning")
#define NO_MANUFACTURER(host)                                                                      \
    IN_MANUFACTURER("unanswered-" host, "host." host ".manufacturer", "is never answered",         \
                    .sealed = stay_silent)
#define FAILS_ON_EMPTY_PHY(host, header)                                                           \
    IN_DISCOVER("fails-on-empty-phy-" host, "host." host ".discover",                              \
                "gives 02h for an empty phy to this host's request", .checked = fail_on_empty_phy, \
                .a = (header))
#define NO_SATA_REPORT(host)                                                                       \
    IN_SATA("missing-" host, "host." host ".sata", "does not exist",                               \
            .configure = sim_configure_remove)
#define NO_ROUTE_WRITES(host)                                                                      \
    IN_ROUTE("missing-" host, "host." host ".routes", "does not exist",                            \
             .configure = sim_configure_remove, .unrestorable = true)

const struct sim_quirk sas2_host_defects[] = {
    IN_GENERAL("refuses-linux", "host.linux.general", "gives 02h to a SAS-1.1 request",
               .checked = refuse_linux),
    NO_MANUFACTURER("linux"),
    FAILS_ON_EMPTY_PHY("linux", 0),
    IN_DISCOVER("overruns-linux", "host.linux.sizes", "gives a SAS-1.1 request a dword too many",
                .framed = overrun_buffer),
    IN_PHY_CONTROL("overruns-linux", "host.linux.sizes", "gives a SAS-1.1 request a dword too many",
                   .framed = overrun_buffer),
    IN_DISCOVER("lacks-sas11-phy-count", "host.linux.hot-plug",
                "has no phy change count in its SAS-1.1 form", .handled = hide_sas11_counts),
    {"child-on-direct-phy", "host.linux.routing",
     "the phys to another expander have direct routing", .started = route_expanders_directly,
     .needs = "personality=cascaded"},
    {"sata-disks-share-an-address", "host.linux.addresses", "every SATA disk has the same address",
     .started = share_stp_address},
    NO_ROUTE_WRITES("linux"),
    IN_ROUTE_REPORT("missing-linux", "host.linux.routes", "does not exist",
                    .configure = sim_configure_remove),
    IN_SATA("unanswered-linux", "host.linux.sata", "is never answered", .sealed = stay_silent),

    IN_ROUTE("needs-an-allocation", "host.freebsd.frames", "gives 03h for allocation 00h",
             .checked = refuse_mixed_lengths),
    ALWAYS_CONFIGURING("freebsd"),
    FAILS_ON_EMPTY_PHY("freebsd", FREEBSD_DISCOVER_ALLOCATION << 8 | 2),
    NO_ROUTE_WRITES("freebsd"),
    NO_SATA_REPORT("freebsd"),

    ALWAYS_CONFIGURING("illumos"),
    NO_MANUFACTURER("illumos"),
    FAILS_ON_EMPTY_PHY("illumos", ILLUMOS_DISCOVER_ALLOCATION << 8),
    IN_DISCOVER("short-for-illumos", "host.illumos.sizes",
                "gives illumos 32 bytes with RESPONSE LENGTH 00h", .framed = cut_and_claim_nothing),
    {0},
};
