#include "harness/smp/decode.h"

#include <inttypes.h>
#include <stdio.h>

#include "transports/base/hex.h"
#include "transports/base/printable.h"

struct smp_view smp_view_frame(const struct smp_layout *layout, const uint8_t *bytes,
                               size_t length_with_crc) {
    size_t length = length_with_crc < SMP_CRC_BYTES ? 0 : length_with_crc - SMP_CRC_BYTES;
    return (struct smp_view){bytes, length, layout->fields};
}

bool smp_view_holds(struct smp_view view, const struct smp_field *field) {
    return field && smp_field_end(field) <= view.length;
}

bool smp_read(struct smp_view view, const struct smp_field *field, uint64_t *value) {
    if (!smp_view_holds(view, field) || field->bits > 64)
        return false;
    if (field->bits < 8) {
        *value = (view.bytes[field->byte] >> field->low_bit) & ((1U << field->bits) - 1);
        return true;
    }
    *value = 0;
    for (size_t i = field->byte; i < smp_field_end(field); i++)
        *value = *value << 8 | view.bytes[i];
    return true;
}

bool smp_read_named(struct smp_view view, const char *name, uint64_t *value) {
    return smp_read(view, smp_field_named(view.fields, name), value);
}

const uint8_t *smp_read_bytes(struct smp_view view, const struct smp_field *field) {
    return smp_view_holds(view, field) ? view.bytes + field->byte : NULL;
}

bool smp_read_list(const struct smp_layout *layout, struct smp_view frame,
                   struct smp_descriptors *list) {
    const struct smp_list *shape = layout->list;
    size_t start = smp_layout_fixed_bytes(layout);
    uint64_t count = 0, dwords = 0, format = 0;
    if (!shape || frame.length < start)
        return false;
    if (!shape->count_field)
        count = (frame.length - start) / shape->formats[0].bytes;
    else if (!smp_read_named(frame, shape->count_field, &count))
        return false;
    if (shape->format_field)
        smp_read_named(frame, shape->format_field, &format);

    list->format = &shape->formats[format != 0];
    list->bytes = frame.bytes + start;
    list->claimed = count;
    list->stride = list->format->bytes;
    const struct smp_field *length =
        shape->dwords_field ? smp_field_named(frame.fields, shape->dwords_field) : NULL;
    bool is_stated = smp_read(frame, length, &dwords);
    /* Where only one source has the length, the usual one is believed if it fills the frame. */
    list->belies_length = is_stated && length && length->one_source && 4 * dwords != list->stride &&
                          start + count * list->stride == frame.length;
    if (is_stated && !list->belies_length)
        list->stride = 4 * dwords;
    bool steppable = list->stride > 0 && list->stride >= list->format->bytes;
    size_t room = steppable ? (frame.length - start) / list->stride : 0;
    list->whole = room < count ? room : count;
    return true;
}

struct smp_view smp_descriptor_at(const struct smp_descriptors *list, size_t index) {
    return (struct smp_view){list->bytes + index * list->stride, list->stride,
                             list->format->fields};
}

static void format_bytes(const uint8_t *bytes, size_t length, char text[SMP_VALUE_SIZE]) {
    size_t most = (SMP_VALUE_SIZE - sizeof "...") / 2;
    hex_encode(bytes, length < most ? length : most, text);
    if (length > most)
        snprintf(text + 2 * most, sizeof "...", "...");
}

char *smp_format_field(struct smp_view view, const struct smp_field *field,
                       char text[SMP_VALUE_SIZE]) {
    const uint8_t *bytes = smp_read_bytes(view, field);
    if (!bytes || field->kind == SMP_PASSWORD) {
        snprintf(text, SMP_VALUE_SIZE, bytes ? "(masked)" : "(absent)");
        return text;
    }
    size_t length = field->bits / 8;
    uint64_t value = 0;
    if (field->kind == SMP_TEXT) {
        while (length > 0 && (bytes[length - 1] == ' ' || bytes[length - 1] == '\0'))
            length--;
        printable_copy(text, SMP_VALUE_SIZE, bytes, length);
    } else if (field->kind == SMP_ADDRESS || field->kind == SMP_BYTES ||
               !smp_read(view, field, &value)) {
        format_bytes(bytes, length, text);
    } else {
        snprintf(text, SMP_VALUE_SIZE, "%" PRIu64, value);
    }
    return text;
}
