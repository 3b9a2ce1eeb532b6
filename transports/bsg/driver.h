/* How each HBA driver treats SMP: what it must not be given, and what its errors mean. */
#ifndef TRANSPORTS_BSG_DRIVER_H
#define TRANSPORTS_BSG_DRIVER_H

#include "transports/transport.h"

enum {
    BSG_HEADER_BYTES = 4,
    BSG_CRC_BYTES = 4,
    BSG_SMALLEST_FRAME = 8,
    BSG_LARGEST_FRAME = 1032,
    BSG_REQUEST_TYPE = 0x40,
    BSG_RESPONSE_TYPE = 0x41,
    BSG_FIRST_WRITE_FUNCTION = 0x80,
};

/* The layout of the HBA firmware's own reply, which arrives in the sense buffer. */
enum bsg_reply_layout {
    BSG_REPLY_NONE,
    BSG_REPLY_MPI,
    BSG_REPLY_MPI3,
    BSG_REPLY_EITHER,
};

struct bsg_driver {
    const char *name;
    enum bsg_reply_layout reply;
    uint32_t limit_ms;        /* outlasts its timer, its retries and the reset that follows */
    uint32_t silence_ms;      /* how long it waits for an answer, in all */
    uint32_t resend_ms;       /* it sends again after about this long; 0 if it never does */
    int silence;              /* the errno for no answer; 0 if not known */
    bool resets_on_silence;   /* and refuses requests with EFAULT meanwhile */
    bool residual_is_useless; /* whatever it may seem to say */
    bool obeys_length_byte;   /* sends what REQUEST LENGTH says, not what it is given */
    bool has_flat_sysfs;      /* what lies behind an expander is listed beside it, not below */
    size_t largest_request;   /* 0 for any legal frame */
    size_t largest_response;  /* without the CRC; 0 for any */
};

/* By the name that sysfs gives. Any other name, or none, gets a cautious mixture of them all. */
const struct bsg_driver *bsg_driver_named(const char *name);

/* False, with the reason, for a frame that would be altered or would endanger the driver. */
bool bsg_driver_carries(const struct bsg_driver *driver, const uint8_t *frame, size_t length,
                        struct problem *problem);

/* False, with the firmware's status, if its reply reports an error. */
bool bsg_driver_reply_is_good(const struct bsg_driver *driver, const uint8_t *reply, size_t length,
                              struct problem *problem);

/* The errno says that the request went out and its time passed with no answer. */
bool bsg_driver_means_silence(const struct bsg_driver *driver, int error);

/* For how long an errno that says "nothing was sent, come back later" is worth retrying, or 0. */
uint32_t bsg_driver_patience_ms(const struct bsg_driver *driver, int error);

const char *bsg_driver_explain(const struct bsg_driver *driver, int error);

#endif
