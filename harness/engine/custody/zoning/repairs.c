#include "harness/engine/custody/zoning/repairs.h"

#include <string.h>

void marks_set_row(struct marks *marks, unsigned group) {
    marks->rows[group] = true;
    marks->parts |= PART_TABLE;
}

void marks_set_phy(struct marks *marks, unsigned phy) {
    marks->phys[phy] = true;
    marks->parts |= PART_PHYS;
}

static void compare_tables(struct marks *marks, unsigned groups, const struct zoning_table *found,
                           const struct zoning_table *seen) {
    for (unsigned group = 0; found->read && group < groups; group++)
        if (!seen->read || memcmp(found->rows[group], seen->rows[group], groups / 8) != 0)
            marks_set_row(marks, group);
}

static bool has_values(const struct zoning_phy *phy, enum value_set set) {
    return set == VALUES_CURRENT ? phy->read : phy->has_copies;
}

/* A phy that was read without its copies says nothing about them. */
static bool zone_differs(const struct zoning_phy *found, enum value_set set,
                         const struct zoning_phy *seen, enum value_set seen_set) {
    if (!has_values(found, set) || !has_values(seen, seen_set))
        return has_values(found, set) && !seen->read && set == VALUES_CURRENT;
    return !zoning_same_zone(found->zone[set], seen->zone[seen_set]);
}

static bool shows_copies(const struct zoning_state *state) {
    for (unsigned phy = 0; phy < ZONING_MOST_PHYS; phy++)
        if (state->phys[phy].has_copies)
            return true;
    return false;
}

static bool enabled_differs(const struct zoning_state *found, enum value_set set,
                            const struct zoning_state *seen, enum value_set seen_set) {
    if (set != VALUES_CURRENT && !shows_copies(found))
        return false;
    if (seen_set == VALUES_CURRENT ? !seen->general.read : !shows_copies(seen))
        return seen_set == VALUES_CURRENT;
    return zoning_is_enabled(found, set) != zoning_is_enabled(seen, seen_set);
}

static bool password_differs(const struct zoning_password *found,
                             const struct zoning_password *seen) {
    return found->known &&
           (!seen->known || memcmp(found->bytes, seen->bytes, SMP_PASSWORD_BYTES) != 0);
}

static bool phy_states_differ(const struct zoning_state *found, const struct zoning_state *seen) {
    for (unsigned phy = 0; phy < found->general.phys; phy++)
        if (found->phys[phy].read && seen->phys[phy].read &&
            found->phys[phy].disabled != seen->phys[phy].disabled)
            return true;
    return false;
}

static unsigned compare_settings(const struct zoning_state *found,
                                 const struct zoning_state *seen) {
    const struct zoning_general *was = &found->general, *is = &seen->general;
    unsigned parts = phy_states_differ(found, seen) ? PART_PHY_STATE : 0;
    if (is->read && memcmp(was->stp_limits, is->stp_limits, sizeof is->stp_limits) != 0)
        parts |= PART_STP_LIMITS;
    if (is->read && was->presence != is->presence)
        parts |= PART_PRESENCE;
    return parts | (is->locked ? PART_LOCK : 0);
}

void marks_compare(struct marks *marks, unsigned parts, const struct zoning_state *found,
                   enum value_set set, const struct zoning_state *seen, enum value_set seen_set) {
    if (parts & PART_TABLE)
        compare_tables(marks, found->general.groups, &found->tables[set], &seen->tables[seen_set]);
    for (unsigned phy = 0; (parts & PART_PHYS) && phy < found->general.phys; phy++)
        if (zone_differs(&found->phys[phy], set, &seen->phys[phy], seen_set))
            marks_set_phy(marks, phy);
    if ((parts & PART_ENABLED) && enabled_differs(found, set, seen, seen_set))
        marks->parts |= PART_ENABLED;
    if ((parts & PART_PASSWORD) && password_differs(&found->passwords[set], &seen->passwords[set]))
        marks->parts |= PART_PASSWORD;
    if (seen_set == VALUES_CURRENT)
        marks->parts |= parts & compare_settings(found, seen);
}
