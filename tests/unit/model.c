/* The model on traffic written by hand: what it may conclude, and what it must leave open. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/explore/generate/dice.h"
#include "harness/model/model.h"
#include "harness/smp/build.h"
#include "harness/smp/decode.h"
#include "tests/support/catalogue.h"
#include "tests/support/unit.h"

#define FIRST UINT64_C(0x5000000b00000001)
#define SECOND UINT64_C(0x5000000b00000002)
#define NAMED(...) ((const struct named[]){__VA_ARGS__, {0}})
#define NOTHING ((const struct named[]){{0}})

enum {
    STALE = 0x04,
    LOCK_VIOLATION = 0x23,
    ROW_BYTES = 16,
    MS = 1000,
};

struct named {
    const char *name;
    uint64_t value;
};

static struct smp_profile profile;
static struct dialect *dialect;
static struct model *model;
static struct smp_event path; /* what the next events have in common */
static struct smp_frame request, response;
static char found[1024];

static void note(void *context, const struct model_finding *finding) {
    (void)context;
    const struct smp_violation *violation = &finding->violation;
    ck_assert_uint_le(violation->first_byte + violation->byte_count, SMP_MAX_FRAME);
    if (strlen(found) < sizeof found / 2)
        snprintf(found + strlen(found), sizeof found / 2, "%s%s", *found ? " " : "",
                 violation->requirement);
}

static void start(const char *name) {
    struct problem problem;
    ck_assert(smp_profile_load(&profile, name, &problem));
    dialect = catalogue_dialect(&profile);
    model = model_new(dialect, note, NULL);
    path =
        (struct smp_event){.initiator_address = FIRST, .crc_is_real = true, .length_is_real = true};
    *found = '\0';
}

static void show(enum smp_event_kind kind, struct smp_frame *frame) {
    struct smp_event event = path;
    event.kind = kind;
    event.packet = ++path.packet;
    if (frame) {
        smp_frame_seal(frame);
        event.bytes = frame->bytes;
        event.length = frame->length;
    }
    model_observe(model, &event);
}

static void write_all(uint8_t *bytes, const struct smp_field *fields, const struct named *values) {
    for (; values->name; values++)
        ck_assert_msg(smp_write_named(bytes, fields, values->name, values->value), "%s",
                      values->name);
}

static const struct smp_function *ask(const char *name, const struct named *asked) {
    const struct smp_function *function = smp_function_named(&profile, name);
    smp_build_start(&request, &profile, function);
    write_all(request.bytes, function->request.fields, asked);
    return function;
}

/* Returns where the list starts. */
static uint8_t *prepare_answer(const struct smp_function *function, uint8_t result,
                               const struct named *told, size_t list_bytes) {
    size_t dwords = result ? 0 : function->response.dwords + list_bytes / 4;
    response = (struct smp_frame){SMP_MIN_FRAME + 4 * dwords,
                                  {SMP_RESPONSE_FRAME, function->code, result, (uint8_t)dwords}};
    write_all(response.bytes, function->response.fields, told);
    return response.bytes + smp_layout_fixed_bytes(&function->response);
}

static void show_exchange(void) {
    show(SMP_EVENT_REQUEST, &request);
    show(SMP_EVENT_RESPONSE, &response);
}

static void exchange(const char *name, const struct named *asked, uint8_t result,
                     const struct named *told) {
    prepare_answer(ask(name, asked), result, told, 0);
    show_exchange();
}

static void general(uint64_t count, bool locked, uint64_t manager, uint64_t limit) {
    exchange("report_general", NOTHING, 0,
             NAMED({"change_count", count}, {"long_response", 1}, {"number_of_phys", 8},
                   {"zoning_supported", 1}, {"zone_locked", locked},
                   {"active_zone_manager", manager}, {"inactivity_limit", limit}));
}

static void lock(uint64_t limit) {
    exchange("zone_lock", NAMED({"inactivity_limit", limit}), 0,
             NAMED({"active_zone_manager", FIRST}));
}

static void become_second(uint64_t address) {
    path.initiator = 1;
    path.initiator_address = address;
}

static void set_up(void) {
    start("sas2");
    general(5, false, 0, 0);
}

static void tear_down(void) {
    free(model);
    free(dialect);
}

static const struct {
    uint64_t least_ms, most_ms;
    bool locked;
    const char *found;
} expiries[] = {
    {999, 999, false, "lock.expiry"},
    {999, 999, true, ""},
    {999, 1000, false, ""},
    {0, 5000, false, ""},
    {0, 5000, true, ""},
    {1700, 1700, true, ""},
    {1701, 1701, true, "lock.expiry"},
    {1701, 1701, false, ""},
};

START_TEST(time_is_judged_only_within_its_bounds) {
    lock(10);
    path.time = (struct smp_time){expiries[_i].least_ms * MS, expiries[_i].most_ms * MS};
    general(5, expiries[_i].locked, FIRST, 10);
    ck_assert_str_eq(found, expiries[_i].found);
}
END_TEST

static const struct {
    uint16_t before, expected, after;
    uint8_t result;
    const char *found;
} counts[] = {
    {5, 5, 5, STALE, "change-count.expected"},  {5, 5, 6, STALE, ""},
    {5, 6, 5, 0, "change-count.expected"},      {5, 6, 7, 0, ""},
    {5, 4, 7, 0, "change-count.expected"},      {0xfffe, 1, 2, 0, ""},
    {0xfffe, 3, 2, 0, "change-count.expected"},
};

START_TEST(change_count_may_move_by_itself) {
    general(counts[_i].before, false, 0, 0);
    exchange("configure_general", NAMED({"expected_change_count", counts[_i].expected}),
             counts[_i].result, NOTHING);
    ck_assert_str_eq(found, "");
    general(counts[_i].after, false, 0, 0);
    ck_assert_str_eq(found, counts[_i].found);
}
END_TEST

START_TEST(resent_unlock_may_find_no_lock) {
    path.may_be_resent = _i;
    lock(600);
    exchange("zone_unlock", NOTHING, LOCK_VIOLATION, NOTHING);
    general(5, false, 0, 0);
    ck_assert_str_eq(found, _i ? "function.accepted" : "lock.holder-only");
}
END_TEST

START_TEST(request_may_have_acted_if_the_path_failed_but_not_if_it_was_not_sent) {
    ask("zone_lock", NAMED({"inactivity_limit", 600}));
    show(SMP_EVENT_REQUEST, &request);
    show(_i ? SMP_EVENT_PATH_FAILED : SMP_EVENT_NOT_SENT, NULL);
    exchange("zone_activate", NOTHING, 0, NOTHING);
    ck_assert_str_eq(found, _i ? "" : "lock.required");
}
END_TEST

START_TEST(path_without_an_address_may_be_the_holder) {
    lock(600);
    become_second(_i ? 0 : SECOND);
    exchange("zone_activate", NOTHING, 0, NOTHING);
    ck_assert_str_eq(found, _i ? "" : "lock.holder-only");
}
END_TEST

START_TEST(lock_may_be_taken_out_of_band) {
    lock(600);
    exchange("zone_unlock", NOTHING, 0, NOTHING);
    general(5, true, _i ? 0 : FIRST, 600);
    ck_assert_str_eq(found, _i ? "" : "lock.unlock");
}
END_TEST

START_TEST(other_expander_has_a_lock_of_its_own) {
    lock(600);
    path.expander = _i ? 0x5000000a00000100 : 0;
    become_second(SECOND);
    exchange("zone_lock", NOTHING, 0, NAMED({"active_zone_manager", SECOND}));
    ck_assert_str_eq(found, _i ? "" : "lock.exclusive");
}
END_TEST

START_TEST(one_broken_rule_does_not_cascade) {
    lock(600);
    become_second(SECOND);
    exchange("zone_unlock", NOTHING, 0, NOTHING);
    general(5, false, 0, 0);
    exchange("zone_lock", NOTHING, 0, NAMED({"active_zone_manager", SECOND}));
    ck_assert_str_eq(found, "lock.holder-only");
}
END_TEST

START_TEST(only_what_was_tried_counts_as_evaluated) {
    lock(600);
    exchange("zone_unlock", NOTHING, 0, NOTHING);
    ck_assert(!model_evaluated(model, RULE_LOCK_REQUIRED));
    exchange("zone_unlock", NOTHING, LOCK_VIOLATION, NOTHING);
    ck_assert(model_evaluated(model, RULE_LOCK_REQUIRED));
    ck_assert(!model_evaluated(model, RULE_HOLDER_ONLY));
}
END_TEST

/* Rows 0 to 12, with the 13 columns of each as the rule's example prints them. */
static void show_shadow_rows(const char *const rows[13], bool row_10_goes_on) {
    uint8_t *list = prepare_answer(
        ask("report_zone_permission_table", NAMED({"report_type", 1}, {"most_descriptors", 13})), 0,
        NAMED({"change_count", 5}, {"zone_locked", 1}, {"report_type", 1}, {"descriptor_dwords", 4},
              {"descriptor_count", 13}),
        13 * ROW_BYTES);
    for (size_t row = 0; row < 13; row++)
        for (size_t column = 0; column < 8 * ROW_BYTES; column++)
            if (column < 13 ? rows[row][column] == '1' : row == 1 || (row == 10 && row_10_goes_on))
                list[(row + 1) * ROW_BYTES - 1 - column / 8] |= (uint8_t)(1U << column % 8);
    show_exchange();
}

START_TEST(descriptors_set_rows_and_columns_in_order) {
    const char *all = "1111111111111", *fixed = "0100000000000", *with_10 = "0100000000100";
    lock(600);
    show_shadow_rows((const char *[]){fixed, all, fixed, fixed, fixed, fixed, fixed, fixed, fixed,
                                      fixed, fixed, fixed, fixed},
                     false);
    const struct smp_function *load =
        ask("configure_zone_permission_table", NAMED({"first_group", 10}));
    memset(smp_build_list(&request, &profile, load, 2, ROW_BYTES), UINT8_MAX, ROW_BYTES);
    prepare_answer(load, 0, NOTHING, 0);
    show_exchange();
    show_shadow_rows((const char *[]){fixed, all, with_10, with_10, fixed, fixed, fixed, fixed,
                                      with_10, _i == 1 ? fixed : with_10,
                                      _i == 2 ? "0111000011111" : "0111000011101", fixed, with_10},
                     true);
    ck_assert_str_eq(found, _i ? "permission.row-and-column" : "");
}
END_TEST

static void scramble(struct dice *dice, struct smp_frame *frame) {
    for (size_t i = SMP_HEADER_BYTES; i < frame->length; i++)
        if (dice_percent(dice, 30))
            frame->bytes[i] = (uint8_t)DICE_ONE_OF(dice, 1, 1, 2, 4, 8, 0x40, 0x7f, 0x80, 0xff);
}

static void shape_list(struct dice *dice, struct smp_frame *frame,
                       const struct smp_layout *layout) {
    const struct smp_list *list = layout->list;
    if (!list)
        return;
    size_t format = list->format_field ? dice_below(dice, 2) : 0, count = dice_below(dice, 9);
    size_t stride =
        list->formats[format].bytes * (list->dwords_field ? 1 + dice_below(dice, 2) : 1);
    count = stride > 100 ? count / 2 : count;
    frame->length = smp_layout_fixed_bytes(layout) + (count * stride + 3) / 4 * 4 + SMP_CRC_BYTES;
    frame->bytes[SMP_AT_LENGTH] = (uint8_t)((frame->length - SMP_MIN_FRAME) / 4);
    scramble(dice, frame);
    smp_write_named(frame->bytes, layout->fields, list->count_field, count);
    if (list->dwords_field)
        smp_write_named(frame->bytes, layout->fields, list->dwords_field, stride / 4);
    if (list->format_field)
        smp_write_named(frame->bytes, layout->fields, list->format_field, format);
}

/* Frames that pass the framing checks, so that their nonsense reaches the rules. */
START_TEST(nonsense_is_judged_within_bounds) {
    struct dice dice = {_i};
    tear_down();
    start(_i ? "draft-2006" : "sas2");
    for (unsigned i = 0; i < 30000; i++) {
        const struct smp_function *function =
            ask(profile.functions[dice_below(&dice, profile.function_count)].name, NOTHING);
        prepare_answer(function, dice_percent(&dice, 80) ? 0 : (uint8_t)dice_below(&dice, 0x2b),
                       NOTHING, 0);
        scramble(&dice, &request);
        scramble(&dice, &response);
        shape_list(&dice, &request, &function->request);
        shape_list(&dice, &response, &function->response);
        if (dice_percent(&dice, 10))
            request.length = dice_below(&dice, request.length);
        path.initiator = dice_below(&dice, 10);
        path.time.least_us = path.time.most_us = dice_bits(&dice) >> 40;
        show_exchange();
    }
    ck_assert_str_ne(found, "");
}
END_TEST

void unit_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_loop_test(tests, time_is_judged_only_within_its_bounds, 0,
                        sizeof expiries / sizeof *expiries);
    tcase_add_loop_test(tests, change_count_may_move_by_itself, 0, sizeof counts / sizeof *counts);
    tcase_add_loop_test(tests, resent_unlock_may_find_no_lock, 0, 2);
    tcase_add_loop_test(tests, request_may_have_acted_if_the_path_failed_but_not_if_it_was_not_sent,
                        0, 2);
    tcase_add_loop_test(tests, path_without_an_address_may_be_the_holder, 0, 2);
    tcase_add_loop_test(tests, lock_may_be_taken_out_of_band, 0, 2);
    tcase_add_loop_test(tests, other_expander_has_a_lock_of_its_own, 0, 2);
    tcase_add_test(tests, one_broken_rule_does_not_cascade);
    tcase_add_test(tests, only_what_was_tried_counts_as_evaluated);
    tcase_add_loop_test(tests, descriptors_set_rows_and_columns_in_order, 0, 3);
    tcase_add_loop_test(tests, nonsense_is_judged_within_bounds, 0, 2);
}
