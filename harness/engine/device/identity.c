#include "harness/engine/device/identity.h"

#include <inttypes.h>

#include "transports/base/printable.h"

/* False if that initiator cannot send, as when an exerciser has detached it. */
static bool read_general(struct channel *channel, unsigned initiator, struct identity *identity) {
    struct query query;
    query_start(&query, channel, initiator, "report_general");
    identity->answers = query_send_in_any_form(&query);
    if (!identity->answers)
        return query.status != SESSION_UNSUPPORTED;
    struct smp_view general = query.response;
    identity->phys = (unsigned)view_value(general, "number_of_phys");
    identity->long_response = view_value(general, "long_response");
    identity->zoning_is_stated = smp_field_named(general.fields, "zoning_supported");
    identity->zoning_supported = view_value(general, "zoning_supported");
    identity->zoning_enabled = view_value(general, "zoning_enabled");
    identity->zone_groups = view_value(general, "number_of_zone_groups") == 1 ? 256 : 128;
    return true;
}

static void copy_text(struct smp_view view, const char *name, char *text, size_t capacity) {
    const struct smp_field *field = smp_field_named(view.fields, name);
    const uint8_t *bytes = smp_read_bytes(view, field);
    size_t length = bytes ? field->bits / 8U : 0;
    while (length > 0 && (bytes[length - 1] == ' ' || bytes[length - 1] == '\0'))
        length--;
    if (length > 0)
        printable_copy(text, capacity, bytes, length);
}

static void read_manufacturer(struct channel *channel, unsigned initiator,
                              struct identity *identity) {
    struct query query;
    query_start(&query, channel, initiator, "report_manufacturer_information");
    if (!query_send_in_any_form(&query))
        return;
    copy_text(query.response, "vendor", identity->vendor, sizeof identity->vendor);
    copy_text(query.response, "product", identity->product, sizeof identity->product);
    copy_text(query.response, "revision", identity->revision, sizeof identity->revision);
}

/* Any phy tells the expander's own address, but many may be vacant or hidden. */
static uint64_t read_address(struct channel *channel, unsigned initiator, unsigned phys) {
    for (unsigned phy = 0; phy < phys; phy++) {
        struct query query;
        query_start(&query, channel, initiator, "discover");
        query_set(&query, "phy", phy);
        query_set(&query, "ignore_zone_group", 1);
        if (query_send_in_any_form(&query))
            return view_value(query.response, "address");
        if (query.result < 0)
            break;
    }
    return 0;
}

bool identity_read(struct channel *channel, struct identity *identity) {
    *identity = (struct identity){0};
    unsigned initiator = 0;
    while (!read_general(channel, initiator, identity) &&
           initiator + 1 < channel->session->transport->initiator_count)
        initiator++;
    read_manufacturer(channel, initiator, identity);
    identity->address = channel->expander;
    if (!identity->address)
        identity->address = read_address(channel, initiator, identity->phys ? identity->phys : 1);
    return channel->failure == SESSION_OK;
}

static bool knows(struct channel *channel, const char *function) {
    struct query query;
    query_start(&query, channel, 0, function);
    query_send(&query);
    return query.result >= 0 && !query_got(&query, "UNKNOWN_SMP_FUNCTION");
}

bool identity_looks_ratified(struct channel *channel, const struct smp_profile *sas2) {
    struct session *session = channel->session;
    const struct smp_profile *profile = session->profile;
    smp_violation_sink *on_violation = session->on_violation;
    session->profile = sas2;
    session->on_violation = NULL;
    bool ratified =
        knows(channel, "report_zone_permission_table") || knows(channel, "discover_list");
    session->profile = profile;
    session->on_violation = on_violation;
    return ratified;
}

const char *identity_why_no_zoning(const struct identity *identity) {
    return identity->long_response ? "the expander does not support zoning"
                                   : "this is a SAS-1.1 expander, which has no zoning";
}

json_t *identity_address_json(uint64_t address) {
    return json_sprintf("%016" PRIx64, address);
}

static void set_text(json_t *object, const char *key, const char *text) {
    if (*text)
        json_object_set_new(object, key, json_string(text));
}

json_t *identity_describe(const struct identity *identity) {
    json_t *device = json_object();
    if (identity->address)
        json_object_set_new(device, "address", identity_address_json(identity->address));
    set_text(device, "vendor", identity->vendor);
    set_text(device, "product", identity->product);
    set_text(device, "revision", identity->revision);
    if (identity->answers)
        json_object_set_new(device, "phys", json_integer(identity->phys));
    if (identity->zoning_is_stated)
        json_object_set_new(device, "zoning_supported", json_boolean(identity->zoning_supported));
    if (identity->zoning_supported) {
        json_object_set_new(device, "zone_groups", json_integer(identity->zone_groups));
        json_object_set_new(device, "zoning_enabled", json_boolean(identity->zoning_enabled));
    }
    return device;
}
