/* The zone permission table. */
#include <string.h>

#include "harness/engine/custody/zoning/parts/part.h"

enum {
    LONGEST_FRAME = 1024 /* some HBAs carry no more, though a frame may be 8 bytes longer */
};

static void read_table(struct dut *dut, enum value_set set) {
    struct zoning *zoning = dut->state;
    zoning_read_table(&dut->channel, zoning->access, set, &zoning->seen.tables[set]);
    if (set == VALUES_CURRENT)
        zoning->unread_rows = 0;
}

static void read_part(struct dut *dut, struct reading reading) {
    const struct zoning *zoning = dut->state;
    if (!reading.shadow)
        read_table(dut, VALUES_CURRENT);
    if ((reading.suspect & PART_TABLE) &&
        (reading.shadow || zoning->found.tables[VALUES_SAVED].read))
        read_table(dut, reading.shadow ? VALUES_SHADOW : VALUES_SAVED);
}

static void compare(const struct comparison *comparison) {
    const struct zoning_table *found = &comparison->found->tables[comparison->set];
    const struct zoning_table *seen = &comparison->seen->tables[comparison->seen_set];
    unsigned groups = comparison->found->general.groups;
    bool *rows = comparison->marks->rows, differs = false;
    for (unsigned group = 0; found->read && group < groups; group++) {
        rows[group] |=
            !seen->read || memcmp(found->rows[group], seen->rows[group], groups / 8) != 0;
        differs |= rows[group];
    }
    char ranges[RANGES_SIZE];
    if (differs)
        part_differs(comparison, PART_TABLE, "the %s permission table %s%s",
                     part_set_name(comparison->set),
                     seen->read ? "differs in rows " : "can no longer be read",
                     seen->read ? zoning_format_ranges(rows, ranges) : "");
}

static bool send_rows(struct writer *writer, const uint8_t *groups, size_t count) {
    size_t row_bytes = writer->values->general.groups / 8;
    struct query query;
    writer_start_load(writer, &query, ROLE_LOAD_PERMISSIONS);
    query_set(&query, "first_group", groups[0]);
    query_set(&query, "number_of_zone_groups", row_bytes == ZONING_MOST_ROW_BYTES);
    uint8_t *rows = query_add_list(&query, count, row_bytes);
    for (size_t i = 0; i < count; i++)
        memcpy(rows + i * row_bytes, writer->values->tables[writer->set].rows[groups[i]],
               row_bytes);
    return writer_send_load(writer, &query);
}

/* The unmarked rows between marked ones go along: that is cheaper than another frame. */
static void write_part(struct writer *writer) {
    enum write_style style = writer->style;
    unsigned groups = writer->values->general.groups;
    unsigned most = style == WRITE_ONE_BY_ONE ? 1 : (LONGEST_FRAME - 20) / (groups / 8);
    uint8_t numbers[MOST_GROUPS];
    for (unsigned group = 0; group < groups; group++)
        numbers[group] = (uint8_t)group;

    /* Firmware that misplaces a frame does so towards group 0, where the next one mends it. */
    for (unsigned page = (groups + most - 1) / most; style == WRITE_WHOLE && page-- > 0;) {
        unsigned left = groups - page * most;
        writer_send_in_frames(writer, send_rows, numbers + page * most, left < most ? left : most,
                              most);
    }
    for (unsigned first = 0; style != WRITE_WHOLE && first < groups; first++) {
        if (!writer->marks->rows[first])
            continue;
        unsigned last = first + most - 1 < groups ? first + most - 1 : groups - 1;
        while (!writer->marks->rows[last])
            last--;
        writer_send_in_frames(writer, send_rows, numbers + first, last - first + 1, most);
        first = last;
    }
}

bool table_load_skips_column(struct dut *dut, struct one_way_pair pair) {
    struct zoning *zoning = dut->state;
    struct zoning_table *shadow = &zoning->seen.tables[VALUES_SHADOW];
    size_t row_bytes = zoning->found.general.groups / 8;
    if (!zoning_read_table(&dut->channel, zoning->access, VALUES_SHADOW, shadow))
        return false;
    bool mirror = zoning_row_permits(shadow->rows[pair.destination], row_bytes, pair.source);
    uint8_t *entries = &shadow->rows[pair.source][row_bytes - 1 - pair.destination / 8];
    *entries = (uint8_t)((*entries & ~(1U << pair.destination % 8)) | (unsigned)!mirror
                                                                          << pair.destination % 8);
    struct writer writer = {dut, &zoning->seen, VALUES_SHADOW, SAVE_SHADOW};
    return send_rows(&writer, &(uint8_t){(uint8_t)pair.source}, 1) &&
           zoning_read_table(&dut->channel, zoning->access, VALUES_SHADOW, shadow) &&
           zoning_row_permits(shadow->rows[pair.destination], row_bytes, pair.source) == mirror;
}

static json_t *store_rows(const struct zoning_table *table, unsigned groups) {
    if (!table->read)
        return json_null();
    json_t *rows = json_array();
    for (unsigned group = 0; group < groups; group++)
        json_array_append_new(rows, journal_hex(table->rows[group], groups / 8));
    return rows;
}

static bool load_rows(json_t *rows, unsigned groups, struct zoning_table *table) {
    table->read = json_array_size(rows) == groups;
    for (unsigned group = 0; table->read && group < groups; group++)
        table->read = journal_read_hex(json_array_get(rows, group), table->rows[group], groups / 8);
    return table->read || json_is_null(rows);
}

static void store(const struct dut *dut, json_t *journal) {
    const struct zoning *zoning = dut->state;
    const struct zoning_table *tables = zoning->found.tables;
    unsigned groups = zoning->found.general.groups;
    json_object_update_new(
        journal, json_pack("{si so so}", "rows_per_page", (int)zoning->access.rows_per_page,
                           "table", store_rows(&tables[VALUES_CURRENT], groups), "saved_table",
                           store_rows(&tables[VALUES_SAVED], groups)));
}

static bool load(struct dut *dut, json_t *journal) {
    struct zoning *zoning = dut->state;
    struct zoning_state *found = &zoning->found;
    json_t *table = json_object_get(journal, "table");
    size_t size = json_array_size(table);
    unsigned groups = found->general.groups = zoning->access.groups = size == 256 ? 256 : 128;
    return size == groups && load_rows(table, groups, &found->tables[VALUES_CURRENT]) &&
           load_rows(json_object_get(journal, "saved_table"), groups,
                     &found->tables[VALUES_SAVED]) &&
           journal_read_number(json_object_get(journal, "rows_per_page"), INT8_MAX,
                               &zoning->access.rows_per_page) &&
           zoning->access.rows_per_page > 0;
}

static void mark(struct zoning *zoning, const struct zoning_request *request, enum value_set set,
                 struct marks *marks) {
    const struct zoning_table *found = &zoning->found.tables[set];
    size_t first = view_value(request->view, "first_group"), groups = zoning->found.general.groups;
    for (size_t i = 0; found->read && i < request->list.whole && first + i < groups; i++)
        if (request->list.stride != groups / 8 || memcmp(smp_descriptor_at(&request->list, i).bytes,
                                                         found->rows[first + i], groups / 8) != 0) {
            marks->rows[first + i] = true;
            marks->parts |= PART_TABLE;
        }
}

const struct part part_table = {
    PART_TABLE, "permission tables", read_part, compare, write_part, store, load, .mark = mark};
