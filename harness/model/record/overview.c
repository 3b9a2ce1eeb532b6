#include "harness/model/record/overview.h"

#include <inttypes.h>
#include <string.h>

#include "harness/smp/decode.h"
#include "harness/smp/frame.h"
#include "reports/member.h"

enum source {
    GENERAL,
    MANUFACTURER,
    DISCOVER,
};

/* These have the same codes in every profile. */
static const uint8_t source_codes[OVERVIEW_SOURCES] = {0x00, 0x01, 0x10};

static void keep_description(struct overview *overview, const struct smp_event *response) {
    if (response->length < SMP_MIN_FRAME || response->expander || response->masked ||
        response->bytes[SMP_AT_RESULT] != SMP_ACCEPTED)
        return;
    size_t length = response->length - SMP_CRC_BYTES;
    length = length < OVERVIEW_KEPT_BYTES ? length : OVERVIEW_KEPT_BYTES;
    for (size_t i = 0; i < OVERVIEW_SOURCES; i++)
        if (response->bytes[SMP_AT_FUNCTION] == source_codes[i] &&
            length > overview->kept_lengths[i]) {
            memcpy(overview->kept[i], response->bytes, length);
            overview->kept_lengths[i] = length;
        }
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

static struct smp_view view_of(const struct overview *overview, enum source source) {
    const struct smp_function *function =
        smp_function_coded(overview->profile, source_codes[source]);
    return (struct smp_view){overview->kept[source], overview->kept_lengths[source],
                             function->response.fields};
}

static void copy_text(json_t *device, struct smp_view view, const char *name) {
    const struct smp_field *field = smp_field_named(view.fields, name);
    char text[SMP_VALUE_SIZE];
    if (smp_view_holds(view, field) && *smp_format_field(view, field, text))
        member_set_text(device, name, text);
}

static void describe_device(const struct overview *overview, json_t *record) {
    json_t *device = member(record, "device");
    struct smp_view general = view_of(overview, GENERAL);
    uint64_t value = 0;
    copy_text(device, view_of(overview, DISCOVER), "address");
    copy_text(device, view_of(overview, MANUFACTURER), "vendor");
    copy_text(device, view_of(overview, MANUFACTURER), "product");
    copy_text(device, view_of(overview, MANUFACTURER), "revision");
    if (smp_read_named(general, "number_of_phys", &value))
        member_add(device, "phys", (long long)value);
    if (!smp_read_named(general, "zoning_supported", &value))
        return;
    json_object_set_new(device, "zoning_supported", json_boolean(value));
    if (!value) {
        member_append_once(member_array(record, "notices"),
                           "the device reports no zoning, so this is no zoning pass");
        return;
    }
    smp_read_named(general, "number_of_zone_groups", &value);
    member_add(device, "zone_groups", FEWEST_GROUPS << (value == 1));
    smp_read_named(general, "zoning_enabled", &value);
    json_object_set_new(device, "zoning_enabled", json_boolean(value));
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
    describe_device(overview, record);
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
