#include "harness/model/record/monitor.h"

#include <stdlib.h>
#include <string.h>

#include "harness/model/model.h"
#include "reports/member.h"
#include "reports/verdict/findings.h"
#include "reports/verdict/record.h"
#include "transports/base/memory.h"

struct monitor {
    struct dialect *dialect;
    json_t *requirements; /* by id */
    struct model *model;
    struct model_finding *found;
    size_t count, capacity;
};

static void keep_finding(void *context, const struct model_finding *finding) {
    struct monitor *monitor = context;
    if (!monitor->dialect->levels[finding->rule])
        return;
    if (monitor->count == monitor->capacity) {
        monitor->capacity = 2 * monitor->capacity + 16;
        monitor->found = memory_resized(monitor->found, monitor->capacity, sizeof *monitor->found);
    }
    monitor->found[monitor->count++] = *finding;
}

struct monitor *monitor_new(const struct smp_profile *profile, const json_t *requirements) {
    struct monitor *monitor = memory_zeroed(1, sizeof *monitor);
    monitor->dialect = dialect_new(profile, requirements);
    monitor->requirements = member_index(requirements);
    monitor->model = model_new(monitor->dialect, keep_finding, monitor);
    return monitor;
}

void monitor_free(struct monitor *monitor) {
    free(monitor->model);
    json_decref(monitor->requirements);
    free(monitor->dialect);
    free(monitor->found);
    free(monitor);
}

void monitor_observe(void *monitor, const struct smp_event *event) {
    model_observe(((struct monitor *)monitor)->model, event);
}

static bool only_warns(const struct monitor *monitor, const char *requirement) {
    return member_is(member(monitor->requirements, requirement), "level", "warn");
}

const char *monitor_first_failure(void *context) {
    const struct monitor *monitor = context;
    for (size_t i = 0; i < monitor->count; i++) {
        const struct smp_violation *violation = &monitor->found[i].violation;
        if (!violation->may_be_resend && !only_warns(monitor, violation->requirement))
            return violation->requirement;
    }
    return NULL;
}

/* The case knows what it was trying, so it is the better judge of which rule those bytes break. */
static bool is_told_by(const struct monitor *monitor, const struct smp_violation *violation,
                       const json_t *own) {
    const json_t *bytes = member(own, "bytes");
    bool same_bytes =
        json_integer_value(json_array_get(bytes, 0)) == (json_int_t)violation->first_byte &&
        (bytes != NULL) == (violation->byte_count > 0);
    bool is_milder = only_warns(monitor, member_text(own, "requirement")) &&
                     !only_warns(monitor, violation->requirement);
    if (member_flag(own, "resend") && !violation->may_be_resend)
        return false;
    return member_is(own, "requirement", violation->requirement) || (same_bytes && !is_milder);
}

/* The array for a packet, in an object that has one for each. */
static json_t *at_packet(json_t *by_packet, long long packet) {
    char key[24];
    snprintf(key, sizeof key, "%lld", packet);
    return member_array(by_packet, key);
}

static bool is_known(const struct monitor *monitor, const struct smp_violation *violation,
                     json_t *own_by_packet) {
    EACH (own, at_packet(own_by_packet, (long long)violation->packet))
        if (is_told_by(monitor, violation, own))
            return true;
    return false;
}

static bool has_judged(const struct monitor *monitor, const char *requirement) {
    for (enum model_rule rule = 0; rule < RULE_COUNT; rule++)
        if (model_evaluated(monitor->model, rule) &&
            strcmp(rule_requirement(rule), requirement) == 0)
            return true;
    return false;
}

/* A case that only sends has tested what its exchanges could have shown to be broken. */
static void vouch_for(const struct monitor *monitor, json_t *result) {
    EACH (id, member(result, "requirements"))
        if (has_judged(monitor, member_string(id)))
            member_append_once(member_array(result, "verified"), member_string(id));
    if (member_count(result, "verified") > 0 || member_count(result, "findings") > 0)
        return;
    const char *first = member_string(json_array_get(member(result, "requirements"), 0));
    member_set_text(result, "verdict", "skip");
    json_object_set_new(result, "message",
                        member_format("no exchange with this device could show %s", first));
}

void monitor_report(void *context, json_t *result) {
    struct monitor *monitor = context;
    json_t *findings = json_array(), *own_by_packet = json_object();
    EACH (own, member(result, "findings")) {
        json_array_append(at_packet(own_by_packet, member_number(own, "packet")), own);
        findings_add(findings, json_incref(own));
    }
    json_int_t last_packet = json_integer_value(json_array_get(member(result, "packets"), 1));
    for (size_t i = 0; i < monitor->count; i++) {
        const struct smp_violation *violation = &monitor->found[i].violation;
        if (is_known(monitor, violation, own_by_packet))
            continue;
        json_t *finding = record_finding(monitor->dialect->profile, violation);
        member_set_text(finding, "seen_in",
                        (json_int_t)violation->packet > last_packet ? "restore" : "passing");
        for (size_t k = 0; k < MODEL_MOST_RIVALS; k++)
            if (monitor->found[i].rivals[k] &&
                monitor->found[i].rivals[k] != monitor->found[i].rule &&
                !dialect_is_advisory(monitor->dialect, monitor->found[i].rivals[k]))
                member_append_once(member_array(finding, "rivals"),
                                   rule_requirement(monitor->found[i].rivals[k]));
        findings_add(findings, finding);
    }
    monitor->count = 0;
    json_object_set_new(result, "findings", findings);
    json_decref(own_by_packet);
    if (member_flag(result, "monitored") && member_is(result, "verdict", "pass"))
        vouch_for(monitor, result);
    model_forget_evaluated(monitor->model);
}

/* The finding may be what ended a monitored case. */
static void blame_instead(json_t *result, json_t *finding, json_t *rival) {
    static const char *const endings[] = {"blocked_by", "stopped_by"};
    for (size_t i = 0; member_flag(result, "monitored") && i < COUNT_OF(endings); i++)
        if (member_is(result, endings[i], member_text(finding, "requirement")))
            json_object_set(result, endings[i], rival);
    json_object_set(finding, "requirement", rival);
}

void monitor_settle_blame(json_t *record) {
    json_t *proven = json_array();
    EACH (result, member(record, "cases"))
        EACH (finding, member(result, "findings"))
            if (!member(finding, "seen_in") && !member_flag(finding, "resend"))
                member_append_once(proven, member_text(finding, "requirement"));
    EACH (result, member(record, "cases"))
        EACH (finding, member(result, "findings")) {
            EACH (rival, member(finding, "rivals"))
                if (!member_lists(proven, member_text(finding, "requirement")) &&
                    member_lists(proven, member_string(rival)))
                    blame_instead(result, finding, rival);
            json_object_del(finding, "rivals");
        }
    json_decref(proven);
}
