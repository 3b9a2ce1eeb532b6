/* From events to exchanges, and from an exchange to the rules of its function. */
#include "harness/model/model.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/engine/retry.h"
#include "harness/model/transaction.h"
#include "transports/base/memory.h"
#include "transports/base/prefix.h"

enum {
    ENOUGH_PRESENCE_ASKS = 3
};

typedef void rule_part(struct transaction *txn);

static const struct {
    rule_part *faults, *accepted, *refused;
    unsigned reach; /* enum doubt: what the function can change */
} functions[ROLE_COUNT] = {
    [ROLE_OTHER] = {.reach = DOUBT_ALL},
    [ROLE_REPORT_GENERAL] = {NULL, general_reported},
    [ROLE_REPORT_PERMISSIONS] = {permissions_report_faults, permissions_reported},
    [ROLE_REPORT_PASSWORD] = {password_report_faults, password_reported},
    [ROLE_REPORT_BROADCAST] = {general_report_broadcast_faults},
    [ROLE_DISCOVER] = {discover_faults, discover_reported, discover_refused},
    [ROLE_DISCOVER_LIST] = {discover_list_faults, discover_list_reported},
    [ROLE_REPORT_ROUTE_LIST] = {routes_list_faults, routes_list_reported},
    [ROLE_REPORT_ZONE_ROUTES] = {routes_zone_faults, routes_zone_reported},
    [ROLE_CONFIGURE_GENERAL] = {general_configure_faults, general_configured, general_refused,
                                DOUBT_GENERAL},
    [ROLE_LOAD_ENABLED] = {enabled_faults, enabled_loaded, NULL, DOUBT_LOCK | DOUBT_LOADED},
    [ROLE_BROADCAST] = {general_broadcast_faults, general_broadcast_sent, NULL, DOUBT_SETTINGS},
    [ROLE_LOCK] = {lock_faults, lock_taken, NULL, DOUBT_LOCK},
    [ROLE_ACTIVATE] = {lock_activate_faults, lock_activated, NULL, DOUBT_LOCK | DOUBT_SETTINGS},
    [ROLE_UNLOCK] = {lock_unlock_faults, lock_released, NULL, DOUBT_LOCK},
    [ROLE_CONFIGURE_PASSWORD] = {password_change_faults, password_changed, NULL, DOUBT_PASSWORD},
    [ROLE_LOAD_PHYS] = {phys_load_faults, phys_loaded, phys_refused, DOUBT_LOCK | DOUBT_LOADED},
    [ROLE_LOAD_PERMISSIONS] = {permissions_load_faults, permissions_loaded, permissions_refused,
                               DOUBT_LOCK | DOUBT_LOADED},
    [ROLE_PHY_CONTROL] = {phy_control_faults, phy_controlled, NULL,
                          DOUBT_SETTINGS | DOUBT_LINKS | DOUBT_PHY_SETTINGS},
    [ROLE_REPORT_SELF_CONFIGURATION] = {events_list_faults, events_list_reported},
    [ROLE_REPORT_ERROR_LOG] = {phy_report_faults, phy_reported},
    [ROLE_REPORT_SATA] = {phy_sata_faults, phy_sata_reported},
    [ROLE_REPORT_ROUTE] = {routes_entry_faults, routes_entry_reported},
    [ROLE_REPORT_EVENTS] = {phy_report_faults, events_reported},
    [ROLE_REPORT_EVENT_LIST] = {events_list_faults, events_list_reported},
    [ROLE_CONFIGURE_ROUTE] = {routes_configure_faults, routes_configured, NULL, DOUBT_PHY_SETTINGS},
    [ROLE_PHY_TEST] = {phy_test_faults, phy_tested, NULL,
                       DOUBT_SETTINGS | DOUBT_LINKS | DOUBT_PHY_SETTINGS},
    [ROLE_CONFIGURE_EVENTS] = {events_configure_faults, events_configured, NULL,
                               DOUBT_PHY_SETTINGS},
};

bool model_covers(const struct smp_profile *profile, struct problem *problem) {
    return profile->is_modelled ||
           problem_set(problem, "the model states the rules of sas2 and draft-2006, not of %s",
                       profile->name);
}

struct model *model_new(const struct dialect *dialect, model_sink *sink, void *context) {
    struct model *model = memory_zeroed(1, sizeof *model);
    model->dialect = dialect;
    model->settings.dropping_is_advisory = dialect_is_advisory(dialect, RULE_UNACTIVATED_DROPPED);
    model->patience_s = dialect->patience_s;
    model->sink = sink;
    model->context = context;
    state_reset(model);
    return model;
}

void model_lose_track(struct model *model) {
    state_reset(model);
}

void model_blame_latest(struct model *model, bool wanted) {
    model->settings.blame_latest = wanted;
}

bool model_evaluated(const struct model *model, enum model_rule rule) {
    return rule != RULE_NONE && model->evaluated[rule];
}

void model_forget_evaluated(struct model *model) {
    memset(model->evaluated, 0, sizeof model->evaluated);
}

bool model_presence_never_shows(const struct model *model) {
    return model->presence_asks >= ENOUGH_PRESENCE_ASKS && !model->has_shown_presence;
}

bool model_has_forgotten(const struct model *model) {
    return !model->settings.cells[BANK_CURRENT][CELL_FIRST_ROW + GROUP_MANAGEMENT].known.words[1];
}

enum tristate model_zoning_enabled(const struct model *model) {
    return settings_bit(&model->settings, BANK_CURRENT, CELL_ENABLED, 0, true);
}

enum tristate model_has_access(struct model *model, unsigned initiator, unsigned group) {
    return access_to_group(model, initiator, group, true);
}

static bool is_write(const struct smp_event *request) {
    return request->length > SMP_AT_FUNCTION &&
           request->bytes[SMP_AT_FUNCTION] >= SMP_FIRST_WRITE_CODE;
}

/* The request may or may not have been carried out, in whole or in part. */
static void doubt_request(struct model *model) {
    if (is_write(&model->request))
        state_doubt(model,
                    functions[model->dialect->roles[model->request.bytes[SMP_AT_FUNCTION]]].reach);
}

struct framing_listener {
    struct model *model;
    unsigned unbound; /* a set of rules that the device is not held to */
    bool garbled;
};

static void take_framing_violation(void *context, const struct smp_violation *violation) {
    struct framing_listener *listener = context;
    enum framing_rule rule = 0;
    while (strcmp(framing_requirement(rule), violation->requirement) != 0)
        rule++;
    if (listener->unbound >> rule & 1)
        return;
    struct model_finding finding = {RULE_FRAMING + (int)rule, *violation, {DUE_FRAMING}};
    listener->garbled |= listener->model->dialect->levels[finding.rule] != LEVEL_WARN;
    finding_send(listener->model, &finding);
}

/* A SAS-1.1 expander neither reads nor writes the length bytes. */
static bool may_come_from_sas11(const struct transaction *txn) {
    return txn->model->dialect->profile->is_modelled && txn->model->sas2 != YES &&
           txn->outcome->length > SMP_AT_LENGTH && txn->outcome->bytes[SMP_AT_LENGTH] == 0;
}

/* Returns whether the request was sound; `garbled` if the response cannot be trusted. */
static bool judge_framing(const struct transaction *txn, bool *garbled) {
    const unsigned of_sas2 = 1U << FRAMING_RESPONSE_LENGTH | 1U << FRAMING_FIXED_SIZE |
                             1U << FRAMING_ALLOCATION | 1U << FRAMING_TRUNCATED_LENGTH;
    struct framing_listener listener = {txn->model, may_come_from_sas11(txn) ? of_sas2 : 0};
    unsigned shown = framing_check(txn->model->dialect->profile, txn->request, txn->outcome,
                                   take_framing_violation, &listener)
                         .shown;
    for (unsigned rest = shown & ~listener.unbound; rest; rest &= rest - 1)
        txn->model->evaluated[RULE_FRAMING + __builtin_ctz(rest)] = true;
    *garbled = listener.garbled;
    return shown != 0;
}

static enum model_rule rule_of_unsound(const struct smp_event *request) {
    if (request->length < SMP_MIN_FRAME || request->length > SMP_MAX_FRAME)
        return RULE_BAD_SIZE;
    if (request->length % 4)
        return RULE_NONE; /* no link can carry it */
    bool bad_crc = request->crc_is_real && !smp_crc_is_right(request->bytes, request->length);
    return bad_crc ? RULE_BAD_CRC : RULE_BAD_TYPE;
}

static void judge_unsound(struct transaction *txn) {
    struct model *model = txn->model;
    enum model_rule rule = rule_of_unsound(txn->request);
    bool answered = txn->outcome->kind == SMP_EVENT_RESPONSE;
    if (txn_breaks(txn, rule, !answered)) {
        struct model_finding finding = finding_start(txn, rule);
        struct smp_violation *violation = &finding.violation;
        finding.due.kind = DUE_SILENCE;
        snprintf(violation->subject, sizeof violation->subject, "response");
        snprintf(violation->expected, sizeof violation->expected, "none");
        snprintf(violation->got, sizeof violation->got, "%zu bytes", txn->outcome->length);
        finding_send(model, &finding);
    }
    if (answered || rule == RULE_NONE || txn_is_advisory(txn, rule)) {
        bool was_free = model->lock.state == LOCK_FREE;
        doubt_request(model);
        if (was_free && !answered && model->lock.state == LOCK_UNKNOWN)
            model->lock.rule = rule;
    } else if (is_write(txn->request)) {
        state_suspect(model, rule);
        model->lock.rule = rule;
    }
    if (model->lock.state == LOCK_HELD)
        timer_note_request(txn, false);
}

static void judge_other_function(struct transaction *txn) {
    struct model *model = txn->model;
    const uint8_t *request = txn->request->bytes;
    bool measured = SMP_MIN_FRAME + 4U * request[SMP_AT_LENGTH] == txn->request->length;
    uint32_t due = RESULT_UNKNOWN_FUNCTION | (measured ? 0 : RESULT_FRAME_LENGTH);
    if (smp_code_is_unassigned(model->dialect->profile, request[SMP_AT_FUNCTION]) &&
        txn_breaks(txn, RULE_UNKNOWN_FUNCTION, txn->result & (due | RESULT_BUSY)))
        finding_report_result(txn, RULE_UNKNOWN_FUNCTION, due);
    if (txn->result == RESULT_ACCEPTED)
        doubt_request(model);
    if (model->lock.state == LOCK_HELD)
        timer_note_request(txn, is_write(txn->request));
}

/* A capture overwrites a password that it finds where no layout has one. */
static bool is_defaced(const struct smp_event *event, const field_map fields) {
    return event->masked && !fields[FIELD_password];
}

/* Without the received length, nobody can say how much of such a response is real. */
static bool content_is_trusted(const struct transaction *txn) {
    if (is_defaced(txn->outcome, txn->function->response))
        return false;
    return txn->outcome->length_is_real || txn->room > SMP_HEADER_BYTES ||
           txn->told.bytes[SMP_AT_LENGTH] == 0;
}

static void take_acceptance(struct transaction *txn) {
    if (txn->effect_unknown) {
        doubt_request(txn->model);
        return;
    }
    txn->model->has_accepted[txn->role] = true;
    if (txn->role == ROLE_REPORT_GENERAL)
        general_learn_generation(txn);
    count_witness(txn);
    if (functions[txn->role].accepted)
        functions[txn->role].accepted(txn);
}

static void take_refusal(struct transaction *txn) {
    if (is_write(txn->request))
        state_suspect(txn->model, RULE_NO_EFFECT);
    if (functions[txn->role].refused)
        functions[txn->role].refused(txn);
}

/* A wrong result may come of any belief that it rested on. */
static void resynchronise(struct transaction *txn) {
    unsigned grounds = DOUBT_LOCK | DOUBT_SETTINGS | DOUBT_PASSWORD;
    doubt_request(txn->model);
    state_doubt(txn->model, is_write(txn->request) ? grounds : DOUBT_CURRENT);
}

static void judge_function(struct transaction *txn) {
    const struct smp_function *function = txn->function->function;
    txn->asked = smp_view_frame(&function->request, txn->request->bytes, txn->request->length);
    txn->told = smp_view_frame(&function->response, txn->outcome->bytes, txn->outcome->length);
    txn->fault_count = 0;
    txn->excused = 0;
    txn->accept_rule = RULE_ACCEPTED;
    txn->effect_unknown = false;

    result_frame_faults(txn);
    if (!content_is_trusted(txn))
        txn->told.length = SMP_HEADER_BYTES;
    if (is_defaced(txn->request, txn->function->request)) {
        doubt_request(txn->model);
        return;
    }
    if (functions[txn->role].faults)
        functions[txn->role].faults(txn);
    if (!result_judge(txn)) {
        resynchronise(txn);
        return;
    }
    lock_learn_from_result(txn);
    if (txn->result == RESULT_ACCEPTED)
        take_acceptance(txn);
    else
        take_refusal(txn);
}

/* Other expanders of a domain are held to the framing rules only. */
static void pass_over_other_expander(struct model *model) {
    const struct smp_event *request = &model->request;
    bool may_be_the_target = !model->address || model->address == request->expander;
    if (is_write(request) &&
        (may_be_the_target ||
         model->dialect->roles[request->bytes[SMP_AT_FUNCTION]] == ROLE_BROADCAST))
        state_doubt(model, DOUBT_ALL);
}

static void judge_exchange(struct model *model, const struct smp_event *outcome) {
    /* Member by member: clearing the faults on every exchange would be much of the cost. */
    struct transaction txn;
    txn.model = model;
    txn.request = &model->request;
    txn.outcome = outcome;
    finding_consider(&txn, RULE_NONE);
    bool garbled = false, sound = judge_framing(&txn, &garbled);
    if (!model->dialect->profile->is_modelled)
        return;
    if (model->request.expander) {
        pass_over_other_expander(model);
        return;
    }
    lock_before(&txn);
    if (!sound) {
        judge_unsound(&txn);
    } else if (garbled) {
        doubt_request(model);
        if (model->lock.state == LOCK_HELD)
            timer_note_request(&txn, is_write(txn.request));
    } else {
        txn.role = model->dialect->roles[txn.request->bytes[SMP_AT_FUNCTION]];
        txn.function = &model->dialect->functions[txn.role];
        txn.result = model->dialect->results[outcome->bytes[SMP_AT_RESULT]];
        result_judge_busy(&txn);
        (txn.role == ROLE_OTHER ? judge_other_function : judge_function)(&txn);
    }
}

static void take_request(struct model *model, const struct smp_event *event) {
    if (model->awaiting)
        doubt_request(model);
    model->request = *event;
    model->request.bytes = model->request_bytes;
    if (event->length > sizeof model->request_bytes)
        model->request.length = sizeof model->request_bytes;
    if (event->length > 0)
        memcpy(model->request_bytes, event->bytes, model->request.length);
    model->awaiting = true;
    model->has_seen_write |= is_write(event);

    struct initiator *known = model->initiators;
    if (event->initiator < MOST_INITIATORS && event->initiator_address &&
        known[event->initiator].address != event->initiator_address) {
        known[event->initiator].address = event->initiator_address;
        model->settings.version++;
    }
}

static void take_path_failure(struct model *model) {
    /* An HBA that resets its links, or a control that may have acted, can change anything. */
    state_doubt(model, DOUBT_ALL);
    model->presence = MAYBE;
    model->count.last = -1;
    model->count.claim_count = 0;
    model->count.must_move = false;
    model->awaiting = false;
}

static void take_note(struct model *model, const struct smp_event *event) {
    char text[64];
    snprintf(text, sizeof text, "%.*s", (int)event->length,
             event->length ? (const char *)event->bytes : "");
    if (strcmp(text, MODEL_GAP_NOTE) == 0)
        state_reset(model);
    const char *number = after_prefix(RETRY_PATIENCE_NOTE, text);
    unsigned long seconds = number ? strtoul(number, NULL, 10) : 0;
    if (seconds > model->patience_s && seconds <= RETRY_LONGEST_PATIENCE_S)
        model->patience_s = (unsigned)seconds;
}

void model_observe(void *observer, const struct smp_event *event) {
    struct model *model = observer;
    switch (event->kind) {
    case SMP_EVENT_REQUEST:
        take_request(model, event);
        break;
    case SMP_EVENT_RESPONSE:
    case SMP_EVENT_NO_RESPONSE:
        if (model->awaiting)
            judge_exchange(model, event);
        model->awaiting = false;
        break;
    case SMP_EVENT_NOT_SENT:
        model->awaiting = false;
        break;
    case SMP_EVENT_PATH_FAILED:
        take_path_failure(model);
        break;
    case SMP_EVENT_PRESENCE:
        model->presence = MAYBE; /* the control is the rig's, and may be slow or broken */
        model->presence_is_asked = event->value;
        model->presence_asks += model->presence_is_asked;
        break;
    case SMP_EVENT_POWER_CYCLE:
        state_power_cycle(model);
        break;
    case SMP_EVENT_DOMAIN:
        if (smp_event_may_move_links(event))
            state_doubt(model, DOUBT_ALL);
        break;
    case SMP_EVENT_NOTE:
        take_note(model, event);
        break;
    default: /* a wait shows in the next event's time */
        break;
    }
}
