#include "reports/verdict/failures.h"

#include <limits.h>

#include "reports/member.h"
#include "transports/base/memory.h"

static int aptness(const json_t *requirement, const json_t *hit) {
    const json_t *result = member(hit, "case");
    const json_t *checked = member(result, "requirements");
    if (!member_is(member(hit, "finding"), "severity", member_text(requirement, "verdict")))
        return 0;
    bool is_about_it = json_equal(json_array_get(checked, 0), member(requirement, "id"));
    return 1 + 2 * is_about_it + !member(member(hit, "finding"), "seen_in");
}

static long long packets_before(const json_t *hit) {
    long long packet = member_number(member(hit, "finding"), "packet");
    long long first = json_integer_value(json_array_get(member(member(hit, "case"), "packets"), 0));
    return first > 0 && packet >= first ? packet - first : LLONG_MAX;
}

static void lead_with_best(json_t *group) {
    const json_t *requirement = member(group, "requirement");
    json_t *hits = member(group, "hits");
    size_t best = 0;
    EACH (hit, hits) {
        const json_t *rival = json_array_get(hits, best);
        int lead = aptness(requirement, hit) - aptness(requirement, rival);
        if (lead > 0 || (lead == 0 && packets_before(hit) < packets_before(rival)))
            best = hit_index;
    }
    if (best) {
        json_array_insert(hits, 0, json_array_get(hits, best));
        json_array_remove(hits, best + 1);
    }
}

/* The case that is shown for the failure is not also one that it blocks. */
static void spare_leader(json_t *group) {
    const json_t *leader = member(json_array_get(member(group, "hits"), 0), "case");
    EACH (id, member(group, "blocked"))
        if (json_equal(id, member(leader, "id"))) {
            json_array_remove(member(group, "blocked"), id_index);
            return;
        }
}

static void add_hit(json_t *group, json_t *result, json_t *finding) {
    json_t *hits = member(group, "hits");
    if (group && member(json_array_get(hits, json_array_size(hits) - 1), "case") != result)
        json_array_append_new(hits, json_pack("{sO sO}", "case", result, "finding", finding));
}

json_t *failures_group(const json_t *record) {
    static const char *const order[] = {"fail", "warn", "waived"};
    json_t *groups = json_array();
    for (size_t i = 0; i < COUNT_OF(order); i++)
        EACH (requirement, member(record, "requirements"))
            if (member_is(requirement, "verdict", order[i]))
                json_array_append_new(
                    groups, json_pack("{ss sO s[] s[]}", "id", member_text(requirement, "id"),
                                      "requirement", requirement, "hits", "blocked"));
    json_t *index = member_index(groups);
    EACH (result, member(record, "cases")) {
        EACH (finding, member(result, "findings"))
            add_hit(member(index, member_text(finding, "requirement")), result, finding);
        if (member_is(result, "verdict", "skip"))
            json_array_append(member(member(index, member_text(result, "blocked_by")), "blocked"),
                              member(result, "id"));
    }
    json_decref(index);
    EACH (group, groups) {
        lead_with_best(group);
        spare_leader(group);
    }
    return groups;
}

json_t *failures_other_cases(const json_t *group, bool waived) {
    json_t *ids = json_array();
    bool is_all_waived = member_is(member(group, "requirement"), "verdict", "waived");
    EACH (hit, member(group, "hits")) {
        const json_t *result = member(hit, "case");
        bool is_blocked = member_is(result, "verdict", "skip") &&
                          member_is(result, "blocked_by", member_text(group, "id"));
        bool is_waived = !is_all_waived && member_is(member(hit, "finding"), "severity", "waived");
        if (hit_index > 0 && !is_blocked && is_waived == waived)
            json_array_append(ids, member(result, "id"));
    }
    return ids;
}
