/* The route tables of an externally configurable expander. A host may add routes at any time, and
 * those are left alone. */
#include <stdlib.h>

#include "harness/engine/custody/zoning/parts/part.h"
#include "transports/base/memory.h"

static bool read_entry(struct dut *dut, unsigned phy, unsigned index, struct route_entry *entry) {
    struct query query;
    query_start_role(&query, &dut->channel, 0, ROLE_REPORT_ROUTE);
    query_set(&query, "phy", phy);
    query_set(&query, "route_index", index);
    bool is_read = query_send_from_any(&query) &&
                   smp_read_named(query.response, "routed_address", &entry->address);
    entry->disabled = view_value(query.response, "route_disabled");
    return is_read;
}

static bool is_free(const struct route_entry *entry) {
    return entry->address == 0;
}

static bool is_ours(const struct route_tables *routes, uint64_t address) {
    for (size_t i = 0; i < routes->address_count; i++)
        if (routes->addresses[i] == address)
            return true;
    return address == 0;
}

static void check_entry(struct dut *dut, unsigned phy, unsigned index) {
    struct route_tables *routes = &((struct zoning *)dut->state)->routes;
    struct route_entry *found = &routes->of_phy[phy][index], seen = {0};
    if (read_entry(dut, phy, index, &seen))
        found->is_due = (seen.address != found->address || seen.disabled != found->disabled) &&
                        (found->was_written || !is_free(found) || is_ours(routes, seen.address));
}

/* A table has up to 65,535 entries, so the free ones are read again only at the end. */
static void read_part(struct dut *dut, struct reading reading) {
    const struct zoning *zoning = dut->state;
    if (reading.shadow || !(reading.suspect & PART_ROUTES))
        return;
    for (unsigned phy = 0; phy < zoning->found.general.phys; phy++) {
        const struct route_entry *table = zoning->routes.of_phy[phy];
        for (unsigned index = 0; table && index < zoning->found.general.route_indexes; index++)
            if (reading.sure || table[index].is_due || !is_free(&table[index]))
                check_entry(dut, phy, index);
    }
}

static void compare(const struct comparison *comparison) {
    for (unsigned phy = 0; phy < comparison->found->general.phys; phy++) {
        const struct route_entry *table = comparison->zoning->routes.of_phy[phy];
        unsigned count = 0, first = 0;
        for (unsigned index = 0; table && index < comparison->found->general.route_indexes; index++)
            if (table[index].is_due && count++ == 0)
                first = index;
        if (count)
            part_differs(comparison, PART_ROUTES,
                         "route entries of phy %u are not seen to be as they were: %u in all, the "
                         "first at index %u",
                         phy, count, first);
    }
}

static void put_back_entry(struct writer *writer, unsigned phy, unsigned index) {
    const struct route_entry *found =
        &((const struct zoning *)writer->dut->state)->routes.of_phy[phy][index];
    check_entry(writer->dut, phy, index);
    if (!found->is_due)
        return;
    struct query query;
    query_start_role(&query, &writer->dut->channel, 0, ROLE_CONFIGURE_ROUTE);
    query_set(&query, "phy", phy);
    query_set(&query, "route_index", index);
    query_set(&query, "route_disabled", found->disabled);
    query_set(&query, "routed_address", found->address);
    query_send_from_any(&query);
    check_entry(writer->dut, phy, index);
    writer->refused |= found->is_due;
}

static void write_part(struct writer *writer) {
    const struct zoning *zoning = writer->dut->state;
    for (unsigned phy = 0; phy < zoning->found.general.phys; phy++) {
        const struct route_entry *table = zoning->routes.of_phy[phy];
        for (unsigned index = 0; table && index < zoning->found.general.route_indexes; index++)
            if (table[index].is_due)
                put_back_entry(writer, phy, index);
    }
}

/* An entry that is left out is disabled, with address zero, and was not written. */
static void store(const struct dut *dut, json_t *journal) {
    const struct zoning *zoning = dut->state;
    unsigned indexes = zoning->found.general.route_indexes;
    json_t *addresses = json_array();
    for (size_t i = 0; i < zoning->routes.address_count; i++)
        json_array_append_new(addresses, identity_address_json(zoning->routes.addresses[i]));
    json_object_set_new(journal, "routes",
                        json_pack("{si so}", "indexes", (int)indexes, "written", addresses));
    for (unsigned phy = 0; phy < zoning->found.general.phys; phy++) {
        const struct route_entry *table = zoning->routes.of_phy[phy];
        json_t *entries = table ? json_array() : NULL;
        for (unsigned index = 0; table && index < indexes; index++)
            if (!is_free(&table[index]) || !table[index].disabled || table[index].was_written)
                json_array_append_new(entries,
                                      json_pack("[iobb]", (int)index,
                                                identity_address_json(table[index].address),
                                                table[index].disabled, table[index].was_written));
        if (table)
            json_object_set_new(part_phy_entry(journal, phy), "routes", entries);
    }
}

static bool load_table(json_t *entries, unsigned indexes, struct route_entry *table) {
    for (unsigned index = 0; index < indexes; index++)
        table[index].disabled = true;
    for (size_t i = 0; i < json_array_size(entries); i++) {
        json_t *entry = json_array_get(entries, i);
        unsigned index = 0;
        if (!journal_read_number(json_array_get(entry, 0), UINT16_MAX, &index) ||
            index >= indexes ||
            !journal_read_address(json_array_get(entry, 1), &table[index].address))
            return false;
        table[index].disabled = json_is_true(json_array_get(entry, 2));
        table[index].is_due = table[index].was_written = json_is_true(json_array_get(entry, 3));
    }
    return json_is_array(entries);
}

static bool load(struct dut *dut, json_t *journal) {
    struct zoning *zoning = dut->state;
    struct route_tables *routes = &zoning->routes;
    unsigned *indexes = &zoning->found.general.route_indexes;
    json_t *summary = json_object_get(journal, "routes"),
           *addresses = json_object_get(summary, "written");
    if (summary &&
        (!journal_read_number(json_object_get(summary, "indexes"), UINT16_MAX, indexes) ||
         json_array_size(addresses) > COUNT_OF(routes->addresses)))
        return false;
    for (; routes->address_count < json_array_size(addresses); routes->address_count++)
        if (!journal_read_address(json_array_get(addresses, routes->address_count),
                                  &routes->addresses[routes->address_count]))
            return false;
    for (unsigned phy = 0; phy < zoning->found.general.phys; phy++) {
        json_t *entries = json_object_get(part_phy_entry(journal, phy), "routes");
        if (!entries)
            continue;
        routes->of_phy[phy] = memory_zeroed(*indexes + 1, sizeof **routes->of_phy);
        if (!load_table(entries, *indexes, routes->of_phy[phy]))
            return false;
    }
    return true;
}

static struct route_entry *read_table(struct dut *dut, unsigned phy) {
    unsigned indexes = ((const struct zoning *)dut->state)->found.general.route_indexes;
    struct route_entry *table = memory_zeroed(indexes + 1, sizeof *table);
    for (unsigned index = 0; index < indexes; index++)
        if (!read_entry(dut, phy, index, &table[index])) {
            free(table);
            return NULL;
        }
    return table;
}

/* They count as lost until they are seen again, for zoning may hide the phy by then. */
static void expect_loss(struct dut *dut, struct route_entry *table) {
    struct zoning *zoning = dut->state;
    for (unsigned index = 0; table && index < zoning->found.general.route_indexes; index++)
        if (!is_free(&table[index])) {
            dut->journal_is_stale |= !table[index].was_written;
            table[index].is_due = table[index].was_written = true;
            zoning->due.current.parts |= PART_ROUTES;
        }
}

/* Firmware may write to the wrong entry, so all are read. It may also keep a table for a phy whose
 * routing attribute denies that, so the phy that is named is always asked. */
static void prepare(struct dut *dut, const struct zoning_request *request) {
    struct zoning *zoning = dut->state;
    bool is_first = !(zoning->ever_touched & PART_ROUTES);
    for (unsigned phy = 0; zoning->found.general.takes_routes && phy < zoning->found.general.phys;
         phy++) {
        bool is_named =
            request->role == ROLE_CONFIGURE_ROUTE && view_value(request->view, "phy") == phy;
        if (!zoning->routes.of_phy[phy] &&
            (is_named || (is_first && zoning->found.phys[phy].routes_by_table))) {
            zoning->routes.of_phy[phy] = read_table(dut, phy);
            dut->journal_is_stale = true;
        }
        if (request->is_power_cycle)
            expect_loss(dut, zoning->routes.of_phy[phy]);
    }
}

bool routes_are_known(const struct dut *dut, unsigned phy, struct problem *refusal) {
    const struct zoning *zoning = dut->state;
    return !zoning->found.general.takes_routes || !zoning->found.phys[phy].routes_by_table ||
           zoning->routes.of_phy[phy] ||
           problem_set(refusal,
                       "the routes of phy %u cannot be read, so they could not be put back", phy);
}

static bool admit(const struct dut *dut, const struct zoning_request *request,
                  struct problem *refusal) {
    const struct zoning *zoning = dut->state;
    unsigned phy = (unsigned)view_value(request->view, "phy");
    unsigned index = (unsigned)view_value(request->view, "route_index");
    const struct route_entry *table = zoning->routes.of_phy[phy];
    if (!zoning->found.general.takes_routes)
        return problem_set(refusal, "the expander keeps its route table itself");
    if (!routes_are_known(dut, phy, refusal))
        return false;
    bool is_in_use = table && index < zoning->found.general.route_indexes &&
                     !is_free(&table[index]) && !table[index].disabled;
    return !is_in_use || (dut->channel.session->consent & CONSENT_DISRUPT) ||
           problem_set(refusal, "needs --allow configure,disrupt");
}

static void note(struct dut *dut, const struct zoning_request *request) {
    struct zoning *zoning = dut->state;
    struct route_tables *routes = &zoning->routes;
    struct route_entry *table = routes->of_phy[view_value(request->view, "phy")];
    uint64_t index = view_value(request->view, "route_index");
    uint64_t address = view_value(request->view, "routed_address");
    if (!is_ours(routes, address) && routes->address_count < COUNT_OF(routes->addresses)) {
        routes->addresses[routes->address_count++] = address;
        dut->journal_is_stale = true;
    }
    if (request->role != ROLE_CONFIGURE_ROUTE || !table ||
        index >= zoning->found.general.route_indexes)
        return;
    dut->journal_is_stale |= !table[index].was_written;
    table[index].is_due = table[index].was_written = true;
    zoning->due.current.parts |= PART_ROUTES;
}

const struct part part_routes = {PART_ROUTES,        "routes", read_part, compare,
                                 write_part,         store,    load,      admit,
                                 .prepare = prepare, note};
