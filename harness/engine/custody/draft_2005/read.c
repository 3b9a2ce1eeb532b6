/* Reading the zoning of every expander that trusted links lead to. */
#include <inttypes.h>
#include <string.h>

#include "harness/engine/custody/draft_2005/subsystem.h"
#include "transports/domain.h"

enum {
    FEWEST_ZONES = 3,
};

void subsystem_query(struct query *query, struct dut *dut, size_t member, unsigned initiator,
                     const char *function) {
    const struct subsystem *subsystem = dut->state;
    query_start(query, &dut->channel, initiator, function);
    query->exchange.expander = member == 0 ? 0 : subsystem->members[member].address;
}

static void start(struct query *query, struct dut *dut, size_t index, const char *function) {
    subsystem_query(query, dut, index, ((struct subsystem *)dut->state)->initiator, function);
}

static bool read_phy(struct query *query, struct dut *dut, size_t index, unsigned id,
                     struct member_phy *phy) {
    start(query, dut, index, "discover");
    query_set(query, "phy", id);
    query_set(query, "no_zone_masking", 1);
    if (!query_send(query))
        return query_got(query, "PHY_VACANT");
    struct smp_view view = query->response;
    uint64_t type = view_value(view, "attached_device_type");
    *phy = (struct member_phy){
        .zone = {(uint8_t)view_value(view, "group"),
                 (uint8_t)view_value(view, "supervising_priority"),
                 (uint8_t)view_value(view, "trusted"), (uint8_t)view_value(view, "source_check")},
        .violation = view_value(view, "zone_violation"),
        .has_host = type == END_DEVICE && view_value(view, "attached_smp_initiator"),
        .has_expander = type > END_DEVICE,
        .attached = type ? view_value(view, "attached_address") : 0,
    };
    return smp_view_holds(view, smp_field_named(view.fields, "group"));
}

static bool read_rows(struct query *query, struct dut *dut, size_t index, unsigned first,
                      unsigned end, struct member *member) {
    while (first < end) {
        struct smp_descriptors list;
        start(query, dut, index, "report_zone_permission");
        query_set(query, "first_group", first);
        query_set(query, "most_descriptors",
                  end - first < SUBSYSTEM_MOST_ROWS ? end - first : SUBSYSTEM_MOST_ROWS);
        if (!query_send(query) ||
            !smp_read_list(&query->function->response, query->response, &list) || list.whole == 0)
            return false;
        member->updating = view_value(query->response, "configuring");
        for (size_t i = 0; i < list.whole && first < end; i++)
            memcpy(member->rows[first++], smp_descriptor_at(&list, i).bytes, SUBSYSTEM_ROW_BYTES);
    }
    return true;
}

static bool read_member(struct query *query, struct dut *dut, size_t index, struct member *member) {
    start(query, dut, index, "report_general");
    if (!query_send(query))
        return false;
    unsigned zones = (unsigned)view_value(query->response, "number_of_zones");
    member->zones = zones < SUBSYSTEM_GROUPS ? zones : SUBSYSTEM_GROUPS;
    member->phy_count = (unsigned)view_value(query->response, "number_of_phys");
    member->priority = (unsigned)view_value(query->response, "supervising_priority");
    if (zones < FEWEST_ZONES)
        return true;
    for (unsigned phy = 0; phy < member->phy_count; phy++)
        if (!read_phy(query, dut, index, phy, &member->phys[phy]))
            return false;
    return read_rows(query, dut, index, 0, member->zones - 1, member) &&
           read_rows(query, dut, index, SUBSYSTEM_LAST_GROUP, SUBSYSTEM_GROUPS, member);
}

bool subsystem_read_member(struct dut *dut, size_t index, struct member *member,
                           char outcome[QUERY_OUTCOME_SIZE]) {
    struct query query;
    uint64_t address = ((struct subsystem *)dut->state)->members[index].address;
    memset(member, 0, sizeof *member);
    member->address = address;
    if (read_member(&query, dut, index, member))
        return true;
    query_outcome(&query, outcome);
    return false;
}

/* An initiator whose address is unknown is taken on trial if it may read the table. */
static bool find_supervisor(struct dut *dut) {
    struct subsystem *subsystem = dut->state;
    const struct transport *transport = dut->channel.session->transport;
    struct query query;
    start(&query, dut, 0, "report_general");
    query_send(&query);
    subsystem->supervisor = view_value(query.response, "active_supervisor");
    if (view_value(query.response, "number_of_zones") < FEWEST_ZONES) {
        dut_obstruct(dut, CUSTODY_NOT_ASKED, "", "the expander reports no zones");
        return false;
    }
    for (unsigned i = 0; subsystem->supervisor && i < transport->initiator_count; i++) {
        subsystem->initiator = i;
        if (transport->initiators[i] == subsystem->supervisor)
            return true;
        start(&query, dut, 0, "report_zone_permission");
        if (transport->initiators[i] == 0 && query_send(&query))
            return true;
    }
    dut_obstruct(
        dut, CUSTODY_OBSTACLE, "give this initiator's phys the highest supervising priority",
        "only the active supervisor may write, and that is %016" PRIx64, subsystem->supervisor);
    return false;
}

static bool add_neighbours(struct subsystem *subsystem, const struct member *member) {
    for (const struct member_phy *phy = member->phys; phy < member->phys + member->phy_count;
         phy++) {
        bool is_new = phy->has_expander && phy->zone.trusted && phy->attached;
        for (size_t i = 0; i < subsystem->count; i++)
            is_new &= subsystem->members[i].address != phy->attached;
        if (is_new && subsystem->count == SUBSYSTEM_MOST_EXPANDERS)
            return false;
        if (is_new)
            subsystem->members[subsystem->count++].address = phy->attached;
    }
    return true;
}

unsigned subsystem_found_rank(const struct subsystem *subsystem) {
    unsigned rank = 0;
    for (size_t i = 0; i < subsystem->count; i++)
        for (unsigned id = 0; id < subsystem->members[i].phy_count; id++) {
            const struct member_phy *phy = &subsystem->members[i].phys[id];
            if (phy->attached == subsystem->supervisor && phy->zone.priority > rank)
                rank = phy->zone.priority;
        }
    return rank;
}

void subsystem_snapshot(struct dut *dut) {
    struct subsystem *subsystem = dut->state;
    bool reaches_others = domain_capabilities(dut->channel.session->transport) & DOMAIN_EXPANDERS;
    char outcome[QUERY_OUTCOME_SIZE];
    subsystem->members[subsystem->count++].address = dut->identity.address;
    if (!find_supervisor(dut))
        return;
    for (size_t i = 0; i < subsystem->count; i++) {
        struct member *member = &subsystem->members[i];
        if (!subsystem_read_member(dut, i, member, outcome)) {
            dut_obstruct(dut, CUSTODY_MISBEHAVIOUR, "",
                         "the zoning of expander %016" PRIx64 " cannot be read whole: %s",
                         member->address, outcome);
            return;
        }
        if (reaches_others && !add_neighbours(subsystem, member)) {
            dut_obstruct(dut, CUSTODY_OBSTACLE, "", "the domain has more than %d zoning expanders",
                         SUBSYSTEM_MOST_EXPANDERS);
            return;
        }
    }
    subsystem->rank = subsystem_found_rank(subsystem);
    if (subsystem->rank == 0)
        dut_obstruct(dut, CUSTODY_OBSTACLE, "test the expander that the supervisor is attached to",
                     "DISCOVER shows no phy with the active supervisor and its priority");
}
