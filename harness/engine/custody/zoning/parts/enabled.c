/* ZONING ENABLED. */
#include "harness/engine/custody/zoning/parts/part.h"

/* One phy is enough for the shadow and saved values of ZONING ENABLED. */
static void read_part(struct dut *dut, struct reading reading) {
    struct zoning *zoning = dut->state;
    unsigned count = reading.suspect & PART_ENABLED ? zoning->found.general.phys : 0;
    unsigned phy = 0;
    while (phy < count && !(zoning->found.phys[phy].has_copies &&
                            zoning->found.phys[phy].zone[VALUES_SAVED].zoning_enabled ==
                                zoning_is_enabled(&zoning->found, VALUES_SAVED)))
        phy++;
    if (phy < count && !zoning->seen.phys[phy].has_copies)
        zoning_read_phy(&dut->channel, phy, &zoning->seen.phys[phy]);
}

static bool shows_copies(const struct zoning_state *state) {
    for (unsigned phy = 0; phy < MOST_PHYS; phy++)
        if (state->phys[phy].has_copies)
            return true;
    return false;
}

static void compare(const struct comparison *comparison) {
    const struct zoning_state *found = comparison->found, *seen = comparison->seen;
    bool is_current = comparison->seen_set == VALUES_CURRENT;
    if ((comparison->set != VALUES_CURRENT && !shows_copies(found)) ||
        (!is_current && !shows_copies(seen)))
        return;
    bool was = zoning_is_enabled(found, comparison->set),
         is = zoning_is_enabled(seen, comparison->seen_set);
    /* Before SPL-2 the shadow value reads zero, whatever it is. */
    bool may_be_unshown = comparison->seen_set == VALUES_SHADOW && !is;
    if (is_current && !seen->general.read)
        part_differs(comparison, PART_ENABLED, "REPORT GENERAL can no longer be read");
    else if (is != was || may_be_unshown)
        part_differs(comparison, PART_ENABLED, "the %s value of ZONING ENABLED is %d; it was %d",
                     part_set_name(comparison->set), is, was);
}

void enabled_load(struct writer *writer, bool enabled) {
    struct query query;
    writer_start_load(writer, &query, ROLE_LOAD_ENABLED);
    query_set(&query, "enable_disable_zoning", enabled ? ENABLE_ZONING : DISABLE_ZONING);
    query_send(&query);
}

static void write_part(struct writer *writer) {
    enabled_load(writer, zoning_is_enabled(writer->values, writer->set));
}

static void store(const struct dut *dut, json_t *journal) {
    const struct zoning *zoning = dut->state;
    json_object_set_new(part_general_entry(journal), "zoning_enabled",
                        json_boolean(zoning->found.general.enabled));
}

static bool load(struct dut *dut, json_t *journal) {
    json_t *enabled = json_object_get(part_general_entry(journal), "zoning_enabled");
    ((struct zoning *)dut->state)->found.general.enabled = json_is_true(enabled);
    return json_is_boolean(enabled);
}

static void mark(struct zoning *zoning, const struct zoning_request *request, enum value_set set,
                 struct marks *marks) {
    if (view_value(request->view, "enable_disable_zoning") ==
        (zoning_is_enabled(&zoning->found, set) ? DISABLE_ZONING : ENABLE_ZONING))
        marks->parts |= PART_ENABLED;
}

const struct part part_enabled = {
    PART_ENABLED, "general settings", read_part, compare, write_part, store, load, .mark = mark};
