/* Which phys are disabled, and what is attached to them. */
#include <sys/param.h>

#include "harness/engine/custody/zoning/parts/part.h"
#include "harness/engine/retry.h"

enum {
    FIRST_PAUSE_MS = 100,
    LONGEST_PAUSE_MS = 1000,
};

/* DISCOVER LIST may lag behind a phy operation, and only a device that zones is read by it. */
static void read_part(struct dut *dut, struct reading reading) {
    struct zoning *zoning = dut->state;
    bool zones = zoning->found.general.supported;
    bool wants_all = reading.suspect & PART_PHY_SETTINGS || (reading.sure && !zones);
    if (reading.shadow || (reading.sure && zones))
        return;
    for (unsigned phy = 0; phy < zoning->found.general.phys; phy++)
        if (zoning->found.phys[phy].is_shown && (wants_all || zoning->controlled_phys[phy]))
            zoning_read_phy(&dut->channel, phy, &zoning->seen.phys[phy]);
}

static bool differs(const struct zoning_phy *found, const struct zoning_phy *seen) {
    return found->is_shown && seen->is_shown && found->disabled != seen->disabled;
}

static bool may_be_disabled(const struct zoning *zoning, unsigned phy) {
    return zoning->disabled_phys[phy] && !zoning->found.phys[phy].disabled &&
           !zoning->seen.phys[phy].has_device;
}

/* Where there is zoning, phys.c names a phy that cannot be read. */
static void compare(const struct comparison *comparison) {
    for (unsigned phy = 0; phy < comparison->found->general.phys; phy++) {
        const struct zoning_phy *found = &comparison->found->phys[phy],
                                *seen = &comparison->seen->phys[phy];
        if (differs(found, seen))
            part_differs(comparison, PART_LINKS, "phy %u is %s disabled", phy,
                         seen->disabled ? "still" : "no longer");
        else if (may_be_disabled(comparison->zoning, phy))
            part_differs(comparison, PART_LINKS, "phy %u may still be disabled", phy);
        if (!comparison->found->general.supported && found->is_shown && !seen->is_shown)
            part_differs(comparison, PART_LINKS, "DISCOVER no longer shows phy %u", phy);
    }
}

/* A reset need not be over when its response comes. */
void links_await(struct dut *dut, unsigned phy) {
    struct zoning *zoning = dut->state;
    const struct zoning_phy *found = &zoning->found.phys[phy];
    struct zoning_phy *seen = &zoning->seen.phys[phy];
    unsigned left_ms = RETRY_LINK_MS_PER_PATIENCE_S * dut->channel.session->patience_s;
    for (unsigned pause_ms = FIRST_PAUSE_MS;; pause_ms = MIN(2 * pause_ms, LONGEST_PAUSE_MS)) {
        zoning_read_phy(&dut->channel, phy, seen);
        zoning->awaited_phys[phy] &= !seen->has_device;
        if ((!differs(found, seen) && (seen->attached || !found->attached)) || left_ms == 0 ||
            !channel_wait(&dut->channel, pause_ms))
            return;
        left_ms -= MIN(pause_ms, left_ms);
    }
}

void links_note_accepted(struct zoning *zoning, const struct zoning_request *request) {
    uint64_t operation = view_value(request->view, "phy_operation");
    uint64_t phy = view_value(request->view, "phy");
    bool operates = request->role == ROLE_PHY_CONTROL && operation >= PHY_LINK_RESET &&
                    operation <= PHY_DISABLE;
    if (operates)
        zoning->disabled_phys[phy] = operation == PHY_DISABLE;
    if (operates || view_value(request->view, "test_function") != TEST_STOP)
        zoning->awaited_phys[phy] |= zoning->would_drop_a_device;
}

void links_witness(struct dut *dut, const struct exchange *exchange) {
    struct zoning *zoning = dut->state;
    const struct smp_function *function =
        smp_function_coded(dut->channel.session->profile, exchange->request.bytes[SMP_AT_FUNCTION]);
    if (!function || function->role != ROLE_DISCOVER || exchange_result(exchange) != SMP_ACCEPTED)
        return;
    struct smp_view link =
        smp_view_frame(&function->response, exchange->response.bytes, exchange->response.length);
    if (view_value(link, "attached_device_type") != 0)
        zoning->awaited_phys[view_value(link, "phy")] = false;
}

static void operate(struct writer *writer, unsigned phy, unsigned operation) {
    struct query query;
    query_start_role(&query, &writer->dut->channel, 0, ROLE_PHY_CONTROL);
    query_set(&query, "phy", phy);
    query_set(&query, "phy_operation", operation);
    writer_send_from_any(writer, &query);
    if (query.result != SMP_ACCEPTED)
        return;
    ((struct zoning *)writer->dut->state)->disabled_phys[phy] = false;
    links_await(writer->dut, phy);
}

void links_bring_back(struct writer *writer, unsigned phy) {
    const struct zoning *zoning = writer->dut->state;
    links_await(writer->dut, phy);
    if (zoning->found.phys[phy].attached && !zoning->seen.phys[phy].attached)
        operate(writer, phy, PHY_LINK_RESET);
}

static void write_part(struct writer *writer) {
    const struct zoning *zoning = writer->dut->state;
    unsigned reset = writer->style == WRITE_WHOLE ? PHY_HARD_RESET : PHY_LINK_RESET;
    for (unsigned phy = 0; phy < zoning->found.general.phys; phy++)
        if (differs(&zoning->found.phys[phy], &zoning->seen.phys[phy]) ||
            may_be_disabled(zoning, phy))
            operate(writer, phy, zoning->found.phys[phy].disabled ? PHY_DISABLE : reset);
}

void links_await_devices(struct dut *dut, json_t *differences) {
    struct zoning *zoning = dut->state;
    for (unsigned phy = 0; phy < zoning->found.general.phys; phy++) {
        if (!zoning->awaited_phys[phy] || (zoning->has_lost_a_device && !differences))
            continue;
        links_await(dut, phy);
        if (dut->channel.failure != SESSION_OK)
            return;
        zoning->has_lost_a_device |= zoning->awaited_phys[phy];
        if (differences && zoning->awaited_phys[phy])
            json_array_append_new(differences,
                                  json_sprintf("the device on phy %u has not come back since the "
                                               "run took its link down",
                                               phy));
    }
}

static void store(const struct dut *dut, json_t *journal) {
    const struct zoning_state *found = &((const struct zoning *)dut->state)->found;
    for (unsigned id = 0; id < found->general.phys; id++) {
        const struct zoning_phy *phy = &found->phys[id];
        json_object_update_new(part_phy_entry(journal, id),
                               json_pack("{sb sb sb so}", "disabled", phy->disabled, "virtual",
                                         phy->is_virtual, "expander", phy->has_expander, "attached",
                                         identity_address_json(phy->attached)));
    }
}

static bool load(struct dut *dut, json_t *journal) {
    struct zoning_state *found = &((struct zoning *)dut->state)->found;
    for (unsigned id = 0; id < found->general.phys; id++) {
        struct zoning_phy *phy = &found->phys[id];
        json_t *attached = NULL;
        int disabled = 0, is_virtual = 0, has_expander = 0;
        if (phy->is_shown && (json_unpack(part_phy_entry(journal, id), "{sb sb sb so}", "disabled",
                                          &disabled, "virtual", &is_virtual, "expander",
                                          &has_expander, "attached", &attached) != 0 ||
                              !journal_read_address(attached, &phy->attached)))
            return false;
        phy->disabled = disabled;
        phy->is_virtual = is_virtual;
        phy->has_expander = has_expander;
    }
    return true;
}

/* Whoever chose the phy did not mean that device. */
static bool has_new_device(const struct dut *dut, unsigned phy) {
    const struct zoning_phy *found = &((const struct zoning *)dut->state)->found.phys[phy];
    struct channel channel = dut->channel;
    struct zoning_phy now = {0};
    if (found->is_shown && !dut->may_have_played_devices)
        zoning_read_phy(&channel, phy, &now);
    return now.attached && now.attached != found->attached;
}

static bool may_be_affiliated(const struct dut *dut, unsigned phy) {
    struct channel channel = dut->channel;
    struct query query;
    query_start_role(&query, &channel, 0, ROLE_REPORT_SATA);
    query_set(&query, "phy", phy);
    return !query_send_from_any(&query) || view_value(query.response, "affiliation_valid");
}

/* These end an affiliation, switch a port selector, or erase the record of a nexus loss. */
static bool is_for_good(const struct dut *dut, unsigned phy, unsigned operation) {
    return ((const struct zoning *)dut->state)->found.phys[phy].has_sata &&
           (operation == PHY_SELECT_SATA_PORT || operation == PHY_CLEAR_NEXUS_LOSS ||
            ((operation == PHY_CLEAR_AFFILIATION || operation == PHY_HARD_RESET) &&
             may_be_affiliated(dut, phy)));
}

/* Without a lock, nothing reveals an initiator's address. It is then one of those that show. */
static bool may_carry_requests(const struct zoning_state *found, unsigned phy,
                               const struct transport *transport) {
    for (unsigned i = 0; !transport->initiators[0] && i < found->general.phys; i++)
        if (!found->phys[i].is_virtual &&
            (found->phys[i].has_initiator || found->phys[i].has_expander))
            return found->phys[phy].has_expander;
    return zoning_is_own_phy(found, phy, transport);
}

bool links_may_be_disturbed(const struct dut *dut, unsigned phy, struct problem *refusal) {
    const struct zoning_state *found = &((const struct zoning *)dut->state)->found;
    if (may_carry_requests(found, phy, dut->channel.session->transport))
        return problem_set(refusal, "the harness reaches the expander through phy %u", phy);
    if (found->phys[phy].has_initiator)
        return problem_set(refusal, "phy %u leads to an initiator", phy);
    if (found->phys[phy].has_device && ((const struct zoning *)dut->state)->has_lost_a_device)
        return problem_set(refusal, "a device did not come back after its link was taken down, so "
                                    "no other is; a higher --patience waits longer");
    return !has_new_device(dut, phy) ||
           problem_set(refusal, "a device has arrived on phy %u since the run began", phy);
}

static bool admit(const struct dut *dut, const struct zoning_request *request,
                  struct problem *refusal) {
    const struct zoning_state *found = &((const struct zoning *)dut->state)->found;
    unsigned phy = (unsigned)view_value(request->view, "phy");
    unsigned operation = (unsigned)view_value(request->view, "phy_operation");
    if (!request_disturbs_phy(request) || phy >= found->general.phys)
        return true;
    if (!links_may_be_disturbed(dut, phy, refusal))
        return false;
    if (is_for_good(dut, phy, operation))
        return problem_set(refusal, "operation %u on phy %u, which is in use, could not be undone",
                           operation, phy);
    return found->phys[phy].is_shown || operation != PHY_DISABLE ||
           problem_set(refusal, "phy %u is vacant, so it could not be seen to be enabled again",
                       phy);
}

/* A device that has left since the snapshot is not ours to bring back. */
static void prepare(struct dut *dut, const struct zoning_request *request) {
    struct zoning *zoning = dut->state;
    unsigned phy = (unsigned)view_value(request->view, "phy");
    struct zoning_phy now = {0};
    if (request_disturbs_phy(request) && zoning->found.phys[phy].has_device)
        zoning_read_phy(&dut->channel, phy, &now);
    zoning->would_drop_a_device = now.has_device;
}

const struct part part_links = {PART_LINKS, "phys", read_part, compare,           write_part,
                                store,      load,   admit,     .prepare = prepare};
