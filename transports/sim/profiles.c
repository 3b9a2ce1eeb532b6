/* The firmware, defects and personalities of each profile. */
#include <string.h>

#include "transports/base/memory.h"
#include "transports/sim/catalogue.h"
#include "transports/sim/defects/defects.h"
#include "transports/sim/domain/sas2_domain.h"
#include "transports/sim/draft_2005/quirks.h"
#include "transports/sim/draft_2006/draft_2006.h"
#include "transports/sim/draft_lock_release/draft_lock_release.h"
#include "transports/sim/personalities/personalities.h"
#include "transports/sim/sas2/sas2.h"

#define TABLES(...) ((const struct sim_quirk *const[]){__VA_ARGS__, NULL})
#define NAMES(...) ((const char *const *const[]){__VA_ARGS__, NULL})

static const struct simulated {
    struct sim_profile profile;
    struct sim_domain_profile domain;
} profiles[] = {
    {{"sas2", sas2_firmware, sas2_defects, sas2_personalities, .one_offs = sas2_one_offs},
     {&sas2_interplay}},
    {{"draft-2006", draft_2006_firmware,
      TABLES(draft_2006_permission_defects, draft_2006_route_defects, draft_2006_unlock_defects,
             drafts_lock_defects),
      TABLES(draft_2006_personalities, drafts_personalities),
      NAMES(draft_2006_borrowed_defects, drafts_borrowed_defects),
      NAMES(drafts_borrowed_personalities, draft_2006_borrowed_personalities)},
     {&sas2_interplay, "shelves", DOMAIN_ADDRESS_FRAMES}},
    {{"draft-lock-release", draft_lock_release_firmware,
      TABLES(draft_lock_release_defects, drafts_lock_defects),
      TABLES(draft_lock_release_personalities, drafts_personalities),
      NAMES(drafts_borrowed_defects), NAMES(drafts_borrowed_personalities),
      .has_no_password = true},
     {&sas2_interplay, NULL, DOMAIN_ADDRESS_FRAMES}},
    {{"draft-2005", draft_2005_firmware,
      TABLES(draft_2005_function_defects, draft_2005_connection_defects,
             draft_2005_broadcast_defects, draft_2005_self_discovery_defects),
      TABLES(draft_2005_personalities), .has_no_password = true},
     {&draft_2005_interplay, "supervised"}},
};

static const struct simulated *find(const char *name) {
    for (size_t i = 0; i < COUNT_OF(profiles); i++)
        if (strcmp(profiles[i].profile.name, name) == 0)
            return &profiles[i];
    return NULL;
}

const struct sim_profile *sim_profile_find(const char *name) {
    const struct simulated *found = find(name);
    return found ? &found->profile : NULL;
}

const struct sim_domain_profile *sim_domain_profile(const char *profile) {
    const struct simulated *found = find(profile);
    return found ? &found->domain : NULL;
}
