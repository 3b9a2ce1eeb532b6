#include "harness/smp/decode.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "harness/smp/frame.h"

__attribute__((format(printf, 2, 3))) static void add(char *text, const char *format, ...) {
    char part[SMP_DESCRIPTION_SIZE];
    va_list values;
    va_start(values, format);
    vsnprintf(part, sizeof part, format, values);
    va_end(values);
    size_t used = strlen(text);
    snprintf(text + used, SMP_DESCRIPTION_SIZE - used, "%s%s", used ? ", " : "", part);
}

static void add_fields(char *text, struct smp_view view) {
    for (const struct smp_field *field = view.fields; field && field->name; field++) {
        uint64_t value = 0;
        if (field->kind != SMP_PASSWORD && smp_read(view, field, &value) && value != 0)
            add(text, field->kind == SMP_ADDRESS ? "%s=%016" PRIx64 : "%s=%" PRIu64, field->name,
                value);
    }
}

char *smp_describe_request(const struct smp_profile *profile, const uint8_t *bytes, size_t length,
                           char text[SMP_DESCRIPTION_SIZE]) {
    text[0] = '\0';
    if (length < SMP_MIN_FRAME) {
        add(text, "%zu bytes", length);
        return text;
    }
    if (bytes[SMP_AT_FRAME_TYPE] != SMP_REQUEST_FRAME)
        add(text, "frame type %02Xh", bytes[SMP_AT_FRAME_TYPE]);
    if (!smp_crc_is_right(bytes, length))
        add(text, "a bad CRC");
    const struct smp_function *function = smp_function_coded(profile, bytes[SMP_AT_FUNCTION]);
    bool has_lengths = !(function && function->lacks_length_bytes);
    if (profile->length_bytes && has_lengths && length != SMP_MIN_FRAME + 4U * bytes[SMP_AT_LENGTH])
        add(text, "%zu bytes with REQUEST LENGTH %u", length, bytes[SMP_AT_LENGTH]);
    if (has_lengths && bytes[SMP_AT_ALLOCATION] != 0 && bytes[SMP_AT_ALLOCATION] != UINT8_MAX)
        add(text, "allocation=%u", bytes[SMP_AT_ALLOCATION]);
    if (!function)
        return text;
    struct smp_view view = smp_view_frame(&function->request, bytes, length);
    struct smp_descriptors list;
    add_fields(text, view);
    if (smp_read_list(&function->request, view, &list) && list.whole == 1)
        add_fields(text, smp_descriptor_at(&list, 0));
    return text;
}
