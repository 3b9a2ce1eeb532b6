/* Imitations of the HBA drivers. They share nothing with the transport that they test. */
#ifndef TESTS_PRELOAD_DRIVERS_H
#define TESTS_PRELOAD_DRIVERS_H

#include <linux/bsg.h>

#include "tests/preload/wire.h"

struct imitation {
    const char *name;
    const char *residual;
    int timeout_error;
    unsigned timer_s;        /* for each try */
    unsigned response_bytes; /* that its buffer holds; 0 if it uses the caller's */
    unsigned reply_bytes;    /* of its firmware's reply; 0 if it passes none on */
    unsigned status_offset;
    bool libsas;
};

/* Ends the process for an unknown name. */
const struct imitation *imitation_named(const char *name);

/* Takes the request as the driver would. Ends the process where the real one would be at risk.
 * Returns an errno or 0, as do the two below. */
int imitation_take(const struct imitation *driver, const struct sg_io_v4 *header,
                   struct wire_frame *request);

int imitation_deliver(const struct imitation *driver, const char *residual,
                      const struct wire_frame *response, struct sg_io_v4 *header);

int imitation_fail_in_firmware(const struct imitation *driver, struct sg_io_v4 *header);

_Noreturn void imitation_give_up(const char *why, const char *detail);

#endif
