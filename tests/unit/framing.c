#include "harness/engine/framing.h"

#include <stdio.h>
#include <string.h>

#include "harness/smp/frame.h"
#include "tests/support/unit.h"
#include "transports/base/hex.h"
#include "transports/base/memory.h"

/* The start of a frame; zeros and a right CRC follow. */
struct sample {
    const char *start;
    size_t length;
};

#define LONG_GENERAL "410000110000000080"
#define TWO_ROWS(response_length) "410400" response_length "000000000000000000040002"

static const struct {
    const char *why;
    struct sample request, response;
    const char *broken;
} exchanges[] = {
    {"sound", {"4000ff00", 8}, {LONG_GENERAL, 76}, ""},
    {"a later revision adds dwords", {"4000ff00", 8}, {"410000120000000080", 80}, ""},
    {"frame type", {"4000ff00", 8}, {"400000110000000080", 76}, "framing.frame-type"},
    {"echo in a refusal", {"4087ff01", 12}, {"410023", 8}, "framing.function-echo"},
    {"broken dwords", {"4087ff01", 12}, {"418723", 10}, "framing.response-size"},
    {"oversize", {"4087ff01", 12}, {"418723", 1036}, "framing.response-size"},
    {"extra bytes in a refusal", {"40870101", 12}, {"41872377", 64}, ""},
    {"length byte", {"4000ff00", 8}, {LONG_GENERAL, 80}, "framing.response-length"},
    {"too short", {"4000ff00", 8}, {"410000100000000080", 72}, "framing.fixed-size"},
    {"not empty", {"4087ff01", 12}, {"41870001", 12}, "framing.fixed-size"},
    {"not empty at allocation 0", {"40870001", 12}, {"41870001", 12}, "framing.fixed-size"},
    {"allocation 0 is free", {"40040001", 12}, {"41040003", 8}, ""},
    {"a list", {"4004ff01", 12}, {TWO_ROWS("0b"), 52}, ""},
    {"count over the frame", {"4004ff01", 12}, {TWO_ROWS("07"), 36}, "framing.list-length"},
    {"stride 0", {"4004ff01", 12}, {"41040003000000000000000000000002", 20}, "framing.list-length"},
    {"a list that is cut", {"40040901", 12}, {TWO_ROWS("0b"), 44}, ""},
    {"a list that is shortened", {"40040d01", 12}, {TWO_ROWS("0b"), 52}, ""},
    {"cut, and says so", {"40040901", 12}, {TWO_ROWS("09"), 44}, "framing.truncated-length"},
    {"allocation ignored", {"40000200", 8}, {LONG_GENERAL, 76}, "framing.allocation"},
    {"SAS-1.1 form", {"40100000", 16}, {"41100000", 56}, ""},
    {"SAS-1.1 form, long answer", {"40100000", 16}, {"4110001a", 112}, "framing.sas11-size"},
    {"a SAS-1.1 device", {"4000ff00", 8}, {"41000000", 32}, ""},
    {"a reserved bit", {"4000ff00", 8}, {"410000110000000081", 76}, "framing.reserved-zero"},
    {"silence", {"4000ff00", 8}, {"", 0}, "framing.answered"},
    {"silence to a runt", {"4000", 6}, {"", 0}, ""},
};

static struct smp_profile profile;
static struct smp_frame request_frame, response_frame;
static char broken[256];

static void note(void *context, const struct smp_violation *violation) {
    (void)context;
    size_t used = strlen(broken);
    snprintf(broken + used, sizeof broken - used, "%s%s", used ? " " : "", violation->requirement);
}

static struct smp_event event_of(enum smp_event_kind kind, struct smp_frame *frame,
                                 struct sample sample) {
    struct problem problem;
    size_t decoded = 0;
    ck_assert(smp_profile_load(&profile, "sas2", &problem));
    broken[0] = '\0';
    *frame = (struct smp_frame){sample.length};
    ck_assert(
        hex_decode(sample.start, strlen(sample.start), frame->bytes, sample.length, &decoded));
    smp_frame_seal(frame);
    return (struct smp_event){sample.length ? kind : SMP_EVENT_NO_RESPONSE, .crc_is_real = true,
                              .length_is_real = true, .bytes = frame->bytes,
                              .length = frame->length};
}

START_TEST(each_exchange_breaks_just_its_rule) {
    struct smp_event request = event_of(SMP_EVENT_REQUEST, &request_frame, exchanges[_i].request);
    struct smp_event response =
        event_of(SMP_EVENT_RESPONSE, &response_frame, exchanges[_i].response);
    framing_check(&profile, &request, &response, note, NULL);
    ck_assert_msg(strcmp(broken, exchanges[_i].broken) == 0, "%s: broke '%s'", exchanges[_i].why,
                  broken);
}
END_TEST

START_TEST(what_the_path_hides_is_neither_kept_nor_broken) {
    struct smp_event request = event_of(SMP_EVENT_REQUEST, &request_frame, exchanges[0].request);
    struct smp_event response =
        event_of(SMP_EVENT_RESPONSE, &response_frame, exchanges[0].response);
    response_frame.bytes[75] ^= 0x80;
    unsigned hidden = 1U << FRAMING_RESPONSE_CRC | 1U << FRAMING_RESPONSE_SIZE |
                      1U << FRAMING_RESPONSE_LENGTH | 1U << FRAMING_FIXED_SIZE |
                      1U << FRAMING_ALLOCATION;
    ck_assert_uint_eq(framing_check(&profile, &request, &response, note, NULL).shown & hidden,
                      hidden);
    ck_assert_str_eq(broken, "framing.response-crc");

    broken[0] = '\0';
    response.crc_is_real = response.length_is_real = false;
    ck_assert_uint_eq(framing_check(&profile, &request, &response, note, NULL).shown & hidden, 0);
    ck_assert_str_eq(broken, "");
}
END_TEST

START_TEST(the_crc_matches_published_frames) {
    static const char *const vectors[] = {
        "000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f8a7e2691",
        "4000110031a489e9",
        "9108ffff5000c50000100f6d50000000000000000000000000000000e40e537b",
    };
    uint8_t bytes[64];
    size_t length = 0;
    ck_assert(hex_decode(vectors[_i], strlen(vectors[_i]), bytes, sizeof bytes, &length));
    ck_assert(smp_crc_is_right(bytes, length));
}
END_TEST

void unit_tests(TCase *tests) {
    tcase_add_loop_test(tests, each_exchange_breaks_just_its_rule, 0, COUNT_OF(exchanges));
    tcase_add_test(tests, what_the_path_hides_is_neither_kept_nor_broken);
    tcase_add_loop_test(tests, the_crc_matches_published_frames, 0, 3);
}
