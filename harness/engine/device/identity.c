#include "harness/engine/device/identity.h"

#include <inttypes.h>

#include "harness/engine/device/read.h"
#include "transports/base/printable.h"

static void copy_text(struct smp_view report, const char *name, char text[SMP_VALUE_SIZE]) {
    const struct smp_field *field = smp_field_named(report.fields, name);
    if (smp_view_holds(report, field))
        smp_format_field(report, field, text);
}

void identity_take_report(struct identity *identity, struct smp_view report) {
    copy_text(report, "vendor", identity->vendor);
    copy_text(report, "product", identity->product);
    copy_text(report, "revision", identity->revision);
    smp_read_named(report, "address", &identity->address);
    if (!smp_view_holds(report, smp_field_named(report.fields, "number_of_phys")))
        return;
    identity->answers = true;
    identity->phys = (unsigned)view_value(report, "number_of_phys");
    identity->enclosure = view_value(report, "enclosure_identifier");
    identity->long_response = view_value(report, "long_response");
    identity->zoning_is_stated = smp_field_named(report.fields, "zoning_supported");
    identity->zoning_supported = view_value(report, "zoning_supported");
    identity->zoning_enabled = view_value(report, "zoning_enabled");
    identity->zone_groups =
        view_value(report, "number_of_zone_groups") == 1 ? MOST_GROUPS : FEWEST_GROUPS;
}

/* False if that initiator cannot send, as when an exerciser has detached it. */
static bool read_general(struct channel *channel, unsigned initiator, struct identity *identity) {
    struct query query;
    query_start(&query, channel, initiator, "report_general");
    query_send_in_any_form(&query);
    identity_take_report(identity, query.response);
    if (!channel->expander)
        channel->session->is_sas11 = identity->zoning_is_stated && !identity->long_response &&
                                     !identity->zoning_supported &&
                                     query.response.bytes[SMP_AT_LENGTH] == 0;
    return identity->answers || query.status != SESSION_UNSUPPORTED;
}

/* Any phy tells the expander's own address, but many may be vacant or hidden. */
static uint64_t read_address(struct query *query, struct channel *channel, unsigned initiator,
                             unsigned phys) {
    for (unsigned phy = 0; phy < phys; phy++) {
        query_start(query, channel, initiator, "discover");
        query_set(query, "phy", phy);
        query_set(query, "ignore_zone_group", 1);
        if (query_send_in_any_form(query) || query->result < 0 ||
            query_got(query, "PHY_DOES_NOT_EXIST"))
            break;
    }
    return view_value(query->response, "address");
}

/* An expander has the sender, or another expander, on some phy. An HBA is the sender itself. */
static bool is_hba(struct channel *channel, const struct identity *identity) {
    if (identity->address &&
        transport_has_initiator(channel->session->transport, identity->address))
        return true;
    for (unsigned id = 0; id < identity->phys; id++) {
        struct zoning_phy phy;
        zoning_read_phy(channel, id, &phy);
        if (phy.has_initiator || phy.has_expander)
            return false;
    }
    return true;
}

bool identity_read(struct channel *channel, struct identity *identity) {
    *identity = (struct identity){0};
    unsigned initiator = 0;
    while (!read_general(channel, initiator, identity) &&
           initiator + 1 < channel->session->transport->initiator_count)
        initiator++;
    struct query query;
    query_start(&query, channel, initiator, "report_manufacturer_information");
    query_send_in_any_form(&query);
    identity_take_report(identity, query.response);
    identity->address = channel->expander;
    if (!identity->address)
        identity->address =
            read_address(&query, channel, initiator, identity->phys ? identity->phys : 1);
    if (!channel->expander)
        channel->session->is_hba = identity->is_hba =
            identity->zoning_is_stated && !identity->zoning_supported && is_hba(channel, identity);
    return channel->failure == SESSION_OK;
}

enum transport_status identity_find_address(struct transport *path,
                                            const struct smp_profile *profile, uint64_t *address,
                                            struct problem *problem) {
    struct transport before = *path;
    struct session session;
    session_start(&session, path, profile, 0);
    session.restoring = true; /* after a power cycle, the restore needs this path back */
    path->log = before.log;
    path->log_context = before.log_context;
    struct query query;
    *address = read_address(&query, &(struct channel){&session}, 0, UINT8_MAX);
    *problem = session.problem;
    if (query.status == SESSION_OK)
        problem_set(problem, "DISCOVER gives no SAS address");
    if (query.status != SESSION_NO_RESPONSE)
        return query.status == SESSION_OK ? TRANSPORT_OK : TRANSPORT_FAILED;
    problem_set_path(problem, "the expander does not answer DISCOVER");
    return TRANSPORT_NO_RESPONSE;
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
    if (identity->is_hba)
        json_object_set_new(device, "hba", json_true());
    if (identity->zoning_supported) {
        json_object_set_new(device, "zone_groups", json_integer(identity->zone_groups));
        json_object_set_new(device, "zoning_enabled", json_boolean(identity->zoning_enabled));
    }
    return device;
}
