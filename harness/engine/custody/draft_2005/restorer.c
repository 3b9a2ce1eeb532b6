/* What may be written to a draft-2005 domain, and its snapshot in the journal. */
#include <inttypes.h>
#include <string.h>

#include "harness/engine/custody/draft_2005/subsystem.h"

/* Rewriting the supervisor's own phy shows whether an initiator of unknown address is it. */
static void try_access(struct dut *dut) {
    struct subsystem *subsystem = dut->state;
    uint64_t *address = &dut->channel.session->transport->initiators[subsystem->initiator];
    const struct member *target = &subsystem->members[0];
    if (*address != 0)
        return;
    for (unsigned phy = 0; phy < target->phy_count && *address == 0; phy++)
        if (target->phys[phy].attached == subsystem->supervisor &&
            subsystem_write_phys(dut, 0, phy, 1, target->phys))
            *address = subsystem->supervisor;
    if (*address == 0)
        dut_obstruct(dut, CUSTODY_OBSTACLE,
                     "give this initiator's phys the highest supervising priority",
                     "the expander does not take this initiator for its active supervisor");
}

static bool locks_out(struct problem *refusal, const char *change) {
    return problem_set(refusal, "that would %s, and then nothing could be put back", change);
}

static bool admit_phy(struct dut *dut, const struct member_phy *phy, struct smp_view descriptor,
                      struct problem *refusal) {
    struct subsystem *subsystem = dut->state;
    unsigned priority = (unsigned)view_value(descriptor, "supervising_priority");
    bool trust_changes = view_value(descriptor, "trusted") != phy->zone.trusted;
    if (phy->attached && view_value(descriptor, "group") != phy->zone.group)
        dut_warn_of_cut_off(dut, "move a phy that is in use to another group");
    if (phy->attached == subsystem->supervisor) {
        if (trust_changes || priority < subsystem->rank)
            return locks_out(refusal, "change the supervisor's trust or lower its priority");
        subsystem->rank = priority;
    } else if (phy->has_expander && phy->zone.trusted && trust_changes) {
        return locks_out(refusal, "cut an expander out of the zoned subsystem");
    } else if (phy->has_host && priority >= subsystem->rank && priority != phy->zone.priority &&
               (trust_changes ||
                !transport_has_initiator(dut->channel.session->transport, phy->attached))) {
        return locks_out(refusal, "let a host that we cannot drive be elected");
    }
    return true;
}

static bool admit_phys(struct dut *dut, const struct member *member,
                       const struct smp_layout *layout, struct smp_view request,
                       struct problem *refusal) {
    struct smp_descriptors list;
    if (!smp_read_list(layout, request, &list))
        return true;
    size_t first = view_value(request, "first_phy");
    for (size_t i = 0; i < list.claimed && first + i < member->phy_count; i++) {
        const struct member_phy *phy = &member->phys[first + i];
        if (i >= list.whole && phy->attached)
            return locks_out(refusal, "let careless firmware write stale bytes to a phy in use");
        if (i < list.whole && !admit_phy(dut, phy, smp_descriptor_at(&list, i), refusal))
            return false;
    }
    return true;
}

static bool admit_operation(struct dut *dut, const struct member *member, unsigned operation,
                            struct problem *refusal) {
    const struct subsystem *subsystem = dut->state;
    if (operation > SUBSYSTEM_HIGHEST_SET_PRIORITY)
        dut_warn_of_cut_off(dut, "change the permission table");
    else if (member->priority > SUBSYSTEM_HIGHEST_SET_PRIORITY)
        return problem_set(refusal, "OPERATION could not give the expander back its priority of %u",
                           member->priority);
    else if (operation >= subsystem->rank && operation != member->priority)
        return locks_out(refusal, "let an expander be elected");
    return true;
}

static bool admit(struct dut *dut, const struct session_action *action, struct problem *refusal) {
    const struct subsystem *subsystem = dut->state;
    if (action->kind != SESSION_SEND)
        return true;
    const struct exchange *exchange = action->exchange;
    const struct member *member = subsystem->members;
    while (exchange->expander && member->address != exchange->expander)
        if (++member == subsystem->members + subsystem->count)
            return problem_set(refusal, "expander %016" PRIx64 " is not in the zoned subsystem",
                               exchange->expander);
    const struct smp_function *function =
        smp_function_coded(dut->channel.session->profile, exchange->request.bytes[SMP_AT_FUNCTION]);
    if (!function)
        return true;
    struct smp_view request =
        smp_view_frame(&function->request, exchange->request.bytes, exchange->request.length);
    if (strcmp(function->name, "configure_phy_zone") == 0)
        return admit_phys(dut, member, &function->request, request, refusal);
    if (strcmp(function->name, "configure_zone_permission") == 0)
        return admit_operation(dut, member, (unsigned)view_value(request, "operation"), refusal);
    return view_value(request, "phy_operation") != PHY_DISABLE ||
           problem_set(refusal, "a phy that is disabled in this profile would not be put back");
}

static json_t *save_member(const struct member *member) {
    json_t *phys = json_array();
    for (const struct member_phy *phy = member->phys; phy < member->phys + member->phy_count; phy++)
        json_array_append_new(phys, json_pack("{so sb so}", "zone",
                                              journal_hex(&phy->zone, sizeof phy->zone),
                                              "violation", phy->violation, "attached",
                                              identity_address_json(phy->attached)));
    return json_pack("{so si si sb so so}", "address", identity_address_json(member->address),
                     "zones", (int)member->zones, "priority", (int)member->priority, "updating",
                     member->updating, "phys", phys, "permissions",
                     journal_hex(member->rows, sizeof member->rows));
}

static json_t *save(const struct dut *dut) {
    const struct subsystem *subsystem = dut->state;
    json_t *members = json_array();
    for (size_t i = 0; i < subsystem->count; i++)
        json_array_append_new(members, save_member(&subsystem->members[i]));
    return json_pack("{so si so}", "supervisor", identity_address_json(subsystem->supervisor),
                     "initiator", (int)subsystem->initiator, "expanders", members);
}

static bool load_member(json_t *saved, struct member *member) {
    json_t *phys = json_object_get(saved, "phys");
    if (!json_is_array(phys) || json_array_size(phys) > SUBSYSTEM_MOST_PHYS)
        return false;
    member->phy_count = (unsigned)json_array_size(phys);
    member->updating = json_is_true(json_object_get(saved, "updating"));
    for (unsigned id = 0; id < member->phy_count; id++) {
        json_t *saved_phy = json_array_get(phys, id);
        struct member_phy *phy = &member->phys[id];
        phy->violation = json_is_true(json_object_get(saved_phy, "violation"));
        if (!journal_read_hex(json_object_get(saved_phy, "zone"), &phy->zone, sizeof phy->zone) ||
            !journal_read_address(json_object_get(saved_phy, "attached"), &phy->attached))
            return false;
    }
    return journal_read_address(json_object_get(saved, "address"), &member->address) &&
           journal_read_number(json_object_get(saved, "zones"), SUBSYSTEM_GROUPS, &member->zones) &&
           journal_read_number(json_object_get(saved, "priority"), 15, &member->priority) &&
           journal_read_hex(json_object_get(saved, "permissions"), member->rows,
                            sizeof member->rows);
}

static bool load(struct dut *dut, json_t *state, struct problem *problem) {
    struct subsystem *subsystem = dut->state;
    json_t *members = json_object_get(state, "expanders");
    size_t count = json_array_size(members);
    if (count == 0 || count > SUBSYSTEM_MOST_EXPANDERS ||
        !journal_read_address(json_object_get(state, "supervisor"), &subsystem->supervisor) ||
        !journal_read_number(json_object_get(state, "initiator"), TRANSPORT_MAX_INITIATORS - 1,
                             &subsystem->initiator))
        return problem_set(problem, "its supervisor or its list of expanders is damaged");
    for (; subsystem->count < count; subsystem->count++)
        if (!load_member(json_array_get(members, subsystem->count),
                         &subsystem->members[subsystem->count]))
            return problem_set(problem, "the state of expander number %zu is damaged",
                               subsystem->count + 1);
    return true;
}

const struct restorer draft_2005_restorer = {
    .whole_domain = true,
    .state_size = sizeof(struct subsystem),
    .snapshot = subsystem_snapshot,
    .try_access = try_access,
    .admit = admit,
    .restore = subsystem_restore,
    .save = save,
    .load = load,
};
