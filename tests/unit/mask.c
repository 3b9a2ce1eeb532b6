#include "reports/capture/mask.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/smp/frame.h"
#include "tests/support/unit.h"
#include "transports/base/hex.h"
#include "transports/base/memory.h"

enum {
    AT_PASSWORD = 8,
    LOCK_BYTES = 44,
};

static const uint8_t secret[SMP_PASSWORD_BYTES] = "Tr0ub4dor&3 horse staple";
static struct smp_profile profile;
static struct mask *mask;
static bool marked;

static void start(void) {
    struct problem problem;
    ck_assert(smp_profile_load(&profile, "sas2", &problem));
    mask = mask_new(&profile);
}

static void stop(void) {
    mask_free(mask);
}

static struct smp_frame frame_with(uint8_t type, uint8_t function, size_t length, size_t at,
                                   const uint8_t *password) {
    struct smp_frame frame = {length, {type, function}};
    memcpy(frame.bytes + at, password, SMP_PASSWORD_BYTES);
    smp_frame_seal(&frame);
    return frame;
}

static struct smp_frame pass(enum smp_event_kind kind, struct smp_frame frame) {
    struct smp_event event = {.kind = kind, .bytes = frame.bytes, .length = frame.length};
    struct smp_event masked = mask_event(mask, &event);
    ck_assert_uint_eq(masked.length, frame.length);
    memmove(frame.bytes, masked.bytes, masked.length);
    marked = masked.masked;
    return frame;
}

static struct smp_frame lock_with(const uint8_t *password) {
    return pass(SMP_EVENT_REQUEST, frame_with(0x40, 0x86, LOCK_BYTES, AT_PASSWORD, password));
}

static void refute_secret(const struct smp_frame *frame) {
    for (size_t at = 0; at + 4 <= strlen((const char *)secret); at++)
        ck_assert_ptr_null(memmem(frame->bytes, frame->length, secret + at, 4));
}

static const char *logged(const char *line) {
    static struct smp_frame frame;
    frame.length = (size_t)snprintf((char *)frame.bytes, sizeof frame.bytes, "%s", line);
    frame = pass(SMP_EVENT_LOG, frame);
    return (const char *)frame.bytes;
}

START_TEST(stand_ins_are_equal_where_passwords_are) {
    uint8_t other[SMP_PASSWORD_BYTES];
    memcpy(other, secret, sizeof other);
    other[31] ^= 1;
    struct smp_frame first = lock_with(secret);
    ck_assert(marked);
    refute_secret(&first);
    ck_assert(smp_crc_is_right(first.bytes, first.length));
    struct smp_frame second = lock_with(other);
    ck_assert_mem_ne(first.bytes + AT_PASSWORD, second.bytes + AT_PASSWORD, SMP_PASSWORD_BYTES);

    struct smp_frame change = pass(SMP_EVENT_REQUEST, frame_with(0x40, 0x89, 76, 40, secret));
    ck_assert_mem_eq(change.bytes + 40, first.bytes + AT_PASSWORD, SMP_PASSWORD_BYTES);
    pass(SMP_EVENT_REQUEST, (struct smp_frame){12, {0x40, 0x05}});
    struct smp_frame report = pass(SMP_EVENT_RESPONSE, frame_with(0x41, 0x05, 44, 8, other));
    ck_assert_mem_eq(report.bytes + 8, second.bytes + AT_PASSWORD, SMP_PASSWORD_BYTES);
}
END_TEST

START_TEST(zeros_and_ones_keep_their_meaning) {
    uint8_t password[SMP_PASSWORD_BYTES];
    memset(password, _i ? 0xff : 0, sizeof password);
    struct smp_frame frame = lock_with(password);
    ck_assert_mem_eq(frame.bytes + AT_PASSWORD, password, sizeof password);
    ck_assert(!marked);
}
END_TEST

START_TEST(equality_and_hiding_outlast_the_tables) {
    struct smp_frame first = lock_with(secret);
    uint8_t password[SMP_PASSWORD_BYTES];
    struct smp_frame previous = first;
    for (uint32_t i = 0, state = 1; i < 5000; i++) {
        for (size_t at = 0; at < sizeof password; at++)
            password[at] = (uint8_t)((state = state * 1664525 + 1013904223) >> 24);
        struct smp_frame frame = lock_with(password);
        ck_assert_mem_ne(frame.bytes, previous.bytes, LOCK_BYTES);
        ck_assert_ptr_null(memmem(frame.bytes, LOCK_BYTES, password, 8));
        previous = lock_with(password);
        ck_assert_mem_eq(frame.bytes, previous.bytes, LOCK_BYTES);
    }
    struct smp_frame again = lock_with(secret);
    ck_assert_mem_eq(again.bytes, first.bytes, LOCK_BYTES);
    pass(SMP_EVENT_REQUEST, frame_with(0x40, 0xc0, 60, 12, secret));
    ck_assert(marked);
    pass(SMP_EVENT_REQUEST, frame_with(0x40, 0xc0, 60, 12, password));
    ck_assert(marked);

    /* Another capture has another key, so a late stand-in cannot be tried against guesses. */
    stop();
    start();
    for (uint32_t i = 1; i < 5000; i++)
        lock_with((uint8_t[SMP_PASSWORD_BYTES]){1, (uint8_t)i, (uint8_t)(i >> 8)});
    again = lock_with(password);
    ck_assert_mem_ne(again.bytes, previous.bytes, LOCK_BYTES);
}
END_TEST

START_TEST(a_cut_or_padded_frame_shows_no_password) {
    struct smp_frame frame = frame_with(0x40, 0x86, LOCK_BYTES, AT_PASSWORD, secret);
    frame.length = (size_t)_i;
    struct smp_frame unsealed = pass(SMP_EVENT_REQUEST, frame);
    refute_secret(&unsealed);
    ck_assert_int_eq(smp_crc_is_right(unsealed.bytes, unsealed.length),
                     _i == LOCK_BYTES || smp_crc_is_right(frame.bytes, frame.length));
    smp_frame_seal(&frame);
    struct smp_frame sealed = pass(SMP_EVENT_REQUEST, frame);
    refute_secret(&sealed);
    ck_assert(smp_crc_is_right(sealed.bytes, sealed.length));
}
END_TEST

START_TEST(odd_frames_show_no_password) {
    struct smp_frame frame = frame_with(0x41, 0x86, LOCK_BYTES, AT_PASSWORD, secret);
    if (_i > 0) {
        pass(SMP_EVENT_REQUEST, (struct smp_frame){12, {0x40, 0x05}});
        frame.bytes[SMP_AT_FUNCTION] = _i == 1 ? 0x05 : 0x00; /* refused; a wrong echo */
        frame.bytes[SMP_AT_RESULT] = _i == 1 ? 0x21 : 0x00;
    }
    frame = pass(_i ? SMP_EVENT_RESPONSE : SMP_EVENT_REQUEST, frame);
    refute_secret(&frame);
}
END_TEST

START_TEST(a_wrong_crc_stays_wrong_and_says_nothing_of_the_password) {
    struct smp_frame frame = frame_with(0x40, 0x86, LOCK_BYTES, AT_PASSWORD, secret);
    smp_crc_store(frame.bytes, frame.length, 0);
    struct smp_frame first = pass(SMP_EVENT_REQUEST, frame);
    ck_assert(!smp_crc_is_right(first.bytes, first.length));
    stop();
    start();
    frame.bytes[AT_PASSWORD] ^= 1;
    struct smp_frame second = pass(SMP_EVENT_REQUEST, frame);
    ck_assert_mem_eq(first.bytes, second.bytes, LOCK_BYTES);
}
END_TEST

START_TEST(a_password_in_a_stale_buffer_is_hidden) {
    lock_with(secret);
    struct smp_frame stale = frame_with(0x41, 0x86, 60, 8 + (size_t)_i, secret);
    memset(stale.bytes + 8, 0x50, 8); /* the manager's address covers its start */
    smp_frame_seal(&stale);
    stale = pass(SMP_EVENT_RESPONSE, stale);
    ck_assert(marked);
    refute_secret(&stale);
    ck_assert(smp_crc_is_right(stale.bytes, stale.length));
    ck_assert_int_eq(stale.bytes[15], 0x50);
}
END_TEST

START_TEST(plain_test_passwords_leave_ordinary_frames_alone) {
    uint8_t password[SMP_PASSWORD_BYTES] = {0};
    for (size_t at = 0; at < sizeof password; at++) {
        const uint8_t patterns[] = {at == 31 ? 2 : 0, at == 0 ? 0x41 : 0, 0x55, (uint8_t)(at + 8),
                                    at == 9 ? 0xfe : 0xff};
        password[at] = patterns[_i];
    }
    lock_with(password);
    ck_assert(marked);
    struct smp_frame rows = frame_with(0x40, 0x8b, 52, 16, password);
    struct smp_frame after = pass(SMP_EVENT_REQUEST, rows);
    ck_assert(!marked);
    ck_assert_mem_eq(after.bytes, rows.bytes, rows.length);
}
END_TEST

START_TEST(log_lines_lose_a_password_as_text_or_hex) {
    struct smp_frame frame = frame_with(0x40, 0x86, LOCK_BYTES, AT_PASSWORD, secret);
    pass(SMP_EVENT_REQUEST, frame);
    ck_assert_str_eq(logged("got 'Tr0ub4dor&3 horse staple'!"), "got '************************'!");
    ck_assert(marked);
    ck_assert_str_eq(logged("a horse is no secret, nor is 41 86 00 03"),
                     "a horse is no secret, nor is 41 86 00 03");
    ck_assert(!marked);

    char line[200] = "rx=";
    hex_encode(frame.bytes, frame.length, line + 3);
    ck_assert_uint_eq(strspn(logged(line) + 3, "*"), 2 * LOCK_BYTES);
    line[2] = 'f';
    ck_assert_ptr_null(strstr(logged(line), "5472"));
    ck_assert_ptr_null(
        strstr(logged("0010: 54 72 30 75 62 34 64 6F  72 26 33 20 68 6F 72 73"), "72"));
    ck_assert_ptr_null(
        strstr(logged("{0x54,0x72,0x30,0x75,0x62,0x34,0x64,0x6f,0x72,0x26,0x33,0x20}"), "0x72"));
}
END_TEST

START_TEST(a_hex_dump_loses_the_ends_of_a_password_too) {
    lock_with(secret);
    ck_assert_ptr_null(
        strstr(logged("0000: 40 86 03 09 00 00 00 00 54 72 30 75 62 34 64 6f"), "72"));
    ck_assert_ptr_null(strstr(logged("0020: 20 73 74 61 70 6c 65 00 00 00 00 00"), "6c"));
}
END_TEST

START_TEST(a_short_password_is_hidden_too) {
    lock_with((const uint8_t[SMP_PASSWORD_BYTES]){"hunter2"});
    ck_assert_str_eq(logged("try hunter2 now"), "try ******* now");
    pass(SMP_EVENT_REQUEST, frame_with(0x40, 0xc0, 60, 9, (const uint8_t[32]){"hunter2"}));
    ck_assert(marked);
}
END_TEST

START_TEST(settings_lose_their_password) {
    static const struct {
        const char *text;
        bool is_shell_command;
        const char *hidden;
    } samples[] = {
        {"sim:phys=12", false, "sim:phys=12"},
        {"sim:password=a b'c,phys=12", false, "sim:password=MASKED,phys=12"},
        {"password=,password=", false, "password=MASKED,password=MASKED"},
        {"run sim:password=abc --strict", true, "run sim:password=MASKED --strict"},
        {"run 'sim:password=a b' --strict", true, "run 'sim:password=MASKED' --strict"},
        {"run 'sim:password=a'\\''b c,phys=9' x", true, "run 'sim:password=MASKED,phys=9' x"},
    };
    for (size_t i = 0; i < COUNT_OF(samples); i++) {
        char *hidden = secrets_hide_setting(samples[i].text, samples[i].is_shell_command);
        ck_assert_str_eq(hidden, samples[i].hidden);
        free(hidden);
    }
}
END_TEST

void unit_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, start, stop);
    tcase_add_test(tests, stand_ins_are_equal_where_passwords_are);
    tcase_add_loop_test(tests, zeros_and_ones_keep_their_meaning, 0, 2);
    tcase_add_test(tests, equality_and_hiding_outlast_the_tables);
    tcase_add_loop_test(tests, a_cut_or_padded_frame_shows_no_password, 8, 53);
    tcase_add_loop_test(tests, odd_frames_show_no_password, 0, 3);
    tcase_add_test(tests, a_wrong_crc_stays_wrong_and_says_nothing_of_the_password);
    tcase_add_loop_test(tests, a_password_in_a_stale_buffer_is_hidden, 0, 12);
    tcase_add_loop_test(tests, plain_test_passwords_leave_ordinary_frames_alone, 0, 5);
    tcase_add_test(tests, log_lines_lose_a_password_as_text_or_hex);
    tcase_add_test(tests, a_hex_dump_loses_the_ends_of_a_password_too);
    tcase_add_test(tests, a_short_password_is_hidden_too);
    tcase_add_test(tests, settings_lose_their_password);
}
