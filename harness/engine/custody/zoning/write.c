#include "harness/engine/custody/zoning/write.h"

#include <stdio.h>
#include <string.h>

#include "harness/engine/custody/zoning/lock.h"
#include "harness/engine/custody/zoning/read.h"

enum {
    /* Some HBAs carry no more, though a frame may be 8 bytes longer. */
    LONGEST_FRAME = 1024,
    MOST_PHYS_IN_A_FRAME = 128,
};

struct writer {
    struct ward *ward;
    const struct zoning_state *values;
    enum value_set set;
    enum save_field save;
    bool hopeless; /* a smaller frame would be refused as well */
};

static void start_load(struct writer *writer, struct query *query, const char *function) {
    const struct zoning *zoning = writer->ward->state;
    query_start(query, &writer->ward->channel, zoning->lock.holder, function);
    query_set(query, "save", writer->save);
}

static uint8_t *start_list(struct query *query, size_t count, size_t stride) {
    return smp_build_list(&query->exchange.request, query->channel->session->profile,
                          query->function, count, stride);
}

static bool send_load(struct writer *writer, struct query *query) {
    if (query_send(query))
        return true;
    writer->hopeless = query->status == SESSION_REFUSED || query->channel->failure != SESSION_OK ||
                       query_got(query, "ZONE_LOCK_VIOLATION") ||
                       query_got(query, "SAVING_NOT_SUPPORTED");
    return false;
}

static bool send_rows(struct writer *writer, const uint8_t *groups, size_t count) {
    size_t row_bytes = writer->values->general.groups / 8;
    struct query query;
    start_load(writer, &query, "configure_zone_permission_table");
    query_set(&query, "first_group", groups[0]);
    query_set(&query, "number_of_zone_groups", row_bytes == ZONING_MOST_ROW_BYTES);
    uint8_t *rows = start_list(&query, count, row_bytes);
    for (size_t i = 0; i < count; i++)
        memcpy(rows + i * row_bytes, writer->values->tables[writer->set].rows[groups[i]],
               row_bytes);
    return send_load(writer, &query);
}

static bool send_phys(struct writer *writer, const uint8_t *phys, size_t count) {
    struct query query;
    start_load(writer, &query, "configure_zone_phy_information");
    const struct smp_descriptor *format = &query.function->request.list->formats[0];
    uint8_t *descriptor = start_list(&query, count, format->bytes);
    for (size_t i = 0; i < count; i++, descriptor += format->bytes) {
        struct phy_zone zone = writer->values->phys[phys[i]].zone[writer->set];
        smp_write_named(descriptor, format->fields, "phy", phys[i]);
        smp_write_named(descriptor, format->fields, "zone_group", zone.group);
        for (size_t flag = 0; flag < ZONING_PHY_FLAGS; flag++)
            smp_write_named(descriptor, format->fields, zoning_phy_flags[flag].name,
                            (zone.flags & zoning_phy_flags[flag].mask) != 0);
    }
    return send_load(writer, &query);
}

typedef bool frame_sender(struct writer *writer, const uint8_t *items, size_t count);

/* After a refusal it goes on with frames of half the size. */
static void send_in_frames(struct writer *writer, frame_sender *send, const uint8_t *items,
                           size_t count, size_t most) {
    while (count > 0 && !writer->hopeless) {
        size_t taken = count < most ? count : most;
        if (!send(writer, items, taken) && taken > 1) {
            most = taken / 2;
            continue;
        }
        items += taken;
        count -= taken;
    }
}

/* The unmarked rows between marked ones go along: that is cheaper than another frame. */
static void write_rows(struct writer *writer, const bool *marked, enum write_style style) {
    unsigned groups = writer->values->general.groups;
    unsigned most = style == WRITE_ONE_BY_ONE ? 1 : (LONGEST_FRAME - 20) / (groups / 8);
    uint8_t numbers[ZONING_MOST_GROUPS];
    for (unsigned group = 0; group < groups; group++)
        numbers[group] = (uint8_t)group;

    /* Firmware that misplaces a frame does so towards group 0, where the next one mends it. */
    for (unsigned page = (groups + most - 1) / most; style == WRITE_WHOLE && page-- > 0;) {
        unsigned left = groups - page * most;
        send_in_frames(writer, send_rows, numbers + page * most, left < most ? left : most, most);
    }
    for (unsigned first = 0; style != WRITE_WHOLE && first < groups; first++) {
        if (!marked[first])
            continue;
        unsigned last = first + most - 1 < groups ? first + most - 1 : groups - 1;
        while (!marked[last])
            last--;
        send_in_frames(writer, send_rows, numbers + first, last - first + 1, most);
        first = last;
    }
}

static void write_phys(struct writer *writer, const bool *marked, enum write_style style) {
    uint8_t phys[ZONING_MOST_PHYS + 1];
    size_t count = 0;
    for (unsigned phy = 0; phy < writer->values->general.phys; phy++) {
        const struct zoning_phy *facts = &writer->values->phys[phy];
        if (marked[phy] || (style == WRITE_WHOLE && facts->has_copies && !facts->is_virtual))
            phys[count++] = (uint8_t)phy;
    }
    /* For firmware that drops the first or last descriptor. */
    if (style == WRITE_WHOLE && count > 0)
        phys[count++] = phys[0];
    send_in_frames(writer, send_phys, phys, count,
                   style == WRITE_ONE_BY_ONE ? 1 : MOST_PHYS_IN_A_FRAME);
}

static void write_enabled(struct writer *writer, bool enabled) {
    struct query query;
    start_load(writer, &query, "enable_disable_zoning");
    query_set(&query, "enable_disable_zoning", enabled ? ENABLE_ZONING : DISABLE_ZONING);
    query_send(&query);
}

void write_values(struct ward *ward, const struct marks *marks, enum value_set set,
                  enum save_field save, enum write_style style) {
    const struct zoning *zoning = ward->state;
    const struct writer fresh = {ward, &zoning->found, set, save};
    struct writer writer = fresh;
    if (marks->parts & PART_TABLE)
        write_rows(&writer, marks->rows, style);
    writer = fresh;
    if (marks->parts & PART_PHYS)
        write_phys(&writer, marks->phys, style);
    if (marks->parts & PART_ENABLED)
        write_enabled(&writer, zoning_is_enabled(&zoning->found, set));
}

static bool send_from_any(struct query *query) {
    const struct transport *transport = query->channel->session->transport;
    for (unsigned i = 0; i < transport->initiator_count; i++) {
        query->exchange.initiator = i;
        if (query_send(query) || query->result < 0)
            return true;
    }
    return false;
}

static bool write_stp_limits(struct ward *ward, enum write_style style) {
    const struct zoning *zoning = ward->state;
    const unsigned *original = zoning->found.general.stp_limits;
    struct query query;
    query_start(&query, &ward->channel, 0, "configure_general");
    for (size_t i = 0; i < ZONING_STP_LIMITS; i++) {
        char update[SMP_TITLE_SIZE];
        snprintf(update, sizeof update, "update_%s", zoning_stp_limit_names[i]);
        query_set(&query, update,
                  style == WRITE_WHOLE || zoning->seen.general.stp_limits[i] != original[i]);
        query_set(&query, zoning_stp_limit_names[i], original[i]);
    }
    return send_from_any(&query);
}

static bool write_phy_state(struct ward *ward, unsigned phy, enum write_style style) {
    const struct zoning *zoning = ward->state;
    const struct zoning_phy *found = &zoning->found.phys[phy], *seen = &zoning->seen.phys[phy];
    if (!found->read || !seen->read || found->disabled == seen->disabled)
        return true;
    unsigned reset = style == WRITE_WHOLE ? PHY_HARD_RESET : PHY_LINK_RESET;
    struct query query;
    query_start(&query, &ward->channel, 0, "phy_control");
    query_set(&query, "phy", phy);
    query_set(&query, "phy_operation", found->disabled ? PHY_DISABLE : reset);
    return send_from_any(&query);
}

bool write_settings(struct ward *ward, unsigned parts, enum write_style style) {
    const struct zoning *zoning = ward->state;
    bool accepted = !(parts & PART_STP_LIMITS) || write_stp_limits(ward, style);
    for (unsigned phy = 0; (parts & PART_PHY_STATE) && phy < zoning->found.general.phys; phy++)
        accepted &= write_phy_state(ward, phy, style);
    return accepted;
}

void write_group_of(struct ward *ward, uint64_t initiator, uint8_t group, struct marks *changed) {
    struct zoning *zoning = ward->state;
    struct writer writer = {ward, &zoning->seen, VALUES_CURRENT, SAVE_SHADOW};
    bool own[ZONING_MOST_PHYS] = {false};
    for (unsigned phy = 0; phy < zoning->found.general.phys; phy++) {
        own[phy] = zoning->found.phys[phy].attached == initiator;
        if (!own[phy])
            continue;
        zoning->seen.phys[phy].zone[VALUES_CURRENT].group = group;
        marks_set_phy(changed, phy);
    }
    write_phys(&writer, own, WRITE_MARKED);
}

/* Group 1 reaches all, and moving our own phys there cuts nobody off. Where they are not on this
 * expander, only disabling zoning is left. */
void write_access(struct ward *ward, struct marks *changed) {
    struct zoning *zoning = ward->state;
    uint64_t initiator = ward->channel.session->transport->initiators[0];
    if (zoning_group_of(&zoning->found, initiator) < 0) {
        write_enabled(&(struct writer){ward, &zoning->seen, VALUES_CURRENT, SAVE_SHADOW}, false);
        changed->parts |= PART_ENABLED;
    } else {
        write_group_of(ward, initiator, ZONING_UNIVERSAL_GROUP, changed);
    }
    lock_activate(ward);
}

bool write_skips_column(struct ward *ward, struct one_way_pair pair) {
    struct zoning *zoning = ward->state;
    struct zoning_table *shadow = &zoning->seen.tables[VALUES_SHADOW];
    size_t row_bytes = zoning->found.general.groups / 8;
    if (!zoning_read_table(&ward->channel, zoning->access, VALUES_SHADOW, shadow))
        return false;
    bool mirror = zoning_row_permits(shadow->rows[pair.destination], row_bytes, pair.source);
    uint8_t *entries = &shadow->rows[pair.source][row_bytes - 1 - pair.destination / 8];
    *entries = (uint8_t)((*entries & ~(1U << pair.destination % 8)) | (unsigned)!mirror
                                                                          << pair.destination % 8);
    struct writer writer = {ward, &zoning->seen, VALUES_SHADOW, SAVE_SHADOW};
    return send_rows(&writer, &(uint8_t){(uint8_t)pair.source}, 1) &&
           zoning_read_table(&ward->channel, zoning->access, VALUES_SHADOW, shadow) &&
           zoning_row_permits(shadow->rows[pair.destination], row_bytes, pair.source) == mirror;
}
