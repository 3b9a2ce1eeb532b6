#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include "harness/engine/custody/pending.h"
#include "harness/files/text_file.h"
#include "tests/custody/mischief.h"
#include "tests/support/unit.h"
#include "transports/base/memory.h"

/* Left by: zone_lock, a saved and activated row and phy, and a new password, on `sim`. */
static const char fixture[] = "tests/fixtures/journal-1.json";

static struct store store_of(const struct bench *bench) {
    struct store store;
    struct problem problem;
    ck_assert(store_locate(&store, bench->expander.config.address, "", &problem));
    return store;
}

static struct bench *journalled(const char *settings) {
    struct bench *bench = bench_new("sas2", settings);
    bench_keep_journals(bench);
    ck_assert(bench_open(bench, CONSENT_ALL));
    return bench;
}

static void change_much(struct bench *bench) {
    static const uint8_t password[SMP_PASSWORD_BYTES] = {7};
    bench_send(bench, 0, "zone_lock", NULL);
    mischief_load_row(bench, 0, 9, 0xff, 3);
    mischief_load_phy(bench, 0, 20, 9, 3);
    bench_send(bench, 0, "zone_activate", NULL);
    bench_send(bench, 0, "configure_zone_manager_password", "new_password", password, "save", 3,
               NULL);
    ck_assert_ptr_nonnull(bench_difference(bench));
}

static char *read_fixture(size_t *length) {
    struct problem problem;
    char *text = text_file_read(fixture, length, &problem);
    ck_assert_msg(text, "%s", problem.text);
    return text;
}

START_TEST(a_format_1_journal_still_recovers) {
    struct bench *bench = journalled("");
    change_much(bench);
    bench_abandon(bench);
    size_t length;
    char *text = read_fixture(&length);
    struct store store = store_of(bench);
    ck_assert(store_write(&store, "journal", text, length, &bench->problem));
    free(text);
    ck_assert_int_eq(bench_recover(bench, CONSENT_ALL), CUSTODY_RESTORED);
    ck_assert_pstr_eq(bench_difference(bench), NULL);
    ck_assert(!pending_exists(&store));
    bench_free(bench);
}

static const struct {
    const char *old, *new, *complaint;
} damages[] = {
    {"\"format\": 1", "\"format\": 2", "has format 2"},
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
    char *text = read_fixture(&length);
    char *place = strstr(text, damages[_i].old);
    ck_assert_ptr_nonnull(place);
    memmove(place, damages[_i].new, strlen(damages[_i].old));
    struct journal journal;
    struct problem problem;
    ck_assert(!journal_parse(text, length, &journal, &problem));
    ck_assert_msg(strstr(problem.text, damages[_i].complaint), "%s", problem.text);
    free(text);
}

START_TEST(a_journal_is_private_and_rewritten_only_for_news) {
    struct bench *bench = journalled("");
    struct store store = store_of(bench);
    char path[PATH_MAX];
    struct stat first, second;
    change_much(bench);
    ck_assert_int_eq(stat(store_path(&store, "journal", path), &first), 0);
    ck_assert_int_eq(first.st_mode & 0777, 0600);
    ck_assert_int_eq(custody_restore(bench->custody), CUSTODY_RESTORED);
    change_much(bench);
    ck_assert_int_eq(stat(path, &second), 0);
    ck_assert_uint_eq(first.st_ino, second.st_ino);
    ck_assert_mem_eq(&first.st_mtim, &second.st_mtim, sizeof first.st_mtim);
    json_decref(bench_finish(bench));
    ck_assert(!pending_exists(&store));
    bench_free(bench);
}

static void limit_file_size(rlim_t bytes) {
    struct rlimit limit;
    signal(SIGXFSZ, SIG_IGN);
    getrlimit(RLIMIT_FSIZE, &limit);
    limit.rlim_cur = bytes ? bytes : limit.rlim_max;
    setrlimit(RLIMIT_FSIZE, &limit);
}

START_TEST(without_a_journal_nothing_is_written) {
    struct bench *bench = journalled("");
    limit_file_size(12000);
    enum session_status status = bench_send(bench, 0, "zone_lock", NULL);
    limit_file_size(0);
    ck_assert_int_eq(status, SESSION_REFUSED);
    ck_assert_ptr_nonnull(strstr(bench->session.problem.text, "without a journal"));
    ck_assert_uint_eq(bench->writes, 0);
    bench_free(bench);
}

START_TEST(a_full_disk_stops_a_new_password_but_not_the_restore) {
    static const uint8_t password[SMP_PASSWORD_BYTES] = {8};
    struct bench *bench = journalled("");
    change_much(bench);
    limit_file_size(12000);
    enum session_status status =
        bench_send(bench, 0, "configure_zone_manager_password", "new_password", password, NULL);
    enum custody_outcome outcome = custody_restore(bench->custody);
    limit_file_size(0);
    ck_assert_int_eq(status, SESSION_REFUSED);
    ck_assert_int_eq(outcome, CUSTODY_RESTORED);
    ck_assert_pstr_eq(bench_difference(bench), NULL);
    bench_free(bench);
}

START_TEST(another_device_under_the_same_address_is_not_written_to) {
    struct bench *bench = journalled("");
    change_much(bench);
    bench_abandon(bench);
    bench->expander.config.product[0] = 'X';
    uint64_t writes = bench->writes;
    ck_assert_int_ne(bench_recover(bench, CONSENT_ALL), CUSTODY_RESTORED);
    ck_assert_ptr_nonnull(strstr(bench->problem.text, "nothing was written"));
    ck_assert_uint_eq(bench->writes, writes);
    bench_free(bench);
}

START_TEST(a_lock_of_the_missing_second_initiator_is_waited_out) {
    struct bench *bench = journalled("controls=wait");
    bench_send(bench, 1, "zone_lock", "inactivity_limit", 300, NULL);
    mischief_load_row(bench, 1, 9, 0xff, 0);
    bench_send(bench, 1, "zone_activate", NULL);
    bench_abandon(bench);
    bench->transport.initiator_count = 1;
    ck_assert_int_eq(bench_recover(bench, CONSENT_CONFIGURE), CUSTODY_RESTORED);
    ck_assert_pstr_eq(bench_difference(bench), NULL);
    bench_free(bench);
}

static const char *const awkward[] = {
    "personality=zoned-unsaved,password=5ec2",
    "personality=zoned-without-rights+password-read-with-presence,password=5ec2",
    "personality=password-unreadable+no-saving,controls=wait",
    "personality=256-groups+vacant-49-phys+busy-twice+zoned-crowded",
};

/* Each run breaks at another step, and recovery itself breaks once too. */
START_TEST(mischief_that_is_cut_short_is_recovered) {
    struct bench *bench = bench_new("sas2", awkward[_i]);
    uint64_t random = (uint64_t)_i;
    bench_keep_journals(bench);
    for (unsigned run = 0; run < 15; run++) {
        ck_assert_msg(bench_open(bench, CONSENT_ALL), "%s", bench->problem.text);
        custody_prepare(bench->custody);
        bench->break_at = bench->steps + 1 + mischief_random(&random) % 70;
        bench->break_after_delivery = run % 2;
        mischief_make(bench, random, 30);
        custody_restore(bench->custody);
        bench_abandon(bench);

        ck_assert(!bench_open(bench, 0));
        ck_assert_ptr_nonnull(strstr(bench->problem.text, "smpcheck recover bench --allow"));
        bench->break_next_at = 1 + mischief_random(&random) % 200;
        bench_recover(bench, CONSENT_ALL);
        ck_assert_int_le(bench_recover(bench, CONSENT_ALL), CUSTODY_RESTORED);
        ck_assert_pstr_eq(bench_difference(bench), NULL);
    }
    bench_free(bench);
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
