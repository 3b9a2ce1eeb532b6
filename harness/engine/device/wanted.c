#include "harness/engine/device/wanted.h"

#include <string.h>

#include "transports/base/printable.h"

/* How one pair of groups departs from a row: any of the first two, with or without the third. */
enum {
    WRONG_IN_ROW = 1 << 0,
    WRONG_IN_COLUMN = 1 << 1,
    ACCESS_WANTED = 1 << 2,
    DEPARTURES = 1 << 3,
};

struct comparison {
    const struct wanted *wanted;
    const struct zoning_state *state;
    FILE *stream;
    struct wanted_tally tally;
};

bool wanted_fits(const struct wanted *wanted, const struct zoning_state *state,
                 struct problem *problem) {
    const struct zoning_general *general = &state->general;
    if (wanted->permissions.groups > general->groups)
        return problem_set(problem, "%s:%u: a row for %u zone groups, but the expander has %u",
                           wanted->permission_path, wanted->permissions.lines[0],
                           wanted->permissions.groups, general->groups);
    bool saved = wanted->set == VALUES_SAVED;
    if (saved && wanted->permission_path &&
        !(general->can_save & PART_TABLE && state->tables[VALUES_SAVED].read))
        return problem_set(problem, "the expander gives no saved permission table");
    for (unsigned i = 0; i < wanted->phys.count; i++) {
        const struct phy_file_entry *entry = &wanted->phys.entries[i];
        if (entry->phy >= general->phys)
            return problem_set(problem, "%s:%u: phy %u (%02Xh), but the expander has %u phys",
                               wanted->phy_path, entry->line, entry->phy, entry->phy,
                               general->phys);
        if (entry->group >= general->groups)
            return problem_set(problem, "%s:%u: zone group %u (%02Xh), but the expander has %u",
                               wanted->phy_path, entry->line, entry->group, entry->group,
                               general->groups);
        const struct zoning_phy *phy = &state->phys[entry->phy];
        if (saved && phy->read && !(general->can_save & PART_PHYS && phy->has_copies))
            return problem_set(problem, "the expander gives no saved zone phy information");
    }
    return true;
}

static void put_place(const char *path, unsigned line, FILE *stream) {
    printable_put(path, stream);
    fprintf(stream, ":%u: ", line);
}

static void put_departures(const struct comparison *comparison, unsigned row,
                           const uint8_t *departures) {
    static const char *const directions[] = {NULL, "to", "from", "to and from"};
    const struct wanted *wanted = comparison->wanted;
    FILE *stream = comparison->stream;
    for (unsigned departure = 0; departure < DEPARTURES; departure++) {
        const char *direction = directions[departure & ~ACCESS_WANTED];
        if (!direction || !memchr(departures, (int)departure, MOST_GROUPS))
            continue;
        put_place(wanted->permission_path, wanted->permissions.lines[row], stream);
        fprintf(stream, "group %u %s access %s ", wanted->permissions.first_group + row,
                departure & ACCESS_WANTED ? "lacks" : "has unwanted", direction);
        bool marked[MOST_GROUPS];
        char ranges[RANGES_SIZE];
        for (unsigned group = 0; group < MOST_GROUPS; group++)
            marked[group] = departures[group] == departure;
        fprintf(stream, "%s\n", zoning_format_ranges(marked, ranges));
    }
}

static bool permits(const struct comparison *comparison, unsigned source, unsigned destination) {
    const struct zoning_state *state = comparison->state;
    return zoning_row_permits(state->tables[comparison->wanted->set].rows[source],
                              state->general.groups / 8, destination);
}

/* Counts the bits that a load would not keep in `overruled`. */
static void compare_row(struct comparison *comparison, unsigned row, unsigned *overruled) {
    const struct permission_file *file = &comparison->wanted->permissions;
    unsigned group = file->first_group + row;
    uint8_t departures[MOST_GROUPS] = {0};
    for (unsigned other = 0; other < file->groups; other++) {
        bool access = permission_file_bit(file, row, other);
        bool fixed = zoning_group_is_fixed(group) || zoning_group_is_fixed(other);
        bool universal = group == GROUP_ALL || other == GROUP_ALL;
        if (fixed && access != universal) {
            ++*overruled;
        } else if (other > group && other < file->first_group + file->row_count) {
            *overruled +=
                !fixed && access != permission_file_bit(file, other - file->first_group, group);
        } else {
            bool in_row = permits(comparison, group, other) != access;
            bool in_column = permits(comparison, other, group) != access;
            departures[other] = (in_row ? WRONG_IN_ROW : 0) | (in_column ? WRONG_IN_COLUMN : 0) |
                                (access ? ACCESS_WANTED : 0);
            comparison->tally.compared += other == group ? 1 : 2;
            comparison->tally.different += in_row + (other != group && in_column);
        }
    }
    put_departures(comparison, row, departures);
}

static void compare_table(struct comparison *comparison) {
    const struct permission_file *file = &comparison->wanted->permissions;
    unsigned overruled = 0;
    for (unsigned row = 0; row < file->row_count; row++)
        compare_row(comparison, row, &overruled);
    if (overruled > 0)
        fprintf(comparison->stream,
                "note: a load would not keep %u of the file's bits, as they are fixed or a later "
                "row sets them; they do not count\n",
                overruled);
    if (file->row_count > 0 && file->groups < comparison->state->general.groups)
        fputs("note: the rows end at group 127, so groups 128 to 255 were not compared\n",
              comparison->stream);
}

static void compare_phy(struct comparison *comparison, const struct phy_file_entry *entry) {
    const struct zoning_phy *phy = &comparison->state->phys[entry->phy];
    struct phy_zone zone = phy->zone[comparison->wanted->set];
    FILE *stream = comparison->stream;
    /* A dump by smp_discover_list has a line of zeros for each vacant phy. */
    if (!phy->read && entry->flags == 0 && entry->group == 0) {
        fprintf(stream, "note: phy %u is vacant, and was not compared\n", entry->phy);
        return;
    }
    comparison->tally.compared++;
    if (phy->read && zone.flags == entry->flags && zone.group == entry->group)
        return;
    comparison->tally.different++;
    put_place(comparison->wanted->phy_path, entry->line, stream);
    fprintf(stream, "phy %u should have group %u and flags %02Xh, but ", entry->phy, entry->group,
            entry->flags);
    if (phy->read)
        fprintf(stream, "has group %u and flags %02Xh\n", zone.group, zone.flags);
    else
        fputs("is vacant\n", stream);
}

struct wanted_tally wanted_compare(const struct wanted *wanted, const struct zoning_state *state,
                                   FILE *stream) {
    struct comparison comparison = {wanted, state, stream};
    compare_table(&comparison);
    for (unsigned i = 0; i < wanted->phys.count; i++)
        compare_phy(&comparison, &wanted->phys.entries[i]);
    struct one_way_pair pair;
    comparison.tally.one_way = zoning_find_one_way(state, wanted->set, &pair);
    if (comparison.tally.one_way)
        fprintf(stream,
                "the expander's table is not symmetric: ZP[%u,%u] = 1, but ZP[%u,%u] = 0 (such "
                "pairs: %u)\n",
                pair.source, pair.destination, pair.destination, pair.source,
                comparison.tally.one_way);
    if (!zoning_is_enabled(state, wanted->set))
        fputs("note: zoning is disabled, so these values have no effect\n", stream);
    return comparison.tally;
}
