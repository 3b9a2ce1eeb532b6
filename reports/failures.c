#include "reports/failures.h"

#include "reports/member.h"
#include "transports/base/memory.h"

static int aptness(const json_t *requirement, const json_t *hit) {
    const json_t *result = member(hit, "case");
    const json_t *checked = member(result, "requirements");
    if (!member_is(member(hit, "finding"), "severity", member_text(requirement, "verdict")))
        return 0;
    return json_equal(json_array_get(checked, 0), member(requirement, "id")) ? 2 : 1;
}

static void add_hit(json_t *group, json_t *result, json_t *finding) {
    json_t *hits = member(group, "hits");
    json_t *first = json_array_get(hits, 0);
    json_t *last = json_array_get(hits, json_array_size(hits) - 1);
    if (!group || member(first, "case") == result || member(last, "case") == result)
        return;
    const json_t *requirement = member(group, "requirement");
    json_t *hit = json_pack("{sO sO}", "case", result, "finding", finding);
    bool better = aptness(requirement, hit) > aptness(requirement, first);
    json_array_insert_new(hits, better ? 0 : json_array_size(hits), hit);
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
    return groups;
}

json_t *failures_case_ids(const json_t *group, size_t first) {
    json_t *ids = json_array();
    EACH (hit, member(group, "hits"))
        if (hit_index >= first)
            json_array_append(ids, member(member(hit, "case"), "id"));
    return ids;
}
