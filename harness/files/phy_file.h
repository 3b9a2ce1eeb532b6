/* Zone phy information in the format of smp_utils' --pconf. */
#ifndef HARNESS_FILES_PHY_FILE_H
#define HARNESS_FILES_PHY_FILE_H

#include <stdint.h>
#include <stdio.h>

#include "transports/base/problem.h"

enum {
    PHY_FILE_MOST_PHYS = 256,
    PHY_FILE_WRITABLE_FLAGS = 0x34,
};

struct phy_file_entry {
    uint8_t phy;
    uint8_t flags; /* only writable ones */
    uint8_t group;
    unsigned line; /* for messages */
};

struct phy_file {
    unsigned count;
    struct phy_file_entry entries[PHY_FILE_MOST_PHYS]; /* in file order */
};

/* Gives at least one entry, and no phy twice. A problem names file, line and cause. */
bool phy_file_read(const char *path, struct phy_file *file, struct problem *problem);

/* Leaves out flags that are not writable. The caller checks the stream for errors. */
void phy_file_write(const struct phy_file *file, FILE *stream);

#endif
