/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What the libsas driver and its relay say to each other. Each open of the node is one HBA: the
 * relay reads a task, and writes an event. The HBA goes when the node is closed. */
#ifndef TESTS_GUEST_MODULE_GUEST_LIBSAS_H
#define TESTS_GUEST_MODULE_GUEST_LIBSAS_H

#include <linux/types.h>

#define HBA_NODE_NAME "guest-libsas"

enum {
    HBA_MAX_PHYS = 16,
    HBA_MAX_BYTES = 4096,
};

enum hba_protocol { /* as an OPEN address frame codes it */
    HBA_SMP,
    HBA_SSP,
    HBA_STP,
};

struct hba_task {
    __u64 address;  /* of the destination */
    __u64 expander; /* that the destination is attached to, or 0 for the HBA */
    __u32 phy;      /* of that expander */
    __u32 is_first; /* libsas has just come upon the destination */
    __u32 room;     /* for an SMP response */
    __u32 protocol;
    __u32 tag;
    __u32 length;
    __u8 bytes[HBA_MAX_BYTES]; /* an SMP request with room for its CRC, a CDB, or a register FIS */
};

/* The HBA's one port, as the IDENTIFY frames describe it. */
struct hba_port {
    __u64 address;
    __u64 expander;
    __u32 device_type;
    __u32 rate;
    __u32 width;
    __u8 expander_phys[HBA_MAX_PHYS];
};

enum hba_event_kind {
    HBA_LINK_UP, /* first, and once */
    HBA_BROADCAST_CHANGE,
    /* The rest end the task that has the tag. */
    HBA_GOOD,            /* `bytes` is the response, or the start of the data */
    HBA_CHECK_CONDITION, /* `bytes` is the sense data */
    HBA_OPEN_REJECT,
    HBA_NO_RESPONSE,
};

struct hba_event {
    struct hba_port port;
    __u32 kind;
    __u32 tag;
    __u32 length;
    __u8 bytes[HBA_MAX_BYTES];
};

#endif
