#include "reports/compare/matrix.h"

#include <stdlib.h>
#include <string.h>

#include "reports/compare/choices.h"
#include "reports/formats/page.h"
#include "reports/formats/wording.h"
#include "reports/member.h"
#include "transports/base/memory.h"

const struct matrix_heading matrix_headings[MATRIX_AGREEMENTS] = {
    {"disagree", "Devices disagree"},
    {"choices-differ", "Free choices that differ"},
    {"all-break", "Broken on every device that was tested"},
    {"coverage-differs", "Tested on only some devices"},
    {"agree", "Devices agree"},
    {"not-tested", "Tested on no device"},
};

json_t *matrix_new(void) {
    return json_pack("{s[] s{}}", "devices", "rows");
}

/* Takes `cell`. */
static void add_cell(json_t *matrix, const json_t *item, bool is_choice, json_t *cell) {
    char *key = memory_format("%d %s", is_choice, member_text(item, "id"));
    json_t *rows = member(matrix, "rows");
    if (!member(rows, key))
        json_object_set_new(rows, key,
                            json_pack("{ss ss ss sb s[]}", "id", member_text(item, "id"), "text",
                                      member_text(item, "text"), "basis",
                                      is_choice ? "free" : member_text(item, "basis"), "is_choice",
                                      is_choice, "cells"));
    json_t *cells = member(member(rows, key), "cells");
    size_t device = member_count(matrix, "devices");
    while (json_array_size(cells) <= device)
        json_array_append_new(cells, json_null());
    json_array_set_new(cells, device, cell);
    if (is_choice)
        json_array_append(member_array(member(rows, key), "choices"), (json_t *)item);
    free(key);
}

bool matrix_add(json_t *matrix, const char *name, const json_t *record, struct problem *problem) {
    const char *profile = member_text(record, "profile");
    if (member(matrix, "profile") && !member_is(matrix, "profile", profile))
        return problem_set(problem, "%s has the profile %s, and those before it have %s", name,
                           profile, member_text(matrix, "profile"));
    json_object_set(matrix, "profile", member(record, "profile"));
    EACH (requirement, member(record, "requirements"))
        add_cell(matrix, requirement, false,
                 wording_is_partial(requirement) ? json_string("partial")
                                                 : json_incref(member(requirement, "verdict")));
    EACH (choice, member(record, "choices"))
        add_cell(matrix, choice, true, wording_value(member(choice, "value")));
    const json_t *labels = member(record, "labels");
    json_t *device = wording_product(record);
    json_t *title = member_format("%s%s%s", member_string(device),
                                  member_has(labels, "operator") ? ", tested by " : "",
                                  member_text(labels, "operator"));
    json_decref(device);
    name = member_has(labels, "device_name") ? member_text(labels, "device_name") : name;
    json_array_append_new(member(matrix, "devices"),
                          json_pack("{so so ss so}", "name", member_format("%s", name), "title",
                                    title, "verdict",
                                    member_text(member(record, "summary"), "verdict"), "outcome",
                                    wording_outcome(record)));
    return true;
}

void matrix_add_absent(json_t *matrix, const char *name) {
    json_array_append_new(member(matrix, "devices"),
                          json_pack("{so ss ss ss}", "name", member_format("%s", name), "title",
                                    "no results", "verdict", "nothing-tested", "outcome",
                                    "its run did not start, or was killed"));
}

const char *matrix_cell(const json_t *row, size_t device) {
    const char *cell = member_string(json_array_get(member(row, "cells"), device));
    return *cell || member_flag(row, "is_choice") ? cell : "not-tested";
}

static enum matrix_agreement choice_agreement(const json_t *row, size_t devices) {
    const json_t *choices = member(row, "choices");
    bool is_alike = json_array_size(choices) == devices;
    EACH (one, choices)
        EACH (other, choices) {
            if (other_index < one_index && choices_differ(one, other))
                return MATRIX_CHOICES_DIFFER;
            is_alike &= json_equal(member(one, "value"), member(other, "value"));
        }
    return is_alike ? MATRIX_AGREE : MATRIX_COVERAGE_DIFFERS;
}

/* A waiver or a level is the tester's doing: the devices differ only in keeping the rule. */
static enum matrix_agreement agreement_of(const json_t *row, size_t devices) {
    if (member_flag(row, "is_choice"))
        return choice_agreement(row, devices);
    size_t kept = 0;
    size_t untested = 0;
    for (size_t i = 0; i < devices; i++) {
        const char *cell = matrix_cell(row, i);
        kept += strcmp(cell, "pass") == 0 || strcmp(cell, "partial") == 0;
        untested += strcmp(cell, "not-tested") == 0;
    }
    if (kept + untested < devices)
        return kept ? MATRIX_DISAGREE : MATRIX_ALL_BREAK;
    return !kept ? MATRIX_UNTESTED : untested ? MATRIX_COVERAGE_DIFFERS : MATRIX_AGREE;
}

json_t *matrix_rows(const json_t *matrix, enum matrix_agreement agreement) {
    json_t *rows = json_array();
    const char *key;
    json_t *row;
    json_object_foreach (member(matrix, "rows"), key, row)
        if (agreement_of(row, member_count(matrix, "devices")) == agreement)
            json_array_append(rows, row);
    return rows;
}

bool matrix_write_text(const struct report *report, FILE *stream, struct problem *problem) {
    (void)problem;
    struct page page = {stream, PAGE_PLAIN};
    const json_t *devices = member(report->record, "devices");
    EACH (device, devices)
        page_put(page, "[$n] $s ($s): $j\n", (long long)device_index + 1,
                 member_text(device, "name"), member_text(device, "title"),
                 wording_verdict(member_text(device, "verdict")));
    for (unsigned agreement = 0; agreement < MATRIX_AGREEMENTS; agreement++) {
        json_t *rows = matrix_rows(report->record, agreement);
        page_put(page, "$r: $n\n", matrix_headings[agreement].title,
                 (long long)json_array_size(rows));
        EACH (row, agreement <= MATRIX_ALL_BREAK ? rows : NULL) {
            page_put(page, "  $s:", member_text(row, "id"));
            for (size_t i = 0; i < json_array_size(devices); i++)
                page_put(page, "  [$n] $s", (long long)i + 1, matrix_cell(row, i));
            page_put(page, "\n");
        }
        json_decref(rows);
    }
    return true;
}

bool matrix_write_csv(const struct report *report, FILE *stream, struct problem *problem) {
    (void)problem;
    struct page page = {stream, PAGE_CSV};
    const json_t *devices = member(report->record, "devices");
    page_put(page, "requirement,agreement,basis,text");
    EACH (device, devices)
        page_put(
            page, ",\"$j\"",
            member_format("%s (%s)", member_text(device, "name"), member_text(device, "title")));
    for (unsigned agreement = 0; agreement < MATRIX_AGREEMENTS; agreement++) {
        json_t *rows = matrix_rows(report->record, agreement);
        EACH (row, rows) {
            page_put(page, "\r\n\"$s\",$r,\"$s\",\"$s\"", member_text(row, "id"),
                     matrix_headings[agreement].name, member_text(row, "basis"),
                     member_text(row, "text"));
            for (size_t i = 0; i < json_array_size(devices); i++)
                page_put(page, ",\"$s\"", matrix_cell(row, i));
        }
        json_decref(rows);
    }
    page_put(page, "\r\nrun,,,the verdict of the whole run");
    EACH (device, devices)
        page_put(page, ",\"$s\"", member_text(device, "verdict"));
    page_put(page, "\r\n");
    return true;
}
