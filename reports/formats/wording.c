#include "reports/formats/wording.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "reports/member.h"
#include "reports/verdict/record.h"
#include "transports/base/memory.h"
#include "transports/base/shell.h"

/* Appends `part` to `text`, after `separator` if both have content. Takes both references. */
static json_t *join(json_t *text, const char *separator, json_t *part) {
    bool both = json_string_length(text) && json_string_length(part);
    json_t *joined =
        member_format("%s%s%s", member_string(text), both ? separator : "", member_string(part));
    json_decref(text);
    json_decref(part);
    return joined;
}

/* NULL, which joins as nothing, if the member is empty. */
static json_t *labelled(const char *label, const json_t *object, const char *name) {
    return member_has(object, name) ? member_format("%s%s", label, member_text(object, name))
                                    : NULL;
}

static json_t *counted(long long count, const char *noun, const char *rest) {
    return count ? member_format("%lld %s%s%s", count, noun, wording_plural(count), rest) : NULL;
}

const char *wording_plural(long long count) {
    return count == 1 ? "" : "s";
}

json_t *wording_verdict(const char *verdict) {
    char text[32];
    snprintf(text, sizeof text, "%s", verdict);
    for (char *at = text; *at; at++)
        *at = (char)(*at == '-' ? ' ' : toupper((unsigned char)*at));
    return member_format("%s", text);
}

/* NULL for a run of the whole suite. A quick run that stops has not yet dropped the cases that
 * would not have fitted. */
static json_t *subset_of(const json_t *record) {
    const json_t *subset = member(record, "subset");
    bool is_quick = member_flag(subset, "quick");
    return subset ? member_format("a %ssubset, %s%lld of %lld cases", is_quick ? "quick " : "",
                                  is_quick && member(record, "incomplete") ? "at most " : "",
                                  member_number(subset, "cases"), member_number(subset, "of"))
                  : NULL;
}

json_t *wording_outcome(const json_t *record) {
    const json_t *summary = member(record, "summary");
    const json_t *cases = member(summary, "cases");
    const json_t *rules = member(summary, "requirements");
    json_t *text = counted(member_number(rules, "fail"), "requirement", " broken");
    text = join(text, " in ", counted(member_number(cases, "fail"), "case", ""));
    text = join(text, "; ", counted(member_number(cases, "error"), "case", " ended in an error"));
    EACH (problem, member(summary, "problems"))
        text = join(text, "; ", labelled("", problem, "text"));
    if (!json_string_length(text))
        text = join(text, "", counted(member_number(rules, "pass"), "requirement", " kept"));
    text = join(text, "; ", counted(member_number(rules, "warn"), "warning", ""));
    text = join(text, "; ", counted(member_number(rules, "waived"), "requirement", " waived"));
    text =
        join(text, "; ", counted(member_number(rules, "not-tested"), "requirement", " not tested"));
    return join(text, "; ", subset_of(record));
}

json_t *wording_counts(const json_t *record, const char *what) {
    static const char *const words[][2] = {{"pass", "passed"},          {"fail", "failed"},
                                           {"warn", "warned"},          {"waived", "waived"},
                                           {"error", "ended in error"}, {"skip", "skipped"},
                                           {"not-tested", "not tested"}};
    const json_t *summary = member(record, "summary");
    long long partial = strcmp(what, "cases") == 0 ? 0 : member_number(summary, "partly_tested");
    json_t *text = NULL;
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        long long count = member_number(member(summary, what), words[i][0]);
        if (count || i == 0)
            text = join(text, ", ", member_format("%lld %s", count, words[i][1]));
        if (partial && i == 0)
            text = join(text, " ", member_format("(%lld with some cases not run)", partial));
    }
    return text;
}

json_t *wording_product(const json_t *record) {
    const json_t *device = member(record, "device");
    json_t *text = join(labelled("", device, "vendor"), " ", labelled("", device, "product"));
    if (!json_string_length(text))
        text = join(text, "", labelled("", record, "target"));
    text = join(text, ", ", labelled("firmware ", device, "revision"));
    return join(text, ", ", labelled("serial number ", member(record, "labels"), "serial_number"));
}

json_t *wording_device(const json_t *record) {
    return join(labelled("", member(record, "labels"), "device_name"), ": ",
                wording_product(record));
}

static json_t *describe_cost(const json_t *cost) {
    json_t *text = counted(member_number(cost, "activations"), "activation", "");
    text = join(text, ", ", counted(member_number(cost, "saves"), "save", ""));
    text = join(text, ", ", counted(member_number(cost, "power_cycles"), "power cycle", ""));
    return join(text, ", ", counted(member_number(cost, "resets"), "reset", ""));
}

json_t *wording_effort(const json_t *record) {
    static const char *const outcomes[][2] = {{"untouched", "the device was not changed"},
                                              {"restored", "the device was restored and verified"},
                                              {"unreachable", "the device was NOT restored"},
                                              {"differs", "the device was NOT restored"}};
    const json_t *summary = member(record, "summary");
    long long exchanges = member_number(summary, "exchanges");
    json_t *text = member_format(
        "%lld exchange%s, %.1f s of %swaits", exchanges, wording_plural(exchanges),
        (double)member_number(summary, "waited_ms") / 1000,
        member_lists(member(member(record, "path"), "controls"), "wait") ? "virtual " : "");
    text = join(text, "; ", describe_cost(member(summary, "cost")));
    json_t *busy = NULL, *count;
    const char *function;
    json_object_foreach (member(record, "busy_retries"), function, count)
        busy = join(busy, ", ",
                    member_format("%s %lld", function, (long long)json_integer_value(count)));
    text = join(text, "; retries after BUSY: ", busy);
    const char *outcome = "";
    for (size_t i = 0; i < COUNT_OF(outcomes); i++)
        if (member_is(member(record, "restore"), "outcome", outcomes[i][0]))
            outcome = outcomes[i][1];
    if (member_flag(member(record, "restore"), "unverified"))
        outcome = "the device was restored, but its last check is left to `smpcheck recover`";
    text = join(text, "; ", json_string(outcome));
    EACH (title, member(member(record, "restore"), "unknown_effects"))
        text = join(text, title_index ? " and " : ", except for the unknown effect of ",
                    json_string(member_string(title)));
    return text;
}

static json_t *zoning_of(const json_t *device) {
    json_t *text = counted(member_number(device, "phys"), "phy", "");
    if (!member(device, "zoning_supported"))
        return text;
    if (!member_flag(device, "zoning_supported"))
        return join(text, ", ", json_string("no zoning"));
    text = join(text, ", ", counted(member_number(device, "zone_groups"), "zone group", ""));
    bool enabled = member_flag(device, "zoning_enabled");
    return join(text, ", ", json_string(enabled ? "zoning enabled" : "zoning disabled"));
}

static json_t *path_of(const json_t *path) {
    json_t *text = join(labelled("", path, "transport"), ", ", labelled("driver ", path, "driver"));
    text = join(text, ", ", labelled("kernel ", path, "kernel"));
    if (member(path, "crc"))
        text = join(text, ", ", json_string(member_flag(path, "crc") ? "shows CRC" : "hides CRC"));
    if (member(path, "length"))
        text = join(text, ", ",
                    json_string(member_flag(path, "length") ? "shows lengths" : "hides lengths"));
    return text;
}

static json_t *profile_of(const json_t *record) {
    json_t *text = labelled("", record, "profile");
    const char *name;
    json_t *code;
    json_object_foreach (member(record, "codes"), name, code)
        text = join(text, ", ", member_format("%s=%s", name, member_string(code)));
    return member_flag(record, "strict") ? join(text, ", ", json_string("strict")) : text;
}

static void add_fact(json_t *facts, const char *label, json_t *text) {
    if (json_string_length(text))
        json_array_append_new(facts, json_pack("[sO]", label, text));
    json_decref(text);
}

json_t *wording_facts(const json_t *record) {
    const json_t *device = member(record, "device");
    const json_t *path = member(record, "path");
    const json_t *labels = member(record, "labels");
    json_t *facts = json_array();
    add_fact(facts, "Name", labelled("", labels, "device_name"));
    add_fact(facts, "Serial number", labelled("", labels, "serial_number"));
    add_fact(facts, "Operator", labelled("", labels, "operator"));
    add_fact(facts, "Device",
             join(labelled("", device, "vendor"), " ", labelled("", device, "product")));
    add_fact(facts, "Firmware", labelled("", device, "revision"));
    add_fact(facts, "SAS address", labelled("", device, "address"));
    add_fact(facts, "As found", zoning_of(device));
    add_fact(facts, "Target", labelled("", record, "target"));
    add_fact(facts, "Path", path_of(path));
    add_fact(facts, "Initiators", wording_list(member(path, "initiators"), 8));
    add_fact(facts, "Controls", wording_list(member(path, "controls"), 8));
    add_fact(facts, "Allowed", wording_list(member(record, "allow"), 8));
    add_fact(facts, "Profile", profile_of(record));
    add_fact(facts, "Tool",
             join(labelled("", record, "tool"), ", ", labelled("", record, "command")));
    add_fact(facts, "Started", labelled("", record, "started"));
    add_fact(facts, "Run", wording_effort(record));
    add_fact(facts, "Suite SHA-256", labelled("", record, "suite_sha256"));
    add_fact(facts, "Capture SHA-256", labelled("", member(record, "capture"), "sha256"));
    add_fact(facts, "Policy", labelled("", member(record, "policy"), "file"));
    add_fact(facts, "Policy SHA-256", labelled("", member(record, "policy"), "sha256"));
    return facts;
}

json_t *wording_basis(const json_t *requirement) {
    json_t *text =
        join(labelled("", requirement, "basis"), ": ", labelled("", requirement, "source"));
    const char *label =
        member_is(requirement, "level", "warn") ? "lowered by policy: " : "raised by policy: ";
    return join(text, "; ", labelled(label, requirement, "level_reason"));
}

bool wording_is_partial(const json_t *requirement) {
    return member_is(requirement, "verdict", "pass") &&
           (member_number(member(requirement, "cases"), "skipped") > 0 ||
            member_flag(requirement, "shortened"));
}

json_t *wording_place(const json_t *finding) {
    json_t *text =
        join(labelled("", finding, "function"), " ", labelled("from ", finding, "initiator"));
    long long packet = member_number(finding, "packet");
    text = join(text, ", ", packet ? member_format("capture packet %lld", packet) : NULL);
    return join(text, ", ",
                member_is(finding, "seen_in", "restore") ? json_string("in the restore") : NULL);
}

json_t *wording_frequency(const json_t *finding) {
    const json_t *shown = member(finding, "shown");
    long long times = member_number(finding, "occurrences");
    json_t *text = times > 1 ? member_format("%lld times", times) : json_string("");
    if (shown)
        text = join(text, ", ",
                    member_format("in %lld of %lld attempts",
                                  (long long)json_integer_value(json_array_get(shown, 0)),
                                  (long long)json_integer_value(json_array_get(shown, 1))));
    if (member_flag(finding, "resend"))
        text = join(text, "; ",
                    json_string("a write that the driver delivered twice would explain it"));
    return member_flag(finding, "intermittent") ? join(json_string("intermittent"), ": ", text)
                                                : text;
}

json_t *wording_finding(const json_t *finding) {
    json_t *text = join(labelled("", finding, "requirement"), ": ", wording_place(finding));
    text = join(text, ": ", labelled("", finding, "subject"));
    text = join(text, ": ", labelled("expected ", finding, "expected"));
    text = join(text, ", ", labelled("got ", finding, "got"));
    text =
        join(text, "; ", member_flag(finding, "intermittent") ? wording_frequency(finding) : NULL);
    return join(text, "; ", labelled("waived: ", finding, "waiver"));
}

json_t *wording_skip(const json_t *result) {
    if (member_has(result, "blocked_by"))
        return member_format("blocked by the broken rule %s", member_text(result, "blocked_by"));
    return member_format("%s", member_has(result, "message") ? member_text(result, "message")
                                                             : "skipped");
}

json_t *wording_skip_with_remedy(const json_t *result) {
    return join(wording_skip(result), "; ", labelled("to enable: ", result, "remedy"));
}

json_t *wording_again(const json_t *record, const json_t *result) {
    if (member_has(result, "again") || !member_has(record, "again"))
        return member_format("%s", member_text(result, "again"));
    /* These are part of every run, and cannot be selected. */
    if (!record_is_case(result))
        return member_format("%s", member_text(record, "again"));
    char *pattern = shell_literal_pattern(member_text(result, "id"));
    char *argument = shell_quote(pattern);
    json_t *command = member_format("%s --case %s", member_text(record, "again"), argument);
    free(argument);
    free(pattern);
    return command;
}

json_t *wording_gap_size(const json_t *gap) {
    json_t *text = join(counted(member_number(gap, "cases"), "case", ""), " and ",
                        counted((long long)member_count(gap, "requirements"), "requirement", ""));
    return join(text, " and ",
                counted((long long)member_count(gap, "in_part"), "requirement", " in part"));
}

json_t *wording_gap_ids(const json_t *gap) {
    json_t *ids = json_array();
    json_array_extend(ids, member(gap, "requirements"));
    json_array_extend(ids, member(gap, "in_part"));
    return ids;
}

json_t *wording_list(const json_t *names, size_t most) {
    json_t *text = json_string("");
    size_t count = json_array_size(names);
    for (size_t i = 0; i < count && i < most; i++)
        text = join(text, ", ", json_incref(json_array_get(names, i)));
    return count > most ? join(text, " ", member_format("and %zu more", count - most)) : text;
}

json_t *wording_prevented(const json_t *gap) {
    json_t *text = counted(member_number(gap, "cases"), "case", " could not run");
    text = join(text, ": ", labelled("", gap, "reason"));
    return join(text, " ",
                member_has(gap, "remedy") ? member_format("(%s)", member_text(gap, "remedy"))
                                          : NULL);
}

const char *wording_blocked_remedy(const json_t *record) {
    return member(record, "policy")
               ? "fix that defect, or give its entry in the policy accept_blocked_cases = true"
               : "";
}

json_t *wording_capability(const json_t *demand) {
    json_t *text = member_format("the policy says that the run must have %s",
                                 member_text(demand, "capability"));
    if (member_has(demand, "reason"))
        text = join(text, " ", member_format("(%s)", member_text(demand, "reason")));
    text = join(text, ", ",
                member_flag(demand, "met") ? json_string("and it has")
                                           : labelled("but it has not: ", demand, "why_not"));
    return join(text, "; ", labelled("to enable: ", demand, "remedy"));
}

json_t *wording_demand(const json_t *demand) {
    json_t *text = member_format("the policy says that %s must be tested%s",
                                 member_text(demand, "requirement"),
                                 member_flag(demand, "where_rig_can") ? " where the rig can" : "");
    if (member_has(demand, "reason"))
        text = join(text, " ", member_format("(%s)", member_text(demand, "reason")));
    if (member_count(demand, "missed") && member_flag(demand, "quick"))
        return join(text, ", ", json_string("which takes a run without --quick"));
    if (member_count(demand, "missed"))
        return join(text, ", but cases did not run for ",
                    wording_list(member(demand, "missed"), 6));
    if (!member_count(demand, "excused"))
        return join(text, ", ", json_string("and it was"));
    return join(
        text, ", and it excuses what was NOT tested: ", wording_list(member(demand, "excused"), 6));
}

static json_t *waiver_line(const json_t *waiver) {
    static const struct {
        const char *status;
        const char *text;
        bool flagged;
    } statuses[] = {
        {"used", "waived", false},
        {"expired", "EXPIRED WAIVER, not applied", true},
        {"unexpected-pass", "UNEXPECTED PASS, the waiver is no longer needed", true},
        {"other-firmware", "waiver for other firmware, not applied", false},
        {"not-tested", "waiver not used, since nothing that it covers was tested", false},
    };
    size_t i = 0;
    while (i + 1 < COUNT_OF(statuses) && !member_is(waiver, "status", statuses[i].status))
        i++;
    const json_t *range = member(waiver, "firmware");
    json_t *scope = join(labelled("from ", range, "from"), " ", labelled("to ", range, "to"));
    scope = join(range ? json_string("firmware") : NULL, " ", scope);
    scope = join(labelled("product ", waiver, "product"), ", ", scope);
    const json_t *cases = member(waiver, "cases");
    scope = join(json_is_array(cases) ? join(json_string("cases"), " ", wording_list(cases, 2))
                                      : labelled("cases ", waiver, "cases"),
                 ", ", scope);
    scope = join(scope, ", ", labelled("until ", waiver, "expires"));
    scope = join(scope, ", ",
                 member_flag(waiver, "accept_blocked_cases")
                     ? json_string("with the cases that it blocks")
                     : NULL);
    const char *status = member_flag(waiver, "partly_tested")
                             ? "UNEXPECTED PASS in the cases that ran, which are not all"
                             : statuses[i].text;
    json_t *text = member_format("%s: %s (%s): %s", status, member_text(waiver, "requirement"),
                                 member_string(scope), member_text(waiver, "reason"));
    json_decref(scope);
    return json_pack("{so sb}", "text", text, "flagged", statuses[i].flagged);
}

json_t *wording_policy(const json_t *record) {
    const json_t *policy = member(record, "policy");
    json_t *lines = json_array();
    /* What changed a verdict comes first, since the certificate shows only so many. */
    EACH (waiver, member(policy, "waivers"))
        if (member_is(waiver, "status", "used"))
            json_array_append_new(lines, waiver_line(waiver));
    EACH (change, member(policy, "levels")) {
        json_t *text = member_format(
            "%s: %s: %s", member_is(change, "level", "warn") ? "lowered to warn" : "raised to fail",
            member_text(change, "requirement"), member_text(change, "reason"));
        json_array_append_new(lines, json_pack("{so sb}", "text", text, "flagged", false));
    }
    EACH (waiver, member(policy, "waivers"))
        if (!member_is(waiver, "status", "used"))
            json_array_append_new(lines, waiver_line(waiver));
    EACH (demand, member(policy, "must_test"))
        json_array_append_new(lines, json_pack("{so sb}", "text", wording_demand(demand), "flagged",
                                               member_count(demand, "missed") > 0));
    EACH (demand, member(policy, "must_have"))
        json_array_append_new(lines, json_pack("{so sb}", "text", wording_capability(demand),
                                               "flagged", !member_flag(demand, "met")));
    return lines;
}

json_t *wording_value(const json_t *value) {
    if (!value || json_is_string(value))
        return member_format("%s", member_string(value));
    if (json_is_boolean(value))
        return json_string(json_is_true(value) ? "yes" : "no");
    char *dumped = json_dumps(value, JSON_ENCODE_ANY);
    json_t *text = member_format("%s", dumped ? dumped : "");
    free(dumped);
    return text;
}
