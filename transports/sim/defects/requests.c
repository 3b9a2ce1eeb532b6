/* Defects: how a request's frame is received. */
#include "transports/sim/defects/family.h"

static size_t stated_length(const struct sim_call *call) {
    return 4 + 4 * (size_t)sim_get8(call, 3);
}

static void allow_any_length(struct sim_call *call) {
    sim_waive_if(call, !sim_request_is_consistent(call), SIM_BAD_LENGTH);
}

static void allow_longer(struct sim_call *call) {
    sim_waive_if(call, call->request_length > stated_length(call), SIM_BAD_LENGTH);
}

static void allow_shorter(struct sim_call *call) {
    sim_waive_if(call, call->request_length < stated_length(call), SIM_BAD_LENGTH);
}

static void allow_one_dword_less(struct sim_call *call) {
    sim_waive_if(call, call->request_length + 4 == stated_length(call), SIM_BAD_LENGTH);
}

static void unknown_writes_fail(struct sim_call *call) {
    if (call->result == SIM_UNKNOWN_FUNCTION && sim_get8(call, 1) >= 0x80)
        call->result = SIM_FAILED;
}

static void refuse_sas11_request(struct sim_call *call) {
    sim_refuse_if(call, call->function->in_sas11 && !sim_get8(call, 2) && !sim_get8(call, 3),
                  SIM_BAD_LENGTH);
}

static void refuse_allocation_alone(struct sim_call *call) {
    sim_refuse_if(call,
                  call->function->in_sas11 && call->function->request_dwords > 0 &&
                      sim_get8(call, 2) && !sim_get8(call, 3),
                  SIM_BAD_LENGTH);
}

static void refuse_small_allocation(struct sim_call *call) {
    if (sim_accepted(call) && sim_get8(call, 2) != 0 &&
        4 + 4 * (size_t)sim_get8(call, 2) < call->response_length) {
        call->result = SIM_FAILED;
        sim_respond(call, 0);
    }
}

static void answer_instead(struct sim_call *call) {
    if (sim_has_fault(call, call->quirk->a))
        call->faults = SIM_FAULT(call->quirk->b);
}

static void note_and_waive(struct sim_call *call) {
    call->silent = sim_has_fault(call, call->quirk->a);
    sim_hook_waive(call);
}

/* `a` is the bits of the CRC that it compares. */
static void compare_part_of_crc(struct sim_call *call) {
    uint32_t difference = sim_crc(call->request, call->request_length);
    for (size_t i = 0; i < 4; i++)
        difference ^= (uint32_t)call->request[call->request_length + i] << (8 * i);
    sim_waive_if(call, !(difference & call->quirk->a), SIM_DROP_CRC);
}

static void zero_crc_means_none(struct sim_call *call) {
    const uint8_t *crc = call->request + call->request_length;
    sim_waive_if(call, !(crc[0] | crc[1] | crc[2] | crc[3]), SIM_DROP_CRC);
}

static void answer_runts(struct sim_call *call) {
    if (call->request_length < 4)
        call->faults = SIM_FAULT(SIM_BAD_LENGTH);
}

static void answer_oversize(struct sim_call *call) {
    sim_waive_if(call, call->request_length > 1028 && call->request_length + 4 <= call->quirk->a,
                 SIM_DROP_SIZE);
}

static void ignore_type_bit_0(struct sim_call *call) {
    sim_waive_if(call, call->request[0] == 0x41, SIM_DROP_TYPE);
}

static void drop_the_next_too(struct sim_call *call) {
    bool deaf = *call->scratch;
    *call->scratch = sim_has_fault(call, call->quirk->a);
    call->faults |= sim_fault_if(deaf, SIM_DROP_TYPE);
}

static void stay_silent_on(struct sim_call *call) {
    call->silent |= call->result == call->quirk->a;
}

static void refuse_no_operation(struct sim_call *call) {
    sim_refuse_if(call, sim_get8(call, call->quirk->a) == 0, SIM_FAILED);
}

/* As if the allocation counted the header and the CRC too. */
static void want_two_dwords(struct sim_call *call) {
    sim_refuse_if(call, sim_get8(call, 2) == 1, SIM_FAILED);
}

const struct sim_quirk sas2_request_defects[] = {
    IN_MANUFACTURER("fails", "function.accepted", "always gets 02h", .checked = sim_hook_refuse,
                    .a = SIM_FAILED),
    IN_CONFIGURE("needs-an-update", "function.accepted", "fails without an update bit",
                 .checked = refuse_no_operation, .a = 8),
    IN_PHY_CONTROL("needs-an-operation", "function.accepted", "fails for operation 0",
                   .checked = refuse_no_operation, .a = 10),

    {"unknown-function-accepted", "framing.unknown-function", "an unknown function is accepted",
     WAIVES(SIM_UNKNOWN_FUNCTION)},
    {"unknown-function-fails", "framing.unknown-function", "an unknown function gets 02h",
     ANSWERS(SIM_UNKNOWN_FUNCTION, SIM_FAILED)},
    {"unknown-write-fails", "framing.unknown-function", "an unknown function from 80h up gets 02h",
     .handled = unknown_writes_fail},

    IN_ALL_AND(IN_EACH_WRITE, "ignores-length", "framing.request-length", "ignores REQUEST LENGTH",
               .checked = allow_any_length),
    IN_EACH_REPORT("ignores-length", "framing.request-length", "ignores REQUEST LENGTH",
                   .checked = allow_any_length),
    IN_ALL("allows-padding", "framing.request-length", "takes a frame longer than it says",
           .checked = allow_longer),
    IN_ALL("allows-truncation", "framing.request-length", "takes a frame shorter than it says",
           .checked = allow_shorter),
    IN_ALL("counts-crc-as-data", "framing.request-length", "takes a frame one dword short",
           .checked = allow_one_dword_less),
    IN_ALL("bad-length-fails", "framing.request-length", "gives 02h for a wrong length",
           ANSWERS(SIM_BAD_LENGTH, SIM_FAILED)),

    IN_ALL_AND(IN_DISCOVER, "refuses-sas11", "framing.sas11-accepted",
               "gives 03h if both length bytes are zero", .checked = refuse_sas11_request),
    IN_GENERAL("refuses-sas11", "framing.sas11-accepted", "gives 03h if both length bytes are zero",
               .checked = refuse_sas11_request),
    IN_PHY_CONTROL("refuses-sas11", "framing.sas11-accepted",
                   "gives 03h if both length bytes are zero", .checked = refuse_sas11_request),

    IN_ALL_AND(IN_EACH_REPORT, "refuses-small-allocation", "framing.small-allocation",
               "fails if its response does not fit", .handled = refuse_small_allocation),

    IN_ALL_AND(IN_LOCK, "ignores-crc", "framing.bad-crc-ignored", "is processed with a bad CRC",
               WAIVES(SIM_DROP_CRC)),
    IN_TABLE("ignores-crc", "framing.bad-crc-ignored", "is processed with a bad CRC",
             WAIVES(SIM_DROP_CRC)),
    {"bad-crc-answered", "framing.bad-crc-ignored", "a bad CRC gets 02h", .checked = answer_instead,
     .a = SIM_DROP_CRC, .b = SIM_FAILED},
    {"bad-crc-executed", "framing.bad-crc-ignored",
     "a request with a bad CRC is carried out in silence", .checked = note_and_waive,
     .a = SIM_DROP_CRC},
    {"crc-low-half-compared", "framing.bad-crc-ignored",
     "only the low 16 bits of the CRC are compared", .checked = compare_part_of_crc, .a = 0xFFFF},
    {"crc-high-half-compared", "framing.bad-crc-ignored",
     "only the high 16 bits of the CRC are compared", .checked = compare_part_of_crc,
     .a = 0xFFFF0000},
    {"zero-crc-accepted", "framing.bad-crc-ignored", "a CRC of zero skips the check",
     .checked = zero_crc_means_none},

    {"runt-answered", "framing.bad-size-ignored", "a frame under 8 bytes gets 03h",
     .checked = answer_runts},
    {"oversize-answered", "framing.bad-size-ignored", "a frame over 1032 bytes is answered",
     .checked = answer_oversize, .a = TRANSPORT_MAX_FRAME},
    {"size-limit-omits-crc", "framing.bad-size-ignored", "a frame of 1036 bytes is answered",
     .checked = answer_oversize, .a = 1036},
    {"frame-type-ignored", "framing.bad-type-ignored", "a frame of any type is processed",
     WAIVES(SIM_DROP_TYPE)},
    {"response-taken-as-request", "framing.bad-type-ignored", "a frame of type 41h is processed",
     .checked = ignore_type_bit_0},
    {"bad-type-executed", "framing.bad-type-ignored",
     "a frame of a wrong type is carried out in silence", .checked = note_and_waive,
     .a = SIM_DROP_TYPE},

    {"deaf-after-bad-crc", "framing.answered", "the request after a bad CRC is lost",
     .checked = drop_the_next_too, .a = SIM_DROP_CRC},
    {"deaf-after-bad-size", "framing.answered", "the request after a frame of a bad size is lost",
     .checked = drop_the_next_too, .a = SIM_DROP_SIZE},
    {"unknown-function-silent", "framing.answered", "an unknown function gets no response",
     .sealed = stay_silent_on, .a = SIM_UNKNOWN_FUNCTION},

    IN_ALL("wants-two-dwords", "framing.small-allocation", "fails for an allocation of one dword",
           .checked = want_two_dwords),
    IN_ALL("refuses-allocation-alone", "framing.sas11-accepted",
           "gives 03h for an allocation with REQUEST LENGTH 00h",
           .checked = refuse_allocation_alone, WITH_ROUTES),
    IN_BOTH_ROUTES("refuses-sas11", "framing.sas11-accepted",
                   "gives 03h if both length bytes are zero", .checked = refuse_sas11_request),
    IN_BOTH_ROUTES("wants-two-dwords", "framing.small-allocation",
                   "fails for an allocation of one dword", .checked = want_two_dwords),
    IN_BOTH_ROUTES("ignores-crc", "framing.bad-crc-ignored", "is processed with a bad CRC",
                   WAIVES(SIM_DROP_CRC)),
    IN_BOTH_ROUTES("takes-oversize", "framing.bad-size-ignored", "is answered at any size",
                   WAIVES(SIM_DROP_SIZE)),
    IN_BOTH_ROUTES("ignores-length", "framing.request-length", "ignores REQUEST LENGTH",
                   WAIVES(SIM_BAD_LENGTH)),
    {"sas11-device-ignores-length", "framing.request-length",
     "a SAS-1.1 expander takes a request of any size", WAIVES(SIM_BAD_LENGTH),
     .needs = "personality=sas-1.1"},
    {"hba-target-ignores-length", "framing.request-length",
     "an HBA's SMP target takes a request of any size", WAIVES(SIM_BAD_LENGTH),
     .needs = "personality=hba-target-without-phys"},
    IN_PHY_REPORTS("refuse-sas11", "framing.sas11-accepted",
                   "give 03h if both length bytes are zero", .checked = refuse_sas11_request),
    IN_PHY_REPORTS("ignore-length", "framing.request-length", "ignore REQUEST LENGTH",
                   WAIVES(SIM_BAD_LENGTH)),
    {0},
};
