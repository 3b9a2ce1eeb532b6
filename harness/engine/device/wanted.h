/* A wanted configuration in smp_utils' files, compared with what an expander holds. The two match
 * where loading the files would change nothing. */
#ifndef HARNESS_ENGINE_DEVICE_WANTED_H
#define HARNESS_ENGINE_DEVICE_WANTED_H

#include "harness/engine/device/state.h"
#include "harness/files/permission_file.h"
#include "harness/files/phy_file.h"

/* A file that is not given has a NULL path, and no rows or entries. */
struct wanted {
    const char *permission_path;
    const char *phy_path;
    enum value_set set;
    struct permission_file permissions;
    struct phy_file phys;
};

struct wanted_tally {
    unsigned compared; /* table entries and phys */
    unsigned different;
    unsigned one_way; /* pairs in the whole table that are not symmetric, whatever the files say */
};

/* False if the files name a group or phy that the expander lacks, or it has no such values. */
bool wanted_fits(const struct wanted *wanted, const struct zoning_state *state,
                 struct problem *problem);

/* Prints each difference, and whatever it could not compare, with the line that asks for it. */
struct wanted_tally wanted_compare(const struct wanted *wanted, const struct zoning_state *state,
                                   FILE *stream);

#endif
