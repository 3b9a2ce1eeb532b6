/* Hooks and helpers that defects and personalities share. */
#ifndef TRANSPORTS_SIM_HOOKS_H
#define TRANSPORTS_SIM_HOOKS_H

#include "transports/sim/quirk.h"
#include "transports/sim/sas2/sas2.h"

/* Each names its stage and what it makes of the quirk's `a` and `b`. */
sim_hook sim_hook_mask_request; /* received: keeps only the bits b of byte a */
sim_hook sim_hook_set_request;  /* received: sets the bits b of byte a */
sim_hook sim_hook_waive;        /* checked: overlooks the fault a */
sim_hook sim_hook_refuse;       /* checked: refuses with a what has no other fault */
sim_hook sim_hook_outrank;      /* checked: the fault a hides the fault b */
sim_hook sim_hook_recode;       /* handled: answers b where a is due */
sim_hook sim_hook_act_anyway;   /* handled: carries out a request that it refuses with a */
sim_hook sim_hook_set_bits;     /* handled: sets the bits b of byte a of an accepted response */
sim_hook sim_hook_clear_bits;   /* handled: clears them */
sim_hook sim_hook_clear_bytes;  /* handled: clears b bytes from byte a */
sim_hook sim_hook_resize;       /* handled: an accepted response has a dwords */

/* `configure`: the firmware lacks the functions of the quirk's roles. */
void sim_configure_remove(struct sim_config *config, const struct sim_quirk *quirk);
/* `configure`: the change count starts at a. */
void sim_configure_change_count(struct sim_config *config, const struct sim_quirk *quirk);

static inline struct sim_state *sim_state_of(const struct sim_call *call) {
    return &call->expander->state;
}

static inline struct sim_zoning *sim_zoning_of(const struct sim_call *call, enum sim_copy copy) {
    return &call->expander->state.zoning[copy];
}

static inline bool sim_accepted(const struct sim_call *call) {
    return call->result == SIM_ACCEPTED;
}

static inline bool sim_has_fault(const struct sim_call *call, enum sim_result fault) {
    return call->faults & SIM_FAULT(fault);
}

static inline void sim_waive_if(struct sim_call *call, bool condition, enum sim_result fault) {
    call->faults &= ~sim_fault_if(condition, fault);
}

/* Only if nothing else is wrong, so that the order of results stays as it is. */
static inline void sim_refuse_if(struct sim_call *call, bool condition, enum sim_result fault) {
    if (!call->faults)
        call->faults = sim_fault_if(condition, fault);
}

/* The request or event that has just been handled did so. */
bool sim_took_lock(const struct sim_call *call);
bool sim_freed_lock(const struct sim_call *call);
bool sim_restarted_timer(const struct sim_call *call);

/* Changes a byte of the request, and leaves its CRC as good or bad as it was. */
void sim_patch_request(struct sim_call *call, size_t offset, unsigned value);
bool sim_request_is_consistent(const struct sim_call *call);
size_t sim_save_offset(const struct sim_call *call);

/* The enum sim_saveable of what the request writes. */
unsigned sim_kind_written(const struct sim_call *call);

/* Calls `edit` for each copy that an accepted load wrote, with that copy as it was before. */
void sim_edit_loaded(struct sim_call *call,
                     void (*edit)(const struct sim_call *, struct sim_zoning *loaded,
                                  const struct sim_zoning *before));

/* The list in an accepted response to one of SIM_LIST_REPORTS. */
struct sim_list {
    uint8_t *first, *count;
    size_t descriptor_bytes;
};
enum {
    SIM_LIST_REPORTS = SIM_REPORT_PERMISSIONS | SIM_REPORT_BROADCAST | SIM_DISCOVER_LIST |
                       SIM_REPORT_ROUTES | SIM_REPORT_EVENTS | SIM_REPORT_EVENT_LIST |
                       SIM_REPORT_SELF_CONFIGURATION
};
struct sim_list sim_list_of(const struct sim_call *call);
void sim_list_shorten(struct sim_call *call, size_t count);

/* Calls `edit` for the DISCOVER response, or each long descriptor, that describes a phy. */
void sim_edit_discovered(struct sim_call *call, void (*edit)(const struct sim_call *, uint8_t *));

#endif
