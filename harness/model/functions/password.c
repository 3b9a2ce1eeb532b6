/* The zone manager password. A capture's masked passwords keep their equality, and keep the two
 * values that mean something: all zeros and all ones. */
#include <stdio.h>
#include <string.h>

#include "harness/model/transaction.h"

enum {
    TYPE_RESERVED = BANK_SHADOW,
};

static bool is_disabled(const uint8_t *password) {
    return zoning_password_is(password, UINT8_MAX);
}

static bool is_same(const struct password *known, const uint8_t *bytes) {
    return known->known && memcmp(known->bytes, bytes, SMP_PASSWORD_BYTES) == 0;
}

static const uint8_t *password_asked(const struct transaction *txn, enum field field) {
    return smp_read_bytes(txn->asked, txn->function->request[field]);
}

enum tristate password_matches(const struct transaction *txn) {
    const struct password *stored = &txn->model->passwords[BANK_CURRENT];
    const uint8_t *offered = password_asked(txn, FIELD_password);
    if (!offered || !stored->known)
        return MAYBE;
    if (is_same(stored, offered))
        return tri_of(!is_disabled(offered));
    return zoning_password_is(stored->bytes, 0) ? MAYBE : NO;
}

/* The rule that is broken if a password that does not match is taken. */
enum model_rule password_mismatch_rule(const struct transaction *txn, enum model_rule otherwise) {
    const struct password *stored = &txn->model->passwords[BANK_CURRENT];
    const uint8_t *offered = password_asked(txn, FIELD_password);
    if (!offered || !stored->known)
        return otherwise;
    if (is_same(stored, offered))
        return RULE_DISABLED_NEVER_MATCHES;
    if (is_same(&txn->model->former_password, offered))
        return RULE_TAKES_EFFECT;
    size_t differing = 0;
    for (size_t i = 0; i < SMP_PASSWORD_BYTES; i++)
        differing += offered[i] != stored->bytes[i];
    return differing == 1 && !txn->request->masked ? RULE_ALL_BYTES : otherwise;
}

static bool can_be_judged(const struct transaction *txn, int type) {
    return type != ABSENT && type != TYPE_RESERVED &&
           (type != BANK_SAVED || txn->model->settings.can_save[SETTING_PASSWORD] == YES);
}

void password_report_faults(struct transaction *txn) {
    enum tristate barred =
        tri_and(access_denied(txn, GROUP_MANAGEMENT), tri_not(txn->model->presence));
    /* Who else may read it is free, and so is the way to refuse them. */
    if (barred != YES)
        txn->excused |= RESULT_ANY & ~(RESULT_ACCEPTED | RESULT_FRAME_LENGTH);
    if (!can_be_judged(txn, txn_asked(txn, FIELD_report_type)))
        txn->excused |= RESULT_ANY & ~RESULT_ACCEPTED;
    txn_fault(txn,
              (struct fault){barred, RESULT_NO_RIGHTS | RESULT_NO_PRESENCE, RULE_REPORT_RIGHTS});
}

static void report_password(struct transaction *txn, enum model_rule rule,
                            const struct password *due) {
    struct model_finding finding = finding_start(txn, rule);
    struct smp_violation *violation = &finding.violation;
    struct section whole = txn_whole(txn);
    finding_of_field(&finding, txn, &whole, FIELD_password, DUE_PASSWORD, 0);
    memcpy(finding.due.password, due->bytes, SMP_PASSWORD_BYTES);
    snprintf(violation->expected, sizeof violation->expected, "the password last set or reported");
    snprintf(violation->got, sizeof violation->got, "another");
    finding_send(txn->model, &finding);
}

static void remember(struct password *password, const uint8_t *bytes, enum model_rule rule) {
    password->known = true;
    password->rule = rule;
    memcpy(password->bytes, bytes, SMP_PASSWORD_BYTES);
}

void password_reported(struct transaction *txn) {
    struct model *model = txn->model;
    int type = txn_asked(txn, FIELD_report_type);
    const uint8_t *shown = smp_read_bytes(txn->told, txn->function->response[FIELD_password]);
    if (!shown || !can_be_judged(txn, type))
        return;
    struct password *stored = &model->passwords[type];
    enum model_rule rule = stored->rule ? stored->rule : model->settings.suspect[type];
    if (type == BANK_CURRENT && rule != RULE_NO_EFFECT && !stored->rule)
        rule = RULE_CHANGE_RIGHTS;
    if (stored->known && txn_breaks(txn, rule, is_same(stored, shown)))
        report_password(txn, rule, stored);
    remember(stored, shown, RULE_NONE);
}

void password_change_faults(struct transaction *txn) {
    const struct model *model = txn->model;
    const uint8_t *wanted = password_asked(txn, FIELD_new_password);
    enum tristate disabling = wanted ? tri_of(is_disabled(wanted)) : MAYBE;
    enum tristate absent = tri_not(model->presence);
    enum tristate no_right = tri_and(tri_not(password_matches(txn)), absent);
    enum model_rule rule = password_mismatch_rule(txn, RULE_CHANGE_RIGHTS);
    enum tristate unwitnessed = tri_and(disabling, absent);

    count_fault(txn);
    txn_fault(txn, (struct fault){no_right, RESULT_NO_RIGHTS, rule, RULE_CHANGE_RIGHTS_CODE,
                                  RULE_CHANGE_RIGHTS});
    /* 26h ranks above 27h and 29h below it, and a device may use either. */
    if (txn->result & RESULT_NO_PRESENCE)
        txn_fault(txn,
                  (struct fault){unwitnessed, RESULT_NO_PRESENCE, RULE_DISABLE, RULE_DISABLE_CODE});
    result_save_fault(txn, SETTING_PASSWORD);
    txn_fault(txn, (struct fault){unwitnessed, RESULT_NO_PRESENCE | RESULT_NO_DISABLING,
                                  RULE_DISABLE, RULE_DISABLE_CODE});
    if (disabling != NO && unwitnessed != YES)
        txn->excused |= RESULT_NO_DISABLING;
    if (lock_is_held(txn) == NO && txn->result == RESULT_ACCEPTED)
        txn->model->evaluated[RULE_NO_LOCK_NEEDED] = true;
    if ((txn->result & RESULT_LOCK_VIOLATION) && txn->faults[0].present != YES) {
        finding_report_result(txn, RULE_NO_LOCK_NEEDED, result_due(txn));
        txn->excused |= RESULT_LOCK_VIOLATION;
    }
}

void password_changed(struct transaction *txn) {
    struct model *model = txn->model;
    struct password *passwords = model->passwords;
    const uint8_t *wanted = password_asked(txn, FIELD_new_password);
    int save = txn_asked(txn, FIELD_save);
    if (save == SAVE_SAVED) {
        passwords[BANK_CURRENT].rule = RULE_SAVE_TARGETS;
    } else {
        model->former_password = passwords[BANK_CURRENT];
        remember(&passwords[BANK_CURRENT], wanted, RULE_TAKES_EFFECT);
    }
    if (save != SAVE_SHADOW)
        remember(&passwords[BANK_SAVED], wanted, RULE_SAVE_TARGETS);
    passwords[BANK_SAVED].rule = RULE_SAVE_TARGETS;
}
