/* The expanders that the kernel knows, from sysfs. Sends nothing and needs no privilege. */
#ifndef TRANSPORTS_BSG_EXPANDERS_H
#define TRANSPORTS_BSG_EXPANDERS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* What sysfs does not say is empty or 0. Text comes from the device, and is untrusted. */
struct bsg_expander {
    char name[48]; /* "expander-6:0" */
    char node[64]; /* "/dev/bsg/expander-6:0", which is a TARGET */
    unsigned long host;
    uint64_t address;
    uint64_t initiator; /* the SAS address of the HBA port that leads to it */
    char vendor[32];
    char product[32];
    char firmware[32];
    char driver[32];
};

/* In order of host and number. The caller frees the list, which is NULL when empty. */
struct bsg_expander *bsg_list_expanders(size_t *count);

/* The expander whose node is this file, under whatever name. False if sysfs has none. */
bool bsg_identify_expander(const char *file, struct bsg_expander *expander);

/* The first node of the expander with this address, through this initiator unless that is 0. */
bool bsg_find_expander(uint64_t address, uint64_t initiator, struct bsg_expander *expander);

#endif
