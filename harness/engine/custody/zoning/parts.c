#include "harness/engine/custody/zoning/parts.h"

#include "harness/engine/custody/zoning/lock.h"

/* Later ones rely on what earlier ones read, wrote and stored. */
static const struct part *const parts[] = {
    &part_password, &part_general,      &part_table,  &part_phys,   &part_enabled, &part_tests,
    &part_links,    &part_phy_settings, &part_events, &part_routes, &part_lock,    NULL};

static void read_each(struct dut *dut, struct reading reading) {
    for (const struct part *const *part = parts; *part; part++)
        if ((*part)->read && ((*part)->bits & zoning_parts(dut->state)))
            (*part)->read(dut, reading);
}

static void compare_each(const struct dut *dut, struct comparison comparison) {
    const struct zoning *zoning = dut->state;
    comparison.profile = dut->channel.session->profile;
    comparison.found = &zoning->found;
    comparison.seen = &zoning->seen;
    comparison.zoning = zoning;
    comparison.wanted &= zoning_parts(zoning);
    for (const struct part *const *part = parts; *part; part++)
        if ((*part)->bits & comparison.wanted)
            (*part)->compare(&comparison);
}

bool parts_find_differences(struct dut *dut, unsigned suspect, bool sure, struct repairs *repairs) {
    const struct zoning *zoning = dut->state;
    read_each(dut, (struct reading){suspect, sure});
    /* What others may change at any time counts only if the run had a hand in it. */
    unsigned wanted = PARTS_LOADED | PART_GENERAL | (suspect & PART_PASSWORD) |
                      (zoning->ever_touched & (PART_PRESENCE | PARTS_SET_AT_ONCE)) |
                      (zoning->lock.held || !lock_is_foreign(dut) ? PART_LOCK : 0);
    *repairs = (struct repairs){0};
    compare_each(dut, (struct comparison){.wanted = wanted, &repairs->current});
    compare_each(dut, (struct comparison){.set = VALUES_SAVED,
                                          VALUES_SAVED,
                                          suspect & (PARTS_LOADED | PART_PASSWORD),
                                          &repairs->saved});
    repairs->activate = repairs->current.parts & PARTS_LOADED;
    return !repairs->current.parts && !repairs->saved.parts && dut->channel.failure == SESSION_OK;
}

json_t *parts_describe(const struct dut *dut, const struct repairs *repairs) {
    json_t *sentences = json_array();
    compare_each(
        dut, (struct comparison){.wanted = repairs->current.parts, &(struct marks){0}, sentences});
    compare_each(dut, (struct comparison){.set = VALUES_SAVED,
                                          VALUES_SAVED,
                                          repairs->saved.parts,
                                          &(struct marks){0},
                                          sentences});
    return sentences;
}

bool parts_write(struct writer writer, const struct marks *marks, unsigned wanted) {
    writer.marks = marks;
    writer.values = &((const struct zoning *)writer.dut->state)->found;
    for (const struct part *const *part = parts; *part; part++) {
        writer.hopeless = false;
        if ((*part)->write && ((*part)->bits & wanted & marks->parts))
            (*part)->write(&writer);
    }
    return !writer.refused;
}

void parts_reset_shadow(struct dut *dut, unsigned suspect, bool sure, enum write_style style) {
    struct marks stale = {0};
    read_each(dut, (struct reading){suspect, sure, .shadow = true});
    compare_each(dut,
                 (struct comparison){.seen_set = VALUES_SHADOW, suspect & PARTS_LOADED, &stale});
    parts_write((struct writer){dut, .style = style}, &stale, PARTS_LOADED);
}

bool parts_admit(const struct dut *dut, const struct zoning_request *request,
                 struct problem *refusal) {
    for (const struct part *const *part = parts; request->function && *part; part++)
        if (((*part)->bits & request->parts) && (*part)->admit &&
            !(*part)->admit(dut, request, refusal))
            return false;
    return true;
}

void parts_prepare(struct dut *dut, const struct zoning_request *request) {
    uint64_t exchanges = dut->channel.session->exchanges;
    for (const struct part *const *part = parts; *part; part++)
        if (((*part)->bits & request->parts) && (*part)->prepare)
            (*part)->prepare(dut, request);
    dut->snapshot_exchanges += dut->channel.session->exchanges - exchanges;
}

void parts_note(struct dut *dut, const struct zoning_request *request) {
    for (const struct part *const *part = parts; *part; part++)
        if (((*part)->bits & request->parts) && (*part)->note)
            (*part)->note(dut, request);
}

void parts_mark(struct zoning *zoning, const struct zoning_request *request) {
    for (const struct part *const *part = parts; request->function && *part; part++) {
        unsigned bits = (*part)->mark ? (*part)->bits & request->parts : 0;
        if (bits && request->save != SAVE_SAVED)
            (*part)->mark(zoning, request, VALUES_CURRENT, &zoning->due.current);
        if ((bits & zoning->found.general.can_save) && request->save != SAVE_SHADOW)
            (*part)->mark(zoning, request, VALUES_SAVED, &zoning->due.saved);
    }
}

json_t *parts_store(const struct dut *dut) {
    const struct zoning *zoning = dut->state;
    json_t *phys = json_array();
    for (unsigned phy = 0; phy < zoning->found.general.phys; phy++)
        json_array_append_new(phys, zoning->found.phys[phy].is_shown ? json_object() : json_null());
    json_t *journal = json_pack("{so sb s{} so}", "touched", part_store_names(zoning->ever_touched),
                                "zoning", zoning->found.general.supported, "general", "phys", phys);
    for (const struct part *const *part = parts; *part; part++)
        if ((*part)->bits & zoning_parts(zoning))
            (*part)->store(dut, journal);
    return journal;
}

bool parts_load(struct dut *dut, json_t *journal, struct problem *problem) {
    struct zoning *zoning = dut->state;
    if (!part_load_names(json_object_get(journal, "touched"), &zoning->ever_touched))
        return problem_set(problem, "its record of the list of what was touched is damaged");
    json_t *phys = json_object_get(journal, "phys");
    if (!json_is_array(phys) || json_array_size(phys) > UINT8_MAX)
        return problem_set(problem, "its record of the phys is damaged");
    /* Format 1 knew only devices that zone, and has none of the members that came later. */
    zoning->found.general.supported = !json_is_false(json_object_get(journal, "zoning"));
    zoning->found.general.phys = (unsigned)json_array_size(phys);
    for (unsigned phy = 0; phy < zoning->found.general.phys; phy++)
        zoning->found.phys[phy].is_shown = !json_is_null(json_array_get(phys, phy));
    for (const struct part *const *part = parts; *part; part++)
        if (((*part)->bits & zoning_parts(zoning)) && !(*part)->load(dut, journal))
            return problem_set(problem, "its record of the %s is damaged", (*part)->title);
    zoning->touched = zoning->ever_touched;
    zoning->due.current.parts = zoning->ever_touched & PART_PRESENCE;
    return true;
}
