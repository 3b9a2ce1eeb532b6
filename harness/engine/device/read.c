#include "harness/engine/device/read.h"

#include <string.h>

static unsigned read_saving_support(struct smp_view view) {
    return (view_value(view, "saving_permission_table_supported") ? PART_TABLE : 0) |
           (view_value(view, "saving_phy_information_supported") ? PART_PHYS : 0) |
           (view_value(view, "saving_zoning_enabled_supported") ? PART_ENABLED : 0) |
           (view_value(view, "saving_password_supported") ? PART_PASSWORD : 0);
}

static void read_settings(const struct query *report, struct setting_values *settings) {
    const struct smp_profile *profile = report->channel->session->profile;
    for (size_t i = 0; i < profile->setting_count; i++)
        if (profile->settings[i].report == report->function->name &&
            smp_read(report->response, profile->settings[i].shown, &settings->values[i]))
            settings->read |= 1U << i;
}

bool zoning_read_general(struct channel *channel, struct zoning_general *general) {
    struct query query;
    query_start(&query, channel, 0, "report_general");
    query_send(&query);
    struct smp_view view = query.response;
    const char *last_field = channel->session->is_sas11 ? "number_of_phys" : "active_zone_manager";
    *general = (struct zoning_general){
        .read = smp_view_holds(view, smp_field_named(view.fields, last_field)),
        .takes_routes = view_value(view, "externally_configurable_route_table"),
        .supported = view_value(view, "zoning_supported"),
        .enabled = view_value(view, "zoning_enabled"),
        .locked = view_value(view, "zone_locked"),
        .presence_supported = view_value(view, "physical_presence_supported"),
        .presence = view_value(view, "physical_presence_asserted"),
        .saving = view_value(view, "saving"),
        .can_save = read_saving_support(view),
        .phys = (unsigned)view_value(view, "number_of_phys"),
        .groups = view_value(view, "number_of_zone_groups") == 1 ? 256 : 128,
        .inactivity_limit = (unsigned)view_value(view, "inactivity_limit"),
        .route_indexes = (unsigned)view_value(view, "route_indexes"),
        .manager = view_value(view, "active_zone_manager"),
    };
    read_settings(&query, &general->settings);
    return general->read;
}

bool zoning_read_password(struct channel *channel, enum value_set set,
                          struct zoning_password *password) {
    password->known = false;
    for (unsigned i = 0; !password->known && i < channel->session->transport->initiator_count;
         i++) {
        struct query query;
        query_start(&query, channel, i, "report_zone_manager_password");
        query_set(&query, "report_type", set);
        query_send(&query);
        const uint8_t *bytes =
            smp_read_bytes(query.response, smp_field_named(query.response.fields, "password"));
        password->known = bytes != NULL;
        if (bytes)
            memcpy(password->bytes, bytes, SMP_PASSWORD_BYTES);
    }
    return password->known;
}

bool zoning_read_all(struct channel *channel, struct zoning_state *state,
                     struct table_access *access, struct problem *problem) {
    struct zoning_general *general = &state->general;
    *state = (struct zoning_state){0};
    zoning_read_general(channel, general);
    int unread_phy = -1;
    for (unsigned phy = 0; phy < general->phys; phy++)
        if (!zoning_read_phy(channel, phy, &state->phys[phy]) && unread_phy < 0)
            unread_phy = (int)phy;
    if (!general->read)
        return problem_set(problem, "REPORT GENERAL does not give the zoning state");
    if (!general->supported)
        return true;
    if (!zoning_find_table_access(channel, general->groups, access, &state->tables[VALUES_CURRENT]))
        return problem_set(problem, "the permission table does not read back whole and consistent");
    general->groups = access->groups;
    zoning_read_table_twice(channel, *access, VALUES_SAVED, &state->tables[VALUES_SAVED]);
    return unread_phy < 0 ||
           problem_set(problem, "DISCOVER does not give the zone group of phy %d", unread_phy);
}
