/* First contact: a few reads of known size, which show what din_resid means on this path. */
#ifndef TRANSPORTS_BSG_RESIDUAL_H
#define TRANSPORTS_BSG_RESIDUAL_H

#include "transports/bsg/node.h"

enum bsg_residual {
    BSG_RESIDUAL_USELESS,
    BSG_RESIDUAL_WITH_CRC,
    BSG_RESIDUAL_WITHOUT_CRC,
};

/* False if the path fails, or leads to no expander. */
bool bsg_learn_residual(struct bsg_node *node, enum bsg_residual *residual,
                        struct problem *problem);

/* The expander answers REPORT GENERAL, in whatever way. */
bool bsg_is_alive(struct bsg_node *node, struct problem *problem);

#endif
