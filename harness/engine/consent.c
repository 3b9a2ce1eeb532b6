#include "harness/engine/consent.h"

#include <stdio.h>
#include <string.h>

#include "harness/engine/framing.h"
#include "harness/smp/build.h"
#include "harness/smp/decode.h"
#include "transports/base/memory.h"
#include "transports/base/suggest.h"

static const struct {
    const char *name;
    unsigned consent;
} levels[] = {{"configure", CONSENT_CONFIGURE},
              {"persist", CONSENT_PERSIST},
              {"disrupt", CONSENT_DISRUPT},
              {"all", CONSENT_ALL}};

static bool has_unassigned_bits(const struct smp_layout *layout, const uint8_t *bytes, size_t end) {
    for (size_t i = SMP_HEADER_BYTES; i < end; i++)
        if (bytes[i] && (bytes[i] & smp_unassigned_bits(layout, i)))
            return true;
    return false;
}

static bool is_well_formed_read(const struct smp_profile *profile,
                                const struct smp_function *function, const uint8_t *bytes,
                                size_t length) {
    size_t dwords = (length - SMP_MIN_FRAME) / 4;
    bool unmarked = bytes[SMP_AT_ALLOCATION] == 0 && bytes[SMP_AT_LENGTH] == 0;
    if (!function)
        return profile->length_bytes ? bytes[SMP_AT_LENGTH] == dwords : unmarked;

    const struct smp_layout *layout = &function->request;
    bool marked_rightly = function->lacks_length_bytes ||
                          (profile->length_bytes ? bytes[SMP_AT_LENGTH] == dwords : unmarked);
    bool sized_rightly = layout->list ? dwords >= layout->dwords : dwords == layout->dwords;
    if (function->sas11 && bytes[SMP_AT_LENGTH] == 0 ? dwords != function->sas11_request_dwords
                                                     : !marked_rightly || !sized_rightly)
        return false;
    size_t fixed = smp_layout_fixed_bytes(layout), body = length - SMP_CRC_BYTES;
    return !has_unassigned_bits(layout, bytes, fixed < body ? fixed : body);
}

static uint8_t known_bits(const struct smp_function *function, const struct smp_field *fields,
                          size_t byte) {
    uint8_t assigned = 0, known = 0;
    for (const struct smp_field *field = fields; field && field->name; field++) {
        assigned |= smp_field_bits(field, byte);
        known |= field->harmless || field->read_back ? smp_field_bits(field, byte) : 0;
    }
    return known | (function->is_complete ? (uint8_t)~assigned : 0);
}

size_t consent_first_unknown_byte(const struct smp_function *function, const uint8_t *bytes,
                                  size_t length) {
    const struct smp_layout *layout = &function->request;
    const struct smp_descriptor *format = layout->list ? layout->list->formats : NULL;
    size_t fixed = smp_layout_fixed_bytes(layout);
    for (size_t i = SMP_HEADER_BYTES; i + SMP_CRC_BYTES < length; i++) {
        if (i >= fixed && format && format->read_back)
            break;
        if (bytes[i] && bytes[i] & ~(i < fixed ? known_bits(function, layout->fields, i)
                                     : format  ? known_bits(function, format->fields,
                                                            (i - fixed) % format->bytes)
                                               : 0))
            return i;
    }
    return 0;
}

/* Firmware that overlooks a short frame finds the CRC or stale bytes in place of a missing field,
 * so a missing field counts as set. */
static unsigned needed_by_write(const struct smp_function *function, const uint8_t *bytes,
                                size_t length) {
    if (!function || !function->consent)
        return CONSENT_ALL;
    struct smp_view view = smp_view_frame(&function->request, bytes, length);
    unsigned needed = function->consent;
    for (const struct smp_field *field = view.fields; field && field->name; field++) {
        uint64_t value = 0;
        if (field->consent && (!smp_read(view, field, &value) || value != 0))
            needed |= field->consent;
    }
    return needed | (consent_first_unknown_byte(function, bytes, length) ? CONSENT_DISRUPT : 0);
}

unsigned consent_needed(const struct smp_profile *profile, const uint8_t *bytes, size_t length,
                        bool crc_travels) {
    unsigned needed = framing_is_sound(bytes, length, crc_travels) ? 0 : CONSENT_DISRUPT;
    if (length <= SMP_AT_FUNCTION)
        return needed;
    const struct smp_function *function = smp_function_coded(profile, bytes[SMP_AT_FUNCTION]);
    if (bytes[SMP_AT_FUNCTION] >= SMP_FIRST_WRITE_CODE)
        return needed | needed_by_write(function, bytes, length);
    if (!needed && !is_well_formed_read(profile, function, bytes, length))
        return CONSENT_CONFIGURE;
    return needed;
}

bool consent_parse(const char *list, unsigned *consent, struct problem *problem) {
    for (const char *word = list;; word++) {
        size_t length = strcspn(word, ",");
        char name[64];
        snprintf(name, sizeof name, "%.*s", (int)length, word);
        struct suggestion suggestion = suggest_start(name);
        size_t i = 0;
        for (; i < COUNT_OF(levels) && strcmp(levels[i].name, name) != 0; i++)
            suggest_offer(&suggestion, levels[i].name);
        if (i == COUNT_OF(levels))
            return problem_set(problem,
                               "--allow takes configure, persist, disrupt or all, not '%s'%s", name,
                               suggestion.hint);
        *consent |= levels[i].consent;
        word += length;
        if (!*word)
            return true;
    }
}

char *consent_format(unsigned consent, char text[CONSENT_TEXT_SIZE]) {
    size_t used = 0;
    text[0] = '\0';
    for (size_t i = 0; levels[i].consent != CONSENT_ALL; i++)
        if (consent & levels[i].consent)
            used += (size_t)snprintf(text + used, CONSENT_TEXT_SIZE - used, "%s%s", used ? "," : "",
                                     levels[i].name);
    return text;
}
