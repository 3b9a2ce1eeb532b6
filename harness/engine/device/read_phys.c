#include <string.h>

#include "harness/engine/device/read.h"

/* Looked up once for many descriptors: this is the inner loop of every restore. */
struct phy_fields {
    const struct smp_field *phy, *result, *type, *rate, *is_virtual, *attached, *routing;
    const struct smp_field *ssp_initiator, *smp_initiator, *sata;
    struct {
        const struct smp_field *flags[ZONING_PHY_FLAGS], *group, *enabled;
    } zone[VALUE_SETS_KEPT];
};

static const struct smp_field *prefixed(const struct smp_field *fields, enum value_set set,
                                        const char *name) {
    static const char *const prefixes[VALUE_SETS_KEPT] = {"", "shadow_", "saved_"};
    char whole[SMP_TITLE_SIZE];
    memccpy(stpcpy(whole, prefixes[set]), name, '\0', sizeof whole - sizeof "shadow_");
    return smp_field_named(fields, whole);
}

static struct phy_fields find_fields(const struct smp_field *fields) {
    struct phy_fields found = {.phy = smp_field_named(fields, "phy"),
                               .result = smp_field_named(fields, "function_result"),
                               .type = smp_field_named(fields, "attached_device_type"),
                               .rate = smp_field_named(fields, "link_rate"),
                               .is_virtual = smp_field_named(fields, "virtual_phy"),
                               .routing = smp_field_named(fields, "routing_attribute"),
                               .ssp_initiator = smp_field_named(fields, "attached_ssp_initiator"),
                               .smp_initiator = smp_field_named(fields, "attached_smp_initiator"),
                               .sata = smp_field_named(fields, "attached_sata_device"),
                               .attached = smp_field_named(fields, "attached_address")};
    for (enum value_set set = 0; set < VALUE_SETS_KEPT; set++) {
        for (size_t i = 0; i < ZONING_PHY_FLAGS; i++)
            found.zone[set].flags[i] = prefixed(fields, set, zoning_phy_flags[i].name);
        found.zone[set].group = prefixed(fields, set, "zone_group");
        found.zone[set].enabled = prefixed(fields, set, "zoning_enabled");
    }
    return found;
}

static uint64_t value_of(struct smp_view view, const struct smp_field *field) {
    uint64_t value = 0;
    return smp_read(view, field, &value) ? value : 0;
}

static struct zoning_phy decode(struct smp_view view, const struct phy_fields *fields) {
    uint64_t type = value_of(view, fields->type);
    struct zoning_phy facts = {
        .is_shown = smp_view_holds(view, fields->is_virtual),
        .read = smp_view_holds(view, fields->zone[VALUES_CURRENT].group),
        .has_copies = smp_view_holds(view, fields->zone[VALUES_SHADOW].group),
        .disabled = value_of(view, fields->rate) == RATE_PHY_DISABLED,
        .is_virtual = value_of(view, fields->is_virtual),
        .has_expander = type > END_DEVICE,
        .has_device = type != 0,
        .has_initiator = type == END_DEVICE && (value_of(view, fields->ssp_initiator) ||
                                                value_of(view, fields->smp_initiator)),
        .has_sata = value_of(view, fields->sata),
        .routes_by_table = value_of(view, fields->routing) == TABLE_ROUTING,
        .attached = type ? value_of(view, fields->attached) : 0, /* else it may be stale */
    };
    for (enum value_set set = 0; set < VALUE_SETS_KEPT; set++) {
        struct phy_zone *zone = &facts.zone[set];
        for (size_t i = 0; i < ZONING_PHY_FLAGS; i++)
            if (value_of(view, fields->zone[set].flags[i]))
                zone->flags |= zoning_phy_flags[i].mask;
        zone->group = (uint8_t)value_of(view, fields->zone[set].group);
        zone->zoning_enabled = value_of(view, fields->zone[set].enabled);
    }
    return facts;
}

bool zoning_read_phy(struct channel *channel, unsigned phy, struct zoning_phy *facts) {
    struct query query;
    query_start(&query, channel, 0, "discover");
    query_set(&query, "phy", phy);
    query_set(&query, "ignore_zone_group", 1);
    *facts = (struct zoning_phy){0};
    if (!query_send(&query))
        return query_got(&query, "PHY_VACANT");
    struct phy_fields fields = find_fields(query.response.fields);
    *facts = decode(query.response, &fields);
    facts->has_settings = facts->is_shown;
    for (enum phy_setting setting = 0; setting < PHY_SETTINGS; setting++)
        facts->settings[setting] = view_value(query.response, phy_setting_fields[setting].shown);
    return facts->read;
}

/* Returns the phy at which the next page starts. */
static unsigned take_descriptors(const struct smp_descriptors *list, unsigned first, unsigned count,
                                 struct zoning_phy *phys) {
    struct phy_fields fields = find_fields(list->format->fields);
    unsigned next = first + (unsigned)list->whole;
    for (size_t i = 0; i < list->whole; i++) {
        struct smp_view descriptor = smp_descriptor_at(list, i);
        unsigned phy = (unsigned)value_of(descriptor, fields.phy);
        if (value_of(descriptor, fields.result) != SMP_ACCEPTED || phy >= count)
            continue;
        phys[phy] = decode(descriptor, &fields);
        next = phy < next ? next : phy + 1;
    }
    return next;
}

void zoning_list_phys(struct channel *channel, enum phy_list_format format, unsigned count,
                      struct zoning_phy *phys) {
    static const unsigned frame_holds[PHY_LIST_FORMATS] = {8, 40};
    memset(phys, 0, count * sizeof *phys);
    for (unsigned first = 0; first < count;) {
        struct query query;
        query_start(&query, channel, 0, "discover_list");
        query_set(&query, "first_phy", first);
        query_set(&query, "most_descriptors", frame_holds[format]);
        query_set(&query, "ignore_zone_group", 1);
        query_set(&query, "descriptor_type", format);
        struct smp_descriptors list;
        if (!query_send(&query) ||
            !smp_read_list(&query.function->response, query.response, &list) || list.whole == 0)
            return;
        first = take_descriptors(&list, first, count, phys);
    }
}

bool zoning_phys_agree(const struct zoning_phy *a, const struct zoning_phy *b) {
    if (a->read != b->read || a->disabled != b->disabled ||
        !zoning_same_zone(a->zone[VALUES_CURRENT], b->zone[VALUES_CURRENT]))
        return false;
    for (enum value_set set = VALUES_SHADOW;
         a->has_copies && b->has_copies && set < VALUE_SETS_KEPT; set++)
        if (!zoning_same_zone(a->zone[set], b->zone[set]) ||
            a->zone[set].zoning_enabled != b->zone[set].zoning_enabled)
            return false;
    return true;
}
