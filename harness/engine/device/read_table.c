#include <string.h>

#include "harness/engine/device/read.h"
#include "transports/base/memory.h"

/* The last two are 1, so that a device which is right only row by row can agree with itself. */
static const unsigned page_sizes[] = {63, 24, 8, 5, 1, 1};

static bool start_report(struct query *query, struct channel *channel, enum value_set set) {
    query_start_role(query, channel, 0, ROLE_REPORT_PERMISSIONS);
    query_set(query, "report_type", set);
    query_set(query, "report_shadow", set == VALUES_SHADOW);
    return query->function && (set <= VALUES_SHADOW ||
                               smp_field_named(query->function->request.fields, "report_type"));
}

/* Echoes and stated sizes are passed over: a second reading shows whether the rows are right. */
static unsigned read_page(struct channel *channel, struct table_access access, enum value_set set,
                          unsigned first, struct zoning_table *table) {
    size_t row_bytes = access.groups / 8;
    size_t count = access.groups - first;
    count = count < access.rows_per_page ? count : access.rows_per_page;

    struct query query;
    if (!start_report(&query, channel, set))
        return 0;
    query_set(&query, "first_group", first);
    query_set(&query, "most_descriptors", count);
    struct smp_descriptors list;
    if (!query_send(&query) || !smp_read_list(&query.function->response, query.response, &list))
        return 0;

    size_t held = (query.response.length - (size_t)(list.bytes - query.response.bytes)) / row_bytes;
    count = held < count ? held : count;
    if (list.claimed > 0 && list.claimed < count)
        count = list.claimed;
    for (size_t i = 0; i < count; i++)
        memcpy(table->rows[first + i], list.bytes + i * row_bytes, row_bytes);
    return (unsigned)count;
}

bool zoning_read_table(struct channel *channel, struct table_access access, enum value_set set,
                       struct zoning_table *table) {
    memset(table, 0, sizeof *table);
    for (unsigned first = 0; first < access.groups;) {
        unsigned count = read_page(channel, access, set, first, table);
        if (count == 0)
            return false;
        first += count;
    }
    table->read = true;
    return true;
}

/* Group 1 and every group reach each other, and group 0 reaches no other. Where that is far from
 * so, the report is scrambled, and writing it back would wreck the true table. */
static bool is_plausible(const struct zoning_table *table, unsigned groups) {
    size_t bytes = groups / 8;
    unsigned strange = 0;
    for (unsigned group = 0; group < groups; group++)
        strange += !zoning_row_permits(table->rows[group], bytes, GROUP_ALL) ||
                   !zoning_row_permits(table->rows[GROUP_ALL], bytes, group) ||
                   zoning_row_permits(table->rows[0], bytes, group);
    return strange < groups * 3 / 4;
}

static bool same_table(const struct zoning_table *a, const struct zoning_table *b) {
    return a->read && b->read && memcmp(a->rows, b->rows, sizeof a->rows) == 0;
}

static bool find_page_size(struct channel *channel, struct table_access *access,
                           struct zoning_table *table) {
    struct zoning_table again;
    access->rows_per_page = page_sizes[0];
    zoning_read_table(channel, *access, VALUES_CURRENT, table);
    for (size_t i = 1; i < COUNT_OF(page_sizes); i++) {
        struct table_access smaller = {access->groups, page_sizes[i]};
        zoning_read_table(channel, smaller, VALUES_CURRENT, &again);
        if (same_table(table, &again))
            return is_plausible(table, access->groups);
        *access = smaller;
        *table = again;
    }
    return false;
}

bool zoning_find_table_access(struct channel *channel, unsigned stated_groups,
                              struct table_access *access, struct zoning_table *current) {
    access->groups = stated_groups;
    if (find_page_size(channel, access, current))
        return true;
    access->groups = stated_groups == 128 ? 256 : 128;
    return find_page_size(channel, access, current);
}

void zoning_read_table_twice(struct channel *channel, struct table_access access,
                             enum value_set set, struct zoning_table *table) {
    struct zoning_table again;
    struct table_access smaller = {access.groups, (access.rows_per_page + 2) / 3};
    table->read = zoning_read_table(channel, access, set, table) &&
                  zoning_read_table(channel, smaller, set, &again) && same_table(table, &again) &&
                  is_plausible(table, access.groups);
}
