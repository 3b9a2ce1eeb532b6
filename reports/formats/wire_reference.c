#include "reports/formats/wire_reference.h"

#include "harness/smp/build.h"
#include "transports/base/memory.h"

static const char open_code[] = " (open: set it with --code)";

static void put_names(const char *label, const struct smp_field *field, FILE *stream) {
    if (!field)
        return;
    fprintf(stream, "  %s:", label);
    for (; field->name; field++)
        fprintf(stream, field->since > SMP_SAS_2 ? " %s (since %s)" : " %s", field->name,
                smp_revision_name(field->since));
    fputc('\n', stream);
}

static void put_layout_names(const char *label, const struct smp_layout *layout, FILE *stream) {
    put_names(label, layout->fields, stream);
    for (size_t i = 0; layout->list && i < COUNT_OF(layout->list->formats); i++)
        put_names(i == 0 ? "  descriptor" : "  or descriptor", layout->list->formats[i].fields,
                  stream);
}

static void put_offsets(const struct smp_field *field, FILE *stream) {
    for (; field && field->name; field++) {
        char place[24];
        unsigned high_bit = field->low_bit + field->bits - 1U;
        if (field->bits < 8)
            snprintf(place, sizeof place, field->bits == 1 ? "%u.%u" : "%u.%u-%u", field->byte,
                     high_bit, field->low_bit);
        else
            snprintf(place, sizeof place, field->bits == 8 ? "%u" : "%u-%zu", field->byte,
                     smp_field_end(field) - 1);
        fprintf(stream, field->since > SMP_SAS_2 ? "      %-8s %s (%s)\n" : "      %-8s %s\n",
                place, field->name, smp_revision_name(field->since));
    }
}

static void put_layout(const struct smp_function *function, const char *label,
                       const struct smp_layout *layout, FILE *stream) {
    fprintf(stream, "    %s of %u dword%s", label, layout->dwords, layout->dwords == 1 ? "" : "s");
    if (function->sas11)
        fprintf(stream, " (SAS-1.1: %u)",
                layout == &function->request ? function->sas11_request_dwords
                                             : function->sas11_response_dwords);
    fputc('\n', stream);
    put_offsets(layout->fields, stream);
    for (size_t i = 0; layout->list && i < COUNT_OF(layout->list->formats); i++) {
        const struct smp_descriptor *format = &layout->list->formats[i];
        if (!format->bytes)
            continue;
        fprintf(stream, "    from byte %zu, descriptors of %u bytes%s",
                smp_layout_fixed_bytes(layout), format->bytes,
                layout->list->dwords_field ? " or more" : "");
        if (layout->list->format_field)
            fprintf(stream, " if %s is %zu", layout->list->format_field, i);
        fputc('\n', stream);
        put_offsets(format->fields, stream);
    }
}

static void put_layouts(const struct smp_function *function, FILE *stream) {
    put_layout(function, "request", &function->request, stream);
    put_layout(function, "response", &function->response, stream);
}

static void put_results(const struct smp_profile *profile, const char *indent, FILE *stream) {
    for (const struct smp_result *result = profile->results;
         result < profile->results + profile->result_count; result++)
        fprintf(stream, "%s%02Xh %s%s\n", indent, result->code, result->name,
                result->code_is_open ? open_code : "");
}

static void put_frame(const struct smp_profile *profile, FILE *stream) {
    fputs(
        "A frame is a header of 4 bytes, whole dwords of 4 bytes, and a CRC of 4 bytes. Byte 0 is "
        "40h in a request\nand 41h in a response, and byte 1 is the function. Byte 2 of a "
        "response is the function result.\n",
        stream);
    if (profile->length_bytes)
        fputs(
            "Byte 2 of a request is the most dwords that the response may have. Byte 3 counts "
            "the dwords between\nheader and CRC. A function with a SAS-1.1 size may be sent with "
            "zero in both, and is then answered likewise.\n"
            "A response that byte 2 cuts short still gives its whole length in byte 3.\n\n"
            "`change_count` is never 0. `number_of_zone_groups` is 0 for 128 and 1 for 256. "
            "`attached_device_type` is 0 for none,\n1 for an end device and 2 for an expander. "
            "`routing_attribute` is 0 for direct, 1 for subtractive and 2 for table.\nA rate is "
            "8, 9, Ah or Bh for 1.5, 3, 6 or 12 Gb/s, and a `link_rate` of 1 is a disabled phy.\n",
            stream);
    fputs(
        "\nOffsets count from the start of the frame or descriptor, and numbers are big endian. "
        "`4-5` is bytes 4 and 5,\n`8.7` is bit 7 of byte 8, and `6.1-0` is bits 1 and 0 of byte "
        "6. A response may be longer than shown.\n\n"
        "The CRC is the CRC-32 of Ethernet and zlib over all the bytes before it: polynomial "
        "04C11DB7h with\nthe bits of each byte taken from bit 0 up, starting from FFFFFFFFh, and "
        "inverted at the end. The low byte of\nzlib's `crc32()` comes first. For example, this is "
        "a whole request:\n\n   ",
        stream);
    struct smp_frame frame;
    smp_build_start(&frame, profile, smp_function_named(profile, "report_general"));
    smp_frame_seal(&frame);
    for (size_t i = 0; i < frame.length; i++)
        fprintf(stream, " %02x", frame.bytes[i]);
    fputc('\n', stream);
}

void wire_reference_list(const struct smp_profile *profile, FILE *stream) {
    for (unsigned code = 0; code <= UINT8_MAX; code++) {
        const struct smp_function *function = smp_function_coded(profile, (uint8_t)code);
        if (!function)
            continue;
        fprintf(stream, "%02Xh %s%s\n", code, function->name,
                function->code_is_open ? open_code : "");
        put_layout_names("request", &function->request, stream);
        put_layout_names("response", &function->response, stream);
        put_layouts(function, stream);
    }
    fputs("\nAny request also takes:", stream);
    for (enum smp_malformation way = 0; way < SMP_MALFORMATION_COUNT; way++)
        fprintf(stream, " %s", smp_malformation_name(way));
    fputs("\n\nResults:\n", stream);
    put_results(profile, "", stream);
    fputc('\n', stream);
    put_frame(profile, stream);
}

static void put_priorities(const struct smp_profile *profile, const struct smp_function *function,
                           FILE *stream) {
    for (size_t i = 0; function->priority && function->priority[i]; i++)
        fprintf(stream, i ? " %02Xh" : "    results rank 03h %02Xh",
                smp_result_named(profile, function->priority[i])->code);
    if (function->priority)
        fputc('\n', stream);
}

void wire_reference_page(const struct smp_profile *profile, FILE *stream) {
    fprintf(stream,
            "# Wire reference\n\n`smpcheck list reference` writes this page from the tables by "
            "which profile `%s` builds and judges frames.\nA request with several faults should "
            "get the result that ranks first.\n\n",
            profile->name);
    put_frame(profile, stream);
    for (unsigned code = 0; code <= UINT8_MAX; code++) {
        const struct smp_function *function = smp_function_coded(profile, (uint8_t)code);
        char title[SMP_TITLE_SIZE];
        if (!function)
            continue;
        fprintf(stream, "\n## %02Xh %s%s\n\n", code, smp_title(function->name, title),
                function->optional ? " (optional)" : "");
        put_layouts(function, stream);
        put_priorities(profile, function, stream);
    }
    fputs("\n## Function results\n\n", stream);
    put_results(profile, "    ", stream);
}
