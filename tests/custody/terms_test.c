#include <string.h>

#include "tests/custody/mischief.h"
#include "tests/support/unit.h"
#include "transports/base/memory.h"

static const uint8_t secret[SMP_PASSWORD_BYTES] = {0x5e, 0xc2};
static const uint8_t zeros[SMP_PASSWORD_BYTES];

static const struct custody_terms *prepare(struct fixture *fixture) {
    ck_assert_msg(fixture_open(fixture, CONSENT_ALL), "%s", fixture->problem.text);
    const struct custody_terms *terms = custody_prepare(fixture->custody);
    ck_assert_ptr_nonnull(terms);
    return terms;
}

static void expect_outcome(struct fixture *fixture, const char *outcome) {
    json_t *restore = fixture_finish(fixture);
    ck_assert_str_eq(json_string_value(json_object_get(restore, "outcome")), outcome);
    json_decref(restore);
    ck_assert_pstr_eq(fixture_difference(fixture), NULL);
    fixture_free(fixture);
}

static const struct {
    const char *settings;
    const uint8_t *given, *to_lock;
    bool proven, changeable;
} passwords[] = {
    {"", zeros, zeros, true, true},
    {"password=5ec2", secret, secret, true, true},
    {"password=5ec2,personality=zoned", zeros, secret, true, true},
    {"password=5ec2,personality=password-read-with-presence", secret, secret, true, true},
    {"password=5ec2,personality=password-unreadable", secret, secret, true, false},
    {"password=5ec2,personality=password-unreadable+no-saving", secret, secret, true, true},
    {"password=5ec2,personality=password-unreadable+zoned", secret, secret, true, false},
    {"password=5ec2,personality=password-unreadable+zoned", zeros, zeros, false, false},
    {"password=5ec2,personality=password-unreadable+zoned,initiators=1", secret, secret, true},
    {"password=5ec2,personality=password-unreadable+zoned+no-presence,initiators=1", secret,
     secret},
    {"password=5ec2,personality=password-unreadable+zoned-split-rights", secret, secret, true},
    {"personality=zero-password-open", secret, zeros, true, true},
    {"personality=zero-password-open+password-unreadable+no-saving", secret, zeros, true, false},
};

START_TEST(the_password_is_proven_only_by_evidence) {
    struct fixture *fixture = fixture_new("sas2", passwords[_i].settings);
    memcpy(fixture->options.password, passwords[_i].given, SMP_PASSWORD_BYTES);
    const struct custody_terms *terms = prepare(fixture);
    ck_assert_msg(terms->writable, "%s", terms->obstacle);
    ck_assert_mem_eq(terms->password, passwords[_i].to_lock, SMP_PASSWORD_BYTES);
    ck_assert_int_eq(terms->password_proven, passwords[_i].proven);
    ck_assert_int_eq(terms->password_changeable, passwords[_i].changeable);
    expect_outcome(fixture, "restored");
}

START_TEST(a_wrong_password_is_not_replaced_by_the_reported_one) {
    struct fixture *fixture = fixture_new("sas2", "password=5ec2");
    memset(fixture->options.password, 0, SMP_PASSWORD_BYTES);
    const struct custody_terms *terms = prepare(fixture);
    ck_assert(!terms->writable);
    ck_assert_ptr_nonnull(strstr(terms->obstacle, "password is wrong"));
    ck_assert_ptr_nonnull(strstr(terms->remedy, "--password-file"));
    ck_assert_uint_eq(fixture->writes, 1);
    expect_outcome(fixture, "untouched");
}

static const struct {
    const char *settings, *obstacle;
} unwritable[] = {
    {"personality=locked-by-another", "locked by another zone manager"},
    {"personality=locked-out-of-band", "out of band"},
    {"fault=table-report-starts-at-zero", "does not read back whole"},
};

START_TEST(nothing_is_written_to_what_cannot_be_kept) {
    struct fixture *fixture = fixture_new("sas2", unwritable[_i].settings);
    const struct custody_terms *terms = prepare(fixture);
    ck_assert(!terms->writable);
    ck_assert_msg(strstr(terms->obstacle, unwritable[_i].obstacle), "%s", terms->obstacle);
    ck_assert_int_eq(fixture_send(fixture, 0, "zone_unlock", NULL), SESSION_REFUSED);
    ck_assert_int_eq(channel_power_cycle(&fixture->channel), false);
    json_decref(fixture_finish(fixture));
    ck_assert_uint_eq(fixture->writes + fixture->power_cycles, 0);
    fixture_free(fixture);
}

static void lock_as_another_tool(struct fixture *fixture, uint64_t manager) {
    fixture->expander.state.lock = (struct sim_lock){.held = true, .manager = manager};
    fixture->expander.state.zoning[SIM_CURRENT].phy_group[20] = 77;
    fixture_mark(fixture);
}

START_TEST(a_lock_under_our_own_address_is_not_ours) {
    struct fixture *fixture = fixture_new("sas2", "");
    lock_as_another_tool(fixture, fixture->transport.initiators[0]);
    ck_assert_ptr_nonnull(strstr(prepare(fixture)->obstacle, "another tool"));
    ck_assert_uint_eq(fixture->writes, 0);
    expect_outcome(fixture, "untouched");
}

START_TEST(a_manager_who_comes_between_cases_keeps_lock_and_changes) {
    struct fixture *fixture = fixture_new("sas2", "");
    const struct custody_terms *terms = prepare(fixture);
    uint64_t writes = fixture->writes;
    lock_as_another_tool(fixture, fixture->transport.initiators[0]);
    if (_i) {
        ck_assert_int_eq(fixture_send(fixture, 0, "zone_unlock", NULL), SESSION_REFUSED);
        ck_assert(!terms->writable);
        fixture->expander.state.lock.held = fixture->original.lock.held = false;
    }
    json_decref(fixture_finish(fixture));
    ck_assert_uint_eq(fixture->writes, writes);
    ck_assert_ptr_nonnull(strstr(fixture_notices, "nothing more is written"));
    ck_assert_pstr_eq(fixture_difference(fixture), NULL);
    fixture_free(fixture);
}

START_TEST(a_stranger_who_locks_within_a_case_is_left_alone) {
    struct fixture *fixture = fixture_new("sas2", "");
    prepare(fixture);
    fixture_send(fixture, 0, "zone_lock", "inactivity_limit", 1, NULL);
    mischief_load_row(fixture, 0, 9, 0xff, 0);
    fixture_send(fixture, 0, "zone_activate", NULL);
    channel_wait(&fixture->channel, 1000);
    fixture->expander.state.lock = (struct sim_lock){.held = true, .manager = _i ? 0x5001 : 0};
    uint64_t writes = fixture->writes;
    ck_assert_int_eq(custody_restore(fixture->custody), CUSTODY_DIFFERS);
    ck_assert_uint_eq(fixture->writes, writes);
    ck_assert_uint_eq(fixture->power_cycles, 0);

    fixture->expander.state.lock.held = false;
    expect_outcome(fixture, "restored");
}

START_TEST(the_trial_lock_reveals_the_initiators) {
    struct fixture *fixture = fixture_new("sas2", "");
    memset(fixture->transport.initiators, 0, sizeof fixture->transport.initiators);
    prepare(fixture);
    ck_assert_uint_eq(fixture->transport.initiators[0], fixture->settings.initiators[0].address);
    ck_assert_uint_eq(fixture->transport.initiators[1], fixture->settings.initiators[1].address);
    expect_outcome(fixture, "restored");
}

START_TEST(two_paths_through_one_initiator_count_as_one) {
    struct fixture *fixture = fixture_new("sas2", "");
    fixture->settings.initiators[1] = fixture->settings.initiators[0];
    fixture->transport.initiators[1] = 0;
    prepare(fixture);
    ck_assert_uint_eq(fixture->transport.initiator_count, 1);
    ck_assert_ptr_nonnull(strstr(fixture_notices, "the second is not used"));
    expect_outcome(fixture, "restored");
}

static void require_a_limit(void *locks, const struct smp_event *event) {
    if (event->kind == SMP_EVENT_REQUEST && event->bytes[SMP_AT_FUNCTION] == 0x86) {
        ck_assert(event->bytes[6] || event->bytes[7]);
        ++*(unsigned *)locks;
    }
}

START_TEST(every_trial_lock_has_a_limit) {
    unsigned locks = 0;
    struct fixture *fixture = fixture_new("sas2", "password=5ec2,personality=password-unreadable");
    ck_assert(fixture_open(fixture, CONSENT_ALL));
    session_observe(&fixture->session, (struct session_observer){require_a_limit, &locks});
    custody_prepare(fixture->custody);
    ck_assert_uint_ge(locks, 3);
    expect_outcome(fixture, "restored");
}

void unit_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_password_is_proven_only_by_evidence, 0, COUNT_OF(passwords));
    tcase_add_test(tests, a_wrong_password_is_not_replaced_by_the_reported_one);
    tcase_add_loop_test(tests, nothing_is_written_to_what_cannot_be_kept, 0, COUNT_OF(unwritable));
    tcase_add_test(tests, a_lock_under_our_own_address_is_not_ours);
    tcase_add_loop_test(tests, a_manager_who_comes_between_cases_keeps_lock_and_changes, 0, 2);
    tcase_add_loop_test(tests, a_stranger_who_locks_within_a_case_is_left_alone, 0, 2);
    tcase_add_test(tests, the_trial_lock_reveals_the_initiators);
    tcase_add_test(tests, two_paths_through_one_initiator_count_as_one);
    tcase_add_test(tests, every_trial_lock_has_a_limit);
}
