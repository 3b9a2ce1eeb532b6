/* The named defects and personalities of each profile's simulator.
 *
 * Open one as `sim:fault=NAME` or `sim:personality=NAME`; `sim:mix=SEED` is a mixture of
 * personalities that leaves out the untestable ones. */
#ifndef TRANSPORTS_SIM_CATALOGUE_H
#define TRANSPORTS_SIM_CATALOGUE_H

#include "transports/sim/quirk.h"

struct sim_profile {
    const char *name;
    void (*firmware)(struct sim_firmware *);
    /* Each lists tables and ends with NULL. A table ends with an entry that has no name. */
    const struct sim_quirk *const *defects;
    const struct sim_quirk *const *personalities;
    /* Lists of the names of those of sas2 that apply too. All of them end with NULL. */
    const char *const *const *borrowed_defects;
    const char *const *const *borrowed_personalities;
    /* NULL, or the defects that `selftest` also lets show just once. It ends with NULL. */
    const char *const *one_offs;
    bool has_no_password; /* so how a device is zoned decides alone who may write */
};

/* NULL for a profile that has no simulator. */
const struct sim_profile *sim_profile_find(const char *name);

/* Count `index` up from 0 until NULL comes back. */
const struct sim_quirk *sim_defect_at(const char *profile, size_t index);
const struct sim_quirk *sim_personality_at(const char *profile, size_t index);

/* NULL, with a suggestion in `problem`, for an unknown name. */
const struct sim_quirk *sim_defect_find(const char *profile, const char *name,
                                        struct problem *problem);
const struct sim_quirk *sim_personality_find(const char *profile, const char *name,
                                             struct problem *problem);

#endif
