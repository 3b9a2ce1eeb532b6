/* Which results a request may get, given its faults and their priority. */
#include "harness/engine/retry.h"
#include "harness/model/turn.h"
#include <stdio.h>

static size_t request_dwords(const struct turn *turn) {
    return (turn->request->length - SMP_MIN_FRAME) / 4;
}

static bool is_sas11_request(const struct turn *turn) {
    const struct smp_function *function = turn->function->function;
    return function->sas11 && request_dwords(turn) == function->sas11_request_dwords &&
           !turn->asked.bytes[SMP_AT_ALLOCATION] && !turn->asked.bytes[SMP_AT_LENGTH];
}

static enum truth length_is_wrong(const struct turn *turn) {
    const struct smp_function *function = turn->function->function;
    size_t stated = turn->asked.bytes[SMP_AT_LENGTH];
    if (stated == request_dwords(turn) || is_sas11_request(turn))
        return NO;
    if (stated == 0 && function->request.dwords > 0)
        return MAYBE;
    /* A SAS-1.1 expander does not read the length bytes. */
    return function->sas11 && turn->model->sas2 != YES ? MAYBE : YES;
}

static void excuse_reserved_bits(struct turn *turn, size_t fixed) {
    uint8_t set = turn->function->function->never_truncated ? turn->asked.bytes[2] : 0;
    for (size_t i = SMP_HEADER_BYTES; i < fixed && i < turn->asked.length; i++)
        set |= turn->asked.bytes[i] & turn->function->unassigned[i];
    if (set)
        turn->excused |= RESULT_OBJECTION;
}

static void consider_allocation(struct turn *turn) {
    const struct smp_function *function = turn->function->function;
    size_t allocation = turn->asked.bytes[SMP_AT_ALLOCATION];
    turn->room = SMP_HEADER_BYTES + 4 * (function->never_truncated ? UINT8_MAX : allocation);
    if (is_sas11_request(turn))
        turn->accept_rule = RULE_SAS11_ACCEPTED;
    else if (turn->room == SMP_HEADER_BYTES)
        turn->excused |= RESULT_FRAME_LENGTH | RESULT_OBJECTION;
    else if (turn->room < smp_layout_fixed_bytes(&function->response))
        turn->accept_rule = RULE_SMALL_ALLOCATION;
}

void result_frame_faults(struct turn *turn) {
    const struct smp_function *function = turn->function->function;
    size_t fixed = smp_layout_fixed_bytes(&function->request);
    enum truth wrong = length_is_wrong(turn);
    bool odd_size =
        function->request.list ? turn->asked.length < fixed : turn->asked.length != fixed;
    turn_fault(turn, (struct fault){wrong == NO && odd_size ? MAYBE : wrong, RESULT_FRAME_LENGTH,
                                    RULE_REQUEST_LENGTH, .absent_rule = RULE_ACCEPTED});
    /* Nobody can say what a device takes for the fields that it was not sent, or not told of. */
    if (wrong == MAYBE || (wrong == NO && turn->asked.length < fixed)) {
        turn->excused = RESULT_ANY;
        turn->effect_unknown = true;
    }
    if ((!function->sas11 && turn->model->zoning_supported != YES) ||
        (function->optional && !turn->model->has_accepted[turn->role]))
        turn->excused |= RESULT_UNKNOWN_FUNCTION;
    if (turn->model->sas2 != YES && !function->sas11)
        turn->excused |= RESULT_FAILED;
    excuse_reserved_bits(turn, fixed);
    consider_allocation(turn);
}

/* The results that break no rule at all. */
uint32_t result_due(const struct turn *turn) {
    uint32_t due = turn->excused;
    for (size_t i = 0; i < turn->fault_count; i++) {
        if (turn->faults[i].present != NO)
            due |= turn->faults[i].results;
        if (turn->faults[i].present == YES)
            return due;
    }
    return due | RESULT_ACCEPTED;
}

/* Returns whether the model can carry on from what it knows. */
static bool report(struct turn *turn, enum model_rule rule) {
    finding_report_result(turn, rule, result_due(turn));
    return rule_is_advisory(rule);
}

static enum model_rule rule_of_length_first(const struct turn *turn) {
    if (turn->model->dialect.draft && turn->role == ROLE_REPORT_PERMISSIONS)
        return RULE_PERMISSION_LENGTH_FIRST;
    return turn->role == ROLE_REPORT_ZONE_ROUTES ? RULE_ROUTE_LENGTH_FIRST : RULE_LENGTH_FIRST;
}

static enum model_rule rule_of_order(const struct turn *turn, uint32_t first, uint32_t second) {
    if (first == RESULT_FRAME_LENGTH)
        return rule_of_length_first(turn);
    bool outranked = second & (RESULT_CHANGE_COUNT | RESULT_NOT_ACTIVATED);
    return first == RESULT_LOCK_VIOLATION && outranked ? RULE_LOCK_FIRST : RULE_ORDER;
}

static const struct fault *count_fault_of(const struct turn *turn) {
    for (size_t i = 0; i < turn->fault_count; i++)
        if (turn->faults[i].results == RESULT_CHANGE_COUNT && turn->faults[i].present == MAYBE)
            return &turn->faults[i];
    return NULL;
}

static bool judge_acceptance(struct turn *turn) {
    const struct fault *overlooked = NULL;
    for (size_t i = 0; i < turn->fault_count; i++)
        if (turn->faults[i].present == YES && (!overlooked || rule_is_advisory(overlooked->rule)))
            overlooked = &turn->faults[i];
    if (overlooked && rule_is_advisory(overlooked->code_rule) &&
        !rule_is_advisory(overlooked->rule))
        turn->excused |= RESULT_UNRELATED; /* any refusal would have kept this rule */
    if (overlooked)
        return report(turn, overlooked->rule);
    turn->model->evaluated[RULE_ACCEPTED] = turn->model->evaluated[turn->accept_rule] = true;
    const struct fault *count = count_fault_of(turn);
    if (count)
        count_claim(turn, count->rule, false, RESULT_CHANGE_COUNT);
    return true;
}

static void note_what_was_tried(struct turn *turn, const struct fault *answered) {
    bool *evaluated = turn->model->evaluated;
    if (answered->present != YES)
        return;
    evaluated[answered->rule] = evaluated[answered->code_rule] = true;
    for (const struct fault *later = answered + 1; later < turn->faults + turn->fault_count;
         later++)
        if (later->present == YES)
            evaluated[RULE_ONE_OF] =
                evaluated[rule_of_order(turn, answered->results, later->results)] = true;
}

static bool judge_priority(struct turn *turn, const struct fault *answered) {
    const struct fault *count = count_fault_of(turn);
    enum model_rule broken = RULE_NONE;
    for (const struct fault *earlier = turn->faults; earlier < answered; earlier++)
        if (earlier->present == YES && (!broken || rule_is_advisory(broken)))
            broken = rule_of_order(turn, earlier->results, answered->results);
    if (broken)
        return report(turn, broken);
    note_what_was_tried(turn, answered);
    if (count == answered)
        count_claim(turn, count->rule, true, 0);
    else if (count && count < answered)
        count_claim(turn, RULE_ORDER, false, RESULT_CHANGE_COUNT);
    return true;
}

/* The rule that a result breaks if it answers none of the request's faults. */
static enum model_rule rule_of_stray_result(const struct turn *turn) {
    const struct fault *certain = NULL, *imagined = NULL;
    size_t certain_count = 0;
    for (const struct fault *fault = turn->faults; fault < turn->faults + turn->fault_count;
         fault++) {
        enum model_rule code_rule = fault->code_rule ? fault->code_rule : fault->rule;
        if (fault->present != NO && rule_is_advisory(code_rule))
            return fault->present == YES ? code_rule : RULE_NONE; /* any refusal may be meant */
        if (fault->present == YES && certain_count++ == 0)
            certain = fault;
        if (fault->present == NO && (fault->results & turn->result) && !imagined)
            imagined = fault;
    }
    if (certain_count > 1 && certain->results != RESULT_FRAME_LENGTH)
        return RULE_ONE_OF;
    if (certain)
        return certain->code_rule ? certain->code_rule : certain->rule;
    enum model_rule rule = turn->accept_rule;
    if (imagined && imagined->absent_rule != RULE_ACCEPTED)
        rule = imagined->absent_rule ? imagined->absent_rule : imagined->rule;
    return rule;
}

static bool judge_refusal(struct turn *turn) {
    for (size_t i = 0; i < turn->fault_count; i++)
        if (turn->faults[i].present != NO && (turn->faults[i].results & turn->result))
            return judge_priority(turn, &turn->faults[i]);
    /* It may be the wrong code for a fault that the model cannot be sure of. */
    for (size_t i = 0, count = 0; i < turn->fault_count && count < MODEL_MOST_RIVALS; i++)
        if (turn->faults[i].present == MAYBE && !rule_is_advisory(turn->faults[i].rule))
            turn->rivals[count++] = turn->faults[i].rule;
    enum model_rule rule = rule_of_stray_result(turn);
    return rule == RULE_NONE || report(turn, rule);
}

void result_judge_busy(struct turn *turn) {
    struct busy_spell *busy = &turn->model->busy;
    uint8_t function = turn->request->bytes[SMP_AT_FUNCTION];
    bool is_busy = turn->result & RESULT_BUSY;
    uint32_t due =
        turn->role == ROLE_OTHER ? RESULT_ACCEPTED | RESULT_UNKNOWN_FUNCTION : RESULT_ACCEPTED;
    if ((turn->role == ROLE_REPORT_GENERAL || turn->role == ROLE_DISCOVER) &&
        turn_breaks(turn, RULE_NEVER_BUSY, !is_busy))
        finding_report_result(turn, RULE_NEVER_BUSY, due);
    if (!is_busy || busy->tries == 0 || busy->function != function)
        *busy = (struct busy_spell){function, 0, turn->outcome->time.least_us};
    busy->tries += is_busy;
    uint64_t now_us = turn->request->time.least_us;
    uint64_t busy_us = now_us > busy->since_us ? now_us - busy->since_us : 0;
    if (!turn_breaks(turn, RULE_BUSY_ENDS,
                     !retry_is_exhausted(busy->tries, busy_us, turn->model->patience_s)))
        return;
    busy->tries = 0;
    /* The draft has no rule of its own for it. */
    struct model_finding finding =
        finding_start(turn, turn->model->dialect.draft ? RULE_ACCEPTED : RULE_BUSY_ENDS);
    struct smp_violation *violation = &finding.violation;
    finding_of_result(&finding, turn->model, due, turn->outcome->bytes[SMP_AT_RESULT]);
    snprintf(violation->subject, sizeof violation->subject, "FUNCTION RESULT after %u s of retries",
             turn->model->patience_s);
    snprintf(violation->expected, sizeof violation->expected,
             "any other result; --patience SECONDS waits longer");
    finding_send(turn->model, &finding);
}

/* A refusal that only a second delivery explains means that the first was accepted. If it was not,
 * later reports show that. */
static bool judge_possible_resend(struct turn *turn) {
    uint32_t due = result_due(turn);
    /* It explains a complaint about the count only if the count has moved. */
    if ((turn->result & ~turn->excused & RESULT_CHANGE_COUNT) && count_fault_of(turn))
        count_claim(turn, RULE_COUNT_EXPECTED, true, 0);
    if (due & turn->result)
        return false;
    struct model_finding finding = finding_start(turn, RULE_RESEND);
    finding_of_result(&finding, turn->model, due, turn->outcome->bytes[SMP_AT_RESULT]);
    finding.violation.may_be_resend = true;
    finding_send(turn->model, &finding);
    turn->result = RESULT_ACCEPTED;
    return true;
}

bool result_judge(struct turn *turn) {
    if (turn->result & RESULT_BUSY)
        return true;
    if (retry_explains(turn->model->dialect.profile, turn->request,
                       turn->outcome->bytes[SMP_AT_RESULT]) &&
        (result_due(turn) & RESULT_ACCEPTED))
        return judge_possible_resend(turn);
    if (turn->result & turn->excused)
        return true;
    return turn->result == RESULT_ACCEPTED ? judge_acceptance(turn) : judge_refusal(turn);
}
