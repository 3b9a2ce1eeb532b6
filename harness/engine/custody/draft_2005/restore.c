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
    CLEAR_ERROR_LOG = 0x05,
    ROUNDS = 3,
};

static struct subsystem *kept(const struct ward *ward) {
    return ward->state;
}

static bool is_ours(const struct ward *ward, uint64_t address) {
    return address == kept(ward)->supervisor ||
           (address != 0 && transport_has_initiator(ward->channel.session->transport, address));
}

static bool is_settled(struct ward *ward) {
    for (size_t i = 0; i < kept(ward)->count; i++) {
        struct query query;
        subsystem_query(&query, ward, i, kept(ward)->initiator, "report_general");
        if (!query_send(&query) || view_value(query.response, "configuring") ||
            view_value(query.response, "supervising_status") == STATUS_PROPAGATING ||
            !is_ours(ward, view_value(query.response, "active_supervisor")))
            return false;
    }
    return true;
}

static bool settle(struct ward *ward) {
    for (unsigned waited = 0; !is_settled(ward); waited += PAUSE_MS)
        if (waited >= PATIENCE_MS || !channel_wait(&ward->channel, PAUSE_MS))
            return false;
    return true;
}

/* An expander that missed one election may hold the next, which any link event starts. */
static void call_election(struct ward *ward) {
    struct session *session = ward->channel.session;
    const struct member *target = &kept(ward)->members[0];
    struct domain_request request = {DOMAIN_ATTACH, target->address, .address = PASSER_BY};
    struct domain_reply reply;
    for (; request.phy < target->phy_count && ward->channel.failure == SESSION_OK; request.phy++) {
        if (!target->phys[request.phy].attached &&
            channel_note(&ward->channel, session_domain_act(session, &request, &reply))) {
            channel_note(&ward->channel, session_restore_links(session));
            settle(ward);
            return;
        }
    }
}

/* A case may have had another of our initiators elected. */
static bool send_change(struct ward *ward, struct query *query) {
    unsigned count = ward->channel.session->transport->initiator_count;
    for (unsigned i = 0; i < count; i++) {
        query->exchange.initiator = (kept(ward)->initiator + i) % count;
        if (query_send(query))
            return true;
    }
    return false;
}

static uint8_t *add_list(struct query *query, size_t count, size_t stride) {
    return smp_build_list(&query->exchange.request, query->channel->session->profile,
                          query->function, count, stride);
}

bool subsystem_write_phys(struct ward *ward, size_t index, unsigned first, unsigned count,
                          const struct member_phy *phys) {
    struct query query;
    subsystem_query(&query, ward, index, 0, "configure_phy_zone");
    query_set(&query, "first_phy", first);
    const struct smp_descriptor *format = &query.function->request.list->formats[0];
    uint8_t *descriptor = add_list(&query, count, format->bytes);
    for (unsigned i = first; i < first + count; i++, descriptor += format->bytes) {
        smp_write_named(descriptor, format->fields, "group", phys[i].zone.group);
        smp_write_named(descriptor, format->fields, "supervising_priority", phys[i].zone.priority);
        smp_write_named(descriptor, format->fields, "trusted", phys[i].zone.trusted);
        smp_write_named(descriptor, format->fields, "source_check", phys[i].zone.source_check);
    }
    return send_change(ward, &query);
}

static bool phy_differs(const struct member *wanted, const struct member *found, unsigned phy) {
    return memcmp(&wanted->phys[phy].zone, &found->phys[phy].zone, sizeof(struct zone_setting)) !=
           0;
}

/* At first in one request: half a wide port with a priority could be elected, yet lack access. */
static void write_phys(struct ward *ward, size_t index, const struct member *found, bool singly) {
    const struct member *wanted = &kept(ward)->members[index];
    unsigned first = wanted->phy_count;
    unsigned end = 0;
    for (unsigned phy = 0; phy < wanted->phy_count; phy++) {
        if (!phy_differs(wanted, found, phy))
            continue;
        first = phy < first ? phy : first;
        end = phy + 1;
        if (singly)
            subsystem_write_phys(ward, index, phy, 1, wanted->phys);
    }
    if (!singly && first < end)
        subsystem_write_phys(ward, index, first, end - first, wanted->phys);
}

static bool entry(const struct member *member, unsigned source, unsigned target) {
    return member->rows[source][SUBSYSTEM_ROW_BYTES - 1 - target / 8] >> target % 8 & 1;
}

static bool entry_differs(const struct member *wanted, const struct member *found, unsigned source,
                          unsigned target) {
    return subsystem_has_group(wanted, source) && subsystem_has_group(wanted, target) &&
           entry(wanted, source, target) != entry(found, source, target);
}

static void start_update(struct query *query, struct ward *ward, size_t index, unsigned operation) {
    subsystem_query(query, ward, index, 0, "configure_zone_permission");
    query_set(query, "operation", operation);
}

static void write_entry(struct ward *ward, size_t index, unsigned source, unsigned target) {
    struct query query;
    start_update(&query, ward, index, SUBSYSTEM_SET_SINGLE);
    query_set(&query, "source_group", source);
    query_set(&query, "target_group", target);
    query_set(&query, "new_value", entry(&kept(ward)->members[index], source, target));
    query_set(&query, "update_complete", 1);
    send_change(ward, &query);
}

static void write_rows(struct ward *ward, size_t index, unsigned first, unsigned count, bool last) {
    struct query query;
    start_update(&query, ward, index, SUBSYSTEM_SET_BATCH);
    query_set(&query, "batch", 1);
    query_set(&query, "first_group", first);
    query_set(&query, "update_complete", last);
    memcpy(add_list(&query, count, SUBSYSTEM_ROW_BYTES), kept(ward)->members[index].rows[first],
           (size_t)count * SUBSYSTEM_ROW_BYTES);
    send_change(ward, &query);
}

static void write_table(struct ward *ward, size_t index, const struct member *found, bool singly) {
    const struct member *wanted = &kept(ward)->members[index];
    unsigned first = SUBSYSTEM_GROUPS;
    unsigned end = 0;
    bool last_row = false; /* written apart: the groups just below it may not exist */
    for (unsigned source = 0; source < SUBSYSTEM_GROUPS; source++) {
        for (unsigned target = 0; target < SUBSYSTEM_GROUPS; target++) {
            if (!entry_differs(wanted, found, source, target))
                continue;
            if (singly) {
                write_entry(ward, index, source, target);
            } else if (source < SUBSYSTEM_LAST_GROUP) {
                first = source < first ? source : first;
                end = source + 1;
            } else {
                last_row = true;
            }
        }
    }
    if (last_row)
        write_rows(ward, index, SUBSYSTEM_LAST_GROUP, 1, true);
    for (; first < end; first += SUBSYSTEM_MOST_ROWS) {
        bool last = end - first <= SUBSYSTEM_MOST_ROWS;
        write_rows(ward, index, first, last ? end - first : SUBSYSTEM_MOST_ROWS, last);
    }
}

/* Only an exerciser of ours can have caused one; those of other hosts are not ours to clear. */
static bool has_new_violation(const struct ward *ward, size_t index, const struct member *found,
                              unsigned phy) {
    return ward->domain.links_changed && found->phys[phy].violation &&
           !kept(ward)->members[index].phys[phy].violation;
}

/* PHY CONTROL reaches only the phys that the sender's group does. A later round undoes this. */
static void widen_supervisor(struct ward *ward) {
    struct member_phy phys[SUBSYSTEM_MOST_PHYS];
    for (size_t i = 0; i < kept(ward)->count; i++) {
        memcpy(phys, kept(ward)->members[i].phys, sizeof phys);
        for (unsigned phy = 0; phy < kept(ward)->members[i].phy_count; phy++) {
            phys[phy].zone.group = SUBSYSTEM_LAST_GROUP;
            if (phys[phy].attached == kept(ward)->supervisor)
                subsystem_write_phys(ward, i, phy, 1, phys);
        }
    }
}

static void clear_violations(struct ward *ward, size_t index, const struct member *found) {
    for (unsigned phy = 0; phy < found->phy_count; phy++) {
        if (!has_new_violation(ward, index, found, phy))
            continue;
        struct query query;
        subsystem_query(&query, ward, index, kept(ward)->initiator, "phy_control");
        query_set(&query, "phy", phy);
        query_set(&query, "phy_operation", CLEAR_ERROR_LOG);
        if (!query_send(&query)) {
            widen_supervisor(ward);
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

static void compare(const struct ward *ward, size_t index, const struct member *found,
                    bool with_violations, json_t *differences) {
    const struct member *wanted = &kept(ward)->members[index];
    if (found->priority != wanted->priority)
        note(differences, wanted,
             json_sprintf("its priority is %u; it was %u", found->priority, wanted->priority));
    for (unsigned phy = 0; phy < wanted->phy_count; phy++) {
        if (phy_differs(wanted, found, phy))
            note(differences, wanted,
                 describe_phy(phy, &found->phys[phy].zone, &wanted->phys[phy].zone));
        if (with_violations && has_new_violation(ward, index, found, phy))
            note(differences, wanted, json_sprintf("phy %u has ZONE VIOLATION set", phy));
    }
    unsigned entries = 0;
    if (memcmp(wanted->rows, found->rows, sizeof found->rows) != 0)
        for (unsigned i = 0; i < SUBSYSTEM_GROUPS * SUBSYSTEM_GROUPS; i++)
            entries += entry_differs(wanted, found, i / SUBSYSTEM_GROUPS, i % SUBSYSTEM_GROUPS);
    if (entries > 0)
        note(differences, wanted, json_sprintf("%u permission entries differ", entries));
}

static void repair(struct ward *ward, size_t index, const struct member *found, bool singly) {
    const struct member *wanted = &kept(ward)->members[index];
    if (found->priority != wanted->priority && wanted->priority <= SUBSYSTEM_HIGHEST_SET_PRIORITY) {
        struct query query;
        start_update(&query, ward, index, wanted->priority);
        send_change(ward, &query);
    }
    write_table(ward, index, found, singly);
    write_phys(ward, index, found, singly);
}

static bool holds_supervisor(const struct subsystem *subsystem, size_t index) {
    const struct member *member = &subsystem->members[index];
    for (unsigned phy = 0; phy < member->phy_count; phy++)
        if (member->phys[phy].attached == subsystem->supervisor)
            return true;
    return false;
}

static void visit(struct ward *ward, size_t index, unsigned round, bool sure, struct member *found,
                  json_t *differences) {
    char outcome[QUERY_OUTCOME_SIZE];
    size_t before = json_array_size(differences);
    bool read = subsystem_read_member(ward, index, found, outcome);
    if (read && round == 0 && found->updating && !kept(ward)->members[index].updating) {
        write_entry(ward, index, 1, 1); /* what is held back until UPDATE COMPLETE now shows */
        read = subsystem_read_member(ward, index, found, outcome);
    }
    if (!read) {
        note(differences, found, json_sprintf("its zoning cannot be read: %s", outcome));
        return;
    }
    /* A flag that will not clear harms nothing, so it stops no case: it is told of at the end. */
    compare(ward, index, found, round == 0 || sure, differences);
    if (round < ROUNDS && json_array_size(differences) > before) {
        if (round == 0)
            clear_violations(ward, index, found);
        repair(ward, index, found, round % 2 == 1);
        settle(ward);
    }
}

void subsystem_restore(struct ward *ward, struct restore_effort effort, json_t *differences) {
    struct member *found = memory_zeroed(1, sizeof *found);
    if (!settle(ward) && ward->domain.links_changed)
        call_election(ward);
    for (unsigned round = 0; round <= ROUNDS; round++) {
        json_array_clear(differences);
        /* The supervisor's own priority falls last, when no rival is left to overtake it. */
        for (int last = 0; last < 2; last++)
            for (size_t i = 0; i < kept(ward)->count; i++)
                if (holds_supervisor(kept(ward), i) == last)
                    visit(ward, i, round, effort.sure, found, differences);
        if (json_array_size(differences) == 0 || ward->channel.failure != SESSION_OK)
            break;
        if (round > 0 && round < ROUNDS)
            ward_note_retry(ward, round % 2 ? "write one entry at a time" : "write again",
                            json_copy(differences));
    }
    kept(ward)->rank = subsystem_found_rank(kept(ward));
    free(found);
}
