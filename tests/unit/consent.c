#include "harness/engine/consent.h"

#include <string.h>

#include "harness/smp/frame.h"
#include "tests/support/unit.h"
#include "transports/base/hex.h"
#include "transports/base/memory.h"

enum {
    NONE = 0,
    CONFIGURE = CONSENT_CONFIGURE,
    PERSIST = CONSENT_CONFIGURE | CONSENT_PERSIST,
    DISRUPT = CONSENT_CONFIGURE | CONSENT_DISRUPT,
};

static const struct {
    const char *why;
    const char *start; /* of the frame; zeros follow */
    size_t length;
    unsigned needed;
} frames[] = {
    {"a read", "40001100", 8, NONE},
    {"a SAS-1.1 read", "40100000", 16, NONE},
    {"a read of a phy that does not exist", "4010ff020000000000ff", 16, NONE},
    {"a vendor's read", "4041ff01", 12, NONE},
    {"a read that is padded", "40001100", 12, CONFIGURE},
    {"a read that is consistently too long", "40001101", 12, CONFIGURE},
    {"a read with a reserved bit", "4010ff0201", 16, CONFIGURE},
    {"a SAS-1.1 read of another size", "40100000", 12, CONFIGURE},
    {"a read of another frame type", "41001100", 8, CONSENT_DISRUPT},
    {"a frame under 8 bytes", "4000", 6, CONSENT_DISRUPT},
    {"a frame over 1032 bytes", "40001100", 1036, CONSENT_DISRUPT},
    {"a frame of broken dwords", "40001100", 9, CONSENT_DISRUPT},
    {"a lock", "4086ff09", 44, CONFIGURE},
    {"a lock of another frame type", "0086ff09", 44, DISRUPT},
    {"enabling", "4081ff020000000001", 16, CONFIGURE},
    {"enabling with SAVE 2", "4081ff020000020001", 16, PERSIST},
    {"SAVE 1 behind a wrong length byte", "408aff00000005", 12, PERSIST},
    {"a table write whose SAVE is cut off", "408bff01", 12, PERSIST},
    {"a table write", "408bff03", 20, CONFIGURE},
    {"any change of password", "4089ff11", 76, PERSIST},
    {"no phy operation", "4091ff09", 44, CONFIGURE},
    {"a link reset", "4091ff0900000000000001", 44, DISRUPT},
    {"a phy operation that is cut off", "4091ff00", 8, DISRUPT},
    {"a pathway timeout", "4091ff090000000000000001", 44, CONFIGURE},
    {"a link setting that we cannot put back", "4091ff090000000000000002", 44, DISRUPT},
    {"an STP limit", "4080ff040000000007", 24, CONFIGURE},
    {"a route entry", "4090ff09", 44, CONFIGURE},
    {"a phy test", "4092ff09", 44, DISRUPT},
    {"event sources, whose counts are lost", "4093ff02", 16, DISRUPT},
    {"the DISCOVER of illumos", "40101b00", 16, 0},
    {"a GPIO read, which has no length bytes", "4002030102", 12, 0},
    {"a GPIO write", "4082030100", 12, CONSENT_ALL},
    {"a write that the profile does not know", "4094ff09", 44, CONSENT_ALL},
    {"a vendor's write", "40c0ff00", 8, CONSENT_ALL},
};

static struct smp_profile sas2(void) {
    struct smp_profile profile;
    struct problem problem;
    ck_assert(smp_profile_load(&profile, "sas2", &problem));
    return profile;
}

static struct smp_frame frame_of(const char *start, size_t length) {
    struct smp_frame frame = {length};
    size_t decoded = 0;
    ck_assert(hex_decode(start, strlen(start), frame.bytes, length, &decoded));
    smp_frame_seal(&frame);
    return frame;
}

START_TEST(consent_follows_the_bytes) {
    struct smp_profile profile = sas2();
    struct smp_frame frame = frame_of(frames[_i].start, frames[_i].length);
    unsigned needed = consent_needed(&profile, frame.bytes, frame.length, true);
    ck_assert_msg(needed == frames[_i].needed, "%s needs %u, not %u", frames[_i].why,
                  frames[_i].needed, needed);
}
END_TEST

START_TEST(a_bad_crc_disrupts_only_where_it_travels) {
    struct smp_profile profile = sas2();
    struct smp_frame frame = frame_of("40001100", 8);
    frame.bytes[7] ^= 1;
    ck_assert_uint_eq(consent_needed(&profile, frame.bytes, 8, true), CONSENT_DISRUPT);
    ck_assert_uint_eq(consent_needed(&profile, frame.bytes, 8, false), NONE);
}
END_TEST

START_TEST(declaring_a_write_does_not_lower_its_consent) {
    struct smp_profile profile = sas2();
    struct problem problem;
    struct smp_function harmless = {"harmless", 0xc0, .user_defined = true};
    ck_assert(smp_profile_add(&profile, &harmless, &problem));
    struct smp_frame frame = frame_of("40c0ff00", 8);
    ck_assert_uint_eq(consent_needed(&profile, frame.bytes, 8, true), CONSENT_ALL);
}
END_TEST

START_TEST(a_write_cannot_be_given_the_code_of_a_read) {
    struct smp_profile profile;
    struct problem problem;
    const char *setting = "configure_phy_zone=30";
    ck_assert(smp_profile_load(&profile, "draft-2005", &problem));
    ck_assert(!smp_profile_set_codes(&profile, &setting, 1, &problem));
    ck_assert_ptr_nonnull(strstr(problem.text, "80h or more"));
}
END_TEST

START_TEST(lists_are_parsed_and_printed) {
    unsigned consent = 0;
    struct problem problem;
    char text[CONSENT_TEXT_SIZE];
    ck_assert(consent_parse("disrupt,configure", &consent, &problem));
    ck_assert_str_eq(consent_format(consent, text), "configure,disrupt");
    ck_assert(!consent_parse("configure,", &consent, &problem));
    ck_assert(!consent_parse("presist", &consent, &problem));
    ck_assert_ptr_nonnull(strstr(problem.text, "did you mean 'persist'"));
}
END_TEST

void unit_tests(TCase *tests) {
    tcase_add_loop_test(tests, consent_follows_the_bytes, 0, COUNT_OF(frames));
    tcase_add_test(tests, a_bad_crc_disrupts_only_where_it_travels);
    tcase_add_test(tests, declaring_a_write_does_not_lower_its_consent);
    tcase_add_test(tests, a_write_cannot_be_given_the_code_of_a_read);
    tcase_add_test(tests, lists_are_parsed_and_printed);
}
