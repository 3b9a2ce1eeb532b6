/* An open bsg node: one request at a time, and what the driver made of it. */
#ifndef TRANSPORTS_BSG_NODE_H
#define TRANSPORTS_BSG_NODE_H

#include "transports/bsg/driver.h"
#include "transports/bsg/expanders.h"

enum bsg_outcome {
    BSG_ANSWERED,
    BSG_SILENT,   /* the driver waited, and no answer came */
    BSG_REJECTED, /* the driver or the HBA gave another error, or nothing at all */
    BSG_BROKEN,   /* the node is stuck, busy or gone, or a write went out twice */
};

struct bsg_answer {
    const uint8_t *bytes; /* BSG_LARGEST_FRAME of them, until the next request */
    int64_t transferred;  /* by din_resid, which may mean nothing */
};

struct bsg_node {
    struct bsg_expander expander; /* all zero without sysfs */
    const struct bsg_driver *driver;
    char name[256]; /* for messages */
    uint32_t limit_ms;
    bool has_answered;
    bool is_failing;     /* the last request got no answer */
    bool was_waited_for; /* in vain, since the last answer */
    struct bsg_call *call;
    struct bsg_watchdog *watchdog;
};

bool bsg_node_open(struct bsg_node *node, const char *target, uint32_t limit_ms,
                   struct problem *problem);

/* The frame is one that the driver carries. Any outcome but the first sets the problem. */
enum bsg_outcome bsg_node_send(struct bsg_node *node, const uint8_t *frame, size_t length,
                               struct bsg_answer *answer, struct problem *problem);

void bsg_node_close(struct bsg_node *node);

#endif
