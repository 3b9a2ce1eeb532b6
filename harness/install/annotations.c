/* Build tool. Prints, for the Lua language server, the methods and fields that the runner makes
 * from the layout tables. A name that several profiles define becomes an overloaded method. */
#include <stdio.h>

#include "harness/smp/build.h"

enum {
    CLASS_SIZE = 160
};

static const char *type_of(const struct smp_field *field) {
    return field->kind == SMP_NUMBER ? "integer" : field->kind == SMP_FLAG ? "boolean" : "string";
}

static void put_fields(const struct smp_field *field, const char *optional) {
    for (; field && field->name; field++)
        printf("---@field %s%s %s byte %u\n", field->name, optional, type_of(field), field->byte);
}

static void put_layout(const char *class, const struct smp_layout *layout, bool is_request) {
    const char *optional = is_request ? "?" : "";
    const struct smp_list *list = layout->list;
    bool plain_bytes = is_request && list && !list->formats[0].fields;
    if (list && !plain_bytes) {
        printf("\n---@class %s.descriptor%s\n", class, is_request ? "" : ": smpcheck.Response");
        put_fields(list->formats[0].fields, optional);
        for (const struct smp_field *field = list->formats[1].fields; field && field->name; field++)
            if (!smp_field_named(list->formats[0].fields, field->name))
                put_fields((const struct smp_field[]){*field, {0}}, optional);
    }
    printf("\n---@class %s: smpcheck.%s\n", class, is_request ? "Malformations" : "Response");
    put_fields(layout->fields, optional);
    if (plain_bytes)
        puts("---@field descriptors? string[]");
    else if (list)
        printf("---@field descriptors%s %s.descriptor[]\n", optional, class);
}

static void put_function(const char *profile, const struct smp_function *function) {
    char request[CLASS_SIZE], response[CLASS_SIZE], title[SMP_TITLE_SIZE];
    snprintf(request, sizeof request, "smpcheck.%s.%s.request", profile, function->name);
    snprintf(response, sizeof response, "smpcheck.%s.%s.response", profile, function->name);
    put_layout(request, &function->request, true);
    put_layout(response, &function->response, false);
    printf("\n---%s (%02Xh in %s)\n---@param fields? %s\n---@return %s\n"
           "function Initiator:%s(fields) end\n",
           smp_title(function->name, title), function->code, profile, request, response,
           function->name);
}

int main(void) {
    static struct smp_profile profile;
    struct problem problem;
    puts("---@meta\n-- Generated from smpcheck's layout tables.\n\n"
         "---@class smpcheck.Initiator\nlocal Initiator = {}\n\n---@class smpcheck.Malformations");
    for (int i = 0; i < SMP_MALFORMATION_COUNT; i++)
        printf("---@field %s? integer|boolean\n", smp_malformation_name(i));
    for (size_t i = 0; smp_profile_name(i); i++) {
        if (!smp_profile_load(&profile, smp_profile_name(i), &problem))
            return 1;
        for (size_t j = 0; j < profile.function_count; j++)
            put_function(profile.name, &profile.functions[j]);
    }
    return fflush(stdout) == 0 ? 0 : 1;
}
