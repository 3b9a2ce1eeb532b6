#include "tests/fuzz/simulator.h"

#include "harness/cli/device/sim_target.h"
#include "harness/smp/build.h"
#include "tests/fuzz/fuzz.h"
#include "transports/sim/catalogue.h"

enum step {
    STEP_WAIT,
    STEP_PRESENCE,
    STEP_POWER_CYCLE,
    STEP_RAW_FRAME,
    STEP_KINDS = 16, /* the rest send a function of the profile */
};

enum damage {
    DAMAGE_BYTE_COUNT = 0x0f,
    DAMAGE_FAR_BYTES = 0x10,
    DAMAGE_LENGTH = 0x20,
    DAMAGE_CRC = 0xc0,
};

uint8_t fuzz_take(struct fuzz_input *input) {
    if (input->left == 0)
        return 0;
    input->left--;
    return *input->bytes++;
}

static size_t take_position(struct fuzz_input *input) {
    size_t high = fuzz_take(input);
    return (high << 8 | fuzz_take(input)) % SMP_FRAME_CAPACITY;
}

void fuzz_simulator_start(struct session *session, unsigned choice) {
    const struct smp_profile *profile = fuzz_profile(choice % 4);
    const struct sim_quirk *defect = sim_defect_at(profile->name, choice / 16 % 256);
    char settings[160] = "";
    if (choice / 4 % 4 == 1 && sim_personality_at(profile->name, 0))
        snprintf(settings, sizeof settings, "mix=%u", choice / 16);
    else if (choice / 4 % 4 == 2 && defect)
        snprintf(settings, sizeof settings, "fault=%s", defect->name);
    struct problem problem;
    struct transport *transport = sim_target_open(settings, profile, &problem);
    if (!transport)
        transport = sim_target_open("", profile = fuzz_profile(0), &problem);
    REQUIRE(transport != NULL);
    /* A simulator without a clock to move would sleep. */
    transport->controls |= TRANSPORT_WAIT;
    session_start(session, transport, profile, CONSENT_ALL);
}

const struct transport_ops *fuzz_simulator_start_behind(
    struct session *session, struct fuzz_input *input,
    enum transport_status (*exchange)(struct transport *, struct transport_exchange *,
                                      struct problem *)) {
    static struct transport_ops wrapped;
    fuzz_simulator_start(session, (unsigned)take_position(input));
    const struct transport_ops *own = session->transport->ops;
    wrapped = *own;
    wrapped.exchange = exchange;
    session->transport->ops = &wrapped;
    return own;
}

void fuzz_damage(struct fuzz_input *input, struct smp_frame *frame) {
    unsigned damage = fuzz_take(input);
    memset(frame->bytes + frame->length, 0, sizeof frame->bytes - frame->length);
    if (damage & DAMAGE_LENGTH)
        frame->length = take_position(input);
    for (unsigned i = 0; i < (damage & DAMAGE_BYTE_COUNT); i++) {
        size_t position = damage & DAMAGE_FAR_BYTES ? take_position(input) : fuzz_take(input);
        frame->bytes[position] = fuzz_take(input);
    }
    if ((damage & DAMAGE_CRC) != DAMAGE_CRC)
        smp_frame_seal(frame);
}

static void build_raw(struct fuzz_input *input, struct smp_frame *frame) {
    size_t length = take_position(input);
    for (frame->length = 0; frame->length < length && input->left > 0;)
        frame->bytes[frame->length++] = fuzz_take(input);
}

static void build_function(struct fuzz_input *input, const struct smp_profile *profile,
                           struct smp_frame *frame) {
    uint8_t code = fuzz_take(input);
    const struct smp_function *function = smp_function_coded(profile, code);
    if (!function)
        function = &profile->functions[code % profile->function_count];
    smp_build_start(frame, profile, function);
    const struct smp_list *list = function->request.list;
    if (list) {
        unsigned shape = fuzz_take(input);
        size_t stride = (size_t)list->formats[0].bytes << (list->dwords_field ? shape / 128 : 0);
        smp_build_list(frame, profile, function, shape % 128, stride);
    }
}

void fuzz_step(struct fuzz_input *input, struct session *session) {
    static struct exchange exchange;
    unsigned step = fuzz_take(input);
    switch (step % STEP_KINDS) {
    case STEP_WAIT:
        session_wait(session, 1U << fuzz_take(input) % 24);
        return;
    case STEP_PRESENCE:
        session_set_presence(session, step / STEP_KINDS % 2);
        return;
    case STEP_POWER_CYCLE:
        session_power_cycle(session);
        return;
    case STEP_RAW_FRAME:
        build_raw(input, &exchange.request);
        break;
    default:
        build_function(input, session->profile, &exchange.request);
    }
    fuzz_damage(input, &exchange.request);
    exchange.initiator = step / STEP_KINDS % session->transport->initiator_count;
    session_exchange(session, &exchange);
}
