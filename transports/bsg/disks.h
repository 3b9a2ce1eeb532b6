/* The block devices that a zoning change could take away from this machine while it uses them. */
#ifndef TRANSPORTS_BSG_DISKS_H
#define TRANSPORTS_BSG_DISKS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct bsg_disk_use {
    char device[40]; /* "sdb1" */
    char how[200];   /* untrusted; follows the name: "is mounted on /srv", "is held by dm-0" */
    bool certain;    /* false: no use was found, but one check could not be made */
};

/* Disks and partitions behind any node of the expander with this address, and behind expanders
 * cascaded from it. The caller frees the list, which is NULL when empty. */
struct bsg_disk_use *bsg_disks_in_use(uint64_t expander_address, size_t *count);

#endif
