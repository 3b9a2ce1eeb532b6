#include "harness/files/password_file.h"
#include "harness/files/permission_file.h"
#include "harness/files/phy_file.h"
#include "tests/support/scratch_file.h"
#include "tests/support/unit.h"
#include "transports/base/hex.h"
#include "transports/base/memory.h"

struct sample {
    const char *text;
    const char *outcome;
};

static struct problem problem;
static struct permission_file permissions;
static struct phy_file phys;

static void expect_cause(bool read, const char *cause) {
    ck_assert_msg(!read, "accepted; wanted '%s'", cause);
    ck_assert_msg(strstr(problem.text, cause), "%s", problem.text);
}

#define ZEROS_13 "0,0,0,0,0,0,0,0,0,0,0,0,0,"
#define ROW "80," ZEROS_13 "a,2\n"
#define WIDE_ROW "80," ZEROS_13 ZEROS_13 "0,0,0,a,2\n"
#define NO_BREAK_SPACE "\xc2\xa0"

static const char *const same_rows[] = {
    "--start=10\n" ROW ROW,
    "# f\xfcr Rack 3\n\n  --start = 010 # ten\n" ROW "\n\t" ROW "# the end",
    "--start=10\n80000000000000000000000000000A02\n0x80000000000000000000000000000a02",
    "--start=10\n0X80 0 0 0 0 0 0 0\t00, 00, 00, 00, 00, 00, 0xA, 02,\n" ROW,
    "--start=10\n80000000 00000000" NO_BREAK_SPACE "00000000 00000a02#ten\n" ROW,
    "--start=10\n" ROW "--start=11\n" ROW,
};

START_TEST(every_spelling_gives_the_same_rows) {
    ck_assert_msg(permission_file_read(scratch_text(same_rows[_i]), &permissions, &problem), "%s",
                  problem.text);
    ck_assert_uint_eq(permissions.groups, 128);
    ck_assert_uint_eq(permissions.first_group, 10);
    ck_assert_uint_eq(permissions.row_count, 2);
    for (unsigned row = 0; row < 2; row++)
        for (unsigned group = 0; group < 256; group++)
            ck_assert_int_eq(permission_file_bit(&permissions, row, group),
                             group == 1 || group == 9 || group == 11 || group == 127);
}
END_TEST

static const struct sample bad_permissions[] = {
    {ROW ZEROS_13 "1,2\n", ":2: a row of 15 bytes"},
    {"0," ROW, ":1: a row of 17 bytes"},
    {"0," WIDE_ROW, ":1: a row of 33 bytes"},
    {"\n" ROW WIDE_ROW, ":3: a row of 32 bytes, but the row on line 2 has 16"},
    {"--start=127\n" ROW ROW, ":3: this is the row of group 128"},
    {"--start=255\n" WIDE_ROW WIDE_ROW, ":3: this is the row of group 256"},
    {"--start=256\n" WIDE_ROW, ":1: write --start=N"},
    {"--start=0x10\n" ROW, ":1: write --start=N"},
    {"--start=\n" ROW, ":1: write --start=N"},
    {"--strat=10\n" ROW, ":1: unknown option"},
    {ROW "--start=10\n" ROW, ":2: --start=10 where group 1 comes next"},
    {"--start=8\n--start=9\n" ROW, ":2: --start=9 where group 8 comes next"},
    {ZEROS_13 "1,2,255\n", ":1: an odd number of hex digits from column 31"},
    {"0,O," ROW, ":1: column 3 is not a hex digit"},
    {"0x," ROW, ":1: column 3 is not a hex digit"},
    {"10x2," ROW, ":1: column 3 is not a hex digit"},
    {"# nothing\n", "holds no permission rows"},
    {"--start=8\n", "holds no permission rows"},
};

START_TEST(an_ambiguous_permission_file_is_refused) {
    const struct sample *sample = &bad_permissions[_i];
    expect_cause(permission_file_read(scratch_text(sample->text), &permissions, &problem),
                 sample->outcome);
}
END_TEST

START_TEST(written_permissions_read_back) {
    struct permission_file written = {.groups = _i ? 256 : 128, .first_group = _i ? 0 : 100};
    written.row_count = written.groups - written.first_group;
    for (unsigned row = 0; row < written.row_count; row++)
        for (unsigned i = 0; i < written.groups / 8; i++)
            written.rows[row][i] = (uint8_t)(row * 7 + i * 13);
    const char *path = scratch_text("");
    FILE *stream = fopen(path, "w");
    permission_file_write(&written, stream);
    fclose(stream);
    ck_assert(permission_file_read(path, &permissions, &problem));
    ck_assert_mem_eq(&permissions, &written, offsetof(struct permission_file, lines));
}
END_TEST

START_TEST(phys_are_hex_sparse_and_unsorted) {
    ck_assert(
        phy_file_read(scratch_text("14,34,0,10 # phy 20\n\n03000008 5,4,0,FF"), &phys, &problem));
    ck_assert_uint_eq(phys.entries[0].phy, 20);
    ck_assert_uint_eq(phys.entries[0].group, 16);
    ck_assert_uint_eq(phys.entries[2].line, 3);
    char text[256] = "";
    FILE *stream = fmemopen(text, sizeof text, "w");
    phys.entries[1].flags = 0x03;
    phy_file_write(&phys, stream);
    fclose(stream);
    ck_assert_str_eq(strchr(text, '\n'), "\n14,34,0,10\n3,0,0,8\n5,4,0,ff\n");
}
END_TEST

static const struct sample bad_phys[] = {
    {"1,0,8\n", ":1: 3 bytes; a phy takes 4"},
    {"1,,0,8\n", ":1: 3 bytes"},
    {"1,0,0,0010\n", ":1: 5 bytes"},
    {"a,0,0,8\n2,0,0,8\n0A,0,0,9\n", ":3: phy 10 (0Ah) is already on line 1"},
    {"1,8,0,0\n", ":1: flags 08h"},
    {"1,0,8,0\n", ":1: the third byte is 08h"},
    {"phy,flags,0,group\n", ":1: column 1 is not a hex digit"},
    {"\n", "holds no phys"},
};

START_TEST(an_ambiguous_phy_file_is_refused) {
    expect_cause(phy_file_read(scratch_text(bad_phys[_i].text), &phys, &problem),
                 bad_phys[_i].outcome);
}
END_TEST

#define HEX_31 "0102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f"
#define FF_16 "ffffffffffffffffffffffffffffffff"
static const struct sample passwords[] = {
    {"'a #\"'", "61202322"},
    {"# comment\n  \"a'\"  # comment\n", "6127"},
    {"''\n", ""},
    {"'\xe9'", "e9"},
    {"61,2\n0x0C\n", "61020c"},
    {HEX_31 "20", HEX_31 "20"},
    {"-1\n", FF_16 FF_16},
    {HEX_31 "\n-1 # the rest", HEX_31 "ff"},
    {"'0123456789abcdef0123456789abcdef'",
     "3031323334353637383961626364656630313233343536373839616263646566"},
};

START_TEST(a_password_is_padded_with_zeros) {
    uint8_t wanted[SMP_PASSWORD_BYTES] = {0}, password[SMP_PASSWORD_BYTES];
    size_t length = 0;
    const char *hex = passwords[_i].outcome;
    ck_assert(hex_decode(hex, strlen(hex), wanted, sizeof wanted, &length));
    memset(password, 0x55, sizeof password);
    ck_assert(password_file_read(scratch_text(passwords[_i].text), password, &problem));
    ck_assert_mem_eq(password, wanted, sizeof wanted);
}
END_TEST

static const struct sample bad_passwords[] = {
    {"secret\n", ":1: neither whole hex bytes nor a string"},
    {"'secret\n", ":1: the password has no closing quote"},
    {"'secret's'\n", ":1: text follows the closing quote"},
    {"'secret'\n'secret'\n", ":2: more data after the password, which ended on line 1"},
    {"-1\n00\n", ":2: more data"},
    {"-10\n", ":1: neither"},
    {"'secret-secret-secret-secret-secre'", ":1: the password is longer than 32 bytes"},
    {HEX_31 "\n20,21\n", ":2: the password is longer"},
    {HEX_31 "2021", ":1: the password is longer"},
    {"", "holds no password"},
};

START_TEST(a_bad_password_file_is_refused_and_not_quoted) {
    uint8_t password[SMP_PASSWORD_BYTES];
    expect_cause(password_file_read(scratch_text(bad_passwords[_i].text), password, &problem),
                 bad_passwords[_i].outcome);
    ck_assert_ptr_null(strstr(problem.text, "secret"));
}
END_TEST

void unit_tests(TCase *tests) {
    tcase_add_loop_test(tests, every_spelling_gives_the_same_rows, 0, COUNT_OF(same_rows));
    tcase_add_loop_test(tests, an_ambiguous_permission_file_is_refused, 0,
                        COUNT_OF(bad_permissions));
    tcase_add_loop_test(tests, written_permissions_read_back, 0, 2);
    tcase_add_test(tests, phys_are_hex_sparse_and_unsorted);
    tcase_add_loop_test(tests, an_ambiguous_phy_file_is_refused, 0, COUNT_OF(bad_phys));
    tcase_add_loop_test(tests, a_password_is_padded_with_zeros, 0, COUNT_OF(passwords));
    tcase_add_loop_test(tests, a_bad_password_file_is_refused_and_not_quoted, 0,
                        COUNT_OF(bad_passwords));
}
