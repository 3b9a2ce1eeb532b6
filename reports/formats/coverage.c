#include "reports/formats/coverage.h"

#include <string.h>

#include "reports/member.h"
#include "transports/base/memory.h"

static bool matters_more(const json_t *gap, const json_t *other) {
    size_t requirements = member_count(gap, "requirements");
    if (requirements != member_count(other, "requirements"))
        return requirements > member_count(other, "requirements");
    return member_number(gap, "cases") > member_number(other, "cases");
}

json_t *coverage_gaps(const json_t *record, bool apply) {
    json_t *ranked = json_array();
    EACH (gap, member(member(record, "summary"), "not_tested")) {
        long long cases = member_number(gap, "cases");
        if (apply == (cases > 0 && member_number(gap, "inapplicable") == cases))
            continue;
        size_t place = json_array_size(ranked);
        while (place > 0 && matters_more(gap, json_array_get(ranked, place - 1)))
            place--;
        json_array_insert(ranked, place, gap);
    }
    return ranked;
}

static bool is_recalled(const json_t *requirement) {
    return member_is(requirement, "basis", "recalled") ||
           strstr(member_text(requirement, "source"), "model-recalled");
}

json_t *coverage_bases(const json_t *record) {
    static const char *const meanings[][2] = {
        {"proposal", "read in a T10 proposal"},
        {"corroborated", "found in an independent implementation or its manual"},
        {"recalled", "recalled from the standard by an AI model, and not checked against its text"},
        {"advisory",
         "recalled likewise with less confidence, or seen in one source; fails only a strict run"},
        {"vendor", "written by the tester"}};
    json_t *bases = json_array();
    for (size_t i = 0; i < COUNT_OF(meanings); i++) {
        int total = 0, tested = 0, recalled = 0;
        EACH (requirement, member(record, "requirements")) {
            bool has_it = member_is(requirement, "basis", meanings[i][0]);
            total += has_it;
            recalled += has_it && is_recalled(requirement);
            tested += has_it && !member_is(requirement, "verdict", "not-tested");
        }
        if (total)
            json_array_append_new(bases, json_pack("{ss ss si si si}", "basis", meanings[i][0],
                                                   "meaning", meanings[i][1], "total", total,
                                                   "tested", tested, "recalled", recalled));
    }
    return bases;
}

json_t *coverage_recall(const json_t *record) {
    size_t recalled = 0;
    EACH (requirement, member(record, "requirements"))
        recalled += is_recalled(requirement);
    return member_format("%zu of the %zu requirements rest on an AI model's recall of the "
                         "standard. The ratified text was not read.",
                         recalled, member_count(record, "requirements"));
}
