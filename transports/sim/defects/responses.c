/* Defects: how a response is framed. */
#include <string.h>

#include "transports/sim/defects/family.h"

static void keep_request_type(struct sim_call *call) {
    call->response[0] = 0x40;
}

static void keep_request_type_on_errors(struct sim_call *call) {
    if (!sim_accepted(call))
        keep_request_type(call);
}

static void echo_nothing_on_errors(struct sim_call *call) {
    if (!sim_accepted(call))
        call->response[1] = 0;
}

static void echo_code(struct sim_call *call) {
    call->response[1] = (uint8_t)call->quirk->a;
}

static void odd_sized_errors(struct sim_call *call) {
    if (!sim_accepted(call))
        sim_extend(call, 2);
}

static void errors_lack_crc(struct sim_call *call) {
    if (!sim_accepted(call) && call->response_length == 4)
        call->response_length = 0;
}

/* The page is sized as if the frame had no header. */
static void overfill_page(struct sim_call *call) {
    if (!sim_accepted(call) || call->response_length != 1024 || sim_get8(call, 7) <= 63)
        return;
    unsigned next = sim_get8(call, 6) + call->response[15]++;
    sas2_read_descriptor(sim_zoning_of(call, call->response[6] & 3), (uint8_t)next,
                         sim_extend(call, 16), 16);
}

static uint8_t *crc_of(const struct sim_call *call) {
    return call->response + call->response_length;
}

static void swap_crc(struct sim_call *call) {
    uint8_t *crc = crc_of(call);
    const uint8_t swapped[] = {crc[3], crc[2], crc[1], crc[0]};
    memcpy(crc, swapped, sizeof swapped);
}

static void invert_crc(struct sim_call *call) {
    for (size_t i = 0; i < 4; i++)
        crc_of(call)[i] ^= 0xFF;
}

static void no_crc_on_errors(struct sim_call *call) {
    if (!sim_accepted(call))
        memset(crc_of(call), 0, 4);
}

static void no_crc_when_truncated(struct sim_call *call) {
    if (call->response_length < 4 + 4 * (size_t)call->response[3])
        memset(crc_of(call), 0, 4);
}

static void crc_of_8_bit_length(struct sim_call *call) {
    uint32_t crc = sim_crc(call->response, call->response_length & 0xFF);
    for (size_t i = 0; i < 4; i++)
        crc_of(call)[i] = (uint8_t)(crc >> (8 * i));
}

static void count_one_more(struct sim_call *call) {
    if (sim_accepted(call) && !sas2_answers_as_sas11(call))
        call->response[3]++;
}

static void state_length(struct sim_call *call) {
    if (sim_accepted(call) && !sas2_answers_as_sas11(call))
        call->response[3] = (uint8_t)call->quirk->a;
}

static void put_byte(struct sim_call *call) {
    if (sim_accepted(call))
        call->response[call->quirk->a] = (uint8_t)call->quirk->b;
}

static void lower_byte(struct sim_call *call) {
    if (sim_accepted(call))
        call->response[call->quirk->a]--;
}

/* `a` is where the request has its limit. */
static void count_what_was_asked(struct sim_call *call) {
    if (sim_accepted(call))
        *sim_list_of(call).count = sim_get8(call, call->quirk->a);
}

static void never_answer_as_sas11(struct sim_call *call) {
    if (sas2_answers_as_sas11(call))
        sim_patch_request(call, 2, 0xFF);
}

static void count_sas11_dwords(struct sim_call *call) {
    if (sim_accepted(call) && sas2_answers_as_sas11(call))
        call->response[3] = call->function->sas11_response_dwords;
}

/* `a` is how many dwords it adds. */
static void stretch_allocation(struct sim_call *call) {
    unsigned stretched = sim_get8(call, 2) + call->quirk->a;
    if (sim_get8(call, 2) != 0)
        sim_patch_request(call, 2, stretched < 0xFF ? stretched : 0xFF);
}

static void count_what_is_sent(struct sim_call *call) {
    if (!sas2_answers_as_sas11(call))
        call->response[3] = (uint8_t)(call->response_length / 4 - 1);
}

static void pad_sas11_answer(struct sim_call *call) {
    if (sim_accepted(call) && sas2_answers_as_sas11(call))
        sim_extend(call, 4);
}

#define HAS_DWORDS(count) .handled = sim_hook_resize, .a = (count)

const struct sim_quirk sas2_response_defects[] = {
    {"errors-keep-frame-type", "framing.frame-type", "a refusal starts with 40h",
     .framed = keep_request_type_on_errors},
    IN_BROADCAST_REPORT("keeps-frame-type", "framing.frame-type", "answers with type 40h",
                        .framed = keep_request_type),
    IN_ACTIVATE("keeps-frame-type", "framing.frame-type", "answers with type 40h",
                .framed = keep_request_type),
    {"errors-lack-function", "framing.function-echo", "a refusal names function 00h",
     .framed = echo_nothing_on_errors},
    {"unknown-function-not-echoed", "framing.function-echo", "01h comes with function FFh",
     SIM_UNSUPPORTED, .framed = echo_code, .a = 0xFF},
    IN_LIST("echoes-discover", "framing.function-echo", "answers as function 10h",
            .framed = echo_code, .a = 0x10),
    IN_UNLOCK("echoes-activate", "framing.function-echo", "answers as function 87h",
              .framed = echo_code, .a = 0x87),

    {"errors-not-whole-dwords", "framing.response-size", "a refusal has two stray bytes",
     .framed = odd_sized_errors},
    {"errors-four-bytes", "framing.response-size", "a refusal is a header with no CRC",
     .sealed = errors_lack_crc},
    IN_TABLE_REPORT("oversize", "framing.response-size", "puts 64 rows in a frame",
                    .framed = overfill_page),

    IN_ALL_AND(IN_UNLOCK, "crc-big-endian", "framing.response-crc", "sends its CRC high byte first",
               .sealed = swap_crc),
    IN_ALL("crc-not-inverted", "framing.response-crc", "leaves out the CRC's final inversion",
           .sealed = invert_crc),
    {"errors-lack-crc", "framing.response-crc", "a refusal has a CRC of zero",
     .sealed = no_crc_on_errors},
    {"truncation-loses-crc", "framing.response-crc", "a truncated response has a CRC of zero",
     .sealed = no_crc_when_truncated},
    {"crc-length-8-bit", "framing.response-crc", "the CRC is wrong on responses over 255 bytes",
     .sealed = crc_of_8_bit_length},

    IN_ALL_AND(IN_EACH_REPORT, "length-counts-crc", "framing.response-length",
               "gives a RESPONSE LENGTH one too high", .framed = count_one_more),
    IN_LOCK("length-zero", "framing.response-length", "gives RESPONSE LENGTH 00h",
            .framed = state_length),
    IN_TABLE_REPORT("length-omits-list", "framing.response-length", "counts only its header",
                    .framed = state_length, .a = 3),
    IN_LIST("length-omits-list", "framing.response-length", "counts only its header",
            .framed = state_length, .a = 11),

    IN_GENERAL("too-short", "framing.fixed-size", "has 16 dwords", HAS_DWORDS(16)),
    IN_MANUFACTURER("too-short", "framing.fixed-size", "has 13 dwords", HAS_DWORDS(13)),
    IN_PASSWORD_REPORT("too-short", "framing.fixed-size", "has 8 dwords", HAS_DWORDS(8)),
    IN_DISCOVER("too-short", "framing.fixed-size", "has 25 dwords", HAS_DWORDS(25)),
    IN_LOCK("too-short", "framing.fixed-size", "has 2 dwords", HAS_DWORDS(2)),
    IN_EACH_UNDER_LOCK("has-a-body", "framing.fixed-size", "answers with a dword where none is due",
                       HAS_DWORDS(1)),

    IN_LIST("descriptor-length-small", "framing.list-length",
            "gives a descriptor length a dword short", .handled = lower_byte, .a = 12),
    IN_LIST("descriptor-length-zero", "framing.list-length", "gives descriptor length 0",
            .handled = put_byte, .a = 12),
    IN_TABLE_REPORT("descriptor-length-bytes", "framing.list-length",
                    "gives its descriptor length in bytes", .handled = put_byte, .a = 13, .b = 16),
    IN_BROADCAST_REPORT("descriptor-length-small", "framing.list-length",
                        "gives a descriptor length a dword short", .handled = lower_byte, .a = 10),
    IN_ROUTES("descriptor-length-small", "framing.list-length",
              "gives a descriptor length a dword short", .handled = lower_byte, .a = 10,
              .needs = "personality=cascaded"),
    IN_TABLE_REPORT("echoes-count", "framing.list-length", "gives the count that was asked for",
                    .handled = count_what_was_asked, .a = 7),
    IN_LIST("echoes-count", "framing.list-length", "gives the count that was asked for",
            .handled = count_what_was_asked, .a = 9),

    IN_ALL_AND(IN_DISCOVER, "sas11-gets-long", "framing.sas11-size",
               "gives a SAS-1.1 request the SAS-2 response", .handled = never_answer_as_sas11),
    IN_GENERAL("sas11-gets-long", "framing.sas11-size",
               "gives a SAS-1.1 request the SAS-2 response", .handled = never_answer_as_sas11),
    IN_ALL_AND(IN_MANUFACTURER, "sas11-has-length", "framing.sas11-size",
               "sets RESPONSE LENGTH for a SAS-1.1 request", .framed = count_sas11_dwords),
    IN_GENERAL("lacks-long-response", "framing.long-response", "leaves LONG RESPONSE clear",
               CLEARS_BITS(8, 0x80)),

    IN_ALL_AND(IN_EACH_REPORT, "ignores-allocation", "framing.allocation",
               "sends more than was allocated", .handled = stretch_allocation, .a = 0xFF),
    IN_LOCK("ignores-allocation", "framing.allocation", "sends more than was allocated",
            .handled = stretch_allocation, .a = 0xFF),
    IN_ALL("allocation-off-by-one", "framing.allocation", "sends a dword more than was allocated",
           .handled = stretch_allocation, .a = 1),
    IN_ALL_AND(IN_DISCOVER, "counts-truncated", "framing.truncated-length",
               "gives the length of a truncated response", .framed = count_what_is_sent),

    IN_GENERAL("reserved-set", "framing.reserved-zero", "has stale data in byte 24",
               SETS_BITS(24, 0x5A)),
    IN_TABLE_REPORT("reserved-set", "framing.reserved-zero", "has stale data in byte 9",
                    SETS_BITS(9, 0x01)),
    IN_DISCOVER("reserved-set", "framing.reserved-zero", "has stale data in byte 10",
                SETS_BITS(10, 0x80)),
    IN_LOCK("reserved-set", "framing.reserved-zero", "has stale data in byte 7",
            SETS_BITS(7, 0x32)),

    IN_ALL("keeps-frame-type", "framing.frame-type", "answers with type 40h",
           .framed = keep_request_type),
    IN_PHY_CONTROL("sas11-has-a-body", "framing.sas11-size",
                   "answers a SAS-1.1 request with a dword where none is due",
                   .framed = pad_sas11_answer),
    IN_PHY_REPORTS("sas11-have-length", "framing.sas11-size",
                   "set RESPONSE LENGTH for a SAS-1.1 request", .framed = count_sas11_dwords),
    IN_BOTH_ROUTES("keeps-frame-type", "framing.frame-type", "answers with type 40h",
                   .framed = keep_request_type),
    IN_BOTH_ROUTES("crc-big-endian", "framing.response-crc", "sends its CRC high byte first",
                   .sealed = swap_crc),
    IN_BOTH_ROUTES("length-counts-crc", "framing.response-length",
                   "gives a RESPONSE LENGTH one too high", .framed = count_one_more),
    IN_ROUTE_REPORT("ignores-allocation", "framing.allocation", "sends more than was allocated",
                    .handled = stretch_allocation, .a = 0xFF),
    IN_ROUTE("sas11-has-a-body", "framing.sas11-size",
             "answers a SAS-1.1 request with a dword where none is due",
             .framed = pad_sas11_answer),
    IN_TEST("sas11-has-a-body", "framing.sas11-size",
            "answers a SAS-1.1 request with a dword where none is due", .framed = pad_sas11_answer),
    IN_EACH_PHY_REPORT("reserved-set", "framing.reserved-zero", "has stale data in byte 8",
                       SETS_BITS(8, 0x10)),
    IN_ERROR_LOG("too-short", "framing.fixed-size", "has 5 dwords", HAS_DWORDS(5)),
    IN_SATA("too-short", "framing.fixed-size", "has the 13 dwords of SAS-1.1", HAS_DWORDS(13)),
    IN_EVENT_REPORT("count-too-low", "framing.list-length", "counts a descriptor too few",
                    .handled = lower_byte, .a = 15),
    IN_EVENT_REPORT("lacks-descriptor-length", "framing.one-source-list",
                    "leaves its descriptor length zero", .handled = put_byte, .a = 14),
    IN_EVENT_LIST("lacks-count", "framing.one-source-list", "leaves its count zero",
                  .handled = put_byte, .a = 15),
    IN_STATUS("lacks-count", "framing.one-source-list", "leaves its count zero",
              .handled = put_byte, .a = 19),
    IN_GPIO("gives-one-register", "gpio.size", "answers with one register", HAS_DWORDS(1)),
    IN_MANUFACTURER("reserved-set", "framing.reserved-zero", "has stale data in byte 10",
                    SETS_BITS(10, 0x10)),
    IN_PASSWORD_REPORT("reserved-set", "framing.reserved-zero", "has stale data in byte 7",
                       SETS_BITS(7, 0x10)),
    IN_BROADCAST_REPORT("reserved-set", "framing.reserved-zero", "has stale data in byte 8",
                        SETS_BITS(8, 0x10)),
    IN_LIST("reserved-set", "framing.reserved-zero", "has stale data in byte 14",
            SETS_BITS(14, 0x10)),
    IN_ROUTES("reserved-set", "framing.reserved-zero", "has stale data in byte 24",
              SETS_BITS(24, 0x10)),
    {0},
};
