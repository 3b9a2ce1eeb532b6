/* Which results a request may get, given its faults and their priority. */
#include "harness/engine/retry.h"
#include "harness/model/transaction.h"
#include <stdio.h>

void result_save_fault(struct transaction *txn, enum setting setting) {
    int save = txn_asked(txn, FIELD_save);
    enum tristate demanded =
        save == ABSENT ? MAYBE : tri_of(save == SAVE_SAVED || save == SAVE_BOTH);
    enum tristate unable = tri_not(txn->model->settings.can_save[setting]);
    txn_fault(txn,
              (struct fault){tri_and(demanded, unable), RESULT_NO_SAVING, RULE_SAVE_UNSUPPORTED});
}

static size_t request_dwords(const struct transaction *txn) {
    return (txn->request->length - SMP_MIN_FRAME) / 4;
}

static bool has_sas11_size(const struct transaction *txn) {
    const struct smp_function *function = txn->function->function;
    return function->sas11 && request_dwords(txn) == function->sas11_request_dwords;
}

static bool is_sas11_request(const struct transaction *txn) {
    return has_sas11_size(txn) && !txn->asked.bytes[SMP_AT_ALLOCATION] &&
           !txn->asked.bytes[SMP_AT_LENGTH];
}

static enum tristate length_is_wrong(const struct transaction *txn) {
    const struct smp_function *function = txn->function->function;
    size_t stated = txn->asked.bytes[SMP_AT_LENGTH];
    if (stated == request_dwords(txn) || is_sas11_request(txn) ||
        (stated == 0 && txn->model->sas2 == YES && has_sas11_size(txn)))
        return NO;
    if (stated == 0 && function->request.dwords > 0)
        return MAYBE;
    /* A SAS-1.1 expander does not read the length bytes. */
    return function->sas11 && txn->model->sas2 != YES ? MAYBE : YES;
}

static void excuse_reserved_bits(struct transaction *txn, size_t fixed) {
    uint8_t set = txn->function->function->never_truncated ? txn->asked.bytes[2] : 0;
    for (size_t i = SMP_HEADER_BYTES; i < fixed && i < txn->asked.length; i++)
        set |= txn->asked.bytes[i] & txn->function->unassigned[i];
    if (set)
        txn->excused |= RESULT_OBJECTION;
}

static void consider_allocation(struct transaction *txn) {
    const struct smp_function *function = txn->function->function;
    size_t allocation = txn->asked.bytes[SMP_AT_ALLOCATION];
    txn->room = SMP_HEADER_BYTES + 4 * (function->never_truncated ? UINT8_MAX : allocation);
    if (txn->model->sas2 != YES && !is_sas11_request(txn))
        txn->excused |= RESULT_FRAME_LENGTH | RESULT_OBJECTION; /* to SAS-1.1 they are reserved */
    if (is_sas11_request(txn) || (!txn->asked.bytes[SMP_AT_LENGTH] && function->request.dwords))
        txn->accept_rule = RULE_SAS11_ACCEPTED;
    else if (txn->room == SMP_HEADER_BYTES)
        txn->excused |= RESULT_FRAME_LENGTH | RESULT_OBJECTION;
    else if (txn->room < smp_layout_fixed_bytes(&function->response))
        txn->accept_rule = RULE_SMALL_ALLOCATION;
}

void result_frame_faults(struct transaction *txn) {
    const struct smp_function *function = txn->function->function;
    size_t fixed = smp_layout_fixed_bytes(&function->request);
    enum tristate wrong = length_is_wrong(txn);
    bool odd_size = function->request.list ? txn->asked.length < fixed : txn->asked.length != fixed;
    txn_fault(txn, (struct fault){wrong == NO && odd_size ? MAYBE : wrong, RESULT_FRAME_LENGTH,
                                  RULE_REQUEST_LENGTH, .absent_rule = RULE_ACCEPTED});
    /* Nobody can say what a device takes for the fields that it was not sent, or not told of. */
    if (wrong == MAYBE || (wrong == NO && txn->asked.length < fixed)) {
        txn->excused = RESULT_ANY;
        txn->effect_unknown = true;
    }
    if ((!function->sas11 && txn->model->zoning_supported != YES) ||
        (function->optional && !txn->model->has_accepted[txn->role]))
        txn->excused |= RESULT_UNKNOWN_FUNCTION;
    /* A device that lacks the function does not know its SAS-1.1 size either. */
    if (function->optional && !txn->model->has_accepted[txn->role] &&
        txn->asked.bytes[SMP_AT_LENGTH] != request_dwords(txn))
        txn->excused |= RESULT_FRAME_LENGTH;
    if (txn->model->sas2 != YES && !function->sas11)
        txn->excused |= RESULT_FAILED;
    excuse_reserved_bits(txn, fixed);
    consider_allocation(txn);
}

/* The results that break no rule at all. */
uint32_t result_due(const struct transaction *txn) {
    uint32_t due = txn->excused;
    for (size_t i = 0; i < txn->fault_count; i++) {
        if (txn->faults[i].present != NO)
            due |= txn->faults[i].results;
        if (txn->faults[i].present == YES)
            return due;
    }
    return due | RESULT_ACCEPTED;
}

/* Returns whether the model can carry on from what it knows. */
static bool report(struct transaction *txn, enum model_rule rule) {
    finding_report_result(txn, rule, result_due(txn));
    return txn->model->dialect->levels[rule] == LEVEL_WARN;
}

static enum model_rule rule_of_length_first(const struct transaction *txn) {
    if (txn->role == ROLE_REPORT_PERMISSIONS)
        return txn_rule_or(txn, RULE_PERMISSION_LENGTH_FIRST, RULE_LENGTH_FIRST);
    return txn->role == ROLE_REPORT_ZONE_ROUTES ? RULE_ROUTE_LENGTH_FIRST : RULE_LENGTH_FIRST;
}

static enum model_rule rule_of_order(const struct transaction *txn, uint32_t first,
                                     uint32_t second) {
    if (first == RESULT_FRAME_LENGTH)
        return rule_of_length_first(txn);
    bool outranked = second & (RESULT_CHANGE_COUNT | RESULT_NOT_ACTIVATED);
    return first == RESULT_LOCK_VIOLATION && outranked ? RULE_LOCK_FIRST : RULE_ORDER;
}

static const struct fault *count_fault_of(const struct transaction *txn) {
    for (size_t i = 0; i < txn->fault_count; i++)
        if (txn->faults[i].results == RESULT_CHANGE_COUNT && txn->faults[i].present == MAYBE)
            return &txn->faults[i];
    return NULL;
}

static bool judge_acceptance(struct transaction *txn) {
    const struct fault *overlooked = NULL;
    for (size_t i = 0; i < txn->fault_count; i++)
        if (txn->faults[i].present == YES &&
            (!overlooked || txn_is_advisory(txn, overlooked->rule)))
            overlooked = &txn->faults[i];
    if (overlooked && txn_is_advisory(txn, overlooked->code_rule) &&
        !txn_is_advisory(txn, overlooked->rule))
        txn->excused |= RESULT_UNRELATED; /* any refusal would have kept this rule */
    if (overlooked)
        return report(txn, overlooked->rule);
    txn->model->evaluated[RULE_ACCEPTED] = txn->model->evaluated[txn->accept_rule] = true;
    const struct fault *count = count_fault_of(txn);
    if (count)
        count_claim(txn, count->rule, false, RESULT_CHANGE_COUNT);
    return true;
}

static void note_what_was_tried(struct transaction *txn, const struct fault *answered) {
    bool *evaluated = txn->model->evaluated;
    if (answered->present != YES)
        return;
    evaluated[answered->rule] = evaluated[answered->code_rule] = true;
    for (const struct fault *later = answered + 1; later < txn->faults + txn->fault_count; later++)
        if (later->present == YES)
            evaluated[RULE_ONE_OF] =
                evaluated[rule_of_order(txn, answered->results, later->results)] = true;
}

static bool has_order(const struct transaction *txn, uint32_t first, uint32_t second) {
    return rule_of_order(txn, first, second) != RULE_ORDER ||
           (txn_rank(txn, first) && txn_rank(txn, second));
}

static bool judge_priority(struct transaction *txn, const struct fault *answered) {
    const struct fault *count = count_fault_of(txn);
    enum model_rule broken = RULE_NONE;
    for (const struct fault *earlier = txn->faults; earlier < answered; earlier++)
        if (earlier->present == YES && has_order(txn, earlier->results, answered->results) &&
            (!broken || txn_is_advisory(txn, broken)))
            broken = rule_of_order(txn, earlier->results, answered->results);
    if (broken)
        return report(txn, broken);
    note_what_was_tried(txn, answered);
    if (count == answered)
        count_claim(txn, count->rule, true, 0);
    else if (count && count < answered && has_order(txn, count->results, answered->results))
        count_claim(txn, RULE_ORDER, false, RESULT_CHANGE_COUNT);
    return true;
}

/* The rule that a result breaks if it answers none of the request's faults. */
static enum model_rule rule_of_stray_result(const struct transaction *txn) {
    const struct fault *certain = NULL, *imagined = NULL;
    size_t certain_count = 0;
    for (const struct fault *fault = txn->faults; fault < txn->faults + txn->fault_count; fault++) {
        enum model_rule code_rule = fault->code_rule ? fault->code_rule : fault->rule;
        if (fault->present != NO && txn_is_advisory(txn, code_rule))
            return fault->present == YES ? code_rule : RULE_NONE; /* any refusal may be meant */
        if (fault->present == YES && certain_count++ == 0)
            certain = fault;
        if (fault->present == NO && (fault->results & txn->result) && !imagined)
            imagined = fault;
    }
    if (certain_count > 1 && certain->results != RESULT_FRAME_LENGTH)
        return RULE_ONE_OF;
    if (certain)
        return certain->code_rule ? certain->code_rule : certain->rule;
    enum model_rule rule = txn->accept_rule;
    if (imagined && imagined->absent_rule != RULE_ACCEPTED)
        rule = imagined->absent_rule ? imagined->absent_rule : imagined->rule;
    return rule;
}

static bool judge_refusal(struct transaction *txn) {
    for (size_t i = 0; i < txn->fault_count; i++)
        if (txn->faults[i].present != NO && (txn->faults[i].results & txn->result))
            return judge_priority(txn, &txn->faults[i]);
    /* It may be the wrong code for a fault that the model cannot be sure of. */
    for (size_t i = 0, count = 0; i < txn->fault_count && count < MODEL_MOST_RIVALS; i++)
        if (txn->faults[i].present == MAYBE && !txn_is_advisory(txn, txn->faults[i].rule))
            txn->rivals[count++] = txn->faults[i].rule;
    enum model_rule rule = rule_of_stray_result(txn);
    return rule == RULE_NONE || report(txn, rule);
}

void result_judge_busy(struct transaction *txn) {
    struct busy_spell *busy = &txn->model->busy;
    uint8_t function = txn->request->bytes[SMP_AT_FUNCTION];
    bool is_busy = txn->result & RESULT_BUSY;
    uint32_t due =
        txn->role == ROLE_OTHER ? RESULT_ACCEPTED | RESULT_UNKNOWN_FUNCTION : RESULT_ACCEPTED;
    if ((txn->role == ROLE_REPORT_GENERAL || txn->role == ROLE_DISCOVER) &&
        txn_breaks(txn, RULE_NEVER_BUSY, !is_busy))
        finding_report_result(txn, RULE_NEVER_BUSY, due);
    if (!is_busy || busy->tries == 0 || busy->function != function)
        *busy = (struct busy_spell){function, 0, txn->outcome->time.least_us};
    busy->tries += is_busy;
    uint64_t now_us = txn->request->time.least_us;
    uint64_t busy_us = now_us > busy->since_us ? now_us - busy->since_us : 0;
    if (!txn_breaks(txn, RULE_BUSY_ENDS,
                    !retry_is_exhausted(busy->tries, busy_us, txn->model->patience_s)))
        return;
    busy->tries = 0;
    struct model_finding finding =
        finding_start(txn, txn_rule_or(txn, RULE_BUSY_ENDS, RULE_ACCEPTED));
    struct smp_violation *violation = &finding.violation;
    finding_of_result(&finding, txn->model, due, txn->outcome->bytes[SMP_AT_RESULT]);
    snprintf(violation->subject, sizeof violation->subject, "FUNCTION RESULT after %u s of retries",
             txn->model->patience_s);
    snprintf(violation->expected, sizeof violation->expected,
             "any other result; --patience SECONDS waits longer");
    finding_send(txn->model, &finding);
}

/* A refusal that only a second delivery explains means that the first was accepted. If it was not,
 * later reports show that. */
static bool judge_possible_resend(struct transaction *txn) {
    uint32_t due = result_due(txn);
    /* It explains a complaint about the count only if the count has moved. */
    if ((txn->result & ~txn->excused & RESULT_CHANGE_COUNT) && count_fault_of(txn))
        count_claim(txn, RULE_COUNT_EXPECTED, true, 0);
    if (due & txn->result)
        return false;
    struct model_finding finding = finding_start(txn, RULE_RESEND);
    finding_of_result(&finding, txn->model, due, txn->outcome->bytes[SMP_AT_RESULT]);
    finding.violation.may_be_resend = true;
    finding_send(txn->model, &finding);
    txn->result = RESULT_ACCEPTED;
    return true;
}

bool result_judge(struct transaction *txn) {
    if (txn->result & RESULT_BUSY)
        return true;
    if (retry_explains(txn->model->dialect->profile, txn->request,
                       txn->outcome->bytes[SMP_AT_RESULT]) &&
        (result_due(txn) & RESULT_ACCEPTED))
        return judge_possible_resend(txn);
    if (txn->result & txn->excused)
        return true;
    return txn->result == RESULT_ACCEPTED ? judge_acceptance(txn) : judge_refusal(txn);
}
