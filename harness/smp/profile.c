#include "harness/smp/profile.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/smp/tables.h"
#include "transports/base/memory.h"
#include "transports/base/suggest.h"

static const struct smp_table *const tables[] = {
    &smp_table_sas2, &smp_table_draft_2006, &smp_table_draft_lock_release, &smp_table_draft_2005};

static int fold(char letter) {
    return letter == '-' || letter == ' ' ? '_' : tolower((unsigned char)letter);
}

static bool same_name(const char *a, const char *b) {
    for (; *a && (*a == *b || fold(*a) == fold(*b)); a++, b++)
        continue;
    return !*a && !*b;
}

const char *smp_profile_name(size_t index) {
    return index < COUNT_OF(tables) ? tables[index]->name : NULL;
}

const struct smp_function *smp_function_named(const struct smp_profile *profile, const char *name) {
    for (size_t i = 0; i < profile->function_count; i++)
        if (same_name(profile->functions[i].name, name))
            return &profile->functions[i];
    return NULL;
}

const struct smp_function *smp_function_coded(const struct smp_profile *profile, uint8_t code) {
    uint8_t slot = profile->slot_by_code[code];
    return slot ? &profile->functions[slot - 1] : NULL;
}

const struct smp_function *smp_function_in_role(const struct smp_profile *profile, enum role role) {
    for (size_t i = 0; i < profile->function_count; i++)
        if (profile->functions[i].role == role)
            return &profile->functions[i];
    return NULL;
}

const struct smp_result *smp_result_named(const struct smp_profile *profile, const char *name) {
    for (size_t i = 0; i < profile->result_count; i++)
        if (same_name(profile->results[i].name, name))
            return &profile->results[i];
    return NULL;
}

const struct smp_result *smp_result_coded(const struct smp_profile *profile, uint8_t code) {
    for (size_t i = 0; i < profile->result_count; i++)
        if (profile->results[i].code == code)
            return &profile->results[i];
    return NULL;
}

/* Firmware from before sas2r13 may still answer 15h to 17h. */
bool smp_code_is_unassigned(const struct smp_profile *profile, uint8_t code) {
    static const uint8_t gaps[][2] = {{0x08, 0x0f}, {0x18, 0x1f}, {0x23, 0x3f},
                                      {0x84, 0x84}, {0x8c, 0x8f}, {0x94, 0xbf}};
    for (size_t i = 0; i < COUNT_OF(gaps); i++)
        if (code >= gaps[i][0] && code <= gaps[i][1])
            return !smp_function_coded(profile, code);
    return false;
}

char *smp_result_title(const struct smp_profile *profile, uint8_t code,
                       char title[SMP_TITLE_SIZE]) {
    const struct smp_result *result = smp_result_coded(profile, code);
    char name[SMP_TITLE_SIZE];
    snprintf(title, SMP_TITLE_SIZE, "%.70s (%02Xh)",
             result ? smp_title(result->name, name) : "an unassigned result", code);
    return title;
}

char *smp_function_title(const struct smp_profile *profile, uint8_t code,
                         char title[SMP_TITLE_SIZE]) {
    const struct smp_function *function = smp_function_coded(profile, code);
    if (function)
        return smp_title(function->name, title);
    snprintf(title, SMP_TITLE_SIZE, "function %02Xh", code);
    return title;
}

static void append_function(struct smp_profile *profile, const struct smp_function *function) {
    profile->functions[profile->function_count++] = *function;
    profile->slot_by_code[function->code] = (uint8_t)profile->function_count;
}

static const struct smp_function *find_in_lenders(const struct smp_table *table, const char *name) {
    for (table = table->lender; table; table = table->lender)
        for (const struct smp_function *function = table->functions; function->name; function++)
            if (strcmp(function->name, name) == 0)
                return function;
    abort(); /* a mistake in a built-in table */
}

static void find_settings(struct smp_profile *profile, const struct smp_function *function) {
    const struct smp_field *fields = function->request.fields;
    for (const struct smp_field *field = fields; field && field->name; field++) {
        if (!field->update_flag || function->changes != PART_GENERAL)
            continue;
        const struct smp_function *report = smp_function_named(profile, field->read_back);
        profile->settings[profile->setting_count++] = (struct smp_setting){
            function->name, report->name, field, smp_field_named(fields, field->update_flag),
            smp_field_named(report->response.fields, field->name)};
    }
}

static void load_table(struct smp_profile *profile, const struct smp_table *table) {
    *profile = (struct smp_profile){table->name, table->length_bytes, table->is_modelled,
                                    table->leaves_zp_1_0_open};
    for (const struct smp_loan *loan = table->borrowed; loan && loan->name; loan++) {
        struct smp_function function = *find_in_lenders(table, loan->name);
        function.priority = loan->priority;
        append_function(profile, &function);
    }
    for (const struct smp_function *function = table->functions; function->name; function++)
        append_function(profile, function);
    for (size_t i = 0; i < profile->function_count; i++)
        find_settings(profile, &profile->functions[i]);
    for (; table; table = table->lender)
        for (const struct smp_result *result = table->results; result->name; result++)
            if (!smp_result_named(profile, result->name) &&
                !smp_result_coded(profile, result->code))
                profile->results[profile->result_count++] = *result;
}

bool smp_profile_load(struct smp_profile *profile, const char *name, struct problem *problem) {
    struct suggestion suggestion = suggest_start(name);
    char known[128] = "";
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        if (strcmp(tables[i]->name, name) == 0) {
            load_table(profile, tables[i]);
            return true;
        }
        suggest_offer(&suggestion, tables[i]->name);
        size_t used = strlen(known);
        snprintf(known + used, sizeof known - used, "%s%s", i ? ", " : "", tables[i]->name);
    }
    return problem_set(problem, "unknown profile '%s' (there are %s)%s", name, known,
                       suggestion.hint);
}

bool smp_profile_add(struct smp_profile *profile, const struct smp_function *function,
                     struct problem *problem) {
    for (const struct smp_function *rival = profile->functions;
         rival < profile->functions + profile->function_count; rival++) {
        if (rival->code == function->code && !rival->optional)
            return problem_set(problem, "code %02Xh already belongs to %s", function->code,
                               rival->name);
        if (same_name(rival->name, function->name) && !rival->optional)
            return problem_set(problem, "there is already a function %s", function->name);
    }
    if (profile->function_count == SMP_MAX_FUNCTIONS)
        return problem_set(problem, "a profile holds at most %d functions", SMP_MAX_FUNCTIONS);
    uint8_t slot = profile->slot_by_code[function->code];
    append_function(profile, function);
    if (slot)
        profile->slot_by_code[function->code] = slot;
    return true;
}

const struct smp_function *smp_users_function(const struct smp_profile *profile, uint8_t code) {
    for (size_t i = profile->function_count; i-- > 0 && profile->functions[i].user_defined;)
        if (profile->functions[i].code == code)
            return &profile->functions[i];
    return NULL;
}

const struct smp_function *smp_function_as_user_names_it(const struct smp_profile *profile,
                                                         const char *name) {
    for (size_t i = profile->function_count; i-- > 0;)
        if (same_name(profile->functions[i].name, name))
            return &profile->functions[i];
    return NULL;
}

static bool parse_code(const char *text, uint8_t *code) {
    char *end = NULL;
    unsigned long value = strtoul(text, &end, 16);
    *code = (uint8_t)value;
    return isxdigit((unsigned char)text[0]) && value <= UINT8_MAX && (!*end || same_name(end, "h"));
}

static bool set_code(struct smp_profile *profile, const char *setting, struct problem *problem) {
    const char *equals = strchr(setting, '=');
    uint8_t code = 0;
    if (!equals || !parse_code(equals + 1, &code))
        return problem_set(problem, "code '%s' is not NAME=HEX with a value of 00 to FF", setting);
    char name[SMP_TITLE_SIZE];
    snprintf(name, sizeof name, "%.*s", (int)(equals - setting), setting);

    struct suggestion suggestion = suggest_start(name);
    for (size_t i = 0; i < profile->function_count; i++) {
        struct smp_function *function = &profile->functions[i];
        if (!function->code_is_open)
            continue;
        suggest_offer(&suggestion, function->name);
        if (!same_name(function->name, name))
            continue;
        /* Consent tells reads from writes by this boundary. */
        if (function->code >= SMP_FIRST_WRITE_CODE && code < SMP_FIRST_WRITE_CODE)
            return problem_set(problem, "%s writes, so its code must be 80h or more", name);
        function->code = code;
        return true;
    }
    for (size_t i = 0; i < profile->result_count; i++) {
        struct smp_result *result = &profile->results[i];
        if (!result->code_is_open)
            continue;
        suggest_offer(&suggestion, result->name);
        if (same_name(result->name, name)) {
            result->code = code;
            return true;
        }
    }
    return problem_set(problem, "profile %s leaves no code named '%s' open%s", profile->name, name,
                       suggestion.hint);
}

bool smp_profile_set_codes(struct smp_profile *profile, const char *const *settings, size_t count,
                           struct problem *problem) {
    for (size_t i = 0; i < count; i++)
        if (!set_code(profile, settings[i], problem))
            return false;

    /* Indexed afterwards, so that two functions can swap their codes. */
    memset(profile->slot_by_code, 0, sizeof profile->slot_by_code);
    for (size_t i = 0; i < profile->function_count; i++) {
        const struct smp_function *function = &profile->functions[i];
        const struct smp_function *rival = smp_function_coded(profile, function->code);
        if (rival)
            return problem_set(problem, "%s and %s would share code %02Xh", rival->name,
                               function->name, function->code);
        profile->slot_by_code[function->code] = (uint8_t)(i + 1);
    }
    for (size_t i = 0; i < profile->result_count; i++)
        if (profile->results[i].code_is_open && profile->results[i].code == SMP_ACCEPTED)
            return problem_set(problem, "%s cannot be 00h, which means accepted",
                               profile->results[i].name);
    return true;
}
