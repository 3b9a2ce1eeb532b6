#include "harness/model/dialect.h"

#include <string.h>

#include "harness/smp/build.h"
#include "transports/base/memory.h"

#define AS_NAME(name) #name,
static const char *const field_names[FIELD_COUNT] = {DIALECT_FIELDS(AS_NAME)};

/* The second name is the draft's. */
static const char *const function_names[ROLE_COUNT][2] = {
    [ROLE_REPORT_GENERAL] = {"report_general"},
    [ROLE_REPORT_MANUFACTURER] = {"report_manufacturer_information"},
    [ROLE_REPORT_PERMISSIONS] = {"report_zone_permission_table", "report_zone_permission"},
    [ROLE_REPORT_PASSWORD] = {"report_zone_manager_password"},
    [ROLE_REPORT_BROADCAST] = {"report_broadcast"},
    [ROLE_DISCOVER] = {"discover"},
    [ROLE_DISCOVER_LIST] = {"discover_list"},
    [ROLE_REPORT_ROUTE_LIST] = {"report_expander_route_table_list"},
    [ROLE_REPORT_ZONE_ROUTES] = {NULL, "report_zone_route_table"},
    [ROLE_CONFIGURE_GENERAL] = {"configure_general"},
    [ROLE_LOAD_ENABLED] = {"enable_disable_zoning"},
    [ROLE_BROADCAST] = {"zoned_broadcast"},
    [ROLE_LOCK] = {"zone_lock"},
    [ROLE_ACTIVATE] = {"zone_activate"},
    [ROLE_UNLOCK] = {"zone_unlock"},
    [ROLE_CONFIGURE_PASSWORD] = {"configure_zone_manager_password"},
    [ROLE_LOAD_PHYS] = {"configure_zone_phy_information"},
    [ROLE_LOAD_PERMISSIONS] = {"configure_zone_permission_table"},
    [ROLE_PHY_CONTROL] = {"phy_control"},
};

static const struct {
    enum result result;
    const char *names[2];
} result_names[] = {
    {RESULT_ACCEPTED, {"SMP_FUNCTION_ACCEPTED"}},
    {RESULT_UNKNOWN_FUNCTION, {"UNKNOWN_SMP_FUNCTION"}},
    {RESULT_FAILED, {"SMP_FUNCTION_FAILED"}},
    {RESULT_FRAME_LENGTH, {"INVALID_REQUEST_FRAME_LENGTH"}},
    {RESULT_CHANGE_COUNT, {"INVALID_EXPANDER_CHANGE_COUNT"}},
    {RESULT_BUSY, {"BUSY"}},
    {RESULT_INCOMPLETE_LIST, {"INCOMPLETE_DESCRIPTOR_LIST"}},
    {RESULT_NO_SUCH_PHY, {"PHY_DOES_NOT_EXIST"}},
    {RESULT_NO_SUCH_INDEX, {"INDEX_DOES_NOT_EXIST", "ZONE_ROUTE_INDEX_DOES_NOT_EXIST"}},
    {RESULT_UNKNOWN_OPERATION, {"UNKNOWN_PHY_OPERATION"}},
    {RESULT_VACANT, {"PHY_VACANT"}},
    {RESULT_UNKNOWN_TYPE, {"UNKNOWN_DESCRIPTOR_TYPE"}},
    {RESULT_UNKNOWN_FILTER, {"UNKNOWN_PHY_FILTER"}},
    {RESULT_ZONE_VIOLATION, {"SMP_ZONE_VIOLATION"}},
    {RESULT_NO_RIGHTS, {"NO_MANAGEMENT_ACCESS_RIGHTS", "SMP_FUNCTION_FAILED"}},
    {RESULT_UNKNOWN_VALUE, {"UNKNOWN_ENABLE_DISABLE_ZONING_VALUE"}},
    {RESULT_LOCK_VIOLATION, {"ZONE_LOCK_VIOLATION"}},
    {RESULT_NOT_ACTIVATED, {"NOT_ACTIVATED"}},
    {RESULT_GROUP_RANGE, {"ZONE_GROUP_OUT_OF_RANGE"}},
    {RESULT_NO_PRESENCE, {"NO_PHYSICAL_PRESENCE"}},
    {RESULT_NO_SAVING, {"SAVING_NOT_SUPPORTED"}},
    {RESULT_NO_SUCH_SOURCE, {"SOURCE_ZONE_GROUP_DOES_NOT_EXIST", "SOURCE_INDEX_DOES_NOT_EXIST"}},
    {RESULT_NO_DISABLING, {"DISABLED_PASSWORD_NOT_SUPPORTED"}},
    {RESULT_INVALID_FIELD, {"INVALID_FIELD_IN_SMP_REQUEST"}},
};

static const char *name_in(const struct dialect *dialect, const char *const names[2]) {
    return dialect->draft && names[1] ? names[1] : names[0];
}

static void map_fields(field_map map, const struct smp_field *fields) {
    for (size_t i = 0; i < FIELD_COUNT; i++)
        map[i] = smp_field_named(fields, field_names[i]);
}

static void resolve_function(struct dialect_function *entry, const struct smp_function *function) {
    entry->function = function;
    map_fields(entry->request, function->request.fields);
    map_fields(entry->response, function->response.fields);
    if (function->request.list)
        map_fields(entry->request_descriptor, function->request.list->formats[0].fields);
    for (size_t i = 0; function->response.list && i < 2; i++)
        map_fields(entry->response_descriptors[i], function->response.list->formats[i].fields);
    size_t fixed = smp_layout_fixed_bytes(&function->request);
    for (size_t i = 0; i < fixed && i < LONGEST_FIXED_REQUEST; i++)
        entry->unassigned[i] = smp_unassigned_bits(&function->request, i);
}

static void resolve_results(struct dialect *dialect) {
    for (size_t i = 0; i < COUNT_OF(result_names); i++) {
        const struct smp_result *result =
            smp_result_named(dialect->profile, name_in(dialect, result_names[i].names));
        dialect->codes[__builtin_ctz(result_names[i].result)] = result ? result->code : -1;
        if (result)
            dialect->results[result->code] |= result_names[i].result;
    }
    for (size_t code = 0; code < COUNT_OF(dialect->results); code++)
        if (!dialect->results[code])
            dialect->results[code] = RESULT_UNRELATED;
}

void dialect_resolve(struct dialect *dialect, const struct smp_profile *profile) {
    *dialect = (struct dialect){.profile = profile, .draft = strcmp(profile->name, "sas2") != 0};
    for (enum role role = ROLE_OTHER + 1; role < ROLE_COUNT; role++) {
        const char *name = name_in(dialect, function_names[role]);
        const struct smp_function *function = name ? smp_function_named(profile, name) : NULL;
        if (!function || function->user_defined)
            continue;
        resolve_function(&dialect->functions[role], function);
        dialect->roles[function->code] = (uint8_t)role;
    }
    resolve_results(dialect);
}

const char *dialect_role_title(const struct dialect *dialect, enum role role,
                               char title[SMP_TITLE_SIZE]) {
    const struct smp_function *function = dialect->functions[role].function;
    return function ? smp_title(function->name, title) : "other functions";
}
