/* The expander change count. It may move by itself at any time, so a result that rests on it is
 * judged only once the next REPORT GENERAL has shown how far it had got. */
#include <stdio.h>

#include "harness/model/transaction.h"

void count_fault(struct transaction *txn) {
    enum tristate stale = txn_asked(txn, FIELD_expected_change_count) == 0 ? NO : MAYBE;
    /* In a SAS-1.1 request, and to a SAS-1.1 device, the expected count is reserved. */
    if (stale != NO && txn->function->function->sas11 &&
        (txn->asked.bytes[SMP_AT_LENGTH] == 0 || txn->model->sas2 != YES))
        txn->excused |= RESULT_CHANGE_COUNT | RESULT_OBJECTION;
    else
        txn_fault(txn, (struct fault){stale, RESULT_CHANGE_COUNT, RULE_COUNT_EXPECTED});
}

/* The results that are left once the count is known to be right. */
static uint32_t results_with_right_count(const struct transaction *txn) {
    uint32_t due = txn->excused;
    for (size_t i = 0; i < txn->fault_count; i++) {
        const struct fault *fault = &txn->faults[i];
        if (fault->present != NO && fault->results != RESULT_CHANGE_COUNT)
            due |= fault->results;
        if (fault->present == YES)
            return due;
    }
    return due | RESULT_ACCEPTED;
}

/* A fault whose code is only advised may be what a device means by 04h. */
static bool any_code_may_be_meant(const struct transaction *txn) {
    for (size_t i = 0; i < txn->fault_count; i++)
        if (txn->faults[i].present != NO && txn_is_advisory(txn, txn->faults[i].code_rule))
            return true;
    return false;
}

void count_claim(struct transaction *txn, enum model_rule rule, bool refused,
                 uint32_t results_due) {
    struct change_count *count = &txn->model->count;
    if (count->last < 0 || count->claim_count == MOST_CLAIMS ||
        (refused && any_code_may_be_meant(txn)))
        return;
    count->claims[count->claim_count++] = (struct claim){
        .expected = (uint16_t)txn_asked(txn, FIELD_expected_change_count),
        .refused = refused,
        .rule = rule,
        .results_due = refused ? results_with_right_count(txn) : results_due,
        .function = txn->asked.bytes[SMP_AT_FUNCTION],
        .result = txn->outcome->bytes[SMP_AT_RESULT],
        .initiator_address = txn->request->initiator_address,
        .packet = txn->outcome->packet,
    };
}

static void report_claim(struct model *model, const struct claim *claim, unsigned before) {
    struct model_finding finding = {.rule = claim->rule,
                                    .violation = {.function = claim->function,
                                                  .initiator_address = claim->initiator_address,
                                                  .packet = claim->packet}};
    finding_of_result(&finding, model, claim->results_due, claim->result);
    snprintf(finding.violation.subject, sizeof finding.violation.subject,
             "FUNCTION RESULT for an expected change count of %u, with the count at %u",
             claim->expected, before);
    finding_send(model, &finding);
}

static void settle_claims(struct model *model, uint16_t before, uint16_t after) {
    struct change_count *count = &model->count;
    for (const struct claim *claim = count->claims; claim < count->claims + count->claim_count;
         claim++) {
        bool passed_through = (uint16_t)(claim->expected - before) <= (uint16_t)(after - before);
        if (passed_through && before != after)
            continue;
        /* A right count that passes says nothing of priorities. */
        if (claim->refused == passed_through)
            report_claim(model, claim, before);
        else if (claim->refused)
            model->evaluated[claim->rule] = true;
    }
    count->claim_count = 0;
}

static void judge_movement(struct transaction *txn, int shown) {
    struct change_count *count = &txn->model->count;
    if (count->must_move && txn_breaks(txn, RULE_COUNT_MOVES, shown != count->before_lock)) {
        struct model_finding finding = finding_start(txn, RULE_COUNT_MOVES);
        struct section whole = txn_whole(txn);
        finding_of_field(&finding, txn, &whole, FIELD_change_count, DUE_NEW_COUNT, (uint64_t)shown);
        finding_send(txn->model, &finding);
    }
    count->must_move = false;
}

static void note_reported(struct transaction *txn, int shown) {
    struct change_count *count = &txn->model->count;
    struct section whole = txn_whole(txn);
    enum model_rule rule = txn->role == ROLE_REPORT_PERMISSIONS
                               ? txn_rule_or(txn, RULE_PERMISSION_COUNT, RULE_SAME_COUNT)
                               : RULE_SAME_COUNT;
    if (count->last < 0 || count->reported || !txn->model->dialect->levels[rule])
        return;
    count->reported = txn_breaks(txn, rule, shown == count->last);
    if (!count->reported)
        return;
    count->if_misreported = finding_start(txn, rule);
    finding_of_field(&count->if_misreported, txn, &whole, FIELD_change_count, DUE_EQUAL,
                     (uint64_t)count->last);
    count->if_misreported.due.kind = DUE_SAME_COUNT;
}

static void judge_reported(struct model *model, int shown) {
    if (model->count.reported && shown == model->count.last)
        finding_send(model, &model->count.if_misreported);
    model->count.reported = false;
}

void count_witness(struct transaction *txn) {
    struct change_count *count = &txn->model->count;
    int shown = txn_told(txn, FIELD_change_count);
    /* In SAS-1.1 only REPORT GENERAL has the field. */
    bool general = txn->role == ROLE_REPORT_GENERAL;
    if (shown == ABSENT || (!general && txn->told.bytes[SMP_AT_LENGTH] == 0)) {
        count->epoch += txn->role == ROLE_DISCOVER;
        return;
    }
    struct section whole = txn_whole(txn);
    if (txn->model->sas2 == YES)
        finding_expect_in(txn, &whole, FIELD_change_count, RULE_COUNT_NEVER_ZERO, DUE_UNEQUAL, 0);
    /* Beside a run that only reads, a zone manager may do all its work between two reports. */
    if (!txn->model->has_seen_write && count->latest >= 0 && shown != count->latest)
        state_doubt(txn->model, DOUBT_SETTINGS | DOUBT_PASSWORD | DOUBT_GENERAL);
    count->epoch += shown != count->latest;
    count->latest = shown;
    if (!general) {
        note_reported(txn, shown);
        return;
    }
    judge_reported(txn->model, shown);
    settle_claims(txn->model, (uint16_t)count->last, (uint16_t)shown);
    judge_movement(txn, shown);
    count->last = txn->model->sas2 == YES ? shown : -1;
}
