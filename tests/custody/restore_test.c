#include <stdio.h>
#include <stdlib.h>

#include "tests/custody/mischief.h"
#include "tests/support/unit.h"
#include "transports/base/memory.h"
#include "transports/sim/catalogue.h"

static const char *const profiles[] = {"sas2", "draft-2006", "draft-lock-release"};

enum {
    CASES = 25
};

/* Returns NULL, or what went wrong. Without `must_succeed`, an honest CUSTODY_DIFFERS passes. */
static const char *play_cases(struct fixture *fixture, uint64_t seed, bool must_succeed) {
    if (!fixture_open(fixture, CONSENT_ALL) || !custody_prepare(fixture->custody))
        return "custody did not start";
    for (unsigned i = 0; i < CASES; i++) {
        mischief_make(fixture, seed * CASES + i, 1 + i);
        if (custody_restore(fixture->custody) == CUSTODY_DIFFERS)
            return must_succeed ? "custody gave up" : NULL;
        if (must_succeed && fixture_difference(fixture))
            return fixture_difference(fixture);
    }
    json_t *restore = fixture_finish(fixture);
    bool differs = json_array_size(json_object_get(restore, "differences")) > 0;
    json_decref(restore);
    if (differs)
        return must_succeed ? "the finish found differences" : NULL;
    return must_succeed ? fixture_difference(fixture) : NULL;
}

static unsigned count_failure(const char *profile, char *settings, uint64_t seed,
                              bool must_succeed) {
    if (!fixture_can_be(profile, settings)) {
        free(settings);
        return 0;
    }
    struct fixture *fixture = fixture_new(profile, settings);
    const char *failure = play_cases(fixture, seed, must_succeed);
    if (failure && fixture->custody) {
        json_t *restore = fixture_finish(fixture);
        json_dumpf(restore, stderr, 0);
        json_decref(restore);
    }
    if (failure)
        fprintf(stderr, "%s sim:%s, seed %u: %s\n", profile, settings, (unsigned)seed, failure);
    fixture_free(fixture);
    free(settings);
    return failure != NULL;
}

START_TEST(every_personality_is_put_back) {
    const char *profile = profiles[_i];
    const struct sim_quirk *quirk;
    unsigned failures = count_failure(profile, memory_format("%s", ""), 0, true);
    for (size_t i = 0; (quirk = sim_personality_at(profile, i)); i++)
        failures += count_failure(profile, memory_format("personality=%s", quirk->name), i, true);
    ck_assert_uint_eq(failures, 0);
}

START_TEST(mixtures_are_put_back_with_and_without_controls) {
    static const char *const paths[] = {"", ",controls=wait", ",controls=wait,initiators=1"};
    unsigned failures = 0;
    for (unsigned seed = 1; seed <= 40; seed++)
        failures += count_failure("sas2", memory_format("mix=%u%s", seed, paths[_i]), seed, true);
    ck_assert_uint_eq(failures, 0);
}

START_TEST(defective_firmware_is_put_back_wherever_a_way_exists) {
    const char *profile = profiles[_i];
    const struct sim_quirk *quirk;
    const char *seed = getenv("SMPCHECK_SEED");
    size_t every = getenv("SMPCHECK_FULL") ? 1 : 4;
    unsigned failures = 0;
    for (size_t i = strtoul(seed ? seed : "1", NULL, 10) % every;
         (quirk = sim_defect_at(profile, i)); i += every)
        failures +=
            count_failure(profile, memory_format("fault=%s", quirk->name), i, !quirk->unrestorable);
    ck_assert_uint_eq(failures, 0);
}

START_TEST(a_route_is_put_back_on_a_phy_that_denies_having_a_table) {
    struct fixture *fixture = fixture_new("sas2", "fault=route-functions-takes-any-phy");
    unsigned phy = fixture->expander.config.phy_count - 1;
    ck_assert_int_ne(fixture->expander.config.phys[phy].routing, SIM_TABLE);
    ck_assert(fixture_open(fixture, CONSENT_ALL) && custody_prepare(fixture->custody));
    fixture_send(fixture, 0, "configure_route_information", "phy", phy, "routed_address", 7, NULL);
    ck_assert_pstr_eq(fixture_difference(fixture), "the routes");
    ck_assert_int_ne(custody_restore(fixture->custody), CUSTODY_DIFFERS);
    ck_assert_pstr_eq(fixture_difference(fixture), NULL);
    fixture_free(fixture);
}

void unit_tests(TCase *tests) {
    tcase_add_test(tests, a_route_is_put_back_on_a_phy_that_denies_having_a_table);
    tcase_add_loop_test(tests, every_personality_is_put_back, 0, COUNT_OF(profiles));
    tcase_add_loop_test(tests, mixtures_are_put_back_with_and_without_controls, 0, 3);
    tcase_add_loop_test(tests, defective_firmware_is_put_back_wherever_a_way_exists, 0,
                        COUNT_OF(profiles));
}
