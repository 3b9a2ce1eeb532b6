#include "harness/engine/custody/zoning/parts.h"

#include "harness/engine/custody/zoning/lock.h"

/* Later ones rely on what earlier ones read and stored. */
static const struct part *const parts[] = {&part_password, &part_general, &part_table, &part_phys,
                                           &part_enabled,  &part_links,   &part_lock,  NULL};

static void read_each(struct dut *dut, struct reading reading) {
    for (const struct part *const *part = parts; *part; part++)
        if ((*part)->read)
            (*part)->read(dut, reading);
}

static void compare_each(const struct dut *dut, struct comparison comparison) {
    const struct zoning *zoning = dut->state;
    comparison.profile = dut->channel.session->profile;
    comparison.found = &zoning->found;
    comparison.seen = &zoning->seen;
    for (const struct part *const *part = parts; *part; part++)
        if ((*part)->bits & comparison.wanted)
            (*part)->compare(&comparison);
}

bool parts_find_differences(struct dut *dut, unsigned suspect, bool sure, struct repairs *repairs) {
    const struct zoning *zoning = dut->state;
    read_each(dut, (struct reading){suspect, sure});
    /* What others may change at any time counts only if the run had a hand in it. */
    unsigned wanted = PARTS_LOADED | PART_GENERAL | (suspect & PART_PASSWORD) |
                      (zoning->ever_touched & (PART_PRESENCE | PART_LINKS)) |
                      (zoning->lock.held || !lock_is_foreign(dut) ? PART_LOCK : 0);
    *repairs = (struct repairs){0};
    compare_each(dut, (struct comparison){.wanted = wanted, &repairs->current});
    compare_each(dut, (struct comparison){.set = VALUES_SAVED,
                                          VALUES_SAVED,
                                          suspect & (PARTS_LOADED | PART_PASSWORD),
                                          &repairs->saved});
    repairs->activate = repairs->current.parts & PARTS_LOADED;
    return !repairs->current.parts && !repairs->saved.parts;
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
    json_t *journal =
        json_pack("{so s{}}", "touched", part_store_names(zoning->ever_touched), "general");
    for (const struct part *const *part = parts; *part; part++)
        (*part)->store(dut, journal);
    return journal;
}

bool parts_load(struct dut *dut, json_t *journal, struct problem *problem) {
    struct zoning *zoning = dut->state;
    if (!part_load_names(json_object_get(journal, "touched"), &zoning->ever_touched))
        return problem_set(problem, "its record of the list of what was touched is damaged");
    for (const struct part *const *part = parts; *part; part++)
        if (!(*part)->load(dut, journal))
            return problem_set(problem, "its record of the %s is damaged", (*part)->title);
    zoning->touched = zoning->ever_touched;
    zoning->due.current.parts = zoning->ever_touched & PART_PRESENCE;
    return true;
}
