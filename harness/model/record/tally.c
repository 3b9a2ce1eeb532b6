#include "harness/model/record/tally.h"

#include <fnmatch.h>
#include <stdlib.h>

#include "reports/member.h"
#include "reports/verdict/record.h"
#include "transports/base/memory.h"

struct tally *tally_new(const char *command, const struct smp_profile *profile,
                        const json_t *requirements) {
    struct tally *tally = memory_zeroed(1, sizeof *tally);
    tally->command = command;
    tally->dialect = dialect_new(profile, requirements);
    for (enum model_rule rule = 0; rule < RULE_COUNT; rule++)
        tally->entries[rule].held = tally->dialect->levels[rule];
    return tally;
}

void tally_free(struct tally *tally) {
    for (enum model_rule rule = 0; rule < RULE_COUNT; rule++) {
        free(tally->entries[rule].location);
        free(tally->entries[rule].again);
    }
    free(tally->dialect);
    free(tally);
}

static bool select_matches(const struct tally *tally, const char *pattern, bool *selected) {
    bool any = false;
    for (enum model_rule rule = 0; rule < RULE_COUNT; rule++) {
        char *id = memory_format("%s/%s", tally->command, rule_requirement(rule));
        if (tally->entries[rule].held && fnmatch(pattern, id, 0) == 0)
            any = selected[rule] = true;
        free(id);
    }
    return any;
}

bool tally_select(struct tally *tally, const char *const *patterns, size_t count,
                  struct problem *problem) {
    bool selected[RULE_COUNT] = {false};
    for (size_t i = 0; i < count; i++)
        if (!select_matches(tally, patterns[i], selected))
            return problem_set(problem,
                               "no case matches '%s'; those of %s are named %s/REQUIREMENT",
                               patterns[i], tally->command, tally->command);
    for (enum model_rule rule = 0; count > 0 && rule < RULE_COUNT; rule++)
        tally->entries[rule].held = selected[rule];
    return true;
}

/* Another function is worth more of the reader's time than the same one again. */
static bool adds_anything(const struct tally_entry *entry, const struct smp_violation *violation) {
    for (size_t i = 0; i < entry->kept; i++)
        if (entry->findings[i].function == violation->function)
            return false;
    return true;
}

void tally_add(void *context, const struct model_finding *finding) {
    struct tally *tally = context;
    struct tally_entry *entry = &tally->entries[finding->rule];
    entry->occurrences++;
    if (entry->kept < TALLY_MOST_FINDINGS && adds_anything(entry, &finding->violation))
        entry->findings[entry->kept++] = finding->violation;
}

/* Several of the model's rules can be one requirement of a catalogue. */
static json_t *new_case(const struct tally *tally, json_t *record, const char *requirement) {
    json_t *id = member_format("%s/%s", tally->command, requirement);
    EACH (result, member(record, "cases")) {
        if (json_equal(member(result, "id"), id)) {
            json_decref(id);
            return result;
        }
    }
    json_t *result =
        json_pack("{so ss ss s[s] s[s] s[]}", "id", id, "verdict", "pass", "message", "",
                  "requirements", requirement, "verified", requirement, "findings");
    json_array_append_new(member_array(record, "cases"), result);
    return result;
}

static void add_findings(const struct tally *tally, const struct tally_entry *entry,
                         json_t *result) {
    for (size_t i = 0; i < entry->kept; i++)
        json_array_append_new(member(result, "findings"),
                              record_finding(tally->dialect->profile, &entry->findings[i]));
    member_add(result, "occurrences", (long long)entry->occurrences);
    /* Without a case of its own, there is nothing that `run` could repeat. */
    if (entry->location) {
        member_set_text(result, "location", entry->location);
        member_set_text(result, "again", entry->again);
    }
}

void tally_fill_record(const struct tally *tally, const struct model *model, json_t *record) {
    for (enum model_rule rule = 0; rule < RULE_COUNT; rule++) {
        const struct tally_entry *entry = &tally->entries[rule];
        if (!entry->held || !(entry->kept || (model_evaluated(model, rule) && !entry->doubtful)))
            continue;
        json_t *result = new_case(tally, record, rule_requirement(rule));
        if (entry->kept)
            add_findings(tally, entry, result);
    }
}
