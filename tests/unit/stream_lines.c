#include <stdlib.h>
#include <string.h>

#include "tests/support/unit.h"
#include "transports/base/memory.h"
#include "transports/stream/hello.h"
#include "transports/stream/message.h"

static struct stream_text text(const char *string) {
    return (struct stream_text){string, strlen(string)};
}

/* Feeds `input` in pieces, and lists the length of each line, or "!" for an overlong one. */
static void expect_split(const char *input, size_t piece, const char *wanted) {
    struct stream_splitter splitter = {0};
    char seen[128] = "";
    for (size_t left = strlen(input); left > 0;) {
        size_t room = 0;
        char *place = stream_splitter_room(&splitter, &room);
        size_t count = piece < left ? piece : left;
        count = count < room ? count : room;
        ck_assert_uint_gt(count, 0);
        memcpy(place, input, count);
        splitter.end += count;
        input += count;
        left -= count;
        struct stream_text line;
        for (enum stream_split split; (split = stream_splitter_next(&splitter, &line));)
            snprintf(seen + strlen(seen), sizeof seen - strlen(seen),
                     split == STREAM_LINE ? "%zu " : "! ", line.length);
    }
    ck_assert_str_eq(seen, wanted);
}

static const size_t pieces[] = {1, 2, 7, 4096, 8192, 8193, 8194, 100000};

START_TEST(lines_do_not_depend_on_how_bytes_arrive) {
    char *input = memory_format("ok\r\n\n%8192s\r\n%8193s\nnone\n%50000s\na\rb\nhalf", "", "", "");
    expect_split(input, pieces[_i], "2 0 8192 ! 4 ! 3 ");
    free(input);
}
END_TEST

static const struct {
    const char *line;
    enum stream_reply_kind kind;
    const char *rest;
} replies[] = {
    {"ok", STREAM_REPLY_OK, ""},
    {"ok  crc=1 ", STREAM_REPLY_OK, "crc=1"},
    {"okay", STREAM_REPLY_GARBAGE, ""},
    {"frame 41aB", STREAM_REPLY_FRAME, "41aB"},
    {"none", STREAM_REPLY_NONE, ""},
    {"none of your business", STREAM_REPLY_GARBAGE, "of your business"},
    {"error cable out", STREAM_REPLY_ERROR, "cable out"},
    {"error not-sent: too big", STREAM_REPLY_UNSUPPORTED, "too big"},
    {"unsupported", STREAM_REPLY_UNSUPPORTED, ""},
    {"#", STREAM_REPLY_LOG, ""},
    {"#  ok", STREAM_REPLY_LOG, " ok"},
    {"  ", STREAM_REPLY_BLANK, ""},
};

START_TEST(replies_are_told_apart) {
    struct stream_reply reply = stream_reply_parse(text(replies[_i].line));
    ck_assert_int_eq(reply.kind, replies[_i].kind);
    ck_assert(stream_text_is(reply.rest, replies[_i].rest));
}
END_TEST

START_TEST(a_frame_is_packed_hex) {
    uint8_t response[TRANSPORT_MAX_FRAME];
    struct transport_exchange exchange = {.response = response};
    ck_assert(stream_frame_parse(text("41aBCd future=key"), &exchange));
    ck_assert(exchange.length_known);
    ck_assert_uint_eq(exchange.response_length, 3);
    ck_assert_mem_eq(response, "\x41\xab\xcd", 3);
    ck_assert(stream_frame_parse(text("41 length=0"), &exchange));
    ck_assert(!exchange.length_known);
    ck_assert(stream_frame_parse(text(""), &exchange));
    ck_assert_uint_eq(exchange.response_length, 0);
    ck_assert(!stream_frame_parse(text("41 00 00"), &exchange));
    ck_assert(!stream_frame_parse(text("410"), &exchange));
    ck_assert(!stream_frame_parse(text("0x41"), &exchange));
}
END_TEST

static const struct {
    const char *line;
    enum stream_request_kind kind;
    uint32_t number;
    size_t frame_length;
} requests[] = {
    {"hello 1", STREAM_REQUEST_HELLO, 1},
    {"hello 2", STREAM_REQUEST_OTHER, 2},
    {"smp 1 40Ab", STREAM_REQUEST_SMP, 1, 2},
    {"smp 0", STREAM_REQUEST_SMP},
    {"smp 0 ", STREAM_REQUEST_SMP},
    {"smp 0 40 00", STREAM_REQUEST_MALFORMED},
    {"smp -1 40", STREAM_REQUEST_MALFORMED},
    {"smp 4294967296 40", STREAM_REQUEST_MALFORMED},
    {"smp-to 5000000e00000002 1 40", STREAM_REQUEST_SMP, 1, 1},
    {"smp-to 5000 1 40", STREAM_REQUEST_MALFORMED},
    {"wait 4294967295", STREAM_REQUEST_WAIT, UINT32_MAX},
    {"wait", STREAM_REQUEST_OTHER},
    {"presence 1", STREAM_REQUEST_PRESENCE, 1},
    {"presence 2", STREAM_REQUEST_OTHER, 2},
    {"power-cycle", STREAM_REQUEST_POWER_CYCLE},
    {"power-cycle later", STREAM_REQUEST_OTHER},
    {"", STREAM_REQUEST_OTHER},
};

START_TEST(requests_are_told_apart) {
    uint8_t frame[TRANSPORT_MAX_FRAME];
    struct stream_request request = stream_request_parse(text(requests[_i].line), frame);
    ck_assert_int_eq(request.kind, requests[_i].kind);
    ck_assert_uint_eq(request.number, requests[_i].number);
    ck_assert_uint_eq(request.frame_length, requests[_i].frame_length);
}
END_TEST

START_TEST(a_line_never_passes_the_limit) {
    static const uint8_t frame[TRANSPORT_MAX_FRAME];
    char line[STREAM_MAX_LINE];
    ck_assert_uint_eq(stream_hex_line(line, "smp 10 ", frame, 4092, ""), STREAM_MAX_LINE);
    ck_assert_int_eq(line[STREAM_MAX_LINE - 1], '\n');
    ck_assert_uint_eq(stream_hex_line(line, "smp 0 ", frame, 4093, ""), 0);
}
END_TEST

START_TEST(a_bare_hello_promises_nothing) {
    struct transport facts = {0};
    struct problem problem;
    ck_assert(stream_hello_parse(text("crc32=1 novel controls=reboot,"), &facts, &problem));
    ck_assert_uint_eq(facts.initiator_count, 1);
    ck_assert_uint_eq(facts.initiators[0], 0);
    ck_assert_uint_eq(facts.controls, 0);
    ck_assert(facts.shows_length && !facts.carries_crc && !facts.may_resend && !facts.ephemeral);
}
END_TEST

static const char *const bad_hellos[] = {"crc=yes", "crc", "length=2", "initiators=5000",
                                         "initiators=5000000b00000001,5000000B00000001"};

START_TEST(a_bad_hello_is_a_path_failure) {
    struct transport facts = {0};
    struct problem problem;
    ck_assert(!stream_hello_parse(text(bad_hellos[_i]), &facts, &problem));
    ck_assert_int_eq(problem.kind, PROBLEM_PATH);
}
END_TEST

START_TEST(every_fact_survives_hello) {
    const struct transport sent = {.driver = "mpt3sas",
                                   .kernel = "Linux 6.1 100%41",
                                   .initiator_count = 2,
                                   .initiators = {0, 0x5000000b00000002},
                                   .controls = (unsigned)_i & 7,
                                   .carries_crc = _i & 8,
                                   .shows_length = _i & 16,
                                   .may_resend = _i & 32,
                                   .ephemeral = _i & 64};
    char line[512];
    FILE *stream = fmemopen(line, sizeof line, "w");
    stream_hello_write(&sent, stream);
    fclose(stream);
    struct transport got = {0};
    struct problem problem;
    ck_assert(stream_hello_parse(text(line), &got, &problem));
    ck_assert_mem_eq(&got, &sent, sizeof got);
}
END_TEST

void unit_tests(TCase *tests) {
    tcase_add_loop_test(tests, lines_do_not_depend_on_how_bytes_arrive, 0, COUNT_OF(pieces));
    tcase_add_loop_test(tests, replies_are_told_apart, 0, COUNT_OF(replies));
    tcase_add_test(tests, a_frame_is_packed_hex);
    tcase_add_loop_test(tests, requests_are_told_apart, 0, COUNT_OF(requests));
    tcase_add_test(tests, a_line_never_passes_the_limit);
    tcase_add_test(tests, a_bare_hello_promises_nothing);
    tcase_add_loop_test(tests, a_bad_hello_is_a_path_failure, 0, COUNT_OF(bad_hellos));
    tcase_add_loop_test(tests, every_fact_survives_hello, 0, 128);
}
