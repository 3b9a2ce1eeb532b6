/* The firmware, defects and personalities of each profile. */
#include <string.h>

#include "transports/base/memory.h"
#include "transports/sim/catalogue.h"
#include "transports/sim/defects/defects.h"
#include "transports/sim/personalities/personalities.h"
#include "transports/sim/sas2/sas2.h"

static const struct sim_profile profiles[] = {
    {"sas2", sas2_firmware, sas2_defects, sas2_personalities},
};

const struct sim_profile *sim_profile_find(const char *name) {
    for (size_t i = 0; i < COUNT_OF(profiles); i++)
        if (strcmp(profiles[i].name, name) == 0)
            return &profiles[i];
    return NULL;
}
