#include "harness/cli/visit.h"

#include <stdlib.h>
#include <string.h>

#include "harness/cli/connection.h"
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
}

bool visit_device(const struct visit *visit, json_t *record, struct problem *problem) {
    char *again = connection_again(visit->arguments, visit->target);
    member_set_text(record, "again", again);
    free(again);

    struct custody_options options;
    struct session session;
    if (!connection_custody_options(visit->arguments, visit->target, &options, problem) ||
        !connection_open(&session, visit->arguments, visit->target, visit->profile, problem))
        return note_failure(record, problem);
    if (visit->observer.observe)
        session_observe(&session, visit->observer);

    struct custody *custody = custody_open(&session, &options, problem);
    if (custody) {
        json_object_set_new(record, "device", custody_describe(custody));
        visit->work(visit->context, &session, custody, record);
        json_object_set_new(record, "restore", custody_finish(custody));
        custody_close(custody);
    }
    note_session(record, &session);
    connection_close(&session);
    return custody || note_failure(record, problem);
}
