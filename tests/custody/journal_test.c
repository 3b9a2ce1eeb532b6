#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include "harness/engine/custody/pending.h"
#include "harness/engine/custody/restorer.h"
#include "harness/files/text_file.h"
#include "tests/custody/mischief.h"
#include "tests/support/unit.h"
#include "transports/base/memory.h"

/* Left by: zone_lock, a saved and activated row and phy, and a new password, on `sim`. */
static const char released_journal[] = "tests/fixtures/journal-1.json";

static struct store store_of(const struct fixture *fixture) {
    struct store store;
    struct problem problem;
    ck_assert(store_locate(&store, fixture->expander.config.address, "", &problem));
    return store;
}

static struct fixture *journalled(const char *settings) {
    struct fixture *fixture = fixture_new("sas2", settings);
    fixture_keep_journals(fixture);
    ck_assert(fixture_open(fixture, CONSENT_ALL));
    return fixture;
}

static void change_much(struct fixture *fixture) {
    static const uint8_t password[SMP_PASSWORD_BYTES] = {7};
    fixture_send(fixture, 0, "zone_lock", NULL);
    mischief_load_row(fixture, 0, 9, 0xff, 3);
    mischief_load_phy(fixture, 0, 20, 9, 3);
    fixture_send(fixture, 0, "zone_activate", NULL);
    fixture_send(fixture, 0, "configure_zone_manager_password", "new_password", password, "save", 3,
                 NULL);
    ck_assert_ptr_nonnull(fixture_difference(fixture));
}

static char *read_released_journal(size_t *length) {
    struct problem problem;
    char *text = text_file_read(released_journal, length, &problem);
    ck_assert_msg(text, "%s", problem.text);
    return text;
}

START_TEST(a_format_1_journal_still_recovers) {
    struct fixture *fixture = journalled("");
    change_much(fixture);
    fixture_abandon(fixture);
    size_t length;
    char *text = read_released_journal(&length);
    struct store store = store_of(fixture);
    ck_assert(store_write(&store, "journal", text, length, &fixture->problem));
    free(text);
    ck_assert_int_eq(fixture_recover(fixture, CONSENT_ALL), CUSTODY_RESTORED);
    ck_assert_pstr_eq(fixture_difference(fixture), NULL);
    ck_assert(!pending_exists(&store));
    fixture_free(fixture);
}

static const struct {
    const char *old, *new, *complaint;
} damages[] = {
    {"\"format\": 1", "\"format\": 3", "has format 3"},
    {"\"format\"", "\"formal\"", "states no format"},
    {"\"sas2\"", "\"sas9\"", "unknown profile"},
    {"\"phys\": 36", "\"phys\": -1", "number of phys"},
    {"\"rows_per_page\": 63", "\"rows_per_page\":  0", "permission tables"},
    {"\"possible\"", "\"possibly\"", "passwords"},
    {"\"group\": 0", "\"group\":[]", "phys"},
    {"0002\"", "0003\"", "checksum"},
    {"\"state\": {", "\"state\": [", "not valid JSON at line"},
};

START_TEST(damage_is_named) {
    size_t length;
    char *text = read_released_journal(&length);
    char *place = strstr(text, damages[_i].old);
    ck_assert_ptr_nonnull(place);
    memmove(place, damages[_i].new, strlen(damages[_i].old));
    struct journal journal;
    struct problem problem;
    ck_assert(!journal_parse(text, length, restorer_check_journal, &journal, &problem));
    ck_assert_msg(strstr(problem.text, damages[_i].complaint), "%s", problem.text);
    free(text);
}

START_TEST(a_journal_is_private_and_rewritten_only_for_news) {
    struct fixture *fixture = journalled("");
    struct store store = store_of(fixture);
    char path[PATH_MAX];
    struct stat first, second;
    change_much(fixture);
    ck_assert_int_eq(stat(store_path(&store, "journal", path), &first), 0);
    ck_assert_int_eq(first.st_mode & 0777, 0600);
    ck_assert_int_eq(custody_restore(fixture->custody), CUSTODY_RESTORED);
    change_much(fixture);
    ck_assert_int_eq(stat(path, &second), 0);
    ck_assert_uint_eq(first.st_ino, second.st_ino);
    ck_assert_mem_eq(&first.st_mtim, &second.st_mtim, sizeof first.st_mtim);
    json_decref(fixture_finish(fixture));
    ck_assert(!pending_exists(&store));
    fixture_free(fixture);
}

static void limit_file_size(rlim_t bytes) {
    struct rlimit limit;
    signal(SIGXFSZ, SIG_IGN);
    getrlimit(RLIMIT_FSIZE, &limit);
    limit.rlim_cur = bytes ? bytes : limit.rlim_max;
    setrlimit(RLIMIT_FSIZE, &limit);
}

START_TEST(without_a_journal_nothing_is_written) {
    struct fixture *fixture = journalled("");
    limit_file_size(12000);
    enum session_status status = fixture_send(fixture, 0, "zone_lock", NULL);
    limit_file_size(0);
    ck_assert_int_eq(status, SESSION_REFUSED);
    ck_assert_ptr_nonnull(strstr(fixture->session.problem.text, "without a journal"));
    ck_assert_uint_eq(fixture->writes, 0);
    fixture_free(fixture);
}

START_TEST(a_full_disk_stops_a_new_password_but_not_the_restore) {
    static const uint8_t password[SMP_PASSWORD_BYTES] = {8};
    struct fixture *fixture = journalled("");
    change_much(fixture);
    limit_file_size(12000);
    enum session_status status =
        fixture_send(fixture, 0, "configure_zone_manager_password", "new_password", password, NULL);
    enum custody_outcome outcome = custody_restore(fixture->custody);
    limit_file_size(0);
    ck_assert_int_eq(status, SESSION_REFUSED);
    ck_assert_int_eq(outcome, CUSTODY_RESTORED);
    ck_assert_pstr_eq(fixture_difference(fixture), NULL);
    fixture_free(fixture);
}

START_TEST(another_device_under_the_same_address_is_not_written_to) {
    struct fixture *fixture = journalled("");
    change_much(fixture);
    fixture_abandon(fixture);
    fixture->expander.config.product[0] = 'X';
    uint64_t writes = fixture->writes;
    ck_assert_int_ne(fixture_recover(fixture, CONSENT_ALL), CUSTODY_RESTORED);
    ck_assert_ptr_nonnull(strstr(fixture->problem.text, "nothing was written"));
    ck_assert_uint_eq(fixture->writes, writes);
    fixture_free(fixture);
}

START_TEST(a_lock_of_the_missing_second_initiator_is_waited_out) {
    struct fixture *fixture = journalled("controls=wait");
    fixture_send(fixture, 1, "zone_lock", "inactivity_limit", 300, NULL);
    mischief_load_row(fixture, 1, 9, 0xff, 0);
    fixture_send(fixture, 1, "zone_activate", NULL);
    fixture_abandon(fixture);
    fixture->transport.initiator_count = 1;
    ck_assert_int_eq(fixture_recover(fixture, CONSENT_CONFIGURE), CUSTODY_RESTORED);
    ck_assert_pstr_eq(fixture_difference(fixture), NULL);
    fixture_free(fixture);
}

static const char *const awkward[] = {
    "personality=zoned-unsaved,password=5ec2",
    "personality=zoned-without-rights+password-read-with-presence,password=5ec2",
    "personality=password-unreadable+no-saving,controls=wait",
    "personality=256-groups+vacant-49-phys+busy-twice+zoned-crowded",
};

/* Each run breaks at another step, and recovery itself breaks once too. */
START_TEST(mischief_that_is_cut_short_is_recovered) {
    struct fixture *fixture = fixture_new("sas2", awkward[_i]);
    uint64_t random = (uint64_t)_i;
    fixture_keep_journals(fixture);
    for (unsigned run = 0; run < 15; run++) {
        ck_assert_msg(fixture_open(fixture, CONSENT_ALL), "%s", fixture->problem.text);
        custody_prepare(fixture->custody);
        fixture->break_at = fixture->steps + 1 + mischief_random(&random) % 70;
        fixture->break_after_delivery = run % 2;
        mischief_make(fixture, random, 30);
        custody_restore(fixture->custody);
        fixture_abandon(fixture);

        ck_assert(!fixture_open(fixture, 0));
        ck_assert_ptr_nonnull(strstr(fixture->problem.text, "smpcheck recover fixture --allow"));
        fixture->break_next_at = 1 + mischief_random(&random) % 200;
        fixture_recover(fixture, CONSENT_ALL);
        ck_assert_int_le(fixture_recover(fixture, CONSENT_ALL), CUSTODY_RESTORED);
        ck_assert_pstr_eq(fixture_difference(fixture), NULL);
    }
    fixture_free(fixture);
}

void unit_tests(TCase *tests) {
    tcase_add_test(tests, a_format_1_journal_still_recovers);
    tcase_add_loop_test(tests, damage_is_named, 0, COUNT_OF(damages));
    tcase_add_test(tests, a_journal_is_private_and_rewritten_only_for_news);
    tcase_add_test(tests, without_a_journal_nothing_is_written);
    tcase_add_test(tests, a_full_disk_stops_a_new_password_but_not_the_restore);
    tcase_add_test(tests, another_device_under_the_same_address_is_not_written_to);
    tcase_add_test(tests, a_lock_of_the_missing_second_initiator_is_waited_out);
    tcase_add_loop_test(tests, mischief_that_is_cut_short_is_recovered, 0, COUNT_OF(awkward));
}
