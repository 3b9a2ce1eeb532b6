#include "harness/lua/disturbance.h"

#include "harness/engine/framing.h"
#include "reports/member.h"

static bool names_phys(const struct smp_layout *request) {
    return smp_field_named(request->fields, "phy") ||
           smp_field_named(request->fields, "first_phy") ||
           (request->list && smp_field_named(request->list->formats[0].fields, "phy"));
}

/* With an initiator's link, the group that its requests arrive in may change. */
static bool may_be_explained(const struct smp_profile *profile, const json_t *finding,
                             bool of_initiator) {
    for (enum framing_rule rule = 0; rule < FRAMING_RULE_COUNT; rule++)
        if (member_is(finding, "requirement", framing_requirement(rule)))
            return false;
    const struct smp_function *function =
        smp_function_named(profile, member_text(finding, "function"));
    return of_initiator || !member_has(finding, "function") ||
           (function && names_phys(&function->request));
}

bool disturbance_is_possible(const struct smp_profile *profile, const json_t *attempt) {
    EACH (finding, member(attempt, "findings"))
        if (may_be_explained(profile, finding, false))
            return true;
    return false;
}

bool disturbance_weigh(const struct smp_profile *profile, json_t *attempt, struct link_news news) {
    if (!news.any || member(attempt, "halt"))
        return false;
    json_t *kept = json_array(), *set_aside = json_array();
    EACH (finding, member(attempt, "findings"))
        json_array_append(may_be_explained(profile, finding, news.of_initiator) ? set_aside : kept,
                          finding);
    bool is_disturbed = json_array_size(set_aside) > 0 ||
                        (news.changed_attachment && !member_is(attempt, "verdict", "pass"));
    if (is_disturbed) {
        json_object_set(attempt, "findings", kept);
        json_object_set(attempt, "set_aside", set_aside);
    }
    json_decref(kept);
    json_decref(set_aside);
    return is_disturbed;
}

static bool has_set_aside(const json_t *attempt, const json_t *finding) {
    EACH (other, member(attempt, "set_aside"))
        if (member_is(other, "requirement", member_text(finding, "requirement")) &&
            member_is(other, "subject", member_text(finding, "subject")))
            return true;
    return false;
}

static bool came_each_time(const json_t *attempts, const json_t *finding) {
    size_t count = json_array_size(attempts);
    for (size_t i = count - DISTURBANCE_MOST_ATTEMPTS; i < count; i++)
        if (!has_set_aside(json_array_get(attempts, i), finding))
            return false;
    return true;
}

void disturbance_give_up(json_t *attempts, bool changed_attachment, unsigned phy) {
    json_t *last = json_array_get(attempts, json_array_size(attempts) - 1);
    json_t *rest = json_array();
    bool stands = false;
    EACH (finding, member(last, "set_aside")) {
        bool is_steady = !changed_attachment && came_each_time(attempts, finding);
        json_array_append(is_steady ? member_array(last, "findings") : rest, finding);
        stands |= is_steady;
    }
    json_object_set_new(last, "set_aside", rest);
    if (stands)
        return;
    static const char *const outdated[] = {"stopped_by", "blocked_by", "inapplicable", "verified"};
    for (size_t i = 0; i < sizeof outdated / sizeof *outdated; i++)
        json_object_del(last, outdated[i]);
    member_set_text(last, "verdict", "skip");
    member_set_text(last, "cause", "obstacle");
    member_set_text(last, "message", "the links did not settle for long enough");
    json_object_set_new(last, "remedy",
                        member_format("repair or disable the link of phy %u, and any other that "
                                      "the results list under link_events",
                                      phy));
}

static void note_repeated_cases(json_t *record) {
    size_t count = 0;
    const char *first = NULL;
    EACH (result, member(record, "cases")) {
        bool is_disturbed = false;
        EACH (listed, member(result, "attempts"))
            is_disturbed |= member(listed, "set_aside") != NULL;
        if (is_disturbed && count++ == 0)
            first = member_text(result, "id");
    }
    if (first)
        json_array_append_new(member_array(record, "notices"),
                              member_format("cases that a link event disturbed were run again: %zu "
                                            "in all, the first being %s",
                                            count, first));
}

void disturbance_report(struct link_watch *watch, json_t *record) {
    long long count = 0;
    json_t *events = link_watch_close(watch, &count);
    const json_t *first = json_array_get(events, 0);
    json_object_set_new(record, "link_events", events);
    if (first)
        json_array_append_new(
            member_array(record, "notices"),
            member_format("links changed during the run, and the expander was surveyed again; link "
                          "events: %lld in all, the first seen at capture packet %lld on phy %lld, "
                          "where %s",
                          count, member_number(first, "packet"), member_number(first, "phy"),
                          member_text(first, "change")));
    note_repeated_cases(record);
}
