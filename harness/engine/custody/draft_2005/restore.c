/* Putting the snapshot back. Faulty firmware may get one way of writing wrong, so there are two. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "harness/engine/custody/draft_2005/subsystem.h"
#include "harness/engine/domain.h"
#include "transports/base/memory.h"

#define PASSER_BY UINT64_C(0x5000000e0000fffe)

enum {
    PATIENCE_MS = 5000, /* for self-discovery and the election that is part of it */
    PAUSE_MS = 50,
    STATUS_PROPAGATING = 1,
    ROUNDS = 3,
};

static struct subsystem *kept(const struct dut *dut) {
    return dut->state;
}

static bool is_ours(const struct dut *dut, uint64_t address) {
    return address == kept(dut)->supervisor ||
           (address != 0 && transport_has_initiator(dut->channel.session->transport, address));
}

static bool is_settled(struct dut *dut) {
    for (size_t i = 0; i < kept(dut)->count; i++) {
        struct query query;
        subsystem_query(&query, dut, i, kept(dut)->initiator, "report_general");
        if (!query_send(&query) || view_value(query.response, "configuring") ||
            view_value(query.response, "supervising_status") == STATUS_PROPAGATING ||
            !is_ours(dut, view_value(query.response, "active_supervisor")))
            return false;
    }
    return true;
}

static bool settle(struct dut *dut) {
    for (unsigned waited = 0; !is_settled(dut); waited += PAUSE_MS)
        if (waited >= PATIENCE_MS || !channel_wait(&dut->channel, PAUSE_MS))
            return false;
    return true;
}

/* An expander that missed one election may hold the next, which any link event starts. */
static void call_election(struct dut *dut) {
    struct session *session = dut->channel.session;
    const struct member *target = &kept(dut)->members[0];
    struct domain_request request = {DOMAIN_ATTACH, target->address, .address = PASSER_BY};
    struct domain_reply reply;
    for (; request.phy < target->phy_count && dut->channel.failure == SESSION_OK; request.phy++) {
        if (!target->phys[request.phy].attached &&
            channel_note(&dut->channel, session_domain_act(session, &request, &reply))) {
            channel_note(&dut->channel, session_restore_links(session));
            settle(dut);
            return;
        }
    }
}

/* A case may have had another of our initiators elected. */
static bool send_change(struct dut *dut, struct query *query) {
    unsigned count = dut->channel.session->transport->initiator_count;
    for (unsigned i = 0; i < count; i++) {
        query->exchange.initiator = (kept(dut)->initiator + i) % count;
        if (query_send(query))
            return true;
    }
    return false;
}

bool subsystem_write_phys(struct dut *dut, size_t index, unsigned first, unsigned count,
                          const struct member_phy *phys) {
    struct query query;
    subsystem_query(&query, dut, index, 0, "configure_phy_zone");
    query_set(&query, "first_phy", first);
    const struct smp_descriptor *format = &query.function->request.list->formats[0];
    uint8_t *descriptor = query_add_list(&query, count, format->bytes);
    for (unsigned i = first; i < first + count; i++, descriptor += format->bytes) {
        smp_write_named(descriptor, format->fields, "group", phys[i].zone.group);
        smp_write_named(descriptor, format->fields, "supervising_priority", phys[i].zone.priority);
        smp_write_named(descriptor, format->fields, "trusted", phys[i].zone.trusted);
        smp_write_named(descriptor, format->fields, "source_check", phys[i].zone.source_check);
    }
    return send_change(dut, &query);
}

static bool phy_differs(const struct member *wanted, const struct member *found, unsigned phy) {
    return memcmp(&wanted->phys[phy].zone, &found->phys[phy].zone, sizeof(struct zone_setting)) !=
           0;
}

/* At first in one request: half a wide port with a priority could be elected, yet lack access. */
static void write_phys(struct dut *dut, size_t index, const struct member *found, bool singly) {
    const struct member *wanted = &kept(dut)->members[index];
    unsigned first = wanted->phy_count;
    unsigned end = 0;
    for (unsigned phy = 0; phy < wanted->phy_count; phy++) {
        if (!phy_differs(wanted, found, phy))
            continue;
        first = phy < first ? phy : first;
        end = phy + 1;
        if (singly)
            subsystem_write_phys(dut, index, phy, 1, wanted->phys);
    }
    if (!singly && first < end)
        subsystem_write_phys(dut, index, first, end - first, wanted->phys);
}

static bool entry(const struct member *member, unsigned source, unsigned target) {
    return member->rows[source][SUBSYSTEM_ROW_BYTES - 1 - target / 8] >> target % 8 & 1;
}

static bool entry_differs(const struct member *wanted, const struct member *found, unsigned source,
                          unsigned target) {
    return subsystem_has_group(wanted, source) && subsystem_has_group(wanted, target) &&
           entry(wanted, source, target) != entry(found, source, target);
}

static void start_update(struct query *query, struct dut *dut, size_t index, unsigned operation) {
    subsystem_query(query, dut, index, 0, "configure_zone_permission");
    query_set(query, "operation", operation);
}

static void write_entry(struct dut *dut, size_t index, unsigned source, unsigned target) {
    struct query query;
    start_update(&query, dut, index, SUBSYSTEM_SET_SINGLE);
    query_set(&query, "source_group", source);
    query_set(&query, "target_group", target);
    query_set(&query, "new_value", entry(&kept(dut)->members[index], source, target));
    query_set(&query, "update_complete", 1);
    send_change(dut, &query);
}

static void write_rows(struct dut *dut, size_t index, unsigned first, unsigned count, bool last) {
    struct query query;
    start_update(&query, dut, index, SUBSYSTEM_SET_BATCH);
    query_set(&query, "batch", 1);
    query_set(&query, "first_group", first);
    query_set(&query, "update_complete", last);
    memcpy(query_add_list(&query, count, SUBSYSTEM_ROW_BYTES),
           kept(dut)->members[index].rows[first], (size_t)count * SUBSYSTEM_ROW_BYTES);
    send_change(dut, &query);
}

static void write_table(struct dut *dut, size_t index, const struct member *found, bool singly) {
    const struct member *wanted = &kept(dut)->members[index];
    unsigned first = SUBSYSTEM_GROUPS;
    unsigned end = 0;
    bool last_row = false; /* written apart: the groups just below it may not exist */
    for (unsigned source = 0; source < SUBSYSTEM_GROUPS; source++) {
        for (unsigned target = 0; target < SUBSYSTEM_GROUPS; target++) {
            if (!entry_differs(wanted, found, source, target))
                continue;
            if (singly) {
                write_entry(dut, index, source, target);
            } else if (source < SUBSYSTEM_LAST_GROUP) {
                first = source < first ? source : first;
                end = source + 1;
            } else {
                last_row = true;
            }
        }
    }
    if (last_row)
        write_rows(dut, index, SUBSYSTEM_LAST_GROUP, 1, true);
    for (; first < end; first += SUBSYSTEM_MOST_ROWS) {
        bool last = end - first <= SUBSYSTEM_MOST_ROWS;
        write_rows(dut, index, first, last ? end - first : SUBSYSTEM_MOST_ROWS, last);
    }
}

/* Only an exerciser of ours can have caused one; those of other hosts are not ours to clear. */
static bool has_new_violation(const struct dut *dut, size_t index, const struct member *found,
                              unsigned phy) {
    return dut->domain.links_changed && found->phys[phy].violation &&
           !kept(dut)->members[index].phys[phy].violation;
}

/* PHY CONTROL reaches only the phys that the sender's group does. A later round undoes this. */
static void widen_supervisor(struct dut *dut) {
    struct member_phy phys[SUBSYSTEM_MOST_PHYS];
    for (size_t i = 0; i < kept(dut)->count; i++) {
        memcpy(phys, kept(dut)->members[i].phys, sizeof phys);
        for (unsigned phy = 0; phy < kept(dut)->members[i].phy_count; phy++) {
            phys[phy].zone.group = SUBSYSTEM_LAST_GROUP;
            if (phys[phy].attached == kept(dut)->supervisor)
                subsystem_write_phys(dut, i, phy, 1, phys);
        }
    }
}

static void clear_violations(struct dut *dut, size_t index, const struct member *found) {
    for (unsigned phy = 0; phy < found->phy_count; phy++) {
        if (!has_new_violation(dut, index, found, phy))
            continue;
        struct query query;
        subsystem_query(&query, dut, index, kept(dut)->initiator, "phy_control");
        query_set(&query, "phy", phy);
        query_set(&query, "phy_operation", PHY_CLEAR_ERROR_LOG);
        if (!query_send(&query)) {
            widen_supervisor(dut);
            query_send(&query);
        }
    }
}

static void note(json_t *differences, const struct member *member, json_t *what) {
    json_array_append_new(differences, json_sprintf("expander %016" PRIx64 ": %s", member->address,
                                                    json_string_value(what)));
    json_decref(what);
}

static json_t *describe_phy(unsigned phy, const struct zone_setting *is,
                            const struct zone_setting *was) {
    return json_sprintf("phy %u has group %u, priority %u, TRUSTED %u and SOURCE CHECK %u; it had "
                        "%u, %u, %u and %u",
                        phy, is->group, is->priority, is->trusted, is->source_check, was->group,
                        was->priority, was->trusted, was->source_check);
}

static void compare(const struct dut *dut, size_t index, const struct member *found,
                    bool with_violations, json_t *differences) {
    const struct member *wanted = &kept(dut)->members[index];
    if (found->priority != wanted->priority)
        note(differences, wanted,
             json_sprintf("its priority is %u; it was %u", found->priority, wanted->priority));
    for (unsigned phy = 0; phy < wanted->phy_count; phy++) {
        if (phy_differs(wanted, found, phy))
            note(differences, wanted,
                 describe_phy(phy, &found->phys[phy].zone, &wanted->phys[phy].zone));
        if (with_violations && has_new_violation(dut, index, found, phy))
            note(differences, wanted, json_sprintf("phy %u has ZONE VIOLATION set", phy));
    }
    unsigned entries = 0;
    if (memcmp(wanted->rows, found->rows, sizeof found->rows) != 0)
        for (unsigned i = 0; i < SUBSYSTEM_GROUPS * SUBSYSTEM_GROUPS; i++)
            entries += entry_differs(wanted, found, i / SUBSYSTEM_GROUPS, i % SUBSYSTEM_GROUPS);
    if (entries > 0)
        note(differences, wanted, json_sprintf("%u permission entries differ", entries));
}

static void repair(struct dut *dut, size_t index, const struct member *found, bool singly) {
    const struct member *wanted = &kept(dut)->members[index];
    if (found->priority != wanted->priority && wanted->priority <= SUBSYSTEM_HIGHEST_SET_PRIORITY) {
        struct query query;
        start_update(&query, dut, index, wanted->priority);
        send_change(dut, &query);
    }
    write_table(dut, index, found, singly);
    write_phys(dut, index, found, singly);
}

static bool holds_supervisor(const struct subsystem *subsystem, size_t index) {
    const struct member *member = &subsystem->members[index];
    for (unsigned phy = 0; phy < member->phy_count; phy++)
        if (member->phys[phy].attached == subsystem->supervisor)
            return true;
    return false;
}

static void visit(struct dut *dut, size_t index, unsigned round, bool sure, struct member *found,
                  json_t *differences) {
    char outcome[QUERY_OUTCOME_SIZE];
    size_t before = json_array_size(differences);
    bool read = subsystem_read_member(dut, index, found, outcome);
    if (read && round == 0 && found->updating && !kept(dut)->members[index].updating) {
        write_entry(dut, index, 1, 1); /* what is held back until UPDATE COMPLETE now shows */
        read = subsystem_read_member(dut, index, found, outcome);
    }
    if (!read) {
        note(differences, found, json_sprintf("its zoning cannot be read: %s", outcome));
        return;
    }
    /* A flag that will not clear harms nothing, so it stops no case: it is told of at the end. */
    compare(dut, index, found, round == 0 || sure, differences);
    if (round < ROUNDS && json_array_size(differences) > before) {
        if (round == 0)
            clear_violations(dut, index, found);
        repair(dut, index, found, round % 2 == 1);
        settle(dut);
    }
}

void subsystem_restore(struct dut *dut, struct restore_effort effort, json_t *differences) {
    struct member *found = memory_zeroed(1, sizeof *found);
    if (!settle(dut) && dut->domain.links_changed)
        call_election(dut);
    for (unsigned round = 0; round <= ROUNDS; round++) {
        json_array_clear(differences);
        /* The supervisor's own priority falls last, when no rival is left to overtake it. */
        for (int last = 0; last < 2; last++)
            for (size_t i = 0; i < kept(dut)->count; i++)
                if (holds_supervisor(kept(dut), i) == last)
                    visit(dut, i, round, effort.sure, found, differences);
        if (json_array_size(differences) == 0 || dut->channel.failure != SESSION_OK)
            break;
        if (round > 0 && round < ROUNDS)
            dut_note_retry(dut, round % 2 ? "write one entry at a time" : "write again",
                           json_copy(differences));
    }
    kept(dut)->rank = subsystem_found_rank(kept(dut));
    free(found);
}
