#include "transports/sim/catalogue.h"

#include <stdlib.h>
#include <string.h>

#include "transports/base/suggest.h"

static const struct sim_quirk *named(const struct sim_quirk *const *tables, const char *name) {
    for (; *tables; tables++)
        for (const struct sim_quirk *quirk = *tables; quirk->name; quirk++)
            if (strcmp(quirk->name, name) == 0)
                return quirk;
    abort(); /* a mistake in a built-in list */
}

static const struct sim_quirk *quirk_at(const struct sim_quirk *const *tables,
                                        const char *const *const *borrowed,
                                        const struct sim_quirk *const *lender, size_t index) {
    for (; tables && *tables; tables++)
        for (const struct sim_quirk *quirk = *tables; quirk->name; quirk++)
            if (index-- == 0)
                return quirk;
    for (; borrowed && *borrowed; borrowed++)
        for (const char *const *name = *borrowed; *name; name++)
            if (index-- == 0)
                return named(lender, *name);
    return NULL;
}

const struct sim_quirk *sim_defect_at(const char *profile, size_t index) {
    const struct sim_profile *found = sim_profile_find(profile), *lender = sim_profile_find("sas2");
    return found ? quirk_at(found->defects, found->borrowed_defects, lender->defects, index) : NULL;
}

const struct sim_quirk *sim_personality_at(const char *profile, size_t index) {
    const struct sim_profile *found = sim_profile_find(profile), *lender = sim_profile_find("sas2");
    return found ? quirk_at(found->personalities, found->borrowed_personalities,
                            lender->personalities, index)
                 : NULL;
}

static const struct sim_quirk *find(const struct sim_quirk *(*at)(const char *, size_t),
                                    const char *kind, const char *profile, const char *name,
                                    struct problem *problem) {
    for (size_t i = 0; at(profile, i); i++)
        if (strcmp(at(profile, i)->name, name) == 0)
            return at(profile, i);
    struct suggestion suggestion = suggest_start(name);
    for (size_t i = 0; at(profile, i); i++)
        suggest_offer(&suggestion, at(profile, i)->name);
    const char *list = at == sim_defect_at ? "; see 'smpcheck list defects'"
                                           : "; see 'smpcheck list personalities'";
    problem_set(problem, "the %s simulator has no %s '%s'%s", profile, kind, name,
                *suggestion.hint ? suggestion.hint : list);
    return NULL;
}

const struct sim_quirk *sim_defect_find(const char *profile, const char *name,
                                        struct problem *problem) {
    return find(sim_defect_at, "fault", profile, name, problem);
}

const struct sim_quirk *sim_personality_find(const char *profile, const char *name,
                                             struct problem *problem) {
    return find(sim_personality_at, "personality", profile, name, problem);
}
