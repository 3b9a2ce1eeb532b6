#include "harness/model/dialect.h"

#include <string.h>

#include "harness/engine/retry.h"
#include "harness/smp/build.h"
#include "reports/member.h"
#include "transports/base/memory.h"

#define AS_NAME(name) #name,
#define AS_NAMES(result, ...) {__VA_ARGS__},
#define AS_ID(name, id) id,
static const char *const field_names[FIELD_FIRST_SETTING] = {DIALECT_FIELDS(AS_NAME)};

static const char *const result_names[RESULT_KINDS][2] = {DIALECT_RESULTS(AS_NAMES)};

const char *rule_requirement(enum model_rule rule) {
    static const char *const ids[] = {MODEL_RULES(AS_ID)};
    return rule < RULE_FRAMING ? ids[rule]
                               : framing_requirement((enum framing_rule)(rule - RULE_FRAMING));
}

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
        for (size_t k = 0; !result && k < 2 && result_names[i][k]; k++)
            result = smp_result_named(dialect->profile, result_names[i][k]);
        dialect->codes[i] = result ? result->code : -1;
        if (result)
            dialect->results[result->code] |= 1U << i;
    }
    for (size_t code = 0; code < COUNT_OF(dialect->results); code++)
        if (!dialect->results[code])
            dialect->results[code] = RESULT_UNRELATED;
}

struct dialect *dialect_new(const struct smp_profile *profile, const json_t *requirements) {
    struct dialect *dialect = memory_zeroed(1, sizeof *dialect);
    dialect->profile = profile;
    dialect->patience_s = RETRY_DEFAULT_PATIENCE_S;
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
