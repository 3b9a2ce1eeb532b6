#include "reports/verdict/policy.h"

#include <fnmatch.h>
#include <string.h>

#include "reports/member.h"

int policy_compare_revisions(const char *left, const char *right) {
    while (*left || *right) {
        left += strspn(left, "0 ");
        right += strspn(right, "0 ");
        size_t left_length = strcspn(left, ". ");
        size_t right_length = strcspn(right, ". ");
        if (left_length != right_length)
            return left_length < right_length ? -1 : 1;
        int order = strncasecmp(left, right, left_length);
        if (order)
            return order;
        left += left_length + (left[left_length] != '\0');
        right += right_length + (right[right_length] != '\0');
    }
    return 0;
}

/* The member is a pattern, or a list of them. */
static bool matches(const json_t *entry, const char *name, const char *text) {
    EACH (pattern, member(entry, name))
        if (fnmatch(member_string(pattern), text, 0) == 0)
            return true;
    if (json_is_array(member(entry, name)))
        return false;
    return !member_has(entry, name) || fnmatch(member_text(entry, name), text, 0) == 0;
}

static bool covers_device(const json_t *waiver, const json_t *device) {
    const json_t *range = member(waiver, "firmware");
    const char *revision = member_text(device, "revision");
    if (!matches(waiver, "product", member_text(device, "product")) || (range && !*revision))
        return false;
    return (!member_has(range, "from") ||
            policy_compare_revisions(revision, member_text(range, "from")) >= 0) &&
           (!member_has(range, "to") ||
            policy_compare_revisions(revision, member_text(range, "to")) <= 0);
}

/* ISO dates sort as text. A waiver holds through its last day, in UTC. */
static const char *first_status(const json_t *waiver, const json_t *record) {
    const char *expires = member_text(waiver, "expires");
    if (strncmp(member_text(record, "started"), expires, strlen(expires)) > 0)
        return "expired";
    return covers_device(waiver, member(record, "device")) ? "not-tested" : "other-firmware";
}

void policy_begin(json_t *record, const json_t *policy) {
    json_t *copy = json_deep_copy(policy);
    json_object_set_new(record, "policy", copy);
    EACH (waiver, member(copy, "waivers"))
        member_set_text(waiver, "status", first_status(waiver, record));
    json_t *requirements = member_index(member(record, "requirements"));
    EACH (change, member(copy, "levels")) {
        json_t *requirement = member(requirements, member_text(change, "requirement"));
        json_object_set(change, "was", member(requirement, "level"));
        json_object_set(requirement, "level", member(change, "level"));
        json_object_set(requirement, "level_reason", member(change, "reason"));
    }
    json_decref(requirements);
}

bool policy_waives(json_t *record, const json_t *result, json_t *finding) {
    EACH (waiver, member(member(record, "policy"), "waivers")) {
        if (member_is(waiver, "requirement", member_text(finding, "requirement")) &&
            (member_is(waiver, "status", "not-tested") || member_is(waiver, "status", "used")) &&
            matches(waiver, "cases", member_text(result, "id"))) {
            member_set_text(waiver, "status", "used");
            json_object_set(finding, "waiver", member(waiver, "reason"));
        }
    }
    return member(finding, "waiver") != NULL;
}

bool policy_accepts_block(const json_t *record, const json_t *result, const char *requirement) {
    const json_t *policy = member(record, "policy");
    EACH (waiver, member(policy, "waivers"))
        if (member_is(waiver, "requirement", requirement) && member_is(waiver, "status", "used") &&
            member_flag(waiver, "accept_blocked_cases") &&
            matches(waiver, "cases", member_text(result, "id")))
            return true;
    EACH (change, member(policy, "levels"))
        if (member_is(change, "requirement", requirement) &&
            member_flag(change, "accept_blocked_cases"))
            return true;
    return false;
}

static bool was_verified(const json_t *record, const json_t *waiver) {
    EACH (result, member(record, "cases"))
        if (!member_is(result, "verdict", "error") &&
            matches(waiver, "cases", member_text(result, "id")) &&
            member_lists(member(result, "verified"), member_text(waiver, "requirement")))
            return true;
    return false;
}

/* No run on this device could test it. */
static bool is_out_of_reach(const json_t *requirement, long long skipped) {
    return member_has(requirement, "unobservable") ||
           (member_number(member(requirement, "cases"), "inapplicable") && skipped == 0);
}

/* A case that is left out counts too: otherwise --case would open the gate. */
static bool lacks_what_the_rig_can(const json_t *requirement) {
    const json_t *cases = member(requirement, "cases");
    long long excused = member_number(cases, "beyond_rig") + member_number(cases, "blocked");
    bool is_excused = excused > 0 || is_out_of_reach(requirement, member_number(cases, "skipped"));
    return member_number(requirement, "unselected") > 0 ||
           member_number(cases, "skipped") > excused ||
           (member_is(requirement, "verdict", "not-tested") && !is_excused);
}

/* A gate that was written before a case existed must not close for the lack of it. */
static bool is_missed(const json_t *demand, const json_t *requirement, bool knows_added_cases) {
    const json_t *cases = member(requirement, "cases");
    bool is_named = member_is(demand, "requirement", member_text(requirement, "id"));
    bool is_added = member_flag(requirement, "added");
    if (member_flag(demand, "where_rig_can"))
        return lacks_what_the_rig_can(requirement);
    long long skipped = member_number(cases, "skipped") -
                        (knows_added_cases || is_added ? 0 : member_number(cases, "added"));
    if (!is_named && (is_out_of_reach(requirement, skipped) || (is_added && !knows_added_cases)))
        return false;
    return member_is(requirement, "verdict", "not-tested") ||
           (member_is(requirement, "verdict", "pass") && skipped > 0 &&
            !member_flag(demand, "partly"));
}

static void check_demand(const json_t *record, json_t *demand) {
    bool knows_added_cases = member_number(member(record, "policy"), "format") > 1;
    json_t *missed = member_array(demand, "missed");
    EACH (requirement, member(record, "requirements")) {
        const char *id = member_text(requirement, "id");
        if (!matches(demand, "requirement", id))
            continue;
        if (is_missed(demand, requirement, knows_added_cases))
            member_append_once(missed, id);
        else if (member_is(requirement, "verdict", "not-tested"))
            member_append_once(member_array(demand, "excused"), id);
        if (member_lists(missed, id) && member_flag(requirement, "shortened"))
            json_object_set_new(demand, "quick", json_true());
    }
}

/* The defect may be in a case that did not run. */
static void note_unexpected_pass(const json_t *record, json_t *waiver) {
    member_set_text(waiver, "status", "unexpected-pass");
    EACH (requirement, member(record, "requirements"))
        if (member_is(requirement, "id", member_text(waiver, "requirement")) &&
            (member_number(requirement, "unselected") > 0 ||
             member_number(member(requirement, "cases"), "skipped") > 0))
            json_object_set_new(waiver, "partly_tested", json_true());
}

static void check_capability(const json_t *record, json_t *demand) {
    const json_t *seen = NULL;
    EACH (capability, member(record, "capabilities"))
        if (member_is(capability, "id", member_text(demand, "capability")))
            seen = capability;
    json_object_set_new(demand, "met", json_boolean(member_flag(seen, "met")));
    if (!member_flag(seen, "met"))
        member_set_text(demand, "why_not",
                        seen ? member_text(seen, "reason")
                             : "only a run on a zoning expander finds that out");
    if (member_has(seen, "remedy"))
        json_object_set(demand, "remedy", member(seen, "remedy"));
}

void policy_conclude(json_t *record) {
    json_t *policy = member(record, "policy");
    EACH (waiver, member(policy, "waivers"))
        if (member_is(waiver, "status", "not-tested") && was_verified(record, waiver))
            note_unexpected_pass(record, waiver);
    EACH (demand, member(policy, "must_have"))
        check_capability(record, demand);
    EACH (demand, member(policy, "must_test"))
        check_demand(record, demand);
}
