/* The zone manager password. A capture's masked passwords keep their equality, and keep the two
 * values that mean something: all zeros and all ones. */
#include <stdio.h>
#include <string.h>

#include "harness/model/turn.h"

enum {
    SAVE_CURRENT = 0,
    SAVE_SAVED = 1,
    TYPE_RESERVED = BANK_SHADOW,
};

static bool is_filled_with(const uint8_t *password, uint8_t byte) {
    return password[0] == byte && memcmp(password, password + 1, SMP_PASSWORD_BYTES - 1) == 0;
}

static bool is_disabled(const uint8_t *password) {
    return is_filled_with(password, UINT8_MAX);
}

static bool is_same(const struct password *known, const uint8_t *bytes) {
    return known->known && memcmp(known->bytes, bytes, SMP_PASSWORD_BYTES) == 0;
}

static const uint8_t *password_asked(const struct turn *turn, enum field field) {
    return smp_read_bytes(turn->asked, turn->function->request[field]);
}

enum truth password_matches(const struct turn *turn) {
    const struct password *stored = &turn->model->passwords[BANK_CURRENT];
    const uint8_t *offered = password_asked(turn, FIELD_password);
    if (!offered || !stored->known)
        return MAYBE;
    if (is_same(stored, offered))
        return truth_of(!is_disabled(offered));
    return is_filled_with(stored->bytes, 0) ? MAYBE : NO;
}

/* The rule that is broken if a password that does not match is taken. */
enum model_rule password_mismatch_rule(const struct turn *turn, enum model_rule otherwise) {
    const struct password *stored = &turn->model->passwords[BANK_CURRENT];
    const uint8_t *offered = password_asked(turn, FIELD_password);
    if (!offered || !stored->known)
        return otherwise;
    if (is_same(stored, offered))
        return RULE_DISABLED_NEVER_MATCHES;
    if (is_same(&turn->model->former_password, offered))
        return RULE_TAKES_EFFECT;
    size_t differing = 0;
    for (size_t i = 0; i < SMP_PASSWORD_BYTES; i++)
        differing += offered[i] != stored->bytes[i];
    return differing == 1 && !turn->request->masked ? RULE_ALL_BYTES : otherwise;
}

static bool can_be_judged(const struct turn *turn, int type) {
    return type != ABSENT && type != TYPE_RESERVED &&
           (type != BANK_SAVED || turn->model->settings.can_save[SETTING_PASSWORD] == YES);
}

void password_report_faults(struct turn *turn) {
    enum truth barred =
        truth_and(access_denied(turn, GROUP_MANAGEMENT), truth_not(turn->model->presence));
    /* Who else may read it is free, and so is the way to refuse them. */
    if (barred != YES)
        turn->excused |= RESULT_ANY & ~(RESULT_ACCEPTED | RESULT_FRAME_LENGTH);
    if (!can_be_judged(turn, turn_asked(turn, FIELD_report_type)))
        turn->excused |= RESULT_ANY & ~RESULT_ACCEPTED;
    turn_fault(turn,
               (struct fault){barred, RESULT_NO_RIGHTS | RESULT_NO_PRESENCE, RULE_REPORT_RIGHTS});
}

static void report_password(struct turn *turn, enum model_rule rule, const struct password *due) {
    struct model_finding finding = finding_start(turn, rule);
    struct smp_violation *violation = &finding.violation;
    struct part whole = turn_whole(turn);
    finding_of_field(&finding, turn, &whole, FIELD_password, DUE_PASSWORD, 0);
    memcpy(finding.due.password, due->bytes, SMP_PASSWORD_BYTES);
    snprintf(violation->expected, sizeof violation->expected, "the password last set or reported");
    snprintf(violation->got, sizeof violation->got, "another");
    finding_send(turn->model, &finding);
}

static void remember(struct password *password, const uint8_t *bytes, enum model_rule rule) {
    password->known = true;
    password->rule = rule;
    memcpy(password->bytes, bytes, SMP_PASSWORD_BYTES);
}

void password_reported(struct turn *turn) {
    struct model *model = turn->model;
    int type = turn_asked(turn, FIELD_report_type);
    const uint8_t *shown = smp_read_bytes(turn->told, turn->function->response[FIELD_password]);
    if (!shown || !can_be_judged(turn, type))
        return;
    struct password *stored = &model->passwords[type];
    enum model_rule rule = stored->rule ? stored->rule : model->settings.suspect[type];
    if (type == BANK_CURRENT && rule != RULE_NO_EFFECT && !stored->rule)
        rule = RULE_CHANGE_RIGHTS;
    if (stored->known && turn_breaks(turn, rule, is_same(stored, shown)))
        report_password(turn, rule, stored);
    remember(stored, shown, RULE_NONE);
}

void password_change_faults(struct turn *turn) {
    const struct model *model = turn->model;
    const uint8_t *wanted = password_asked(turn, FIELD_new_password);
    enum truth disabling = wanted ? truth_of(is_disabled(wanted)) : MAYBE;
    enum truth absent = truth_not(model->presence);
    enum truth no_right = truth_and(truth_not(password_matches(turn)), absent);
    enum model_rule rule = password_mismatch_rule(turn, RULE_CHANGE_RIGHTS);
    enum truth unwitnessed = truth_and(disabling, absent);

    count_fault(turn);
    turn_fault(turn, (struct fault){no_right, RESULT_NO_RIGHTS, rule, RULE_CHANGE_RIGHTS_CODE,
                                    RULE_CHANGE_RIGHTS});
    /* 26h ranks above 27h and 29h below it, and a device may use either. */
    if (turn->result & RESULT_NO_PRESENCE)
        turn_fault(
            turn, (struct fault){unwitnessed, RESULT_NO_PRESENCE, RULE_DISABLE, RULE_DISABLE_CODE});
    load_save_fault(turn, SETTING_PASSWORD);
    turn_fault(turn, (struct fault){unwitnessed, RESULT_NO_PRESENCE | RESULT_NO_DISABLING,
                                    RULE_DISABLE, RULE_DISABLE_CODE});
    if (disabling != NO && unwitnessed != YES)
        turn->excused |= RESULT_NO_DISABLING;
    if (lock_is_held(turn) == NO && turn->result == RESULT_ACCEPTED)
        turn->model->evaluated[RULE_NO_LOCK_NEEDED] = true;
    if ((turn->result & RESULT_LOCK_VIOLATION) && turn->faults[0].present != YES) {
        finding_report_result(turn, RULE_NO_LOCK_NEEDED, result_due(turn));
        turn->excused |= RESULT_LOCK_VIOLATION;
    }
}

void password_changed(struct turn *turn) {
    struct model *model = turn->model;
    struct password *passwords = model->passwords;
    const uint8_t *wanted = password_asked(turn, FIELD_new_password);
    int save = turn_asked(turn, FIELD_save);
    if (save == SAVE_SAVED) {
        passwords[BANK_CURRENT].rule = RULE_SAVE_TARGETS;
    } else {
        model->former_password = passwords[BANK_CURRENT];
        remember(&passwords[BANK_CURRENT], wanted, RULE_TAKES_EFFECT);
    }
    if (save != SAVE_CURRENT)
        remember(&passwords[BANK_SAVED], wanted, RULE_SAVE_TARGETS);
    passwords[BANK_SAVED].rule = RULE_SAVE_TARGETS;
}
