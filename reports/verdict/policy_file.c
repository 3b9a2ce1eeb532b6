/* From a policy file's declarations to a policy. Nothing in it is ignored: a typing error must not
 * open a gate. */
#include <fnmatch.h>
#include <stdarg.h>
#include <string.h>
#include <time.h>

#include "reports/digest.h"
#include "reports/member.h"
#include "reports/verdict/policy.h"
#include "transports/base/suggest.h"

enum {
    POLICY_FORMAT = 2
};

const char *const policy_keywords[] = {"format",    "waive",     "raise", "lower",
                                       "must_test", "must_have", NULL};

struct reading {
    const char *path;
    const json_t *plan;
    json_t *policy;
    json_t *declaration;
    struct problem *problem;
};

/* Arrays end with a NULL name. */
struct key {
    const char *name;
    bool required;
    bool (*valid)(struct reading *reading, const char *name, json_t *value);
};

__attribute__((format(printf, 2, 3))) static bool refuse(struct reading *reading,
                                                         const char *format, ...) {
    char cause[sizeof reading->problem->text];
    va_list values;
    va_start(values, format);
    vsnprintf(cause, sizeof cause, format, values);
    va_end(values);
    long long line = member_number(reading->declaration, "line");
    return problem_set(reading->problem, "%s:%lld: %s", reading->path, line ? line : 1, cause);
}

static bool check_keys(struct reading *reading, json_t *fields, const struct key *keys) {
    if (json_array_size(fields))
        return refuse(reading, "each value needs a name, as in { %s = \"...\" }", keys->name);
    const char *name;
    json_t *value;
    json_object_foreach (fields, name, value) {
        struct suggestion suggestion = suggest_start(name);
        const struct key *key = keys;
        for (; key->name && strcmp(key->name, name) != 0; key++)
            suggest_offer(&suggestion, key->name);
        if (!key->name)
            return refuse(reading, "unknown key '%s'%s", name, suggestion.hint);
        if (!key->valid(reading, name, value))
            return false;
    }
    for (; keys->name; keys++)
        if (keys->required && !member(fields, keys->name))
            return refuse(reading, "%s needs '%s'", member_text(reading->declaration, "keyword"),
                          keys->name);
    return true;
}

static bool is_text(struct reading *reading, const char *name, json_t *value) {
    const char *text = member_string(value);
    return text[strspn(text, " \t\n")] ||
           refuse(reading, "'%s' must be text in quotes, and not empty", name);
}

static bool is_text_or_list(struct reading *reading, const char *name, json_t *value) {
    EACH (item, value)
        if (!is_text(reading, name, item))
            return false;
    return json_array_size(value) || is_text(reading, name, value);
}

static bool is_flag(struct reading *reading, const char *name, json_t *value) {
    return json_is_boolean(value) || refuse(reading, "'%s' must be true or false", name);
}

static bool is_date(struct reading *reading, const char *name, json_t *value) {
    struct tm parts = {0};
    char again[40] = "";
    if (strptime(member_string(value), "%Y-%m-%d", &parts) && timegm(&parts) != -1)
        strftime(again, sizeof again, "%Y-%m-%d", &parts);
    return (strlen(again) == strlen("2030-01-31") && strcmp(again, member_string(value)) == 0) ||
           refuse(reading, "'%s' must be a date such as \"2030-01-31\"", name);
}

static bool is_range(struct reading *reading, const char *name, json_t *value) {
    static const struct key keys[] = {{"from", false, is_text}, {"to", false, is_text}, {NULL}};
    if (!json_object_size(value))
        return refuse(reading, "'%s' must be a range such as { from = \"0100\", to = \"0104\" }",
                      name);
    if (!check_keys(reading, value, keys))
        return false;
    return !member(value, "to") ||
           policy_compare_revisions(member_text(value, "from"), member_text(value, "to")) <= 0 ||
           refuse(reading, "the firmware range ends before it starts");
}

static bool check_requirement(struct reading *reading, bool may_be_pattern) {
    const char *name = member_text(reading->declaration, "name");
    const char *keyword = member_text(reading->declaration, "keyword");
    if (!*name)
        return refuse(reading, "%s needs a requirement's id in quotes", keyword);
    struct suggestion suggestion = suggest_start(name);
    EACH (requirement, member(reading->plan, "requirements")) {
        const char *id = member_text(requirement, "id");
        if (may_be_pattern ? fnmatch(name, id, 0) == 0 : strcmp(name, id) == 0)
            return true;
        suggest_offer(&suggestion, id);
    }
    if (strchr(name, '/'))
        return refuse(reading,
                      "'%s' names a case, and %s takes a requirement; a waiver can add "
                      "cases = \"%s\"",
                      name, keyword, name);
    return refuse(reading, "this profile has no requirement '%s'%s", name, suggestion.hint);
}

/* Returns the new entry of the policy's `list`, or NULL. */
static json_t *add_entry(struct reading *reading, const char *list, const struct key *keys) {
    json_t *fields = member(reading->declaration, "fields");
    if (!check_requirement(reading, strcmp(list, "must_test") == 0) ||
        !check_keys(reading, fields, keys))
        return NULL;
    json_t *entry = json_pack("{sO sO}", "requirement", member(reading->declaration, "name"),
                              "line", member(reading->declaration, "line"));
    json_object_update(entry, fields);
    json_array_append_new(member(reading->policy, list), entry);
    return entry;
}

static bool add_level(struct reading *reading, const char *level) {
    static const struct key keys[] = {
        {"reason", true, is_text}, {"accept_blocked_cases", false, is_flag}, {NULL}};
    const char *id = member_text(reading->declaration, "name");
    EACH (earlier, member(reading->policy, "levels"))
        if (member_is(earlier, "requirement", id))
            return refuse(reading, "line %lld has already set the level of '%s'",
                          member_number(earlier, "line"), id);
    json_t *entry = add_entry(reading, "levels", keys);
    if (entry)
        member_set_text(entry, "level", level);
    return entry != NULL;
}

static bool add_capability(struct reading *reading) {
    static const struct key keys[] = {{"reason", false, is_text}, {NULL}};
    const char *name = member_text(reading->declaration, "name");
    json_t *fields = member(reading->declaration, "fields");
    struct suggestion suggestion = suggest_start(name);
    EACH (need, member(reading->plan, "needs"))
        suggest_offer(&suggestion, member_string(need));
    if (!member_lists(member(reading->plan, "needs"), name))
        return refuse(reading, "this profile has no capability '%s'%s", name,
                      *suggestion.hint ? suggestion.hint : "; see 'smpcheck list capabilities'");
    json_t *entry =
        json_pack("{ss sO}", "capability", name, "line", member(reading->declaration, "line"));
    json_object_update(entry, fields);
    json_array_append_new(member(reading->policy, "must_have"), entry);
    return check_keys(reading, fields, keys);
}

static bool add_declaration(struct reading *reading) {
    static const struct key waiver_keys[] = {{"reason", true, is_text},
                                             {"expires", true, is_date},
                                             {"firmware", false, is_range},
                                             {"product", false, is_text},
                                             {"cases", false, is_text_or_list},
                                             {"accept_blocked_cases", false, is_flag},
                                             {NULL}};
    static const struct key demand_keys[] = {{"reason", false, is_text},
                                             {"partly", false, is_flag},
                                             {"where_rig_can", false, is_flag},
                                             {NULL}};
    if (member_is(reading->declaration, "keyword", "waive"))
        return add_entry(reading, "waivers", waiver_keys) != NULL;
    if (member_is(reading->declaration, "keyword", "must_test"))
        return add_entry(reading, "must_test", demand_keys) != NULL;
    if (member_is(reading->declaration, "keyword", "must_have"))
        return add_capability(reading);
    if (member_is(reading->declaration, "keyword", "format"))
        return refuse(reading, "format is given twice");
    return add_level(reading,
                     member_is(reading->declaration, "keyword", "raise") ? "fail" : "warn");
}

static bool check_format(struct reading *reading) {
    long long format = member_number(reading->declaration, "name");
    if (!member_is(reading->declaration, "keyword", "format") || format < 1 ||
        member(reading->declaration, "fields"))
        return refuse(reading, "a policy starts with format(%d)", POLICY_FORMAT);
    return format <= POLICY_FORMAT ||
           refuse(reading,
                  "this is policy format %lld, and this smpcheck reads up to %d: "
                  "use a newer smpcheck",
                  format, POLICY_FORMAT);
}

json_t *policy_build(const char *path, const json_t *declarations, const json_t *plan,
                     struct problem *problem) {
    json_t *policy = json_pack("{so s[] s[] s[] s[]}", "file", member_format("%s", path), "waivers",
                               "levels", "must_test", "must_have");
    char sha256[DIGEST_TEXT_SIZE];
    if (digest_file(path, sha256, problem))
        member_set_text(policy, "sha256", sha256);
    struct reading reading = {path, plan, policy, json_array_get(declarations, 0), problem};
    bool valid = check_format(&reading);
    member_add(policy, "format", member_number(reading.declaration, "name"));
    for (size_t i = 1; valid && (reading.declaration = json_array_get(declarations, i)); i++)
        valid = add_declaration(&reading);
    if (valid)
        return policy;
    json_decref(policy);
    return NULL;
}
