/* A test rig as one transport: one or two paths to an expander, and the user's commands that press
 * its presence button, cycle its power and ask a host what it reaches. */
#ifndef TRANSPORTS_RIG_RIG_H
#define TRANSPORTS_RIG_RIG_H

#include "transports/transport.h"

enum {
    RIG_MAX_PATHS = 2
};

struct rig_path {
    struct transport *transport; /* NULL while it is lost */
    const char *target;          /* for reopening; it may hold a password, so no message has it */
    uint64_t initiator;          /* as the path gave it at first; 0 if it did not */
};

/* The rig builds no frame and knows no kind of target, so its user does both. */
struct rig_finder {
    /* Asks for the expander's SAS address: 0 if the expander answers but does not tell. */
    enum transport_status (*identify)(void *context, struct transport *path, uint64_t *expander,
                                      struct problem *problem);
    struct transport *(*reopen)(void *context, const char *target, struct problem *problem);
    void *context; /* from malloc */
};

struct rig_plan {
    struct rig_path paths[RIG_MAX_PATHS];
    unsigned path_count;
    const char *presence_command;    /* NULL for none; gets 0 or 1 as $1 */
    const char *power_cycle_command; /* NULL for none */
    const char *reach_command;       /* NULL for none; gets an initiator as $1, an address as $2 */
    uint32_t control_limit_ms; /* for a command and, after a power cycle, the device's return */
    struct rig_finder finder;
};

/* Owns the transports and the finder's context from here on, and borrows the strings. With two
 * paths, initiator 0 is the first of one and initiator 1 the first of the other. */
struct transport *rig_open(const struct rig_plan *plan, struct problem *problem);

#endif
