#include "reports/capture/capture.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/support/unit.h"
#include "transports/base/memory.h"

static const uint8_t request[] = {0x40, 0x00, 0x11, 0x00, 0x31, 0xa4, 0x89, 0xe9};
static const struct smp_event events[] = {
    {SMP_EVENT_REQUEST,
     1,
     {5, 7},
     1,
     0x5000000b00000002,
     0x5000000a00000003,
     true,
     false,
     true,
     .bytes = request,
     .length = sizeof request},
    {SMP_EVENT_NO_RESPONSE, 2, {UINT64_C(1) << 40, UINT64_C(1) << 41}, .length_is_real = true},
    {SMP_EVENT_WAIT, 3, .value = UINT32_MAX},
    {SMP_EVENT_LOG, 4, .bytes = (const uint8_t *)"a\0\xff", .length = 3},
};

static char path[] = "/tmp/smpcheck-capture-XXXXXX";
static struct smp_profile profile;
static struct problem problem;
static struct capture_receipt receipt;

static void write_sample(void) {
    memset(strrchr(path, '-') + 1, 'X', 6);
    close(mkstemp(path));
    ck_assert(smp_profile_load(&profile, "draft-2005", &problem));
    ck_assert(
        smp_profile_set_codes(&profile, (const char *[]){"configure_phy_zone=c4"}, 1, &problem));
    struct capture_writer *writer = capture_create(path, CAPTURE_ATOMIC, &profile, &problem);
    for (size_t i = 0; i < COUNT_OF(events); i++)
        capture_observe(writer, &events[i]);
    ck_assert(capture_finish(writer, &receipt, &problem));
}

static void remove_sample(void) {
    unlink(path);
}

static void expect_same(const struct smp_event *got, const struct smp_event *wanted) {
    ck_assert(got->kind == wanted->kind && got->packet == wanted->packet);
    ck_assert_mem_eq(&got->time, &wanted->time, sizeof got->time);
    ck_assert(got->initiator == wanted->initiator && got->expander == wanted->expander);
    ck_assert(got->initiator_address == wanted->initiator_address && got->value == wanted->value);
    ck_assert(got->crc_is_real == wanted->crc_is_real && got->masked == wanted->masked);
    ck_assert(got->length_is_real == wanted->length_is_real);
    ck_assert(got->may_be_resent == wanted->may_be_resent && got->length == wanted->length);
    ck_assert(!got->length || memcmp(got->bytes, wanted->bytes, got->length) == 0);
}

START_TEST(events_and_codes_come_back) {
    struct smp_profile loaded;
    const struct smp_event *event;
    struct capture_reader *reader = capture_open(path, &loaded, &problem);
    ck_assert_str_eq(loaded.name, "draft-2005");
    ck_assert_int_eq(smp_function_named(&loaded, "configure_phy_zone")->code, 0xc4);
    for (size_t i = 0; i < COUNT_OF(events); i++) {
        ck_assert_int_eq(capture_next(reader, &event, &problem), CAPTURE_EVENT);
        expect_same(event, &events[i]);
    }
    ck_assert_int_eq(capture_next(reader, &event, &problem), CAPTURE_END);
    capture_close(reader);

    char sha256[DIGEST_TEXT_SIZE];
    ck_assert(digest_file(path, sha256, &problem));
    ck_assert_str_eq(sha256, receipt.sha256);
    ck_assert_uint_eq(receipt.packets, COUNT_OF(events));
}
END_TEST

START_TEST(a_cut_file_never_reads_as_whole) {
    struct stat status;
    size_t clean_ends = 0;
    ck_assert_int_eq(stat(path, &status), 0);
    for (off_t size = status.st_size - 1; size >= 0; size--) {
        ck_assert_int_eq(truncate(path, size), 0);
        struct capture_reader *reader = capture_open(path, &profile, &problem);
        const struct smp_event *event;
        enum capture_step step = CAPTURE_BROKEN;
        while (reader && (step = capture_next(reader, &event, &problem)) == CAPTURE_EVENT) {
        }
        clean_ends += step == CAPTURE_END;
        ck_assert_msg(step == CAPTURE_END || strstr(problem.text, "truncated") ||
                          strstr(problem.text, "no packets"),
                      "%s", problem.text);
        if (reader)
            capture_close(reader);
    }
    ck_assert_uint_eq(clean_ends, COUNT_OF(events) - 1);
}
END_TEST

START_TEST(a_bad_packet_is_refused_with_its_cause) {
    static const struct {
        size_t at;
        uint8_t value;
        const char *cause;
    } damages[] = {
        {0, 'X', "packet header"}, {4, 2, "newer smpcheck"}, {5, 0, "kind"},
        {5, 12, "kind"},           {7, 8, "initiator"},      {8, 1, "header length"},
        {9, 52, "header length"},
    };
    uint8_t packet[CAPTURE_MAX_PACKET];
    struct capture_record record = {events[0], 1, "sas2", 4};
    size_t length = capture_encode(&record, packet);
    for (size_t cut = 0; cut < length - sizeof request; cut++)
        ck_assert(!capture_parse(packet, cut, &record, &problem));
    for (size_t i = 0; i < COUNT_OF(damages); i++) {
        capture_encode(&record, packet);
        packet[damages[i].at] = damages[i].value;
        ck_assert(!capture_parse(packet, length, &record, &problem));
        ck_assert_ptr_nonnull(strstr(problem.text, damages[i].cause));
    }
}
END_TEST

START_TEST(a_write_error_is_kept_for_the_end) {
    struct capture_writer *writer = capture_create("/dev/full", CAPTURE_LIVE, &profile, &problem);
    capture_observe(writer, &events[0]);
    ck_assert(!capture_finish(writer, NULL, &problem));
    ck_assert_ptr_nonnull(strstr(problem.text, "No space left"));
}
END_TEST

void unit_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, write_sample, remove_sample);
    tcase_add_test(tests, events_and_codes_come_back);
    tcase_add_test(tests, a_cut_file_never_reads_as_whole);
    tcase_add_test(tests, a_bad_packet_is_refused_with_its_cause);
    tcase_add_test(tests, a_write_error_is_kept_for_the_end);
}
