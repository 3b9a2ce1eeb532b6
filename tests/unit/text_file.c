#include "harness/files/text_file.h"

#include "tests/support/scratch_file.h"
#include "tests/support/unit.h"
#include "transports/base/memory.h"

struct sample {
    const char *bytes;
    size_t length;
    const char *outcome;
};
#define SAMPLE(literal, outcome)                                                                   \
    { literal, sizeof(literal) - 1, outcome }

#define PLAIN "a\n\xc3\xa9\n"
static const struct sample readable[] = {
    SAMPLE(PLAIN, PLAIN),
    SAMPLE("\xef\xbb\xbf" PLAIN, PLAIN),
    SAMPLE("a\n\xef\xbb\xbf\xc3\xa9\n", PLAIN),
    SAMPLE("a\r\n\xc3\xa9\r\n", PLAIN),
    SAMPLE("a\r\r\n\xc3\xa9\r\r\n", PLAIN),
    SAMPLE("a\r\xc3\xa9\r", PLAIN),
    SAMPLE(PLAIN "\x1a", PLAIN),
    SAMPLE("\xff\xfe\x61\0\r\0\n\0\xe9\0\n\0", PLAIN),
    SAMPLE("\xfe\xff\0a\0\r\0\n\0\xe9\0\n", PLAIN),
    SAMPLE("a\0\n\0\xe9\0\n\0", PLAIN),
    SAMPLE("\0a\0\n\0\xe9\0\n", PLAIN),
    SAMPLE("\xff\xfe\0\0a\0\0\0", "a"),
    SAMPLE("\xff\xfe\x3d\xd8\x00\xde", "\xf0\x9f\x98\x80"),
    SAMPLE("a\r\n\r\n\nb", "a\n\n\nb"),
    SAMPLE("\xef\xbb\xbf", ""),
    SAMPLE("", ""),
};

START_TEST(every_way_of_saving_gives_the_same_text) {
    struct problem problem = {0};
    size_t length = 99;
    char *text =
        text_file_read(scratch_file(readable[_i].bytes, readable[_i].length), &length, &problem);
    ck_assert_msg(text, "%s", problem.text);
    ck_assert_str_eq(text, readable[_i].outcome);
    ck_assert_uint_eq(length, strlen(text));
    free(text);
}
END_TEST

static void expect_refusal(const char *path, const char *cause) {
    struct problem problem = {0};
    size_t length = 0;
    ck_assert_ptr_null(text_file_read(path, &length, &problem));
    ck_assert_msg(strstr(problem.text, path) == problem.text && strstr(problem.text, cause), "%s",
                  problem.text);
}

static const struct sample unreadable[] = {
    SAMPLE("ab\r\nc\0d", ":2: a NUL byte"),
    SAMPLE("a\rb\r\xe9t\xe9", ":3: the text is not valid UTF-8"),
    SAMPLE("\xff\xfe\n\0a", ":2: the text is not valid UTF-16LE"),
    SAMPLE("\xfe\xff\xd8\x3d\0a", ":1: the text is not valid UTF-16BE"),
};

START_TEST(what_is_no_text_is_refused_with_its_line) {
    expect_refusal(scratch_file(unreadable[_i].bytes, unreadable[_i].length),
                   unreadable[_i].outcome);
}
END_TEST

START_TEST(what_is_no_file_is_refused) {
    expect_refusal("/", "Is a directory");
    expect_refusal("/dev/zero", "larger than the limit");
    expect_refusal("no/such/file", "No such file");
}
END_TEST

static void expect_length(const char *path, size_t wanted) {
    struct problem problem = {0};
    size_t length = 0;
    free(text_file_read(path, &length, &problem));
    ck_assert_uint_eq(length, wanted);
}

START_TEST(the_limits_are_exact) {
    char *bytes = memory_zeroed(TEXT_FILE_MOST_BYTES + 1, 1);
    memset(bytes, '\n', TEXT_FILE_MOST_BYTES + 1);
    expect_length(scratch_file(bytes, TEXT_FILE_MOST_BYTES), TEXT_FILE_MOST_BYTES);
    expect_refusal(scratch_file(bytes, TEXT_FILE_MOST_BYTES + 1), "limit of 4 MiB");
    memset(bytes + 1, 'a', TEXT_FILE_LONGEST_LINE + 1);
    expect_length(scratch_file(bytes, TEXT_FILE_LONGEST_LINE + 1), TEXT_FILE_LONGEST_LINE + 1);
    expect_refusal(scratch_file(bytes, TEXT_FILE_LONGEST_LINE + 2), ":2: the line is longer");
    free(bytes);
}
END_TEST

void unit_tests(TCase *tests) {
    tcase_add_loop_test(tests, every_way_of_saving_gives_the_same_text, 0, COUNT_OF(readable));
    tcase_add_loop_test(tests, what_is_no_text_is_refused_with_its_line, 0, COUNT_OF(unreadable));
    tcase_add_test(tests, what_is_no_file_is_refused);
    tcase_add_test(tests, the_limits_are_exact);
}
