#include "harness/engine/custody/ward.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "transports/base/memory.h"

void ward_obstruct(struct ward *ward, enum custody_cause cause, const char *remedy,
                   const char *format, ...) {
    struct custody_terms *terms = &ward->terms;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(terms->obstacle, sizeof terms->obstacle, format, arguments);
    va_end(arguments);
    snprintf(terms->remedy, sizeof terms->remedy, "%s", remedy);
    terms->writable = false;
    terms->cause = cause;
    terms->blocked_by = NULL;
}

void ward_note_retry(struct ward *ward, const char *tactic, json_t *differences) {
    if (!ward->retries)
        ward->retries = json_array();
    json_array_append_new(ward->retries, json_pack("{sI ss so}", "packet",
                                                   (json_int_t)ward->channel.session->packets,
                                                   "tactic", tactic, "differences", differences));
}

void ward_notify(const struct ward *ward, const char *format, ...) {
    char notice[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(notice, sizeof notice, format, arguments);
    va_end(arguments);
    if (ward->options->notify)
        ward->options->notify(notice);
}

void ward_yield(struct ward *ward, const char *evidence) {
    ward->yielded = true;
    ward_obstruct(ward, CUSTODY_OBSTACLE, "run again when the other zone manager has finished",
                  "%s", evidence);
    ward_notify(ward, "%s; nothing more is written to it", evidence);
}

void ward_warn_of_cut_off(struct ward *ward, const char *change) {
    if (ward->warned_of_cut_off || ward->channel.session->transport->ephemeral)
        return;
    ward->warned_of_cut_off = true;
    ward_notify(ward,
                "the run is about to %s, which can cut off devices attached to expander %016" PRIx64
                " until the restore that follows each case",
                change, ward->identity.address);
}

bool ward_record(struct ward *ward, struct problem *problem) {
    const struct session *session = ward->channel.session;
    if (!ward->store.locked) {
        ward->journal_is_stale = false;
        return true;
    }
    struct journal journal = {.device = ward->identity,
                              .profile = *session->profile,
                              .consent = session->consent,
                              .initiator_count = session->transport->initiator_count,
                              .controls = session->transport->controls,
                              .domain = ward->domain,
                              .state = ward->keeper->save(ward)};
    memcpy(journal.started, ward->started, sizeof journal.started);
    char *text = journal_format(&journal);
    bool recorded = text ? store_write(&ward->store, "journal", text, strlen(text), problem)
                         : problem_set(problem, "cannot put the journal into words");
    free(text);
    json_decref(journal.state);
    ward->journal_is_stale = !recorded;
    return recorded;
}

void ward_drop_journal(struct ward *ward) {
    struct problem problem;
    if (ward->store.locked && !store_remove(&ward->store, "journal", &problem))
        ward_notify(ward, "%s", problem.text);
}

static void release_state(struct ward *ward) {
    if (ward->state && ward->keeper->release)
        ward->keeper->release(ward);
    free(ward->state);
    ward->state = NULL;
}

static bool take_snapshot(struct ward *ward) {
    const struct session *session = ward->channel.session;
    ward->terms = (struct custody_terms){.writable = true, .addresses_confirmed = true};
    memcpy(ward->terms.password, ward->options->password, SMP_PASSWORD_BYTES);
    if (!(session->consent & CONSENT_CONFIGURE)) {
        ward_obstruct(ward, CUSTODY_NOT_ASKED, "--allow configure",
                      "a change could not be undone without consent");
    } else if (!ward->keeper) {
        ward_obstruct(ward, CUSTODY_NOT_ASKED, "", "the state of a %s device cannot be put back",
                      session->profile->name);
    } else {
        release_state(ward);
        ward->state = memory_zeroed(1, ward->keeper->state_size);
        ward->keeper->snapshot(ward);
    }
    return ward->terms.writable && ward->channel.failure == SESSION_OK;
}

static bool open_journal(struct ward *ward) {
    clock_stamp(ward->started);

    struct problem problem;
    bool exports = ward->store.locked && ward->keeper->export;
    if ((!exports || ward->keeper->export(ward, &problem)) && ward_record(ward, &problem))
        return true;
    ward_obstruct(ward, CUSTODY_OBSTACLE, "set XDG_STATE_HOME to a folder with room",
                  "nothing is written without a journal: %s", problem.text);
    return false;
}

static void try_access(struct ward *ward) {
    struct session *session = ward->channel.session;
    bool restoring = session->restoring;
    session->restoring = true; /* a signal must not leave the trial lock behind */
    ward->written = ward->dirty = true;
    ward->keeper->try_access(ward);
    struct problem ignored; /* the guard tries again, and refuses a write if that fails */
    if (ward->channel.failure == SESSION_OK) {
        ward_record(ward, &ignored);
        ward_restore(ward, (struct restore_effort){.last_chance = true});
    }
    session->restoring = restoring;

    if (!ward->terms.writable && !ward->dirty) {
        ward_drop_journal(ward);
        ward->written = false;
    }
}

bool ward_prepare(struct ward *ward) {
    ward->channel.failure = SESSION_OK;
    if (ward->prepared)
        return true;
    if (take_snapshot(ward) && open_journal(ward)) {
        ward->written = true;
        if (ward->keeper->try_access)
            try_access(ward);
    }
    ward->prepared = ward->written || ward->channel.failure == SESSION_OK;
    return ward->channel.failure == SESSION_OK;
}

static bool may_go(struct ward *ward, const struct session_action *action,
                   struct problem *refusal) {
    const struct custody_terms *terms = &ward->terms;
    if (!terms->writable)
        return problem_set(refusal, "%s%s%s%s", terms->obstacle, *terms->remedy ? " (" : "",
                           terms->remedy, *terms->remedy ? ")" : "");
    return ward->keeper->admit(ward, action, refusal) &&
           (!ward->journal_is_stale || ward_record(ward, refusal));
}

enum session_status ward_admit(struct ward *ward, const struct session_action *action) {
    if (ward_prepare(ward) && ward->terms.writable && !ward->dirty &&
        ward->keeper->look_before_writing)
        ward->keeper->look_before_writing(ward);
    if (ward->channel.failure != SESSION_OK)
        return ward->channel.failure;
    if (!may_go(ward, action, &ward->channel.session->problem))
        return SESSION_REFUSED;
    ward->dirty = true;
    return SESSION_OK;
}

enum custody_outcome ward_restore(struct ward *ward, struct restore_effort effort) {
    if (!ward->written || !(ward->dirty || effort.sure) || ward->yielded)
        return CUSTODY_UNTOUCHED;
    struct session *session = ward->channel.session;
    bool restoring = session->restoring;
    session->restoring = true;
    ward->channel.failure = SESSION_OK;
    json_decref(ward->differences);
    ward->differences = json_array();
    uint64_t writes = ward->channel.writes;
    ward->keeper->restore(ward, effort, ward->differences);
    session->restoring = restoring;

    if (ward->channel.failure != SESSION_OK) {
        json_array_clear(ward->differences);
        ward->dirty |= ward->channel.writes != writes;
        return CUSTODY_UNREACHABLE;
    }
    bool differs = json_array_size(ward->differences) > 0;
    ward->dirty = differs || !(session->consent & CONSENT_CONFIGURE); /* it only compared */
    if (differs && effort.last_chance)
        ward_obstruct(ward, CUSTODY_MISBEHAVIOUR, "", "an earlier change could not be undone: %s",
                      json_string_value(json_array_get(ward->differences, 0)));
    return differs ? CUSTODY_DIFFERS : CUSTODY_RESTORED;
}

bool ward_load(struct ward *ward, const struct journal *journal, struct problem *problem) {
    ward->keeper = keeper_for(journal->profile.name);
    if (!ward->keeper)
        return problem_set(problem, "profile %s has no journal", journal->profile.name);
    ward->state = memory_zeroed(1, ward->keeper->state_size);
    ward->domain = journal->domain;
    snprintf(ward->started, sizeof ward->started, "%s", journal->started);
    ward->terms.writable = ward->prepared = ward->written = ward->dirty = true;
    return ward->keeper->load(ward, journal->state, problem);
}

void ward_release(struct ward *ward) {
    release_state(ward);
    json_decref(ward->differences);
    json_decref(ward->retries);
    ward->differences = ward->retries = NULL;
    store_close(&ward->store);
}
