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
                      k == i || writer->style == WRITE_WHOLE);
        }
        writer_send_from_any(writer, &query);
    }
}

static void store(const struct dut *dut, json_t *journal) {
    const struct zoning_general *general = &((const struct zoning *)dut->state)->found.general;
    const uint64_t *limits = general->settings.values;
    json_object_update_new(part_general_entry(journal),
                           json_pack("{so s[iii]}", "can_save", part_store_names(general->can_save),
                                     "stp_limits", (int)limits[0], (int)limits[1], (int)limits[2]));
}

static bool load(struct dut *dut, json_t *journal) {
    struct zoning_general *general = &((struct zoning *)dut->state)->found.general;
    json_t *entry = part_general_entry(journal), *limits = json_object_get(entry, "stp_limits");
    general->read = general->supported = json_array_size(limits) == 3;
    for (unsigned i = 0, value = 0; general->read && i < 3; i++) {
        general->read = journal_read_number(json_array_get(limits, i), UINT16_MAX, &value);
        general->settings.values[i] = value;
        general->settings.read |= 1U << i;
    }
    return general->read && part_load_names(json_object_get(entry, "can_save"), &general->can_save);
}

const struct part part_general = {
    PART_GENERAL, "general settings", read_part, compare, write_part, store, load};
