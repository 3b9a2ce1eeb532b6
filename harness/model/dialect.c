#include "harness/model/dialect.h"

#include <string.h>

#include "harness/smp/build.h"
#include "reports/member.h"
#include "transports/base/memory.h"

#define AS_NAME(name) #name,
static const char *const field_names[FIELD_FIRST_SETTING] = {DIALECT_FIELDS(AS_NAME)};

/* Each goes by the first of its names that the profile has. */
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

static void map_fields(field_map map, const struct smp_field *fields) {
    for (size_t i = 0; i < FIELD_FIRST_SETTING; i++)
        map[i] = smp_field_named(fields, field_names[i]);
}

static void resolve_function(struct dialect *dialect, const struct smp_function *function) {
    const struct smp_profile *profile = dialect->profile;
    struct dialect_function *entry = &dialect->functions[function->role];
    dialect->roles[function->code] = (uint8_t)function->role;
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
    for (size_t i = 0; i < profile->setting_count; i++) {
        const struct smp_setting *setting = &profile->settings[i];
        bool writes = setting->function == function->name;
        entry->request[FIELD_FIRST_SETTING + i] = writes ? setting->written : NULL;
        entry->request[FIELD_FIRST_UPDATE_FLAG + i] = writes ? setting->update_flag : NULL;
        entry->response[FIELD_FIRST_SETTING + i] =
            setting->report == function->name ? setting->shown : NULL;
    }
    for (uint8_t rank = 0; function->priority && function->priority[rank]; rank++)
        for (size_t kind = 0; kind < RESULT_KINDS; kind++)
            if (dialect->codes[kind] == smp_result_named(profile, function->priority[rank])->code)
                entry->ranks[kind] = rank + 1;
}

static void resolve_results(struct dialect *dialect) {
    for (size_t i = 0; i < COUNT_OF(result_names); i++) {
        const struct smp_result *result = NULL;
        for (size_t k = 0; !result && k < 2 && result_names[i].names[k]; k++)
            result = smp_result_named(dialect->profile, result_names[i].names[k]);
        dialect->codes[__builtin_ctz(result_names[i].result)] = result ? result->code : -1;
        if (result)
            dialect->results[result->code] |= result_names[i].result;
    }
    for (size_t code = 0; code < COUNT_OF(dialect->results); code++)
        if (!dialect->results[code])
            dialect->results[code] = RESULT_UNRELATED;
}

struct dialect *dialect_new(const struct smp_profile *profile, const json_t *requirements) {
    struct dialect *dialect = memory_zeroed(1, sizeof *dialect);
    dialect->profile = profile;
    resolve_results(dialect);
    for (size_t i = 0; i < profile->function_count; i++)
        if (profile->functions[i].role != ROLE_OTHER)
            resolve_function(dialect, &profile->functions[i]);
    json_t *by_id = member_index(requirements);
    for (enum model_rule rule = 0; rule < RULE_COUNT; rule++) {
        const json_t *requirement = member(by_id, rule_requirement(rule));
        if (requirement)
            dialect->levels[rule] =
                member_is(requirement, "level", "warn") ? LEVEL_WARN : LEVEL_FAIL;
    }
    json_decref(by_id);
    return dialect;
}

const char *dialect_role_title(const struct dialect *dialect, enum role role,
                               char title[SMP_TITLE_SIZE]) {
    const struct smp_function *function = dialect->functions[role].function;
    return function ? smp_title(function->name, title) : "other functions";
}
