/* Differences as sentences. None quotes a password. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "harness/engine/custody/zoning/repairs.h"

enum {
    RANGES_SIZE = 120,
    PHYS_DETAILED = 8,
};

/* "8, 10-12", cut short with "..." */
static char *format_ranges(const bool *marked, unsigned count, char text[RANGES_SIZE]) {
    size_t used = 0;
    text[0] = '\0';
    for (unsigned first = 0; first < count; first++) {
        if (!marked[first])
            continue;
        unsigned last = first;
        while (last + 1 < count && marked[last + 1])
            last++;
        if (used + sizeof ", 255-255, ..." > RANGES_SIZE) {
            snprintf(text + used, RANGES_SIZE - used, ", ...");
            break;
        }
        used += (size_t)snprintf(text + used, RANGES_SIZE - used, "%s%u", used ? ", " : "", first);
        if (last > first)
            used += (size_t)snprintf(text + used, RANGES_SIZE - used, "-%u", last);
        first = last;
    }
    return text;
}

static json_t *describe_phy(unsigned phy, const char *which, enum value_set set,
                            const struct zoning_state *found, const struct zoning_state *seen) {
    struct phy_zone was = found->phys[phy].zone[set], is = seen->phys[phy].zone[set];
    if (!seen->phys[phy].read)
        return json_sprintf("phy %u can no longer be read", phy);
    return json_sprintf("phy %u has %s zone group %u and flags %02Xh; it had group %u and %02Xh",
                        phy, which, is.group, is.flags, was.group, was.flags);
}

static void describe_phys(const struct marks *marks, const char *which, enum value_set set,
                          const struct zoning_state *found, const struct zoning_state *seen,
                          json_t *sentences) {
    bool others[ZONING_MOST_PHYS];
    unsigned detailed = 0;
    memcpy(others, marks->phys, sizeof others);
    for (unsigned phy = 0; phy < ZONING_MOST_PHYS && detailed < PHYS_DETAILED; phy++) {
        if (others[phy])
            json_array_append_new(sentences, describe_phy(phy, which, set, found, seen));
        detailed += others[phy];
        others[phy] = false;
    }
    char ranges[RANGES_SIZE];
    if (*format_ranges(others, ZONING_MOST_PHYS, ranges))
        json_array_append_new(
            sentences,
            json_sprintf("the %s zone information of phys %s differs too", which, ranges));
}

static void describe_values(const struct marks *marks, enum value_set set,
                            const struct zoning_state *found, const struct zoning_state *seen,
                            json_t *sentences) {
    const char *which = set == VALUES_CURRENT ? "current" : "saved";
    char ranges[RANGES_SIZE];
    if ((marks->parts & PART_ENABLED) && seen->general.read)
        json_array_append_new(
            sentences, json_sprintf("the %s value of ZONING ENABLED is %d; it was %d", which,
                                    zoning_is_enabled(seen, set), zoning_is_enabled(found, set)));
    if (marks->parts & PART_TABLE)
        json_array_append_new(
            sentences, seen->tables[set].read
                           ? json_sprintf("the %s permission table differs in rows %s", which,
                                          format_ranges(marks->rows, ZONING_MOST_GROUPS, ranges))
                           : json_sprintf("the %s permission table can no longer be read", which));
    describe_phys(marks, which, set, found, seen, sentences);
    if (marks->parts & PART_PASSWORD)
        json_array_append_new(sentences,
                              json_sprintf("the %s zone manager password %s", which,
                                           seen->passwords[set].known
                                               ? "is not the original one"
                                               : "could not be shown to be the original one"));
}

static void describe_settings(unsigned parts, const struct zoning_state *found,
                              const struct zoning_state *seen, json_t *sentences) {
    const struct zoning_general *was = &found->general, *is = &seen->general;
    char title[SMP_TITLE_SIZE];
    if (!is->read)
        json_array_append_new(sentences, json_string("REPORT GENERAL can no longer be read"));
    if (parts & PART_LOCK)
        json_array_append_new(sentences,
                              json_sprintf("the expander is locked by %016" PRIx64, is->manager));
    if (parts & PART_PRESENCE)
        json_array_append_new(sentences, json_sprintf("physical presence is %s asserted",
                                                      is->presence ? "still" : "no longer"));
    for (size_t i = 0; (parts & PART_STP_LIMITS) && i < ZONING_STP_LIMITS; i++)
        if (is->stp_limits[i] != was->stp_limits[i])
            json_array_append_new(sentences,
                                  json_sprintf("%s is %u; it was %u",
                                               smp_title(zoning_stp_limit_names[i], title),
                                               is->stp_limits[i], was->stp_limits[i]));
    for (unsigned phy = 0; (parts & PART_PHY_STATE) && phy < was->phys; phy++)
        if (seen->phys[phy].read && seen->phys[phy].disabled != found->phys[phy].disabled)
            json_array_append_new(sentences,
                                  json_sprintf("phy %u is %s disabled", phy,
                                               seen->phys[phy].disabled ? "still" : "no longer"));
}

void repairs_describe(const struct repairs *repairs, const struct zoning_state *found,
                      const struct zoning_state *seen, json_t *sentences) {
    describe_values(&repairs->current, VALUES_CURRENT, found, seen, sentences);
    describe_values(&repairs->saved, VALUES_SAVED, found, seen, sentences);
    describe_settings(repairs->current.parts, found, seen, sentences);
}
