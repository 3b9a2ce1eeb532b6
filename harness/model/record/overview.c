#include "harness/model/record/overview.h"

#include <inttypes.h>
#include <string.h>

#include "harness/smp/decode.h"
#include "harness/smp/frame.h"
#include "reports/member.h"

/* The first of the longest answers to a function tells the most. */
static void keep_description(struct overview *overview, const struct smp_event *response) {
    const struct smp_function *function =
        response->length < SMP_MIN_FRAME
            ? NULL
            : smp_function_coded(overview->profile, response->bytes[SMP_AT_FUNCTION]);
    if (!function || response->expander || response->masked ||
        response->bytes[SMP_AT_RESULT] != SMP_ACCEPTED ||
        response->length <= overview->longest[function->role])
        return;
    overview->longest[function->role] = response->length;
    identity_take_report(&overview->device,
                         smp_view_frame(&function->response, response->bytes, response->length));
}

static void note_request(struct overview *overview, const struct smp_event *request) {
    overview->exchanges++;
    overview->other_expanders += request->expander != 0;
    if (request->initiator >= TRANSPORT_MAX_INITIATORS)
        return;
    if (request->initiator >= overview->initiator_count)
        overview->initiator_count = request->initiator + 1;
    if (request->initiator_address)
        overview->initiators[request->initiator] = request->initiator_address;
}

void overview_observe(struct overview *overview, const struct smp_event *event) {
    if (event->kind == SMP_EVENT_REQUEST) {
        note_request(overview, event);
    } else if (event->kind == SMP_EVENT_RESPONSE) {
        overview->crc |= event->crc_is_real;
        overview->length |= event->length_is_real;
        keep_description(overview, event);
    }
    overview->exchanges -= event->kind == SMP_EVENT_NOT_SENT && overview->exchanges > 0;
    overview->waited_ms += event->kind == SMP_EVENT_WAIT ? event->value : 0;
    overview->path_failures += event->kind == SMP_EVENT_PATH_FAILED;
}

static json_t *describe_path(const struct overview *overview) {
    json_t *initiators = json_array();
    for (unsigned i = 0; i < overview->initiator_count; i++)
        json_array_append_new(initiators,
                              overview->initiators[i]
                                  ? member_format("%016" PRIx64, overview->initiators[i])
                                  : json_string("unknown"));
    return json_pack("{ss so sb sb s[]}", "transport", "capture", "initiators", initiators, "crc",
                     overview->crc, "length", overview->length, "controls");
}

static void add_notice(json_t *record, const char *what, uint64_t count, const char *consequence) {
    if (count)
        json_array_append_new(member_array(record, "notices"),
                              member_format("%s: %" PRIu64 "; %s", what, count, consequence));
}

void overview_fill_record(const struct overview *overview, json_t *record) {
    json_object_set_new(record, "device", identity_describe(&overview->device));
    if (overview->device.answers && !overview->device.zoning_supported)
        member_append_once(member_array(record, "notices"),
                           "the device reports no zoning, so this is no zoning pass");
    json_object_set_new(record, "path", describe_path(overview));
    member_add(member(record, "summary"), "exchanges", (long long)overview->exchanges);
    member_add(member(record, "summary"), "waited_ms", (long long)overview->waited_ms);
    add_notice(record, "places where packets are missing", overview->gaps,
               "the device's state was learned anew after each");
    add_notice(record, "path failures in the capture", overview->path_failures,
               "they say nothing about conformance");
    add_notice(record, "exchanges with other expanders", overview->other_expanders,
               "only their framing was judged");
}
