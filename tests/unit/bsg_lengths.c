/* Learning what din_resid means from a device whose own lengths may be wrong. */
#include <linux/bsg.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>

#include "tests/support/unit.h"
#include "transports/base/memory.h"
#include "transports/bsg/bsg.h"

enum {
    EVERY_FUNCTION = -1,
    BUFFER_BYTES = 1032,
};

enum form {
    LONG_FORM = 1 << 0,
    SAS11_FORM = 1 << 1,
    BOTH_FORMS = LONG_FORM | SAS11_FORM,
};

static const struct function {
    uint8_t code;
    uint8_t request_dwords;
    uint8_t dwords;
    uint8_t sas11_dwords;
} functions[] = {{0x00, 0, 17, 6}, {0x01, 0, 14, 14}, {0x10, 2, 29, 12}};

static const struct defect {
    int function;
    enum form forms;
    int extra_bytes;
    int extra_in_header;
} defects[] = {
    {0},
    {0x00, BOTH_FORMS, .extra_bytes = 4},
    {0x00, BOTH_FORMS, .extra_bytes = -4},
    {0x01, BOTH_FORMS, .extra_bytes = 4},
    {0x01, BOTH_FORMS, .extra_bytes = -4},
    {0x10, BOTH_FORMS, .extra_bytes = 4},
    {0x10, BOTH_FORMS, .extra_bytes = -4},
    {0x00, LONG_FORM, .extra_in_header = 1},
    {EVERY_FUNCTION, LONG_FORM, .extra_in_header = 1},
    {EVERY_FUNCTION, LONG_FORM, .extra_in_header = -1},
    {EVERY_FUNCTION, SAS11_FORM, .extra_bytes = 4},
    {EVERY_FUNCTION, SAS11_FORM, .extra_bytes = -4},
    {EVERY_FUNCTION, SAS11_FORM, .extra_bytes = -20},
};

static struct {
    struct defect defect;
    bool is_sas11;
    uint8_t phys;
    uint8_t vacant_phys;
    bool omits_crc;
    bool has_fixed_residual;
    int fixed_residual;
    int sent; /* the size of the last response, with its CRC */
} fake;

static int respond(const uint8_t *request, uint8_t *response) {
    const struct function *function = functions;
    while (function->code != request[1])
        ck_assert(++function < functions + COUNT_OF(functions));
    response[0] = 0x41;
    response[1] = function->code;
    if (function->code == 0x10 && request[9] < fake.vacant_phys) {
        response[2] = 0x16;
        return 8;
    }
    enum form form = request[2] && !fake.is_sas11 ? LONG_FORM : SAS11_FORM;
    bool hit = (fake.defect.forms & form) &&
               (fake.defect.function == EVERY_FUNCTION || fake.defect.function == function->code);
    struct defect defect = hit ? fake.defect : defects[0];
    response[9] = fake.phys;
    if (form == SAS11_FORM)
        return 8 + 4 * function->sas11_dwords + defect.extra_bytes;
    response[3] = (uint8_t)(function->dwords + defect.extra_in_header);
    return 8 + 4 * function->dwords + defect.extra_bytes;
}

int ioctl(int file, unsigned long code, ...) {
    (void)file;
    va_list values;
    va_start(values, code);
    struct sg_io_v4 *header = va_arg(values, struct sg_io_v4 *);
    va_end(values);
    // NOLINTNEXTLINE(performance-no-int-to-ptr): as bsg passes them
    fake.sent = respond((uint8_t *)header->dout_xferp, (uint8_t *)header->din_xferp);
    header->din_resid = fake.has_fixed_residual ? fake.fixed_residual
                                                : BUFFER_BYTES - fake.sent + 4 * fake.omits_crc;
    return 0;
}

static struct transport *open_fake(void) {
    struct problem problem = {0};
    struct transport *transport = bsg_open("bsg:/dev/null", 0, &problem);
    ck_assert_msg(transport, "%s", problem.text);
    return transport;
}

static struct transport_exchange ask(struct transport *transport, const struct function *function,
                                     enum form form) {
    static uint8_t response[TRANSPORT_MAX_FRAME];
    static uint8_t request[16] = {0x40};
    request[1] = function->code;
    request[2] = form == LONG_FORM ? 0xff : 0;
    request[3] = form == LONG_FORM ? function->request_dwords : 0;
    struct transport_exchange exchange = {.request = request,
                                          .request_length = 8 + 4u * function->request_dwords,
                                          .response = response};
    ck_assert_int_eq(transport->ops->exchange(transport, &exchange, &(struct problem){0}),
                     TRANSPORT_OK);
    return exchange;
}

static void expect_true_lengths(void) {
    struct transport *transport = open_fake();
    ck_assert(transport->shows_length);
    for (size_t i = 0; i < 2 * COUNT_OF(functions); i++) {
        struct transport_exchange exchange =
            ask(transport, &functions[i / 2], i % 2 ? LONG_FORM : SAS11_FORM);
        ck_assert(exchange.length_known);
        ck_assert_int_eq(exchange.response_length, fake.sent);
    }
    transport->ops->close(transport);
}

static void reset_fake(void) {
    memset(&fake, 0, sizeof fake);
    fake.phys = 36;
}

START_TEST(a_defect_is_outvoted) {
    fake.defect = defects[_i / 2];
    fake.omits_crc = _i % 2;
    expect_true_lengths();
    fake.vacant_phys = 30;
    expect_true_lengths();
}
END_TEST

START_TEST(a_sas11_device_shows_lengths_too) {
    fake.is_sas11 = true;
    fake.defect = defects[_i / 2];
    fake.omits_crc = _i % 2;
    expect_true_lengths();
}
END_TEST

START_TEST(no_constant_passes_for_a_length) {
    fake.is_sas11 = _i & 1;
    fake.vacant_phys = _i & 2 ? fake.phys : 0;
    fake.has_fixed_residual = true;
    for (fake.fixed_residual = -4; fake.fixed_residual <= BUFFER_BYTES; fake.fixed_residual += 4) {
        struct transport *transport = open_fake();
        struct transport_exchange exchange = ask(transport, &functions[0], LONG_FORM);
        ck_assert(!transport->shows_length && !exchange.length_known);
        ck_assert_int_eq(exchange.response_length, BUFFER_BYTES);
        transport->ops->close(transport);
    }
}
END_TEST

START_TEST(an_impossible_residual_is_no_length) {
    static const int residuals[] = {-1, BUFFER_BYTES + 1, INT32_MIN, INT32_MAX};
    struct transport *transport = open_fake();
    fake.has_fixed_residual = true;
    fake.fixed_residual = residuals[_i];
    ck_assert(transport->shows_length && !ask(transport, &functions[0], LONG_FORM).length_known);
    transport->ops->close(transport);
}
END_TEST

START_TEST(no_phys_means_a_host_node) {
    struct problem problem;
    fake.phys = 0;
    ck_assert_ptr_null(bsg_open("bsg:/dev/null", 0, &problem));
    ck_assert_int_eq(problem.kind, PROBLEM_SETUP);
    ck_assert_ptr_nonnull(strstr(problem.text, "host node"));
}
END_TEST

void unit_tests(TCase *tests) {
    enum {
        ONE_FUNCTION_DEFECTS = 7
    };
    tcase_add_checked_fixture(tests, reset_fake, NULL);
    tcase_add_loop_test(tests, a_defect_is_outvoted, 0, 2 * COUNT_OF(defects));
    tcase_add_loop_test(tests, a_sas11_device_shows_lengths_too, 0, 2 * ONE_FUNCTION_DEFECTS);
    tcase_add_loop_test(tests, no_constant_passes_for_a_length, 0, 4);
    tcase_add_loop_test(tests, an_impossible_residual_is_no_length, 0, 4);
    tcase_add_test(tests, no_phys_means_a_host_node);
}
