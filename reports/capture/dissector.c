#include "reports/capture/dissector.h"

#include "harness/smp/profile.h"
#include "transports/base/embedded.h"

static void put_fields(FILE *stream, const struct smp_field *fields) {
    static const char *const kinds[] = {
        [SMP_NUMBER] = "number", [SMP_FLAG] = "number", [SMP_ADDRESS] = "address",
        [SMP_TEXT] = "text",     [SMP_BYTES] = "bytes", [SMP_PASSWORD] = "password"};
    fputs("fields = {\n", stream);
    for (; fields && fields->name; fields++)
        fprintf(stream,
                "          { name = \"%s\", kind = \"%s\", byte = %u, bits = %u, low_bit = %u },\n",
                fields->name, kinds[fields->kind], fields->byte, fields->bits, fields->low_bit);
    fputs("        }", stream);
}

static void put_name(FILE *stream, const char *key, const char *name) {
    if (name)
        fprintf(stream, "%s = \"%s\", ", key, name);
}

static void put_layout(FILE *stream, const char *direction, const struct smp_layout *layout) {
    fprintf(stream, "        %s = { list_at = %zu, ", direction, smp_layout_fixed_bytes(layout));
    put_fields(stream, layout->fields);
    const struct smp_list *list = layout->list;
    if (list) {
        fputs(", ", stream);
        put_name(stream, "count_field", list->count_field);
        put_name(stream, "dwords_field", list->dwords_field);
        put_name(stream, "format_field", list->format_field);
        fputs("formats = { ", stream);
        for (size_t i = 0; i < (list->format_field ? 2U : 1U); i++) {
            fprintf(stream, "{ bytes = %u, ", list->formats[i].bytes);
            put_fields(stream, list->formats[i].fields);
            fputs(" }, ", stream);
        }
        fputs("}", stream);
    }
    fputs(" },\n", stream);
}

static void put_profile(FILE *stream, const struct smp_profile *profile) {
    fprintf(stream, "  {\n    name = \"%s\",\n    length_bytes = %s,\n    functions = {\n",
            profile->name, profile->length_bytes ? "true" : "false");
    for (size_t i = 0; i < profile->function_count; i++) {
        const struct smp_function *function = &profile->functions[i];
        fprintf(stream, "      { name = \"%s\", code = 0x%02x,\n", function->name, function->code);
        put_layout(stream, "request", &function->request);
        put_layout(stream, "response", &function->response);
        fputs("      },\n", stream);
    }
    fputs("    },\n    results = {\n", stream);
    for (size_t i = 0; i < profile->result_count; i++)
        fprintf(stream, "      { name = \"%s\", code = 0x%02x },\n", profile->results[i].name,
                profile->results[i].code);
    fputs("    },\n  },\n", stream);
}

bool dissector_write(FILE *stream, struct problem *problem) {
    fputs("-- Made by `smpcheck dissector`, version " SMPCHECK_VERSION ".\n\nlocal PROFILES = {\n",
          stream);
    for (size_t i = 0; smp_profile_name(i); i++) {
        struct smp_profile profile;
        if (!smp_profile_load(&profile, smp_profile_name(i), problem))
            return false;
        put_profile(stream, &profile);
    }
    fprintf(stream, "}\n\n%s", embedded_find(report_assets, "reports/capture/dissector.lua")->text);
    return true;
}
