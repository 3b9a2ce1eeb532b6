/* Which of this machine's SCSI devices a write to an expander could take away. */
#ifndef TRANSPORTS_BSG_AT_RISK_H
#define TRANSPORTS_BSG_AT_RISK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    BSG_MOST_ATTACHED = 512
};

/* What the expander itself says. */
struct bsg_reach {
    uint64_t expander, enclosure;
    uint64_t attached[BSG_MOST_ATTACHED];
    size_t attached_count;
    bool has_unknown_devices; /* behind another expander, or on a phy that could not be read */
    bool cycles_power;        /* the run may, and that takes the whole enclosure down */
};

void bsg_reach_add(struct bsg_reach *reach, uint64_t attached);

/* Changes when the kernel's SAS end devices do; 0 if there are none. */
uint64_t bsg_digest_end_devices(void);

/* The kernel's expanders, held against a reach. */
struct bsg_risk;
struct bsg_risk *bsg_risk_new(const struct bsg_reach *reach);
void bsg_risk_free(struct bsg_risk *risk);

/* False if this machine has nothing to do with the expander. */
bool bsg_risk_is_possible(const struct bsg_risk *risk);

/* For the real path of a device in sysfs: NULL if it is safe. Else empty if it is behind the
 * expander, or a remark in brackets that says why it counts. */
const char *bsg_risk_of(const struct bsg_risk *risk, const char *folder);

#endif
