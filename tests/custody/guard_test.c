#include <string.h>

#include "tests/custody/mischief.h"
#include "tests/support/unit.h"

static const uint8_t other[SMP_PASSWORD_BYTES] = {7};

static struct bench *start(const char *settings, unsigned consent) {
    struct bench *bench = bench_new("sas2", settings);
    ck_assert(bench_open(bench, consent));
    ck_assert_ptr_nonnull(custody_prepare(bench->custody));
    return bench;
}

static void expect_refusal(struct bench *bench, enum session_status status, const char *reason) {
    ck_assert_int_eq(status, SESSION_REFUSED);
    ck_assert_msg(strstr(bench->session.problem.text, reason), "%s", bench->session.problem.text);
}

static void finish(struct bench *bench) {
    json_decref(bench_finish(bench));
    ck_assert_pstr_eq(bench_difference(bench), NULL);
    bench_free(bench);
}

static enum session_status set_password(struct bench *bench, const uint8_t *password,
                                        unsigned save) {
    return bench_send(bench, 0, "configure_zone_manager_password", "password",
                      bench->options.password, "new_password", password, "save", save, NULL);
}

START_TEST(the_password_is_disabled_only_with_a_presence_control) {
    uint8_t disabled[SMP_PASSWORD_BYTES];
    memset(disabled, UINT8_MAX, sizeof disabled);
    struct bench *bench = start("controls=wait", CONSENT_ALL);
    expect_refusal(bench, set_password(bench, disabled, 0), "--presence-command");
    finish(bench);

    bench = start("", CONSENT_ALL);
    channel_set_presence(&bench->channel, true);
    ck_assert_int_eq(set_password(bench, disabled, 3), SESSION_OK);
    channel_set_presence(&bench->channel, false);
    ck_assert_mem_eq(bench->expander.state.password[SIM_SAVED], disabled, sizeof disabled);
    finish(bench);
}

START_TEST(an_unreadable_saved_password_is_neither_overwritten_nor_brought_in) {
    struct bench *bench =
        start("personality=password-unreadable,controls=wait+power-cycle", CONSENT_ALL);
    expect_refusal(bench, set_password(bench, other, 1), "saved values cannot be read");
    expect_refusal(bench, session_power_cycle(&bench->session), "unknown");
    ck_assert_int_eq(set_password(bench, other, 0), SESSION_OK);
    ck_assert_pstr_eq(bench_difference(bench), "the password");
    finish(bench);
}

START_TEST(a_password_that_a_power_cycle_replaces_is_put_back) {
    struct bench *bench = bench_new("sas2", "password=5ec2,controls=wait+power-cycle");
    memcpy(bench->expander.state.password[SIM_SAVED], other, sizeof other);
    bench_mark(bench);
    ck_assert(bench_open(bench, CONSENT_CONFIGURE | CONSENT_DISRUPT));
    expect_refusal(bench, session_power_cycle(&bench->session), "--allow persist");
    json_decref(bench_finish(bench));

    ck_assert(bench_open(bench, CONSENT_ALL));
    ck_assert_int_eq(session_power_cycle(&bench->session), SESSION_OK);
    ck_assert_pstr_eq(bench_difference(bench), "the password");
    finish(bench);
}

START_TEST(access_is_kept_while_it_is_the_only_way_in) {
    struct bench *bench = start("password=5ec2,initiators=1,personality=zoned+password-unreadable,"
                                "controls=wait+power-cycle",
                                CONSENT_ALL);
    unsigned phy = bench->settings.initiators[0].phy;
    unsigned group = bench->original.zoning[SIM_CURRENT].phy_group[phy];
    bench_send(bench, 0, "zone_lock", NULL);
    expect_refusal(bench, mischief_load_row(bench, 0, group, 0, 0), "group 2");
    expect_refusal(bench, mischief_load_row(bench, 0, 2, 0, 0), "group 2");
    expect_refusal(bench, mischief_load_phy(bench, 0, phy, 100, 0), "group 2");
    expect_refusal(bench,
                   bench_send(bench, 0, "enable_disable_zoning", "enable_disable_zoning", 2, NULL),
                   "group 2");
    expect_refusal(bench, set_password(bench, other, 0), "not known");
    expect_refusal(bench, session_power_cycle(&bench->session), "not be able to lock");
    ck_assert_int_eq(mischief_load_row(bench, 0, 100, 0, 0), SESSION_OK);
    finish(bench);
}

START_TEST(our_own_phys_and_vacant_ones_are_left_alone) {
    struct bench *bench = start("personality=vacant-49-phys", CONSENT_ALL);
    for (unsigned i = 0; i < 2; i++) {
        unsigned phy = bench->settings.initiators[i].phy;
        for (unsigned operation = 1; operation <= 3; operation++)
            expect_refusal(
                bench,
                bench_send(bench, 0, "phy_control", "phy", phy, "phy_operation", operation, NULL),
                "reaches the expander through");
        ck_assert_int_eq(bench_send(bench, 0, "phy_control", "phy", phy, NULL), SESSION_OK);
    }
    expect_refusal(bench, mischief_load_phy(bench, 0, 0, 9, 0), "vacant");
    finish(bench);
}

START_TEST(settings_outside_our_layouts_are_refused) {
    struct bench *bench = start("", CONSENT_ALL);
    struct query query;
    query_start(&query, &bench->channel, 0, _i ? "configure_general" : "phy_control");
    query.exchange.request.bytes[_i ? 8 : 33] = 0x90;
    query_send(&query);
    expect_refusal(bench, query.status, "cannot put back");
    finish(bench);
}

START_TEST(a_malformed_read_goes_where_no_write_may) {
    struct bench *bench = start("personality=locked-by-another", CONSENT_ALL);
    struct query query;
    query_start(&query, &bench->channel, 0, "discover");
    query.exchange.request.bytes[SMP_AT_LENGTH]++;
    query_send(&query);
    ck_assert(query_got(&query, "INVALID_REQUEST_FRAME_LENGTH"));
    finish(bench);
}

START_TEST(a_cut_off_is_announced_once_and_beforehand) {
    struct bench *bench = bench_new("sas2", "");
    bench_keep_journals(bench);
    ck_assert(bench_open(bench, CONSENT_ALL));
    bench_send(bench, 0, "zone_lock", NULL);
    mischief_load_row(bench, 0, 9, 0xff, 0);
    ck_assert_str_eq(bench_notices, "");
    bench_send(bench, 0, "enable_disable_zoning", "enable_disable_zoning", 1, NULL);
    ck_assert_ptr_nonnull(strstr(bench_notices, "about to enable zoning"));
    ck_assert(!bench->expander.state.zoning[SIM_CURRENT].enabled);
    bench_notices[0] = '\0';
    session_power_cycle(&bench->session);
    ck_assert_str_eq(bench_notices, "");
    finish(bench);
}

START_TEST(a_restore_reads_little_and_saves_nothing_needlessly) {
    struct bench *bench = start("", CONSENT_ALL);
    uint64_t before = bench->steps;
    ck_assert_int_eq(custody_restore(bench->custody), CUSTODY_UNTOUCHED);
    ck_assert_uint_eq(bench->steps, before);

    bench_send(bench, 0, "zone_lock", NULL);
    if (_i)
        mischief_load_row(bench, 0, 9, 0xff, 0);
    else
        mischief_load_phy(bench, 0, 20, 9, 0);
    bench_send(bench, 0, "zone_activate", NULL);
    before = bench->steps;
    ck_assert_int_eq(custody_restore(bench->custody), CUSTODY_RESTORED);
    ck_assert_uint_le(bench->steps - before, 21);
    ck_assert_uint_eq(bench->saves, 0);
    finish(bench);
}

START_TEST(settings_that_our_group_may_not_change_are_put_back) {
    struct bench *bench = start("personality=zoned-without-rights,controls=wait", CONSENT_ALL);
    bench_send(bench, 0, "zone_lock", NULL);
    bench_send(bench, 0, "enable_disable_zoning", "enable_disable_zoning", 2, NULL);
    bench_send(bench, 0, "zone_activate", NULL);
    bench_send(bench, 0, "configure_general", "update_stp_nexus_loss_time", 1,
               "stp_nexus_loss_time", 99, NULL);
    ck_assert_uint_eq(bench->expander.state.stp_limits[2], 99);
    ck_assert_int_eq(custody_restore(bench->custody), CUSTODY_RESTORED);
    ck_assert_pstr_eq(bench_difference(bench), NULL);
    finish(bench);
}

START_TEST(a_power_cycle_is_the_last_resort_and_needs_consent) {
    struct bench *bench =
        start("fault=enable-never-disables", _i ? CONSENT_ALL : CONSENT_CONFIGURE);
    bench_send(bench, 0, "zone_lock", NULL);
    bench_send(bench, 0, "enable_disable_zoning", "enable_disable_zoning", 1, NULL);
    bench_send(bench, 0, "zone_activate", NULL);
    ck_assert_int_eq(custody_restore(bench->custody), _i ? CUSTODY_RESTORED : CUSTODY_DIFFERS);
    ck_assert_uint_eq(bench->power_cycles, _i);
    if (_i) {
        finish(bench);
        return;
    }
    expect_refusal(bench, bench_send(bench, 0, "zone_lock", NULL), "could not be undone");
    json_t *restore = bench_finish(bench);
    ck_assert_str_eq(json_string_value(json_array_get(json_object_get(restore, "differences"), 0)),
                     "the current value of ZONING ENABLED is 1; it was 0");
    json_decref(restore);
    bench_free(bench);
}

void unit_tests(TCase *tests) {
    tcase_add_test(tests, the_password_is_disabled_only_with_a_presence_control);
    tcase_add_test(tests, an_unreadable_saved_password_is_neither_overwritten_nor_brought_in);
    tcase_add_test(tests, a_password_that_a_power_cycle_replaces_is_put_back);
    tcase_add_test(tests, access_is_kept_while_it_is_the_only_way_in);
    tcase_add_test(tests, our_own_phys_and_vacant_ones_are_left_alone);
    tcase_add_loop_test(tests, settings_outside_our_layouts_are_refused, 0, 2);
    tcase_add_test(tests, a_malformed_read_goes_where_no_write_may);
    tcase_add_test(tests, a_cut_off_is_announced_once_and_beforehand);
    tcase_add_loop_test(tests, a_restore_reads_little_and_saves_nothing_needlessly, 0, 2);
    tcase_add_test(tests, settings_that_our_group_may_not_change_are_put_back);
    tcase_add_loop_test(tests, a_power_cycle_is_the_last_resort_and_needs_consent, 0, 2);
}
