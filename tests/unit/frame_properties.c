/* Seeded properties of every layout of every profile. */
#include <stdlib.h>
#include <string.h>

#include "harness/smp/build.h"
#include "harness/smp/decode.h"
#include "tests/support/unit.h"

enum {
    ROUNDS = 50,
    MOST_FIELDS = 128,
    LONGEST_FIELD = 256,
};

struct value {
    uint64_t number;
    uint8_t bytes[LONGEST_FIELD];
};

static unsigned short seed[3] = {1, 2, 3};

static uint64_t draw(void) {
    uint64_t high = (uint32_t)jrand48(seed);
    return high << 32 | (uint32_t)jrand48(seed);
}

static bool is_number(const struct smp_field *field) {
    return field->kind == SMP_NUMBER || field->kind == SMP_FLAG || field->kind == SMP_ADDRESS;
}

static void write_random(uint8_t *bytes, const struct smp_field *field, struct value *value) {
    if (is_number(field)) {
        value->number = draw() >> (64 - field->bits);
        ck_assert_msg(smp_write(bytes, field, value->number), "%s", field->name);
        return;
    }
    ck_assert_uint_le(field->bits / 8, LONGEST_FIELD);
    for (size_t i = 0; i < field->bits / 8U; i++)
        value->bytes[i] = (uint8_t)draw();
    ck_assert_msg(smp_write_bytes(bytes, field, value->bytes, field->bits / 8), "%s", field->name);
}

static bool reads_as(struct smp_view view, const struct smp_field *field,
                     const struct value *value) {
    uint64_t number = 0;
    if (is_number(field))
        return smp_read(view, field, &number) && number == value->number;
    const uint8_t *bytes = smp_read_bytes(view, field);
    return bytes && memcmp(bytes, value->bytes, field->bits / 8) == 0;
}

/* All are written before any is read, so that two fields which overlap are found. */
static void check_fields(const char *owner, const struct smp_field *fields, uint8_t *bytes) {
    static struct value values[MOST_FIELDS];
    size_t count = 0;
    for (; fields && fields[count].name; count++) {
        ck_assert_uint_lt(count, MOST_FIELDS);
        write_random(bytes, &fields[count], &values[count]);
    }
    for (size_t i = 0; i < count; i++) {
        size_t end = smp_field_end(&fields[i]);
        if (!reads_as((struct smp_view){bytes, end, fields}, &fields[i], &values[i]))
            ck_abort_msg("%s: %s reads back changed", owner, fields[i].name);
        if (reads_as((struct smp_view){bytes, end - 1, fields}, &fields[i], &values[i]))
            ck_abort_msg("%s: %s is read past the end", owner, fields[i].name);
    }
}

static void check_layout(size_t header_bytes, const char *owner, const struct smp_layout *layout) {
    uint8_t bytes[SMP_FRAME_CAPACITY] = {0};
    for (int round = 0; round < ROUNDS; round++) {
        check_fields(owner, layout->fields, bytes);
        if (layout->fields && memcmp(bytes, "\0\0\0", header_bytes) != 0)
            ck_abort_msg("%s: a field lies in the header", owner);
    }
    for (int round = 0; layout->list && round < ROUNDS; round++)
        check_fields(owner, layout->list->formats[round % 2].fields, bytes);
}

static void check_request_list(const struct smp_profile *profile,
                               const struct smp_function *function) {
    const struct smp_layout *layout = &function->request;
    size_t stride = layout->list->formats[0].bytes;
    struct smp_frame frame;
    for (size_t count = 0;; count++) {
        smp_build_start(&frame, profile, function);
        uint8_t *first = smp_build_list(&frame, profile, function, count, stride);
        if (!first) {
            ck_assert_msg(count > 1, "%s takes no descriptor", function->name);
            return;
        }
        smp_frame_seal(&frame);
        struct smp_descriptors list;
        ck_assert(smp_read_list(layout, smp_view_frame(layout, frame.bytes, frame.length), &list));
        ck_assert_msg(list.claimed == count && list.whole == count && list.stride == stride &&
                          list.bytes == first && frame.length <= SMP_MAX_FRAME,
                      "%s with %zu descriptors", function->name, count);
    }
}

static void build_then_decode(const struct smp_profile *profile,
                              const struct smp_function *function) {
    /* Without length bytes, their place is free for a field. */
    size_t header_bytes = function->lacks_length_bytes ? SMP_AT_ALLOCATION
                          : profile->length_bytes      ? SMP_HEADER_BYTES
                                                       : SMP_AT_LENGTH;
    check_layout(header_bytes, function->name, &function->request);
    check_layout(header_bytes, function->name, &function->response);
    struct smp_frame frame;
    smp_build_start(&frame, profile, function);
    struct smp_view view = smp_view_frame(&function->request, frame.bytes, frame.length);
    for (const struct smp_field *field = view.fields; field && field->name; field++)
        ck_assert_msg(smp_view_holds(view, field), "%s: %s", function->name, field->name);
    if (function->request.list)
        check_request_list(profile, function);
}

static void flip_each_bit(struct smp_frame *frame) {
    smp_frame_seal(frame);
    ck_assert(smp_crc_is_right(frame->bytes, frame->length));
    for (size_t bit = 0; bit < frame->length * 8; bit++) {
        frame->bytes[bit / 8] ^= 1U << bit % 8;
        if (smp_crc_is_right(frame->bytes, frame->length))
            ck_abort_msg("bit %zu of %zu bytes goes unnoticed", bit, frame->length);
        frame->bytes[bit / 8] ^= 1U << bit % 8;
    }
}

static void flip_each_bit_of_a_request(const struct smp_profile *profile,
                                       const struct smp_function *function) {
    struct smp_frame frame;
    smp_build_start(&frame, profile, function);
    check_fields(function->name, function->request.fields, frame.bytes);
    flip_each_bit(&frame);
}

static void for_each_function(void (*check)(const struct smp_profile *,
                                            const struct smp_function *)) {
    static struct smp_profile profile;
    struct problem problem;
    ck_assert_ptr_nonnull(smp_profile_name(0));
    for (size_t i = 0; smp_profile_name(i); i++) {
        ck_assert(smp_profile_load(&profile, smp_profile_name(i), &problem));
        ck_assert_uint_gt(profile.function_count, 0);
        for (size_t j = 0; j < profile.function_count; j++)
            check(&profile, &profile.functions[j]);
    }
}

START_TEST(what_is_built_decodes_to_the_same_fields) {
    for_each_function(build_then_decode);
}
END_TEST

START_TEST(any_flipped_bit_of_a_request_fails_the_crc) {
    for_each_function(flip_each_bit_of_a_request);
}
END_TEST

START_TEST(any_flipped_bit_fails_the_crc_at_every_size) {
    struct smp_frame frame;
    for (frame.length = SMP_MIN_FRAME; frame.length <= SMP_MAX_FRAME; frame.length += 4) {
        for (size_t i = 0; i < frame.length; i++)
            frame.bytes[i] = (uint8_t)draw();
        flip_each_bit(&frame);
    }
}
END_TEST

void unit_tests(TCase *tests) {
    tcase_add_test(tests, what_is_built_decodes_to_the_same_fields);
    tcase_add_test(tests, any_flipped_bit_of_a_request_fails_the_crc);
    tcase_add_test(tests, any_flipped_bit_fails_the_crc_at_every_size);
}
