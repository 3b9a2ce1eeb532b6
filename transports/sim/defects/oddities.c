/* Defects: a request that may be answered in several ways is not answered at all, and settings
 * outside zoning go wrong. */
#include "transports/base/memory.h"
#include "transports/sim/defects/family.h"

static void hang_on_reserved_bits(struct sim_call *call) {
    static const struct {
        unsigned role;
        size_t byte;
    } reserved[] = {{SIM_REPORT_PERMISSIONS, 5}, {SIM_DISCOVER_LIST, 4},
                    {SIM_ACTIVATE, 7},           {SIM_UNLOCK, 7},
                    {SIM_LOAD_PERMISSIONS, 15},  {SIM_LOAD_ENABLE, 7}};
    for (size_t i = 0; i < COUNT_OF(reserved); i++)
        call->silent |=
            call->function->role == reserved[i].role && sim_get8(call, reserved[i].byte);
}

static size_t list_bytes(const struct sim_call *call) {
    if (call->function->role == SIM_LOAD_PHYS)
        return (size_t)4 * sim_get8(call, 7);
    if (call->function->role == SIM_ZONED_BROADCAST)
        return (sim_get8(call, 7) + 3U) & ~3U;
    return call->function->role == SIM_LOAD_PERMISSIONS
               ? (size_t)4 * sim_get8(call, 7) * sim_get8(call, 9)
               : 0;
}

static void hang_on_other_sizes(struct sim_call *call) {
    size_t usual = 4 + 4 * (size_t)call->function->request_dwords + list_bytes(call);
    call->silent |=
        call->function->act && sim_request_is_consistent(call) && call->request_length != usual;
}

static void hang_on_zero_allocation(struct sim_call *call) {
    bool is_sas11_form = call->function->in_sas11 && sim_get8(call, 3) == 0;
    call->silent |= sim_get8(call, 2) == 0 && !is_sas11_form;
}

static void hang_on_unlocked_shadow(struct sim_call *call) {
    call->silent |= (sim_get8(call, 4) & 3) == SIM_SHADOW && !sim_state_of(call)->lock.held;
}

static void hang_unzoned(struct sim_call *call) {
    call->silent |= !sim_zoning_of(call, SIM_CURRENT)->enabled;
}

static void hang_on_narrow_rows(struct sim_call *call) {
    call->silent |= sim_get8(call, 9) == 4;
}

static void update_every_limit(struct sim_call *call) {
    if (!call->faults && sim_get8(call, 8))
        sim_patch_request(call, 8, 0x07);
}

static void refuse_clear_error_log(struct sim_call *call) {
    call->faults |= sim_fault_if(sim_get8(call, 10) == 5, SIM_UNKNOWN_OPERATION);
}

const struct sim_quirk sas2_oddity_defects[] = {
    {"reserved-bits-unanswered", "framing.answered", "a request with reserved bits set is dropped",
     .sealed = hang_on_reserved_bits},
    {"other-sizes-unanswered", "framing.answered",
     "a self-consistent request of an unusual size is dropped", .sealed = hang_on_other_sizes},
    {"zero-allocation-unanswered", "framing.answered", "allocation 00h gets no response at all",
     .sealed = hang_on_zero_allocation},
    IN_TABLE_REPORT("hangs-on-idle-shadow", "framing.answered",
                    "is not answered for the shadow table while unlocked",
                    .sealed = hang_on_unlocked_shadow),
    IN_BROADCAST("hangs-unzoned", "framing.answered", "is not answered with zoning disabled",
                 .sealed = hang_unzoned),
    IN_TABLE("hangs-on-narrow-rows", "framing.answered", "is not answered for 16-byte rows",
             .sealed = hang_on_narrow_rows, WITH_256_GROUPS),

    IN_CONFIGURE("updates-every-limit", "function.general-settings",
                 "sets all three STP limits if any is selected", .checked = update_every_limit),
    IN_PHY_CONTROL("lacks-clear-error-log", "function.accepted", "gives 13h for CLEAR ERROR LOG",
                   .checked = refuse_clear_error_log),
    {0},
};
