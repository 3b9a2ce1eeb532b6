/* Personalities: what the three documents leave free. */
#include "transports/sim/draft_2006/draft_2006.h"
#include "transports/sim/hooks.h"

static void allow_length_zero(struct sim_call *call) {
    sim_waive_if(call, call->request_length == 8 && sim_get8(call, 3) == 0, SIM_BAD_LENGTH);
}

static void set_route_indexes(struct sim_call *call) {
    call->expander->config.route_indexes = (uint16_t)call->quirk->a;
}

static void refuse_odd_counts(struct sim_call *call) {
    sim_refuse_if(call, sim_get8(call, 4) == 0 || sim_get8(call, 4) > 84, SIM_FAILED);
}

static void leave_old_addresses(struct sim_call *call) {
    size_t at = DRAFT_2006_FIRST_ROUTE;
    for (; sim_accepted(call) && at < call->response_length; at += DRAFT_2006_ROUTE_BYTES)
        if (call->response[at] & 0x80)
            sim_put64(call->response + at + 4, UINT64_C(0x5000000f00000000));
}

static void configuring_with_the_lock(struct sim_call *call) {
    if (sim_accepted(call) && sim_state_of(call)->lock.configuring)
        call->response[4] |= 0x80;
}

static void announce_every_unlock(struct sim_call *call) {
    if (!call->faults)
        sim_state_of(call)->lock.configuring = true;
}

#define ROUTE_INDEXES(count)                                                                       \
    .started = set_route_indexes, .power_cycled = set_route_indexes, .a = (count)

const struct sim_quirk draft_2006_personalities[] = {
    {"unlock-length-zero", NULL, "a 12-byte ZONE UNLOCK marked 00h is processed", SIM_UNLOCK,
     .checked = allow_length_zero},
    {"every-unlock-announced", NULL, "an unlock broadcasts even if nothing was loaded", SIM_UNLOCK,
     .checked = announce_every_unlock},
    {"no-route-indexes", NULL, "REPORT GENERAL gives no route indexes", ROUTE_INDEXES(0)},
    {"few-route-indexes", NULL, "there are 12 route indexes", ROUTE_INDEXES(12)},
    {"many-route-indexes", NULL, "there are 65535 route indexes", ROUTE_INDEXES(UINT16_MAX)},
    {"route-count-checked", NULL, "asking for no route entries, or more than fit, gets 02h",
     SIM_REPORT_ROUTES, .checked = refuse_odd_counts},
    {"stale-route-entries", NULL, "disabled route entries hold an address", SIM_REPORT_ROUTES,
     .handled = leave_old_addresses},
    {"slow-route-updates", NULL, "the route table takes 300 ms to rebuild, and says so",
     SIM_REPORT_ROUTES, .handled = draft_2006_hook_rebuild_routes, .a = 300000, .b = 0x80},
    {"routes-configuring-under-lock", NULL, "a load sets ZONE ROUTE TABLE CONFIGURING too",
     SIM_REPORT_ROUTES, .handled = configuring_with_the_lock},
    {0},
};
