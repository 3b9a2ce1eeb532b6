/* What a run costs a device besides time, and the budget for the kinds that wear it. */
#ifndef HARNESS_ENGINE_COST_H
#define HARNESS_ENGINE_COST_H

#include "harness/smp/frame.h"
#include "harness/smp/profile.h"
#include "transports/transport.h"

enum cost_kind {
    COST_NONE,
    COST_ACTIVATION, /* hosts discover again */
    COST_SAVE,       /* flash is written */
    COST_POWER_CYCLE,
    COST_RESET, /* of a phy; or of the HBA, whose driver may do so for an unanswered frame */
    COST_KINDS,
};

struct cost {
    uint64_t counts[COST_KINDS];
};

/* What the request costs if it has its effect. */
enum cost_kind cost_of_request(const struct smp_profile *profile, const struct transport *transport,
                               const struct smp_frame *request);

/* Without a limit for a simulated device, and else enough for a whole suite. */
struct cost cost_default_budget(const struct transport *transport);

/* Applies "saves=N,power-cycles=N,resets=N", or any part of that. */
bool cost_parse_budget(const char *text, struct cost *budget, struct problem *problem);

/* "power-cycles", as --budget has it. */
const char *cost_name(enum cost_kind kind);

/* "power_cycles", as the record has it. */
const char *cost_member_name(enum cost_kind kind);

#endif
