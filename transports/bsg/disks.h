/* The disks and tapes that a write could take away from this machine while it uses them. */
#ifndef TRANSPORTS_BSG_DISKS_H
#define TRANSPORTS_BSG_DISKS_H

#include "transports/bsg/at_risk.h"

enum bsg_use_kind {
    BSG_USE_UNCHECKED, /* no use was found, but one check could not be made */
    BSG_USE_OPEN,      /* which may be over in a moment */
    BSG_USE_LASTING,   /* a mount, swap or a holder */
};

struct bsg_disk_use {
    char device[40]; /* as under /dev: "sdb1" */
    char how[200];   /* untrusted; follows the name: "is mounted on /srv", "is held by dm-0" */
    const char *why; /* follows that: see bsg_risk_of() */
    enum bsg_use_kind kind;
};

/* The caller frees the list, which is NULL when empty. */
struct bsg_disk_use *bsg_disks_in_use(const struct bsg_reach *reach, size_t *count);

#endif
