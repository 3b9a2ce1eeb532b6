#include "reports/compare/diff.h"

#include "reports/compare/choices.h"
#include "reports/formats/page.h"
#include "reports/formats/wording.h"
#include "reports/member.h"

enum change {
    REGRESSION,
    LOST_COVERAGE,
    FIX,
    NEW_COVERAGE,
    CHOICE,
    OTHER,
    CHANGE_KINDS,
    UNCHANGED = CHANGE_KINDS,
};

static const struct {
    const char *heading;
    const char *count;
} words[CHANGE_KINDS] = {
    {"Regressions", "regressions"},
    {"Lost coverage", "lost coverage"},
    {"Fixes", "fixes"},
    {"New coverage", "new coverage"},
    {"Changed free choices", "changed choices"},
    {"Other changes", "other"},
};

enum {
    UNTESTED = -1,
    KEPT,
    WAIVED,
    WARNED,
    FAILED,
};

static int gravity(const json_t *judged) {
    static const char *const verdicts[] = {"pass", "waived", "warn", "fail"};
    for (int i = KEPT; i <= FAILED; i++)
        if (member_is(judged, "verdict", verdicts[i]))
            return i;
    return UNTESTED;
}

static enum change classify(const json_t *old, const json_t *new) {
    int before = gravity(old);
    int after = gravity(new);
    if (before == after)
        return member_is(new, "verdict", "error") && !member_is(old, "verdict", "error")
                   ? REGRESSION
                   : UNCHANGED;
    if (after == UNTESTED)
        return LOST_COVERAGE;
    if (before == UNTESTED)
        return after == FAILED ? REGRESSION : NEW_COVERAGE;
    return after > before ? REGRESSION : after == KEPT ? FIX : OTHER;
}

static json_t *explain(const json_t *judged) {
    const json_t *why = json_array_get(member(judged, "reasons"), 0);
    if (member_is(judged, "verdict", "skip"))
        return wording_skip(judged);
    if (member_is(judged, "verdict", "not-tested"))
        return json_incref(member(why, "reason"));
    if (member_is(judged, "verdict", "pass"))
        return NULL;
    return json_incref(member(judged, member(judged, "text") ? "text" : "message"));
}

static void add_change(json_t **lines, const char *noun, const json_t *old, const json_t *new) {
    enum change change = classify(old, new);
    if (change == UNCHANGED)
        return;
    json_t *why = explain(new);
    json_array_append_new(lines[change],
                          member_format("%s %s: %s -> %s%s%s", noun,
                                        member_text(new ? new : old, "id"),
                                        old ? member_text(old, "verdict") : "absent",
                                        new ? member_text(new, "verdict") : "absent",
                                        json_string_length(why) ? "; " : "", member_string(why)));
    json_decref(why);
}

static bool is_quick(const json_t *record) {
    return member_flag(member(record, "subset"), "quick");
}

/* The old "cases" and "requirements" that the new run is held to. Which of its last cases fit into
 * a quick run varies, so there it is not held to what only those tested. */
static json_t *baseline_of(const json_t *old_record, const json_t *new_record) {
    bool are_quick = is_quick(old_record) && is_quick(new_record);
    json_t *baseline = json_object(), *new_cases = member_index(member(new_record, "cases"));
    EACH (result, member(old_record, "cases")) {
        if (are_quick && !member(new_cases, member_text(result, "id")))
            continue;
        json_array_append(member_array(baseline, "cases"), result);
        EACH (id, are_quick ? member(result, "verified") : NULL)
            member_append_once(member_array(baseline, "verified"), member_string(id));
    }
    EACH (requirement, member(old_record, "requirements"))
        if (!are_quick || gravity(requirement) != KEPT ||
            member_lists(member(baseline, "verified"), member_text(requirement, "id")))
            json_array_append(member_array(baseline, "requirements"), requirement);
    json_decref(new_cases);
    return baseline;
}

static void add_choice(json_t **lines, const char *noun, const json_t *old, const json_t *new) {
    (void)noun;
    if (!old || !new || !choices_differ(old, new))
        return;
    json_t *before = wording_value(member(old, "value"));
    json_t *after = wording_value(member(new, "value"));
    json_array_append_new(lines[CHOICE],
                          member_format("%s: %s -> %s", member_text(new, "id"),
                                        member_string(before), member_string(after)));
    json_decref(before);
    json_decref(after);
}

/* Calls `compare` with each id's old and new entry; either may be NULL. */
static void pair_up(json_t **lines, const char *noun, const json_t *old, const json_t *new,
                    void (*compare)(json_t **, const char *, const json_t *, const json_t *)) {
    json_t *old_index = member_index(old);
    json_t *new_index = member_index(new);
    EACH (item, new)
        compare(lines, noun, member(old_index, member_text(item, "id")), item);
    EACH (item, old)
        if (!member(new_index, member_text(item, "id")))
            compare(lines, noun, item, NULL);
    json_decref(old_index);
    json_decref(new_index);
}

static void add_problem(json_t **lines, const char *noun, const json_t *old, const json_t *new) {
    if (new &&member_number(new, "exit") > member_number(old, "exit"))
        json_array_append_new(lines[REGRESSION],
                              member_format("%s: %s", noun, member_text(new, "text")));
}

static void put_run(struct page page, const char *label, const json_t *record) {
    page_put(page, "$r $j, $s: $j\n", label, wording_device(record), member_text(record, "started"),
             wording_verdict(member_text(member(record, "summary"), "verdict")));
}

bool diff_write(FILE *stream, const json_t *old_record, const json_t *new_record) {
    struct page page = {stream, PAGE_PLAIN};
    json_t *lines[CHANGE_KINDS];
    for (size_t kind = 0; kind < CHANGE_KINDS; kind++)
        lines[kind] = json_array();
    pair_up(lines, "run", member(member(old_record, "summary"), "problems"),
            member(member(new_record, "summary"), "problems"), add_problem);
    json_t *baseline = baseline_of(old_record, new_record);
    pair_up(lines, "requirement", member(baseline, "requirements"),
            member(new_record, "requirements"), add_change);
    pair_up(lines, "case", member(baseline, "cases"), member(new_record, "cases"), add_change);
    json_decref(baseline);
    pair_up(lines, "choice", member(old_record, "choices"), member(new_record, "choices"),
            add_choice);

    put_run(page, "Old:", old_record);
    put_run(page, "New:", new_record);
    if (!member_is(new_record, "suite_sha256", member_text(old_record, "suite_sha256")))
        page_put(page, "Note: the two runs used different suites.\n");
    if (is_quick(old_record) != is_quick(new_record))
        page_put(page, "Note: only one of the two was a quick run.\n");
    for (size_t kind = 0; kind < CHANGE_KINDS; kind++) {
        if (json_array_size(lines[kind]))
            page_put(page, "\n$r:\n", words[kind].heading);
        EACH (line, lines[kind])
            page_put(page, "  $s\n", member_string(line));
    }
    bool worse = json_array_size(lines[REGRESSION]) || json_array_size(lines[LOST_COVERAGE]);
    page_put(page, worse ? "\nWORSE" : "\nNO WORSE");
    const char *separator = ":";
    for (size_t kind = 0; kind < CHANGE_KINDS; kind++) {
        if (json_array_size(lines[kind])) {
            page_put(page, "$r $r $n", separator, words[kind].count,
                     (long long)json_array_size(lines[kind]));
            separator = ",";
        }
        json_decref(lines[kind]);
    }
    page_put(page, *separator == ':' ? ": nothing changed\n" : "\n");
    return worse;
}
