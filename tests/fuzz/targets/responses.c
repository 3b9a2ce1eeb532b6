/* A simulator's responses, damaged, to the framing checks, the decoder, the model and the mask. */
#include "harness/engine/framing.h"
#include "harness/model/model.h"
#include "harness/smp/decode.h"
#include "reports/capture/mask.h"
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/simulator.h"
#include "tests/support/catalogue.h"
#include <stdlib.h>
#include <string.h>

static const struct transport_ops *simulator;
static struct fuzz_input input;

struct judges {
    const struct smp_profile *profile;
    struct mask *mask;
    struct model *model; /* NULL for a profile that it does not cover */
    struct smp_event request;
    uint8_t *request_bytes;
};

static enum transport_status exchange_with_damage(struct transport *transport,
                                                  struct transport_exchange *exchange,
                                                  struct problem *problem) {
    static struct smp_frame frame;
    bool answered = simulator->exchange(transport, exchange, problem) == TRANSPORT_OK;
    frame.length = answered ? exchange->response_length : 0;
    memcpy(frame.bytes, exchange->response, frame.length);
    fuzz_damage(&input, &frame);
    memcpy(exchange->response, frame.bytes, sizeof frame.bytes);
    exchange->response_length = frame.length;
    exchange->length_known = fuzz_take(&input) < 0xf0;
    return frame.length > 0 ? TRANSPORT_OK : TRANSPORT_NO_RESPONSE;
}

static void format_fields(struct smp_view view) {
    char text[SMP_VALUE_SIZE];
    for (const struct smp_field *field = view.fields; field && field->name; field++)
        smp_format_field(view, field, text);
}

static void decode(const struct smp_profile *profile, const struct smp_event *event) {
    const struct smp_function *function =
        event->length > 1 ? smp_function_coded(profile, event->bytes[SMP_AT_FUNCTION]) : NULL;
    if (!function)
        return;
    const struct smp_layout *layout =
        event->kind == SMP_EVENT_REQUEST ? &function->request : &function->response;
    struct smp_view frame = smp_view_frame(layout, event->bytes, event->length);
    format_fields(frame);
    struct smp_descriptors list;
    if (!smp_read_list(layout, frame, &list))
        return;
    for (size_t i = 0; i < list.whole; i++) {
        struct smp_view descriptor = smp_descriptor_at(&list, i);
        REQUIRE(descriptor.bytes + descriptor.length <= frame.bytes + frame.length);
        format_fields(descriptor);
    }
}

static void take_violation(void *context, const struct smp_violation *violation) {
    (void)context;
    REQUIRE(*violation->requirement && strlen(violation->got) < sizeof violation->got);
}

static void take_finding(void *context, const struct model_finding *finding) {
    take_violation(context, &finding->violation);
    REQUIRE(finding->due.result_count <= MODEL_MOST_RESULTS);
}

static void observe(void *context, const struct smp_event *original) {
    struct judges *judges = context;
    struct smp_event event = *original;
    uint8_t *copy = fuzz_copy(event.length ? event.bytes : (const uint8_t *)"", event.length);
    event.bytes = copy;
    mask_event(judges->mask, &event);
    if (judges->model)
        model_observe(judges->model, &event);
    if (event.kind == SMP_EVENT_REQUEST || event.kind == SMP_EVENT_RESPONSE)
        decode(judges->profile, &event);
    if (event.kind == SMP_EVENT_RESPONSE || event.kind == SMP_EVENT_NO_RESPONSE)
        framing_check(judges->profile, &judges->request, &event, take_violation, NULL);
    if (event.kind != SMP_EVENT_REQUEST) {
        free(copy);
        return;
    }
    free(judges->request_bytes);
    judges->request_bytes = copy;
    judges->request = event;
}

/* Loading a catalogue would be most of the time of each input. */
static const struct dialect *dialect_of(const struct smp_profile *profile) {
    static struct smp_profile profiles[8];
    static struct dialect *dialects[8];
    size_t i = 0;
    while (strcmp(smp_profile_name(i), profile->name) != 0)
        i++;
    if (!dialects[i]) {
        profiles[i] = *profile;
        dialects[i] = catalogue_dialect(&profiles[i]);
    }
    return dialects[i];
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static struct session session;
    input = (struct fuzz_input){data, size};
    simulator = fuzz_simulator_start_behind(&session, &input, exchange_with_damage);
    struct judges judges = {session.profile, mask_new(session.profile)};
    if (session.profile->is_modelled)
        judges.model = model_new(dialect_of(session.profile), take_finding, NULL);
    session_observe(&session, (struct session_observer){observe, &judges});
    while (input.left > 0)
        fuzz_step(&input, &session);
    simulator->close(session.transport);
    if (judges.model)
        free(judges.model);
    mask_free(judges.mask);
    free(judges.request_bytes);
    return 0;
}
