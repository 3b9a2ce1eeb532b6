#include "harness/cli/sim_target.h"

#include "transports/sim/sim.h"

struct transport *sim_target_open(const char *settings, const struct smp_profile *profile,
                                  struct problem *problem) {
    struct sim_settings parsed;
    if (!sim_settings_parse(&parsed, profile->name, settings, NULL, problem))
        return NULL;
    return sim_open(&parsed);
}
