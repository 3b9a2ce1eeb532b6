/* From a TARGET to the file that takes its SG_IO. */
#ifndef TRANSPORTS_BSG_LOCATE_H
#define TRANSPORTS_BSG_LOCATE_H

#include "transports/base/problem.h"
#include "transports/bsg/expanders.h"

/* A descriptor, or -1. `expander` is left alone if sysfs does not know the file. */
int bsg_open_target(const char *target, struct bsg_expander *expander, struct problem *problem);

/* The same expander through the same initiator, under whatever number it has now; or -1. */
int bsg_reopen_expander(struct bsg_expander *expander);

#endif
