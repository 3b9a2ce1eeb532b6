#include "harness/engine/custody/keeper.h"

#include <string.h>

#include "harness/engine/custody/draft_2005/subsystem.h"
#include "harness/engine/custody/zoning/zoning.h"
#include "transports/base/memory.h"

const struct keeper *keeper_for(const char *profile) {
    static const struct {
        const char *profile;
        const struct keeper *keeper;
    } keepers[] = {
        {"sas2", &zoning_keeper},
        {"draft-2006", &zoning_keeper},
        {"draft-lock-release", &zoning_keeper},
        {"draft-2005", &draft_2005_keeper},
    };
    for (size_t i = 0; i < COUNT_OF(keepers); i++)
        if (strcmp(keepers[i].profile, profile) == 0)
            return keepers[i].keeper;
    return NULL;
}
