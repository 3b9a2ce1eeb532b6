/* What the rest of the program takes for granted in the description of a function. */
#include "harness/smp/profile.h"
#include "tests/support/unit.h"

static void check_fields(const struct smp_profile *profile, const struct smp_field *fields) {
    for (const struct smp_field *field = fields; field && field->name; field++) {
        ck_assert_msg(!field->update_flag || smp_field_named(fields, field->update_flag), "%s",
                      field->name);
        ck_assert_msg(!(field->harmless && field->read_back), "%s", field->name);
        ck_assert_msg(!field->read_back || smp_function_named(profile, field->read_back), "%s",
                      field->name);
    }
}

START_TEST(every_name_in_a_description_exists) {
    struct smp_profile profile;
    struct problem problem;
    ck_assert(smp_profile_load(&profile, smp_profile_name(_i), &problem));
    for (size_t i = 0; i < profile.function_count; i++) {
        const struct smp_function *function = &profile.functions[i];
        for (const char *const *result = function->priority; result && *result; result++)
            ck_assert_msg(smp_result_named(&profile, *result), "%s", *result);
        ck_assert(function->role == ROLE_OTHER ||
                  smp_function_in_role(&profile, function->role) == function);
        ck_assert(function->code >= SMP_FIRST_WRITE_CODE || !function->consent);
        check_fields(&profile, function->request.fields);
    }
    for (size_t i = 0; i < profile.setting_count; i++)
        ck_assert_uint_eq(profile.settings[i].shown->bits, profile.settings[i].written->bits);
}

void unit_tests(TCase *tests) {
    tcase_add_loop_test(tests, every_name_in_a_description_exists, 0, 4);
}
