/* Zone phy information. */
#include <string.h>

#include "harness/engine/custody/zoning/parts/part.h"

enum {
    MOST_PHYS_IN_A_FRAME = 128,
    PHYS_DETAILED = 8,
};

void phys_check_lists(struct dut *dut) {
    struct zoning *zoning = dut->state;
    unsigned count = zoning->found.general.phys;
    for (enum phy_list_format format = 0; format < PHY_LIST_FORMATS; format++) {
        struct zoning_phy listed[MOST_PHYS];
        if (zoning->list_agrees[format])
            zoning_list_phys(&dut->channel, format, count, listed);
        for (unsigned phy = 0; zoning->list_agrees[format] && phy < count; phy++)
            zoning->list_agrees[format] = zoning_phys_agree(&listed[phy], &zoning->seen.phys[phy]);
    }
}

/* On a factory-fresh expander a list that gives zeros agrees with DISCOVER too, so the phy that a
 * case loaded is read both ways. */
static bool list_phys(struct dut *dut, enum phy_list_format format) {
    struct zoning *zoning = dut->state;
    struct zoning_phy sample;
    if (!zoning->list_agrees[format])
        return false;
    zoning_list_phys(&dut->channel, format, zoning->found.general.phys, zoning->seen.phys);
    if (!(zoning->due.current.parts & PART_PHYS))
        return true;
    zoning_read_phy(&dut->channel, zoning->sample_phy, &sample);
    zoning->list_agrees[format] =
        zoning_phys_agree(&sample, &zoning->seen.phys[zoning->sample_phy]);
    return zoning->list_agrees[format];
}

static void read_part(struct dut *dut, struct reading reading) {
    struct zoning *zoning = dut->state;
    bool with_copies = reading.suspect & PART_PHYS;
    if (reading.shadow)
        memset(zoning->seen.phys, 0, sizeof zoning->seen.phys);
    if (reading.shadow && !with_copies)
        return;
    bool listed = !reading.sure && ((!with_copies && list_phys(dut, PHY_LIST_SHORT)) ||
                                    list_phys(dut, PHY_LIST_LONG));
    for (unsigned phy = 0; phy < zoning->found.general.phys; phy++)
        if (zoning->found.phys[phy].read && (!listed || !zoning->seen.phys[phy].read))
            zoning_read_phy(&dut->channel, phy, &zoning->seen.phys[phy]);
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

static void compare(const struct comparison *comparison) {
    const char *which = part_set_name(comparison->set);
    bool others[MOST_PHYS] = {false};
    unsigned count = 0;
    for (unsigned phy = 0; phy < comparison->found->general.phys; phy++) {
        const struct zoning_phy *found = &comparison->found->phys[phy],
                                *seen = &comparison->seen->phys[phy];
        if (!zone_differs(found, comparison->set, seen, comparison->seen_set))
            continue;
        struct phy_zone was = found->zone[comparison->set], is = seen->zone[comparison->seen_set];
        comparison->marks->phys[phy] = true;
        if (++count > PHYS_DETAILED)
            others[phy] = true;
        else if (!seen->read)
            part_differs(comparison, PART_PHYS, "phy %u can no longer be read", phy);
        else
            part_differs(comparison, PART_PHYS,
                         "phy %u has %s zone group %u and flags %02Xh; it had group %u and %02Xh",
                         phy, which, is.group, is.flags, was.group, was.flags);
    }
    char ranges[RANGES_SIZE];
    if (count > PHYS_DETAILED)
        part_differs(comparison, PART_PHYS, "the %s zone information of phys %s differs too", which,
                     zoning_format_ranges(others, ranges));
}

static bool send_phys(struct writer *writer, const uint8_t *phys, size_t count) {
    struct query query;
    writer_start_load(writer, &query, ROLE_LOAD_PHYS);
    const struct smp_descriptor *format = &query.function->request.list->formats[0];
    uint8_t *descriptor = query_add_list(&query, count, format->bytes);
    for (size_t i = 0; i < count; i++, descriptor += format->bytes) {
        struct phy_zone zone = writer->values->phys[phys[i]].zone[writer->set];
        smp_write_named(descriptor, format->fields, "phy", phys[i]);
        smp_write_named(descriptor, format->fields, "zone_group", zone.group);
        for (size_t flag = 0; flag < ZONING_PHY_FLAGS; flag++)
            smp_write_named(descriptor, format->fields, zoning_phy_flags[flag].name,
                            (zone.flags & zoning_phy_flags[flag].mask) != 0);
    }
    return writer_send_load(writer, &query);
}

static void write_part(struct writer *writer) {
    enum write_style style = writer->style;
    uint8_t phys[MOST_PHYS + 1];
    size_t count = 0;
    for (unsigned phy = 0; phy < writer->values->general.phys; phy++) {
        const struct zoning_phy *facts = &writer->values->phys[phy];
        if (writer->marks->phys[phy] ||
            (style == WRITE_WHOLE && facts->has_copies && !facts->is_virtual))
            phys[count++] = (uint8_t)phy;
    }
    /* For firmware that drops the first or last descriptor. */
    if (style == WRITE_WHOLE && count > 0)
        phys[count++] = phys[0];
    writer_send_in_frames(writer, send_phys, phys, count,
                          style == WRITE_ONE_BY_ONE ? 1 : MOST_PHYS_IN_A_FRAME);
}

void phys_load_group_of(struct dut *dut, uint64_t initiator, uint8_t group, struct marks *changed) {
    struct zoning *zoning = dut->state;
    struct marks own = {0};
    for (unsigned phy = 0; phy < zoning->found.general.phys; phy++) {
        if (zoning->found.phys[phy].attached != initiator)
            continue;
        zoning->seen.phys[phy].zone[VALUES_CURRENT].group = group;
        own.phys[phy] = changed->phys[phy] = true;
        changed->parts |= PART_PHYS;
    }
    write_part(&(struct writer){dut, &zoning->seen, .marks = &own});
}

static json_t *store_zone(struct phy_zone zone) {
    return json_pack("{si si sb}", "group", zone.group, "flags", zone.flags, "zoning_enabled",
                     zone.zoning_enabled);
}

static bool load_zone(json_t *object, struct phy_zone *zone) {
    unsigned group, flags;
    json_t *enabled = json_object_get(object, "zoning_enabled");
    if (!journal_read_number(json_object_get(object, "group"), UINT8_MAX, &group) ||
        !journal_read_number(json_object_get(object, "flags"), UINT8_MAX, &flags))
        return false;
    *zone = (struct phy_zone){(uint8_t)flags, (uint8_t)group, json_is_true(enabled)};
    return json_is_boolean(enabled);
}

static void store(const struct dut *dut, json_t *journal) {
    const struct zoning_state *found = &((const struct zoning *)dut->state)->found;
    for (unsigned id = 0; id < found->general.phys; id++) {
        const struct zoning_phy *phy = &found->phys[id];
        if (phy->read)
            json_object_update_new(
                part_phy_entry(journal, id),
                json_pack("{so so}", "current", store_zone(phy->zone[VALUES_CURRENT]), "saved",
                          phy->has_copies ? store_zone(phy->zone[VALUES_SAVED]) : json_null()));
    }
}

static bool load(struct dut *dut, json_t *journal) {
    struct zoning_state *found = &((struct zoning *)dut->state)->found;
    bool sound = true;
    for (unsigned id = 0; sound && id < found->general.phys; id++) {
        json_t *entry = part_phy_entry(journal, id), *saved = json_object_get(entry, "saved");
        struct zoning_phy *phy = &found->phys[id];
        phy->read = phy->is_shown;
        phy->has_copies = phy->read && !json_is_null(saved);
        sound = (!phy->read ||
                 load_zone(json_object_get(entry, "current"), &phy->zone[VALUES_CURRENT])) &&
                (!phy->has_copies || load_zone(saved, &phy->zone[VALUES_SAVED]));
    }
    return sound;
}

static bool admit(const struct dut *dut, const struct zoning_request *request,
                  struct problem *refusal) {
    const struct zoning_state *found = &((const struct zoning *)dut->state)->found;
    for (size_t i = 0; i < request->list.whole; i++) {
        unsigned phy = (unsigned)view_value(smp_descriptor_at(&request->list, i), "phy");
        if (phy < found->general.phys && !found->phys[phy].read)
            return problem_set(refusal, "phy %u is vacant, so its zone group could not be put back",
                               phy);
    }
    return true;
}

static void mark(struct zoning *zoning, const struct zoning_request *request, enum value_set set,
                 struct marks *marks) {
    for (size_t i = 0; i < request->list.whole; i++) {
        struct phy_zone zone;
        unsigned phy = request_phy(request, i, &zone);
        const struct zoning_phy *found = &zoning->found.phys[phy];
        if ((set == VALUES_CURRENT ? found->read : found->has_copies) &&
            !zoning_same_zone(zone, found->zone[set])) {
            marks->phys[phy] = true;
            marks->parts |= PART_PHYS;
            zoning->sample_phy = phy;
        }
    }
}

const struct part part_phys = {PART_PHYS, "phys", read_part, compare, write_part,
                               store,     load,   admit,     mark};
