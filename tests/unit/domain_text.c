#include <string.h>

#include "tests/support/unit.h"
#include "transports/base/memory.h"
#include "transports/stream/domain_text.h"

#define EXPANDER "5000000a00000100"
#define FRAME "020000020000000000000000000000000000000000000000000000008eab7d13"

static const char *const REQUESTS[] = {
    "phys " EXPANDER,
    "address-frame " EXPANDER " 254 " FRAME " 3",
    "primitive " EXPANDER " 0 reserved-change-1",
    "watch",
    "broadcasts",
    "attach " EXPANDER " 7 sata 5000000e00000001",
    "detach " EXPANDER " 7",
    "reconnect " EXPANDER " 7",
    "reset-link " EXPANDER " 7",
    "restore-links",
};

START_TEST(every_verb_survives_a_round_trip) {
    struct domain_request request;
    struct problem problem;
    char text[DOMAIN_REQUEST_TEXT_SIZE];
    ck_assert(domain_is_request(REQUESTS[_i]));
    ck_assert(domain_parse_request(REQUESTS[_i], &request, &problem));
    ck_assert_int_eq(request.verb, _i);
    ck_assert_str_eq(domain_format_request(&request, text), REQUESTS[_i]);
}
END_TEST

static const struct {
    const char *line, *cause;
} BAD_REQUESTS[] = {
    {"plug", "not an exerciser action"},
    {"phys 5000", "an expander's SAS address"},
    {"detach " EXPANDER, "a phy from 0 to 254"},
    {"detach " EXPANDER " 255", "not '255'"},
    {"detach " EXPANDER " 4294967297", "a phy from 0 to 254"},
    {"address-frame " EXPANDER " 1 0200 1", "32 bytes"},
    {"address-frame " EXPANDER " 1 " FRAME " 0", "a count from 1 to 16"},
    {"primitive " EXPANDER " 1 hello", "the name of a broadcast"},
    {"attach " EXPANDER " 1 tape 5000000e00000001", "target, host or sata"},
    {"watch now", "too many words"},
};

START_TEST(a_bad_request_names_its_cause) {
    struct domain_request request;
    struct problem problem;
    ck_assert(!domain_parse_request(BAD_REQUESTS[_i].line, &request, &problem));
    ck_assert_msg(strstr(problem.text, BAD_REQUESTS[_i].cause), "%s", problem.text);
}
END_TEST

START_TEST(a_reply_is_read_in_either_case) {
    struct domain_reply reply = {0};
    char text[DOMAIN_REPLY_TEXT_SIZE];
    ck_assert(domain_parse_reply("ok  zone-violation 5000000A00000100:3:" FRAME " " EXPANDER
                                 ":4:ses",
                                 DOMAIN_SEND_FRAME, &reply));
    ck_assert_int_eq(reply.answer, DOMAIN_REJECT_ZONE_VIOLATION);
    ck_assert_uint_eq(reply.sightings[0].frame[31], 0x13);
    ck_assert_int_eq(reply.sightings[1].primitive, DOMAIN_SES);
    ck_assert_str_eq(domain_format_reply(DOMAIN_SEND_FRAME, &reply, text),
                     "ok zone-violation " EXPANDER ":3:" FRAME " " EXPANDER ":4:ses");
}
END_TEST

static const struct {
    enum domain_verb verb;
    const char *line;
} BAD_REPLIES[] = {
    {DOMAIN_WATCH, "okay"},
    {DOMAIN_WATCH, "ok 3"},
    {DOMAIN_LIST_PHYS, "ok 255"},
    {DOMAIN_SEND_FRAME, "ok"},
    {DOMAIN_SEND_FRAME, "ok maybe"},
    {DOMAIN_READ_BROADCASTS, "ok " EXPANDER},
    {DOMAIN_READ_BROADCASTS, "ok " EXPANDER ":1:0200"},
};

START_TEST(a_bad_reply_is_refused) {
    struct domain_reply reply = {0};
    ck_assert(!domain_parse_reply(BAD_REPLIES[_i].line, BAD_REPLIES[_i].verb, &reply));
}
END_TEST

START_TEST(the_fullest_reply_fits_and_one_more_sighting_is_refused) {
    struct domain_reply full = {.sighting_count = DOMAIN_MAX_SIGHTINGS};
    struct domain_reply read = {0};
    char text[DOMAIN_REPLY_TEXT_SIZE];
    for (size_t i = 0; i < DOMAIN_MAX_SIGHTINGS; i++)
        full.sightings[i] = (struct domain_sighting){.phy = 254, .is_frame = true};
    domain_format_reply(DOMAIN_READ_BROADCASTS, &full, text);
    ck_assert(domain_parse_reply(text, DOMAIN_READ_BROADCASTS, &read));
    ck_assert_uint_eq(read.sighting_count, DOMAIN_MAX_SIGHTINGS);
    ck_assert(!domain_parse_reply("ok " EXPANDER ":1:change", DOMAIN_READ_BROADCASTS, &read));
}
END_TEST

START_TEST(unknown_capabilities_are_ignored) {
    static const char LIST[] = "hot-plug,teleport,,expanders";
    char text[DOMAIN_CAPABILITIES_TEXT_SIZE];
    unsigned capabilities = domain_parse_capabilities(LIST, strlen(LIST));
    ck_assert_str_eq(domain_format_capabilities(capabilities, text), "expanders,hot-plug");
}
END_TEST

void unit_tests(TCase *tests) {
    tcase_add_loop_test(tests, every_verb_survives_a_round_trip, 0, DOMAIN_VERB_COUNT);
    tcase_add_loop_test(tests, a_bad_request_names_its_cause, 0, COUNT_OF(BAD_REQUESTS));
    tcase_add_test(tests, a_reply_is_read_in_either_case);
    tcase_add_loop_test(tests, a_bad_reply_is_refused, 0, COUNT_OF(BAD_REPLIES));
    tcase_add_test(tests, the_fullest_reply_fits_and_one_more_sighting_is_refused);
    tcase_add_test(tests, unknown_capabilities_are_ignored);
}
