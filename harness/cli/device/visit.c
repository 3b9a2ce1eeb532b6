#include "harness/cli/device/visit.h"

#include <stdlib.h>
#include <string.h>

#include "harness/cli/device/connection.h"
#include "harness/engine/retry.h"
#include "reports/member.h"

static bool note_failure(json_t *record, const struct problem *problem) {
    if (problem->kind != PROBLEM_PATH)
        return false;
    json_object_set_new(record, "incomplete", member_format("%s", problem->text));
    return true;
}

static void note_session(json_t *record, const struct session *session) {
    char list[CONSENT_TEXT_SIZE];
    json_t *allow = member_array(record, "allow");
    for (unsigned level = 1; level < CONSENT_ALL; level <<= 1)
        if (session->consent & level)
            member_append_once(allow, consent_format(level, list));
    json_object_set_new(record, "path", connection_describe(session));
    member_add(member(record, "summary"), "exchanges", (long long)session->exchanges);
    member_add(member(record, "summary"), "waited_ms", (long long)session->waited_ms);
    json_t *summary = member(record, "summary");
    if (!member(summary, "cost"))
        json_object_set_new(summary, "cost", json_object());
    for (enum cost_kind kind = COST_ACTIVATION; kind < COST_KINDS; kind++)
        member_add(member(summary, "cost"), cost_member_name(kind),
                   (long long)session->cost.counts[kind]);
    json_t *retries = json_object();
    for (unsigned code = 0; code <= UINT8_MAX; code++) {
        char title[SMP_TITLE_SIZE];
        if (session->busy_retries[code])
            member_add(retries, smp_function_title(session->profile, (uint8_t)code, title),
                       (long long)session->busy_retries[code]);
    }
    json_object_set_new(record, "busy_retries", retries);
}

static void note_restore_retries(json_t *record) {
    const json_t *retries = member(member(record, "restore"), "retries");
    const json_t *first = json_array_get(retries, 0);
    if (first)
        json_array_append_new(
            member_array(record, "notices"),
            member_format("a restore did not take at once; retries: %zu in all, the first at "
                          "capture packet %lld, where %s",
                          json_array_size(retries), member_number(first, "packet"),
                          member_string(json_array_get(member(first, "differences"), 0))));
}

static void note_patience(struct session *session) {
    char note[64];
    snprintf(note, sizeof note, RETRY_PATIENCE_NOTE "%u", session->patience_s);
    if (session->patience_s != RETRY_DEFAULT_PATIENCE_S)
        session_note(session, SMP_EVENT_NOTE, note);
}

bool visit_device(const struct visit *visit, json_t *record, struct problem *problem) {
    char *again = connection_again(visit->arguments, visit->target);
    member_set_text(record, "again", again);
    free(again);
    if (arguments_given(visit->arguments, "no-zoning"))
        json_object_set_new(record, "no_zoning", json_true());

    struct custody_options options;
    struct session session;
    if (!connection_custody_options(visit->arguments, visit->target, &options, problem) ||
        !connection_open(&session, visit->arguments, visit->target, visit->profile, problem))
        return note_failure(record, problem);
    if (visit->observer.observe)
        session_observe(&session, visit->observer);
    note_patience(&session);

    struct custody *custody = custody_open(&session, &options, problem);
    if (custody) {
        json_object_set_new(record, "device", custody_describe(custody));
        visit->work(visit->context, &session, custody, record);
        json_object_set_new(record, "restore", custody_finish(custody));
        note_restore_retries(record);
        custody_close(custody);
    }
    note_session(record, &session);
    connection_close(&session);
    return custody || note_failure(record, problem);
}
