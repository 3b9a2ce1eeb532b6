/* JUnit XML, kept to the elements and attributes that both GitLab and Jenkins know. */
#include <libxml/xmlwriter.h>
#include <stdlib.h>
#include <string.h>

#include "reports/formats/format.h"
#include "reports/formats/text.h"
#include "reports/formats/wording.h"
#include "reports/member.h"

struct junit {
    xmlTextWriterPtr xml;
    const json_t *record;
    json_t *requirements; /* by id */
    bool failed;
};

static void check(struct junit *junit, int status) {
    junit->failed |= status < 0;
}

static void start(struct junit *junit, const char *element) {
    check(junit, xmlTextWriterStartElement(junit->xml, BAD_CAST element));
}

static void end(struct junit *junit) {
    check(junit, xmlTextWriterEndElement(junit->xml));
}

/* Releases `value`. It comes from member_format(), so it holds only what XML can carry. */
static void attribute(struct junit *junit, const char *name, json_t *value) {
    check(junit,
          xmlTextWriterWriteAttribute(junit->xml, BAD_CAST name, BAD_CAST member_string(value)));
    json_decref(value);
}

/* The terminal's text for a case, or for the summary if `result` is NULL. */
static void put_text(struct junit *junit, const json_t *result) {
    char *text = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&text, &length);
    if (!stream) {
        junit->failed = true;
        return;
    }
    if (result)
        text_case(stream, junit->record, junit->requirements, result);
    else
        text_summary(stream, junit->record, false);
    check(junit, fclose(stream) == 0 ? xmlTextWriterWriteString(junit->xml, BAD_CAST text) : -1);
    free(text);
}

static void start_case(struct junit *junit, const char *topic, const char *name) {
    start(junit, "testcase");
    attribute(junit, "classname",
              member_format("%s.%.*s", member_text(junit->record, "profile"),
                            (int)strcspn(topic, "/"), topic));
    attribute(junit, "name", member_format("%s", name));
}

static void put_case(struct junit *junit, const json_t *result) {
    const char *message = member_text(result, "message");
    bool is_error = member_is(result, "verdict", "error");
    start_case(junit, member_text(result, "id"), member_text(result, "id"));
    if (is_error || member_is(result, "verdict", "fail")) {
        start(junit, is_error ? "error" : "failure");
        attribute(junit, "message", member_format("%s", message));
        attribute(junit, "type", json_string(is_error ? "error" : "violation"));
        put_text(junit, result);
        end(junit);
    } else if (member_is(result, "verdict", "skip") || member_is(result, "verdict", "waived")) {
        start(junit, "skipped");
        attribute(junit, "message", wording_skip_with_remedy(result));
        end(junit);
    }
    if (member_is(result, "verdict", "warn") || member_is(result, "verdict", "waived")) {
        start(junit, "system-out");
        check(junit, xmlTextWriterWriteString(
                         junit->xml,
                         BAD_CAST(member_is(result, "verdict", "warn") ? "WARN " : "WAIVED ")));
        put_text(junit, result);
        end(junit);
    }
    end(junit);
}

static bool is_failure(const json_t *problem) {
    return member_number(problem, "exit") == 1;
}

/* A run that does not exit 0 must not look green to a server that reads only this file. */
static void put_problem(struct junit *junit, const json_t *problem) {
    json_t *name = member_format("run/%s", member_text(problem, "id"));
    start_case(junit, "run", member_string(name));
    json_decref(name);
    start(junit, is_failure(problem) ? "failure" : "error");
    attribute(junit, "message", member_format("%s", member_text(problem, "text")));
    attribute(junit, "type", json_string("run"));
    end(junit);
    end(junit);
}

static void put_counts(struct junit *junit, bool with_skipped) {
    long long tests = 0, failures = 0, errors = 0, skipped = 0;
    EACH (result, member(junit->record, "cases")) {
        tests++;
        failures += member_is(result, "verdict", "fail");
        errors += member_is(result, "verdict", "error");
        skipped += member_is(result, "verdict", "skip") || member_is(result, "verdict", "waived");
    }
    EACH (problem, member(member(junit->record, "summary"), "problems")) {
        tests++;
        failures += is_failure(problem);
        errors += !is_failure(problem);
    }
    attribute(junit, "name", member_format("smpcheck %s", member_text(junit->record, "profile")));
    attribute(junit, "tests", member_format("%lld", tests));
    attribute(junit, "failures", member_format("%lld", failures));
    attribute(junit, "errors", member_format("%lld", errors));
    if (with_skipped)
        attribute(junit, "skipped", member_format("%lld", skipped));
}

static void put_properties(struct junit *junit) {
    json_t *facts = wording_facts(junit->record);
    start(junit, "properties");
    EACH (fact, facts) {
        start(junit, "property");
        attribute(junit, "name", json_incref(json_array_get(fact, 0)));
        attribute(junit, "value", json_incref(json_array_get(fact, 1)));
        end(junit);
    }
    end(junit);
    json_decref(facts);
}

bool junit_write(const struct report *report, FILE *stream, struct problem *problem) {
    const json_t *record = report->record;
    struct junit junit = {xmlNewTextWriter(xmlOutputBufferCreateFile(stream, NULL)), record};
    if (!junit.xml)
        return problem_set(problem, "cannot start the JUnit report");
    junit.requirements = member_index(member(record, "requirements"));
    check(&junit, xmlTextWriterSetIndent(junit.xml, 1));
    check(&junit, xmlTextWriterStartDocument(junit.xml, NULL, "UTF-8", NULL));
    start(&junit, "testsuites");
    put_counts(&junit, false);
    start(&junit, "testsuite");
    put_counts(&junit, true);
    attribute(&junit, "timestamp", member_format("%.19s", member_text(record, "started")));
    put_properties(&junit);
    EACH (result, member(record, "cases"))
        put_case(&junit, result);
    EACH (obstacle, member(member(record, "summary"), "problems"))
        put_problem(&junit, obstacle);
    start(&junit, "system-out");
    put_text(&junit, NULL);
    check(&junit, xmlTextWriterEndDocument(junit.xml));
    xmlFreeTextWriter(junit.xml);
    json_decref(junit.requirements);
    return !junit.failed || problem_set(problem, "cannot write the JUnit report");
}
