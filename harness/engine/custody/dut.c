#include "harness/engine/custody/dut.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "transports/base/memory.h"

void dut_obstruct(struct dut *dut, enum custody_cause cause, const char *remedy, const char *format,
                  ...) {
    struct custody_terms *terms = &dut->terms;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(terms->obstacle, sizeof terms->obstacle, format, arguments);
    va_end(arguments);
    snprintf(terms->remedy, sizeof terms->remedy, "%s", remedy);
    terms->writable = false;
    terms->cause = cause;
    terms->blocked_by = NULL;
}

void dut_note_retry(struct dut *dut, const char *tactic, json_t *differences) {
    if (!dut->retries)
        dut->retries = json_array();
    json_array_append_new(dut->retries, json_pack("{sI ss so}", "packet",
                                                  (json_int_t)dut->channel.session->packets,
                                                  "tactic", tactic, "differences", differences));
}

void dut_notify(const struct dut *dut, const char *format, ...) {
    char notice[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(notice, sizeof notice, format, arguments);
    va_end(arguments);
    if (dut->options->notify)
        dut->options->notify(notice);
}

void dut_yield(struct dut *dut, const char *evidence) {
    dut->yielded = true;
    dut_obstruct(dut, CUSTODY_OBSTACLE, "run again when the other zone manager has finished", "%s",
                 evidence);
    dut_notify(dut, "%s; nothing more is written to it", evidence);
}

void dut_warn_of_cut_off(struct dut *dut, const char *change) {
    if (dut->warned_of_cut_off || dut->channel.session->transport->ephemeral)
        return;
    dut->warned_of_cut_off = true;
    dut_notify(dut,
               "the run is about to %s, which can cut off devices attached to expander %016" PRIx64
               " until the restore that follows each case",
               change, dut->identity.address);
}

bool dut_record(struct dut *dut, struct problem *problem) {
    const struct session *session = dut->channel.session;
    if (!dut->store.locked) {
        dut->journal_is_stale = false;
        return true;
    }
    struct journal journal = {.device = dut->identity,
                              .profile = *session->profile,
                              .consent = session->consent,
                              .initiator_count = session->transport->initiator_count,
                              .controls = session->transport->controls,
                              .domain = dut->domain,
                              .state = dut->restorer->save(dut)};
    memcpy(journal.started, dut->started, sizeof journal.started);
    char *text = journal_format(&journal);
    bool recorded = text ? store_write(&dut->store, "journal", text, strlen(text), problem)
                         : problem_set(problem, "cannot put the journal into words");
    free(text);
    json_decref(journal.state);
    dut->journal_is_stale = !recorded;
    return recorded;
}

void dut_drop_journal(struct dut *dut) {
    struct problem problem;
    if (dut->store.locked && !store_remove(&dut->store, "journal", &problem))
        dut_notify(dut, "%s", problem.text);
}

static void release_state(struct dut *dut) {
    if (dut->state && dut->restorer->release)
        dut->restorer->release(dut);
    free(dut->state);
    dut->state = NULL;
}

static bool take_snapshot(struct dut *dut) {
    const struct session *session = dut->channel.session;
    dut->terms = (struct custody_terms){.writable = true,
                                        .disks_may_be_in_use = dut->options->force_in_use,
                                        .addresses_confirmed = true};
    memcpy(dut->terms.password, dut->options->password, SMP_PASSWORD_BYTES);
    if (!(session->consent & CONSENT_CONFIGURE)) {
        dut_obstruct(dut, CUSTODY_NOT_ASKED, "--allow configure",
                     "a change could not be undone without consent");
    } else {
        release_state(dut);
        dut->state = memory_zeroed(1, dut->restorer->state_size);
        dut->restorer->snapshot(dut);
    }
    return dut->terms.writable && dut->channel.failure == SESSION_OK;
}

static bool open_journal(struct dut *dut) {
    clock_stamp(dut->started);
    struct problem problem;
    bool exports = dut->store.locked && dut->restorer->export;
    if ((!exports || dut->restorer->export(dut, &problem)) && dut_record(dut, &problem))
        return true;
    dut_obstruct(dut, CUSTODY_OBSTACLE, "set XDG_STATE_HOME to a folder with room",
                 "nothing is written without a journal: %s", problem.text);
    return false;
}

static void try_access(struct dut *dut) {
    struct session *session = dut->channel.session;
    bool restoring = session->restoring;
    session->restoring = true; /* a signal must not leave the trial lock behind */
    dut->written = dut->dirty = true;
    dut->restorer->try_access(dut);
    struct problem ignored; /* the guard tries again, and refuses a write if that fails */
    if (dut->channel.failure == SESSION_OK) {
        dut_record(dut, &ignored);
        dut_restore(dut, (struct restore_effort){.last_chance = true});
    }
    session->restoring = restoring;

    if (!dut->terms.writable && !dut->dirty) {
        dut_drop_journal(dut);
        dut->written = false;
    }
}

bool dut_prepare(struct dut *dut) {
    dut->channel.failure = SESSION_OK;
    if (dut->prepared)
        return true;
    uint64_t exchanges = dut->channel.session->exchanges;
    bool is_taken = take_snapshot(dut);
    dut->snapshot_exchanges = dut->channel.session->exchanges - exchanges;
    if (is_taken && open_journal(dut)) {
        dut->written = true;
        if (dut->restorer->try_access)
            try_access(dut);
    }
    dut->prepared = dut->written || dut->channel.failure == SESSION_OK;
    return dut->channel.failure == SESSION_OK;
}

static bool may_go(struct dut *dut, const struct session_action *action, struct problem *refusal) {
    const struct custody_terms *terms = &dut->terms;
    if (!terms->writable)
        return problem_set(refusal, "%s%s%s%s", terms->obstacle, *terms->remedy ? " (" : "",
                           terms->remedy, *terms->remedy ? ")" : "");
    return dut->restorer->admit(dut, action, refusal) &&
           (!dut->journal_is_stale || dut_record(dut, refusal));
}

enum session_status dut_admit(struct dut *dut, const struct session_action *action) {
    if (dut_prepare(dut) && dut->terms.writable && !dut->dirty &&
        dut->restorer->look_before_writing)
        dut->restorer->look_before_writing(dut);
    if (dut->channel.failure != SESSION_OK)
        return dut->channel.failure;
    if (!may_go(dut, action, &dut->channel.session->problem))
        return SESSION_REFUSED;
    dut->dirty = true;
    return SESSION_OK;
}

enum custody_outcome dut_restore(struct dut *dut, struct restore_effort effort) {
    if (!dut->written || !(dut->dirty || effort.sure) || dut->yielded)
        return CUSTODY_UNTOUCHED;
    struct session *session = dut->channel.session;
    bool restoring = session->restoring;
    session->restoring = true;
    dut->channel.failure = SESSION_OK;
    json_decref(dut->differences);
    dut->differences = json_array();
    uint64_t writes = dut->channel.writes;
    dut->restorer->restore(dut, effort, dut->differences);
    session->restoring = restoring;

    if (dut->channel.failure != SESSION_OK) {
        json_array_clear(dut->differences);
        dut->dirty |= dut->channel.writes != writes;
        return CUSTODY_UNREACHABLE;
    }
    bool differs = json_array_size(dut->differences) > 0;
    dut->dirty = differs || !(session->consent & CONSENT_CONFIGURE); /* it only compared */
    if (differs && effort.last_chance)
        dut_obstruct(dut, CUSTODY_MISBEHAVIOUR, "", "an earlier change could not be undone: %s",
                     json_string_value(json_array_get(dut->differences, 0)));
    return differs ? CUSTODY_DIFFERS : CUSTODY_RESTORED;
}

void dut_release(struct dut *dut) {
    release_state(dut);
    json_decref(dut->differences);
    json_decref(dut->retries);
    dut->differences = dut->retries = NULL;
    store_close(&dut->store);
}
