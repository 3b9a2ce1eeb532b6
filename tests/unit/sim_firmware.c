/* The plain simulator, frame by frame. */
#include "tests/support/sim_frames.h"
#include "tests/support/unit.h"

static struct transport *sim;
static struct raw_frame response;
static struct problem problem;

static void open_plain(void) {
    sim = open_simulator("");
}

static void close_sim(void) {
    sim->ops->close(sim);
}

static void reopen(const char *settings) {
    close_sim();
    sim = open_simulator(settings);
}

/* Completes the header and the CRC of a frame whose function and fields are set. */
static int ask(unsigned initiator, size_t dwords, uint8_t *frame) {
    frame[0] = 0x40;
    frame[2] = frame[2] ? frame[2] : 0xFF;
    frame[3] = (uint8_t)dwords;
    sim_crc_append(frame, 4 + 4 * dwords);
    return send_raw(sim, initiator, frame, 8 + 4 * dwords, &response);
}
#define ASK(initiator, function, dwords, ...)                                                      \
    ask(initiator, dwords, (uint8_t[1032]){[1] = (function), __VA_ARGS__})
#define NO_FIELDS [4] = 0
#define EXPECT(result, ...) ck_assert_int_eq(ASK(__VA_ARGS__), result)

static bool locked(void) {
    EXPECT(0, 0, 0x00, 0, NO_FIELDS);
    return response.bytes[36] & 0x10;
}

START_TEST(crc_vectors) {
    uint8_t counting[36];
    for (uint8_t i = 0; i < 32; i++)
        counting[i] = i;
    sim_crc_append(counting, 32);
    ck_assert_mem_eq(counting + 32, "\x8A\x7E\x26\x91", 4);

    uint8_t open[32] = {0x91, 0x08, 0xFF, 0xFF, 0x50, 0, 0xC5, 0, 0, 0x10, 0x0F, 0x6D, 0x50};
    sim_crc_append(open, 28);
    ck_assert_mem_eq(open + 28, "\xE4\x0E\x53\x7B", 4);
    ck_assert(sim_crc_good((const uint8_t *)"\x40\x00\x11\x00\x31\xA4\x89\xE9", 8));
}

START_TEST(factory_fresh) {
    EXPECT(0, 0, 0x00, 0, NO_FIELDS);
    ck_assert_uint_eq(response.length, 76);
    ck_assert(sim_crc_good(response.bytes, response.length));
    ck_assert_mem_eq(response.bytes, "\x41\x00\x00\x11\x00\x01", 6);
    ck_assert_int_eq(response.bytes[9], 36);
    ck_assert_int_eq(response.bytes[36], 0x0A);
    ck_assert_uint_eq(sim->initiator_count, 2);
    ck_assert_uint_eq(sim->initiators[1], 0x5000000b00000002);
}

START_TEST(bad_frames) {
    uint8_t frame[1036] = {0x40, 0x00, 0x11, 0x00};
    ck_assert_int_eq(send_raw(sim, 0, frame, 8, &response), NO_RESPONSE);
    static const struct {
        size_t length;
        int result;
    } sizes[] = {{7, NO_RESPONSE}, {1036, NO_RESPONSE}, {1032, 0x03}, {12, 0x03}, {8, 0x00}};
    for (size_t i = 0; i < 5; i++) {
        memcpy(frame, (uint8_t[]){0x40, 0x00, 0x11, 0x00}, 4);
        sim_crc_append(frame, sizes[i].length - 4);
        ck_assert_int_eq(send_raw(sim, 0, frame, sizes[i].length, &response), sizes[i].result);
    }
    EXPECT(0x01, 0, 0x3F, 0, NO_FIELDS);
}

START_TEST(sas11_size_and_allocation) {
    uint8_t discover[16] = {0x40, 0x10};
    sim_crc_append(discover, 12);
    ck_assert_int_eq(send_raw(sim, 0, discover, 16, &response), 0);
    ck_assert_uint_eq(response.length, 56);
    ck_assert_int_eq(response.bytes[3], 0);

    EXPECT(0, 0, 0x10, 2, [2] = 3);
    ck_assert_uint_eq(response.length, 20);
    ck_assert_int_eq(response.bytes[3], 29);
}

START_TEST(lock_belongs_to_its_holder) {
    EXPECT(0x23, 0, 0x87, 1, NO_FIELDS);
    EXPECT(0x21, 0, 0x86, 9, [39] = 1);
    EXPECT(0x00, 0, 0x86, 9, NO_FIELDS);
    EXPECT(0x23, 1, 0x86, 9, [4] = 0x77);
    ck_assert_mem_eq(response.bytes + 8, "\x50\x00\x00\x0b\x00\x00\x00\x01", 8);
    EXPECT(0x23, 1, 0x88, 1, [6] = 1);
    EXPECT(0x24, 0, 0x88, 1, [6] = 1);
    EXPECT(0x00, 0, 0x87, 1, NO_FIELDS);
    EXPECT(0x00, 0, 0x88, 1, [6] = 1);
    EXPECT(0x04, 1, 0x86, 9, [5] = 1);
    EXPECT(0x00, 1, 0x86, 9, [5] = 2);
}

START_TEST(expiry_drops_what_was_loaded) {
    EXPECT(0, 0, 0x86, 9, [7] = 3);
    sim->ops->wait(sim, 200, &problem);
    EXPECT(0, 0, 0x81, 2, [8] = 1);
    sim->ops->wait(sim, 299, &problem);
    ck_assert(locked());
    sim->ops->wait(sim, 1, &problem);
    ck_assert(!locked());

    EXPECT(0, 0, 0x86, 9, NO_FIELDS);
    EXPECT(0, 0, 0x87, 1, NO_FIELDS);
    EXPECT(0, 0, 0x00, 0, NO_FIELDS);
    ck_assert_int_eq(response.bytes[36] & 1, 0);
}

START_TEST(example_table) {
    static const char *const rows[] = {
        "0100000000000", "1111111111111", "0100000000100", "0100000000100", "0100000000000",
        "0100000000000", "0100000000000", "0100000000000", "0100000000100", "0100000000100",
        "0111000011101", "0100000000000", "0100000000100",
    };
    uint8_t write[52] = {[1] = 0x8B, [6] = 10, [7] = 2, [9] = 4};
    memset(write + 16, 0xFF, 16);
    EXPECT(0, 0, 0x86, 9, NO_FIELDS);
    ck_assert_int_eq(ask(0, 11, write), 0);
    EXPECT(0, 0, 0x87, 1, NO_FIELDS);
    EXPECT(0, 0, 0x04, 1, [7] = 13);
    for (size_t row = 0; row < 13; row++) {
        char read[14] = "";
        for (size_t column = 0; column < 13; column++)
            read[column] = response.bytes[31 + 16 * row - column / 8] >> column % 8 & 1 ? '1' : '0';
        ck_assert_str_eq(read, rows[row]);
    }
}

START_TEST(only_saved_values_outlast_power) {
    EXPECT(0, 0, 0x86, 9, NO_FIELDS);
    EXPECT(0, 0, 0x8A, 2, [6] = 4 | 1, [7] = 1, [8] = 30, [11] = 9);
    EXPECT(0, 0, 0x8A, 2, [6] = 4 | 0, [7] = 1, [8] = 30, [11] = 12);
    EXPECT(0, 0, 0x87, 1, NO_FIELDS);
    EXPECT(0, 0, 0x10, 2, [9] = 30);
    ck_assert_int_eq(response.bytes[63], 12);
    sim->ops->power_cycle(sim, &problem);
    EXPECT(0, 0, 0x10, 2, [9] = 30);
    ck_assert_int_eq(response.bytes[63], 9);
    ck_assert_int_eq(response.bytes[99], 0);
    ck_assert(!locked());
}

START_TEST(zoning_hides_and_forbids) {
    reopen("personality=zoned-split-rights");
    EXPECT(0x00, 0, 0x10, 2, [9] = 8);
    EXPECT(0x16, 1, 0x10, 2, [9] = 8);
    EXPECT(0x00, 1, 0x10, 2, [8] = 1, [9] = 8);
    EXPECT(0x00, 0, 0x80, 4, NO_FIELDS);
    EXPECT(0x20, 1, 0x80, 4, NO_FIELDS);
    EXPECT(0x20, 0, 0x85, 1, NO_FIELDS);
    EXPECT(0x00, 1, 0x85, 1, NO_FIELDS);
    EXPECT(0x21, 1, 0x05, 1, NO_FIELDS);
}

START_TEST(disabling_the_password_needs_presence) {
    uint8_t disable[76] = {[1] = 0x89};
    memset(disable + 40, 0xFF, 32);
    ck_assert_int_eq(ask(0, 17, disable), 0x26);
    sim->ops->set_presence(sim, true, &problem);
    ck_assert_int_eq(ask(0, 17, disable), 0);
    sim->ops->set_presence(sim, false, &problem);

    uint8_t lock[44] = {[1] = 0x86};
    memset(lock + 8, 0xFF, 32);
    ck_assert_int_eq(ask(0, 9, lock), 0x21);
}

START_TEST(settings_take_effect) {
    reopen("phys=12,initiators=1,controls=wait,password=0aFF,vendor=a\\x2c\\x00,fault=all-ignores-"
           "count");
    ck_assert_uint_eq(sim->initiator_count, 1);
    ck_assert_uint_eq(sim->controls, TRANSPORT_WAIT);
    EXPECT(0x10, 0, 0x10, 2, [9] = 12);
    EXPECT(0x00, 0, 0x01, 0, NO_FIELDS);
    ck_assert_mem_eq(response.bytes + 12, "a,\0     ", 8);
    EXPECT(0x21, 0, 0x86, 9, NO_FIELDS);
    EXPECT(0x00, 0, 0x86, 9, [4] = 0x77, [8] = 0x0A, [9] = 0xFF);
}

static const char *const refusals[][2] = {
    {"falt=x", "unknown setting 'falt'; did you mean 'fault'?"},
    {"personality=no-savng", "did you mean 'no-saving'?"},
    {"fault=", "no fault ''"},
    {"phys", "phys needs a value"},
    {"phys=256", "from 6 to 255, not '256'"},
    {"mix=-1", "not '-1'"},
    {"controls=wait+nap", "not 'nap'"},
    {"vendor=123456789", "at most 8 bytes"},
    {"vendor=\\x4", "\\xNN"},
    {"password=abc", "two hex digits each"},
    {"address=0000000000000000", "nonzero SAS address"},
    {"personality=zoned+zoned-together", "exclude each other"},
    {"phys=20,personality=hp-37-phys", "a personality sets 37 phys"},
};

START_TEST(bad_settings_are_named) {
    static struct sim_settings settings;
    ck_assert(!sim_settings_parse(&settings, "sas2", refusals[_i][0], NULL, &problem));
    ck_assert_msg(strstr(problem.text, refusals[_i][1]), "%s", problem.text);
}

void unit_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, open_plain, close_sim);
    tcase_add_test(tests, crc_vectors);
    tcase_add_test(tests, factory_fresh);
    tcase_add_test(tests, bad_frames);
    tcase_add_test(tests, sas11_size_and_allocation);
    tcase_add_test(tests, lock_belongs_to_its_holder);
    tcase_add_test(tests, expiry_drops_what_was_loaded);
    tcase_add_test(tests, example_table);
    tcase_add_test(tests, only_saved_values_outlast_power);
    tcase_add_test(tests, zoning_hides_and_forbids);
    tcase_add_test(tests, disabling_the_password_needs_presence);
    tcase_add_test(tests, settings_take_effect);
    tcase_add_loop_test(tests, bad_settings_are_named, 0, sizeof refusals / sizeof refusals[0]);
}
