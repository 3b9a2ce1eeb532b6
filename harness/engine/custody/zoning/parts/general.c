/* The settings that REPORT GENERAL shows. The description of a write says which it has. */
#include <inttypes.h>

#include "harness/engine/custody/zoning/parts/part.h"

enum {
    SAVING_PATIENCE_MS = 10000,
    SAVING_PAUSE_MS = 50,
};

static void read_part(struct dut *dut, struct reading reading) {
    if (reading.shadow)
        return;
    struct zoning *zoning = dut->state;
    struct zoning_general *general = &zoning->seen.general;
    uint32_t waited_ms = 0;
    while (zoning_read_general(&dut->channel, general) && general->saving &&
           !zoning->found.general.saving && waited_ms < SAVING_PATIENCE_MS &&
           channel_wait(&dut->channel, SAVING_PAUSE_MS))
        waited_ms += SAVING_PAUSE_MS;
    /* A bit that never falls is not waited for again. */
    zoning->found.general.saving |= general->saving;
}

static bool differs(const struct zoning_state *found, const struct zoning_state *seen,
                    size_t index) {
    const struct setting_values *was = &found->general.settings, *is = &seen->general.settings;
    return (was->read & is->read) >> index & 1 && was->values[index] != is->values[index];
}

static void compare(const struct comparison *comparison) {
    char title[SMP_TITLE_SIZE];
    for (size_t i = 0; i < comparison->profile->setting_count; i++)
        if (differs(comparison->found, comparison->seen, i))
            part_differs(comparison, PART_GENERAL, "%s is %" PRIu64 "; it was %" PRIu64,
                         smp_title(comparison->profile->settings[i].shown->name, title),
                         comparison->seen->general.settings.values[i],
                         comparison->found->general.settings.values[i]);
}

/* The update bit of a later setting may be a reserved one to this device. */
static bool is_shown(const struct zoning_state *found, const struct smp_profile *profile,
                     size_t index) {
    const struct setting_values *settings = &found->general.settings;
    return settings->read >> index & 1 &&
           (!profile->settings[index].written->since || settings->values[index]);
}

static void write_part(struct writer *writer) {
    const struct zoning *zoning = writer->dut->state;
    const struct smp_profile *profile = writer->dut->channel.session->profile;
    for (size_t i = 0; i < profile->setting_count; i++) {
        const struct smp_setting *setting = &profile->settings[i];
        struct query query;
        if (!differs(&zoning->found, &zoning->seen, i))
            continue;
        query_start(&query, &writer->dut->channel, 0, setting->function);
        /* For firmware that takes every field, or the wrong one. */
        for (size_t k = 0; k < profile->setting_count; k++) {
            query_set(&query, profile->settings[k].written->name,
                      zoning->found.general.settings.values[k]);
            query_set(&query, profile->settings[k].update_flag->name,
                      k == i ||
                          (writer->style == WRITE_WHOLE && is_shown(&zoning->found, profile, k)));
        }
        writer_send_from_any(writer, &query);
    }
}

static void store(const struct dut *dut, json_t *journal) {
    const struct zoning_general *general = &((const struct zoning *)dut->state)->found.general;
    json_t *values = json_array();
    for (unsigned i = 0; i < SMP_MAX_SETTINGS; i++)
        json_array_append_new(values, general->settings.read >> i & 1
                                          ? json_integer((json_int_t)general->settings.values[i])
                                          : json_null());
    json_object_update_new(
        part_general_entry(journal),
        json_pack("{so so}", "can_save", part_store_names(general->can_save), "settings", values));
}

/* Format 1 has the first three, under another name. */
static bool load(struct dut *dut, json_t *journal) {
    struct zoning_general *general = &((struct zoning *)dut->state)->found.general;
    json_t *entry = part_general_entry(journal), *values = json_object_get(entry, "settings");
    size_t count = values ? SMP_MAX_SETTINGS : 3;
    values = values ? values : json_object_get(entry, "stp_limits");
    general->read = json_array_size(values) == count;
    for (unsigned i = 0, value = 0; general->read && i < count; i++) {
        if (json_is_null(json_array_get(values, i)))
            continue;
        general->read = journal_read_number(json_array_get(values, i), UINT16_MAX, &value);
        general->settings.values[i] = value;
        general->settings.read |= 1U << i;
    }
    return general->read && part_load_names(json_object_get(entry, "can_save"), &general->can_save);
}

static bool admit(const struct dut *dut, const struct zoning_request *request,
                  struct problem *refusal) {
    const struct smp_profile *profile = dut->channel.session->profile;
    const struct setting_values *found =
        &((const struct zoning *)dut->state)->found.general.settings;
    char title[SMP_TITLE_SIZE];
    for (size_t i = 0; i < profile->setting_count; i++) {
        const struct smp_field *field = profile->settings[i].written;
        if (view_value(request->view, field->name) &&
            view_value(request->view, field->update_flag) &&
            (!(found->read >> i & 1) || (field->zero_keeps && found->values[i] == 0)))
            return problem_set(refusal, "%s is not reported, so it could not be put back",
                               smp_title(field->name, title));
    }
    return true;
}

const struct part part_general = {
    PART_GENERAL, "general settings", read_part, compare, write_part, store, load, admit};
