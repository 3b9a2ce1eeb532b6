#include <string.h>

#include "tests/custody/mischief.h"
#include "tests/support/unit.h"
#include "transports/base/memory.h"

static const uint8_t other[SMP_PASSWORD_BYTES] = {7};

static struct fixture *start(const char *settings, unsigned consent) {
    struct fixture *fixture = fixture_new("sas2", settings);
    ck_assert(fixture_open(fixture, consent));
    ck_assert_ptr_nonnull(custody_prepare(fixture->custody));
    return fixture;
}

static void expect_refusal(struct fixture *fixture, enum session_status status,
                           const char *reason) {
    ck_assert_int_eq(status, SESSION_REFUSED);
    ck_assert_msg(strstr(fixture->session.problem.text, reason), "%s",
                  fixture->session.problem.text);
}

static void finish(struct fixture *fixture) {
    json_decref(fixture_finish(fixture));
    ck_assert_pstr_eq(fixture_difference(fixture), NULL);
    fixture_free(fixture);
}

static enum session_status set_password(struct fixture *fixture, const uint8_t *password,
                                        unsigned save) {
    return fixture_send(fixture, 0, "configure_zone_manager_password", "password",
                        fixture->options.password, "new_password", password, "save", save, NULL);
}

START_TEST(the_password_is_disabled_only_with_a_presence_control) {
    uint8_t disabled[SMP_PASSWORD_BYTES];
    memset(disabled, UINT8_MAX, sizeof disabled);
    struct fixture *fixture = start("controls=wait", CONSENT_ALL);
    expect_refusal(fixture, set_password(fixture, disabled, 0), "--presence-command");
    finish(fixture);

    fixture = start("", CONSENT_ALL);
    channel_set_presence(&fixture->channel, true);
    ck_assert_int_eq(set_password(fixture, disabled, 3), SESSION_OK);
    channel_set_presence(&fixture->channel, false);
    ck_assert_mem_eq(fixture->expander.state.password[SIM_SAVED], disabled, sizeof disabled);
    finish(fixture);
}

START_TEST(an_unreadable_saved_password_is_neither_overwritten_nor_brought_in) {
    struct fixture *fixture =
        start("personality=password-unreadable,controls=wait+power-cycle", CONSENT_ALL);
    expect_refusal(fixture, set_password(fixture, other, 1), "saved values cannot be read");
    expect_refusal(fixture, session_power_cycle(&fixture->session), "unknown");
    ck_assert_int_eq(set_password(fixture, other, 0), SESSION_OK);
    ck_assert_pstr_eq(fixture_difference(fixture), "the password");
    finish(fixture);
}

START_TEST(a_password_that_a_power_cycle_replaces_is_put_back) {
    struct fixture *fixture = fixture_new("sas2", "password=5ec2,controls=wait+power-cycle");
    memcpy(fixture->expander.state.password[SIM_SAVED], other, sizeof other);
    fixture_mark(fixture);
    ck_assert(fixture_open(fixture, CONSENT_CONFIGURE | CONSENT_DISRUPT));
    expect_refusal(fixture, session_power_cycle(&fixture->session), "--allow persist");
    json_decref(fixture_finish(fixture));

    ck_assert(fixture_open(fixture, CONSENT_ALL));
    ck_assert_int_eq(session_power_cycle(&fixture->session), SESSION_OK);
    ck_assert_pstr_eq(fixture_difference(fixture), "the password");
    finish(fixture);
}

START_TEST(access_is_kept_while_it_is_the_only_way_in) {
    struct fixture *fixture =
        start("password=5ec2,initiators=1,personality=zoned+password-unreadable,"
              "controls=wait+power-cycle",
              CONSENT_ALL);
    unsigned phy = fixture->settings.initiators[0].phy;
    unsigned group = fixture->original.zoning[SIM_CURRENT].phy_group[phy];
    fixture_send(fixture, 0, "zone_lock", NULL);
    expect_refusal(fixture, mischief_load_row(fixture, 0, group, 0, 0), "group 2");
    expect_refusal(fixture, mischief_load_row(fixture, 0, 2, 0, 0), "group 2");
    expect_refusal(fixture, mischief_load_phy(fixture, 0, phy, 100, 0), "group 2");
    expect_refusal(
        fixture,
        fixture_send(fixture, 0, "enable_disable_zoning", "enable_disable_zoning", 2, NULL),
        "group 2");
    expect_refusal(fixture, set_password(fixture, other, 0), "not known");
    expect_refusal(fixture, session_power_cycle(&fixture->session), "not be able to lock");
    ck_assert_int_eq(mischief_load_row(fixture, 0, 100, 0, 0), SESSION_OK);
    finish(fixture);
}

START_TEST(our_own_phys_and_vacant_ones_are_left_alone) {
    struct fixture *fixture = start("personality=vacant-49-phys", CONSENT_ALL);
    for (unsigned i = 0; i < 2; i++) {
        unsigned phy = fixture->settings.initiators[i].phy;
        for (unsigned operation = 1; operation <= 3; operation++)
            expect_refusal(fixture,
                           fixture_send(fixture, 0, "phy_control", "phy", phy, "phy_operation",
                                        operation, NULL),
                           "reaches the expander through");
        ck_assert_int_eq(fixture_send(fixture, 0, "phy_control", "phy", phy, NULL), SESSION_OK);
    }
    expect_refusal(fixture, mischief_load_phy(fixture, 0, 0, 9, 0), "vacant");
    finish(fixture);
}

static const struct {
    const char *function;
    size_t byte;
    uint8_t bits;
} unknown_bits[] = {
    {"phy_control", 35, 0xc0}, /* drive power disable */
    {"configure_general", 20, 0x01}, {"phy_control", 7, 0x01},
    {"phy_control", 37, 0x01},       {"zone_activate", 8, 0x01}, /* in a longer frame */
};

START_TEST(a_bit_that_is_not_known_to_be_harmless_is_refused) {
    struct fixture *fixture = start("", CONSENT_ALL);
    struct query query;
    query_start(&query, &fixture->channel, 0, unknown_bits[_i].function);
    query.exchange.request.bytes[unknown_bits[_i].byte] = unknown_bits[_i].bits;
    query.exchange.request.length += 4;
    query_send(&query);
    expect_refusal(fixture, query.status, "cannot put back");
    finish(fixture);
}

START_TEST(a_write_with_no_more_than_a_layout_needs_all_consent_and_is_refused) {
    static const struct smp_function bare = {"write_gpio_register_enhanced", 0x83, .request = {2}};
    struct fixture *fixture = start("", CONSENT_ALL);
    struct problem problem;
    struct query query;
    ck_assert(smp_profile_add(&fixture->profile, &bare, &problem));
    query_start(&query, &fixture->channel, 0, bare.name);
    const struct smp_frame *request = &query.exchange.request;
    ck_assert_uint_eq(consent_needed(&fixture->profile, request->bytes, request->length, false),
                      CONSENT_ALL);
    query_send(&query);
    expect_refusal(fixture, query.status, "cannot put back what WRITE GPIO");
    finish(fixture);
}

START_TEST(a_malformed_read_goes_where_no_write_may) {
    struct fixture *fixture = start("personality=locked-by-another", CONSENT_ALL);
    struct query query;
    query_start(&query, &fixture->channel, 0, "discover");
    query.exchange.request.bytes[SMP_AT_LENGTH]++;
    query_send(&query);
    ck_assert(query_got(&query, "INVALID_REQUEST_FRAME_LENGTH"));
    finish(fixture);
}

START_TEST(a_cut_off_is_announced_once_and_beforehand) {
    struct fixture *fixture = fixture_new("sas2", "");
    fixture_keep_journals(fixture);
    ck_assert(fixture_open(fixture, CONSENT_ALL));
    fixture_send(fixture, 0, "zone_lock", NULL);
    mischief_load_row(fixture, 0, 9, 0xff, 0);
    ck_assert_str_eq(fixture_notices, "");
    fixture_send(fixture, 0, "enable_disable_zoning", "enable_disable_zoning", 1, NULL);
    ck_assert_ptr_nonnull(strstr(fixture_notices, "about to enable zoning"));
    ck_assert(!fixture->expander.state.zoning[SIM_CURRENT].enabled);
    fixture_notices[0] = '\0';
    session_power_cycle(&fixture->session);
    ck_assert_str_eq(fixture_notices, "");
    finish(fixture);
}

START_TEST(a_restore_reads_little_and_saves_nothing_needlessly) {
    struct fixture *fixture = start("", CONSENT_ALL);
    uint64_t before = fixture->steps;
    ck_assert_int_eq(custody_restore(fixture->custody), CUSTODY_UNTOUCHED);
    ck_assert_uint_eq(fixture->steps, before);

    fixture_send(fixture, 0, "zone_lock", NULL);
    if (_i)
        mischief_load_row(fixture, 0, 9, 0xff, 0);
    else
        mischief_load_phy(fixture, 0, 20, 9, 0);
    fixture_send(fixture, 0, "zone_activate", NULL);
    before = fixture->steps;
    ck_assert_int_eq(custody_restore(fixture->custody), CUSTODY_RESTORED);
    ck_assert_uint_le(fixture->steps - before, 27);
    ck_assert_uint_eq(fixture->saves, 0);
    finish(fixture);
}

START_TEST(settings_that_our_group_may_not_change_are_put_back) {
    struct fixture *fixture = start("personality=zoned-without-rights,controls=wait", CONSENT_ALL);
    fixture_send(fixture, 0, "zone_lock", NULL);
    fixture_send(fixture, 0, "enable_disable_zoning", "enable_disable_zoning", 2, NULL);
    fixture_send(fixture, 0, "zone_activate", NULL);
    fixture_send(fixture, 0, "configure_general", "update_stp_nexus_loss_time", 1,
                 "stp_nexus_loss_time", 99, NULL);
    ck_assert_uint_eq(fixture->expander.state.general[2], 99);
    ck_assert_int_eq(custody_restore(fixture->custody), CUSTODY_RESTORED);
    ck_assert_pstr_eq(fixture_difference(fixture), NULL);
    finish(fixture);
}

START_TEST(a_power_cycle_is_the_last_resort_and_needs_consent) {
    struct fixture *fixture =
        start("fault=enable-never-disables", _i ? CONSENT_ALL : CONSENT_CONFIGURE);
    fixture_send(fixture, 0, "zone_lock", NULL);
    fixture_send(fixture, 0, "enable_disable_zoning", "enable_disable_zoning", 1, NULL);
    fixture_send(fixture, 0, "zone_activate", NULL);
    ck_assert_int_eq(custody_restore(fixture->custody), _i ? CUSTODY_RESTORED : CUSTODY_DIFFERS);
    ck_assert_uint_eq(fixture->power_cycles, _i);
    if (_i) {
        finish(fixture);
        return;
    }
    expect_refusal(fixture, fixture_send(fixture, 0, "zone_lock", NULL), "could not be undone");
    json_t *restore = fixture_finish(fixture);
    ck_assert_str_eq(json_string_value(json_array_get(json_object_get(restore, "differences"), 0)),
                     "the current value of ZONING ENABLED is 1; it was 0");
    json_decref(restore);
    fixture_free(fixture);
}

void unit_tests(TCase *tests) {
    tcase_add_test(tests, the_password_is_disabled_only_with_a_presence_control);
    tcase_add_test(tests, an_unreadable_saved_password_is_neither_overwritten_nor_brought_in);
    tcase_add_test(tests, a_password_that_a_power_cycle_replaces_is_put_back);
    tcase_add_test(tests, access_is_kept_while_it_is_the_only_way_in);
    tcase_add_test(tests, our_own_phys_and_vacant_ones_are_left_alone);
    tcase_add_loop_test(tests, a_bit_that_is_not_known_to_be_harmless_is_refused, 0,
                        COUNT_OF(unknown_bits));
    tcase_add_test(tests, a_write_with_no_more_than_a_layout_needs_all_consent_and_is_refused);
    tcase_add_test(tests, a_malformed_read_goes_where_no_write_may);
    tcase_add_test(tests, a_cut_off_is_announced_once_and_beforehand);
    tcase_add_loop_test(tests, a_restore_reads_little_and_saves_nothing_needlessly, 0, 2);
    tcase_add_test(tests, settings_that_our_group_may_not_change_are_put_back);
    tcase_add_loop_test(tests, a_power_cycle_is_the_last_resort_and_needs_consent, 0, 2);
}
