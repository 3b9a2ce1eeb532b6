#include <stdlib.h>
#include <string.h>

#include "reports/member.h"
#include "reports/verdict/policy.h"
#include "reports/verdict/record.h"
#include "tests/support/unit.h"
#include "transports/base/memory.h"

#define CASE(verdict, more)                                                                        \
    "{'id': 'c', 'requirements': ['must'], 'verdict': '" verdict "'" more "}"
#define SURVEY(more) "{'id': 'start-up', 'requirements': [], 'verdict': 'pass'" more "}"
#define VERIFIED ", 'verified': ['must']"
#define BROKE(id) ", 'findings': [{'requirement': '" id "'}]"
#define KEPT CASE("pass", VERIFIED)
#define BROKEN CASE("pass", VERIFIED BROKE("must"))
#define WAIVER(more) "{'waivers': [{'requirement': 'must', 'reason': 'r', " more "}]}"
#define TODAY "'expires': '2030-06-15'"

/* JSON with ' for ". */
static json_t *parse(const char *text) {
    char *copy = memory_format("%s", text);
    for (char *quote = copy; (quote = strchr(quote, '\''));)
        *quote = '"';
    json_t *value = json_loads(copy, 0, NULL);
    ck_assert_msg(value, "%s", copy);
    free(copy);
    return value;
}

static const struct sample {
    const char *cases;
    long status;
    const char *first_case; /* its verdict */
    const char *must;       /* the verdict of that requirement */
    const char *more;       /* members of the record */
    bool strict;
    const char *policy;
    const char *waiver; /* its status */
} samples[] = {
    {KEPT, 0, "pass", "pass"},
    {BROKEN, 1, "fail", "fail"},
    {KEPT "," BROKEN "," KEPT, 1, "pass", "fail"},
    {CASE("pass", ""), 0, "pass", "not-tested"},
    {CASE("skip", ""), 2, "skip", "not-tested"},
    {"", 2, "", "not-tested"},
    {CASE("skip", BROKE("must")), 1, "fail", "fail"},
    {CASE("skip", BROKE("should")), 2, "skip", "not-tested"},
    {CASE("skip", BROKE("should")), 1, "fail", "not-tested", .strict = true},
    {CASE("skip", BROKE("uncatalogued")), 1, "fail", "not-tested"},
    {SURVEY(BROKE("should")) "," CASE("skip", ""), 2, "warn", "not-tested"},
    {SURVEY(BROKE("should")) "," KEPT, 0, "warn", "pass"},
    {SURVEY(BROKE("must")) "," CASE("skip", ""), 1, "fail", "fail"},
    {SURVEY(BROKE("must")) "," CASE("skip", ""), 2, "waived", "waived", .policy = WAIVER(TODAY),
     "used"},
    {CASE("error", VERIFIED), 3, "error", "not-tested"},
    {CASE("error", BROKE("must")), 3, "error", "fail"},
    {CASE("unheard-of", VERIFIED), 3, "error", "not-tested"},
    {CASE("pass", VERIFIED BROKE("should")), 0, "warn", "pass"},
    {CASE("pass", VERIFIED BROKE("should")), 1, "fail", "pass", .strict = true},
    {CASE("pass", BROKE("uncatalogued")), 1, "fail", "not-tested"},
    {KEPT, 3, "pass", "pass", "{'incomplete': 'interrupted'}"},
    {CASE("skip", ""), 3, "skip", "not-tested", "{'incomplete': 'interrupted'}"},
    {BROKEN, 4, "fail", "fail", "{'restore': {'outcome': 'unreachable'}}"},
    {KEPT, 4, "pass", "pass", "{'incomplete': 'x', 'restore': {'outcome': 'differs'}}"},

    {BROKEN, 0, "waived", "waived", .policy = WAIVER(TODAY), "used"},
    {BROKEN, 0, "waived", "waived", .strict = true, WAIVER(TODAY), "used"},
    {BROKEN, 1, "fail", "fail", .policy = WAIVER("'expires': '2030-06-14'"), "expired"},
    {KEPT, 0, "pass", "pass", .policy = WAIVER(TODAY), "unexpected-pass"},
    {CASE("pass", ""), 0, "pass", "not-tested", .policy = WAIVER(TODAY), "not-tested"},
    {BROKEN, 1, "fail", "fail", .policy = WAIVER(TODAY ", 'cases': 'd*'"), "not-tested"},
    {CASE("pass", ", 'findings': [{'requirement': 'must'}, {'requirement': 'other'}]"), 1, "fail",
     "waived", .policy = WAIVER(TODAY), "used"},
    {BROKEN, 0, "waived", "waived",
     .policy = WAIVER(TODAY ", 'firmware': {'from': '0104', 'to': '0104'}"), "used"},
    {BROKEN, 1, "fail", "fail", .policy = WAIVER(TODAY ", 'firmware': {'to': '0103'}"),
     "other-firmware"},
    {BROKEN, 1, "fail", "fail", .policy = WAIVER(TODAY ", 'firmware': {'from': '0105'}"),
     "other-firmware"},
    {BROKEN, 1, "fail", "fail", "{'device': {}}",
     .policy = WAIVER(TODAY ", 'firmware': {'to': '0200'}"), "other-firmware"},
    {BROKEN, 1, "fail", "fail", .policy = WAIVER(TODAY ", 'product': 'X*'"), "other-firmware"},
    {BROKEN, 0, "warn", "warn", .policy = "{'levels': [{'requirement': 'must', 'level': 'warn'}]}"},
    {CASE("pass", VERIFIED BROKE("should")), 1, "fail", "pass",
     .policy = "{'levels': [{'requirement': 'should', 'level': 'fail'}]}"},
    {KEPT, 0, "pass", "pass", .policy = "{'must_test': [{'requirement': 'm*'}]}"},
    {KEPT, 1, "pass", "pass", .policy = "{'must_test': [{'requirement': '*'}]}"},
    {KEPT "," CASE("skip", ""), 1, "pass", "pass",
     .policy = "{'must_test': [{'requirement': 'must'}]}"},
    {KEPT "," CASE("skip", ", 'inapplicable': true"), 0, "pass", "pass",
     .policy = "{'must_test': [{'requirement': 'must'}]}"},
    {CASE("pass", "") "," CASE("skip", ", 'inapplicable': true"), 1, "pass", "not-tested",
     .policy = "{'must_test': [{'requirement': 'must'}]}"},
    {CASE("pass", "") "," CASE("skip", ", 'inapplicable': true"), 0, "pass", "not-tested",
     .policy = "{'must_test': [{'requirement': 'm*'}]}"},
    {KEPT "," CASE("skip", ""), 0, "pass", "pass",
     .policy = "{'must_test': [{'requirement': 'must', 'partly': true}]}"},
};

static json_t *judged(const struct sample *sample) {
    char *text = memory_format(
        "{'command': 'run', 'started': '2030-06-15T23:59:59Z', 'device': {'revision': '0104'}, "
        "'summary': {}, 'cases': [%s], "
        "'requirements': [{'id': 'must', 'level': 'fail'}, {'id': 'should', 'level': 'warn'}]}",
        sample->cases);
    json_t *record = parse(text);
    json_t *policy = sample->policy ? parse(sample->policy) : NULL;
    json_object_update_new(record, parse(sample->more ? sample->more : "{}"));
    ck_assert_int_eq(record_judge(record, sample->strict, policy), sample->status);
    json_decref(policy);
    free(text);
    return record;
}

static json_t *first(const json_t *object, const char *name) {
    return json_array_get(member(object, name), 0);
}

START_TEST(verdicts_follow_the_findings) {
    const struct sample *sample = &samples[_i];
    json_t *record = judged(sample);
    ck_assert_int_eq(member_number(member(record, "summary"), "exit"), sample->status);
    ck_assert_str_eq(member_text(first(record, "cases"), "verdict"), sample->first_case);
    ck_assert_str_eq(member_text(first(record, "requirements"), "verdict"), sample->must);
    ck_assert_str_eq(member_text(first(member(record, "policy"), "waivers"), "status"),
                     sample->waiver ? sample->waiver : "");
    EACH (requirement, member(record, "requirements"))
        if (member_is(requirement, "verdict", "not-tested"))
            ck_assert(member_has(first(requirement, "reasons"), "reason"));
    json_decref(record);
}
END_TEST

START_TEST(a_skipped_case_shows_beside_a_pass) {
    json_t *record =
        judged(&(struct sample){KEPT "," CASE("skip", ", 'message': 'why', 'remedy': 'how'")});
    const json_t *summary = member(record, "summary");
    ck_assert_int_eq(member_number(summary, "partly_tested"), 1);
    ck_assert_str_eq(member_text(first(summary, "not_tested"), "remedy"), "how");
    ck_assert_str_eq(member_text(first(first(record, "requirements"), "reasons"), "reason"), "why");
    json_decref(record);
}
END_TEST

START_TEST(revisions_sort_as_people_read_them) {
    static const char *const ascending[][2] = {{"0099", "0100"}, {"09FF", "0a00"}, {"2.9", "2.10"},
                                               {"2.10", "10.1"}, {"2", "2.1"},     {"A9", "B0"}};
    for (size_t i = 0; i < COUNT_OF(ascending); i++) {
        ck_assert_int_lt(policy_compare_revisions(ascending[i][0], ascending[i][1]), 0);
        ck_assert_int_gt(policy_compare_revisions(ascending[i][1], ascending[i][0]), 0);
    }
    ck_assert_int_eq(policy_compare_revisions("0a10", "A10"), 0);
}
END_TEST

void unit_tests(TCase *tests) {
    tcase_add_loop_test(tests, verdicts_follow_the_findings, 0, COUNT_OF(samples));
    tcase_add_test(tests, a_skipped_case_shows_beside_a_pass);
    tcase_add_test(tests, revisions_sort_as_people_read_them);
}
