/* The zone lock: who holds it, and what was done under it. */
#include <stdio.h>

#include "harness/model/transaction.h"

static uint64_t sender_address(const struct transaction *txn) {
    unsigned initiator = txn->request->initiator;
    return initiator < MOST_INITIATORS ? txn->model->initiators[initiator].address
                                       : txn->request->initiator_address;
}

/* Of a lock that was held. Two paths may turn out to be one initiator. */
static enum tristate sender_is_holder(const struct transaction *txn) {
    const struct lock *lock = &txn->model->lock;
    if (lock->holder_address && sender_address(txn))
        return tri_of(lock->holder_address == sender_address(txn));
    return lock->holder == (int)txn->request->initiator ? YES : MAYBE;
}

void lock_before(struct transaction *txn) {
    struct model *model = txn->model;
    txn->expired = model->lock.state == LOCK_HELD ? timer_expired(txn) : NO;
    if (txn->expired != NO)
        settings_may_expire(&model->settings);
    if (model->lock.state == LOCK_OUTSIDE)
        state_doubt(model, DOUBT_SETTINGS | DOUBT_PASSWORD | DOUBT_GENERAL);
}

static void become_free(struct transaction *txn, enum model_rule rule) {
    struct model *model = txn->model;
    settings_unlock(&model->settings);
    model->lock =
        (struct lock){.state = LOCK_FREE, .rule = rule, .outsider_seen = model->lock.outsider_seen};
    txn->expired = NO;
}

/* A lock that was taken unseen. */
static void become_held(struct transaction *txn, int holder, uint64_t address) {
    struct lock *lock = &txn->model->lock;
    state_doubt(txn->model, DOUBT_LOCK | DOUBT_SETTINGS);
    lock->state = LOCK_HELD;
    lock->rule = RULE_LOCK_REPORTED;
    lock->holder = holder;
    lock->holder_address = address;
    lock->limit = -1;
    txn->expired = NO;
}

static bool is_a_sender(const struct model *model, uint64_t address) {
    for (size_t i = 0; address && i < MOST_INITIATORS; i++)
        if (model->initiators[i].address == address)
            return true;
    return false;
}

static bool names_manager(const struct transaction *txn, uint64_t *address) {
    return smp_read(txn->told, txn->function->response[FIELD_active_zone_manager], address);
}

static void report_state(struct transaction *txn, enum model_rule rule, bool held_is_due) {
    if (txn->role != ROLE_LOCK && txn->asked.bytes[SMP_AT_FUNCTION] < SMP_FIRST_WRITE_CODE)
        finding_expect(txn, FIELD_zone_locked, rule, held_is_due);
    else
        finding_report_result(txn, rule,
                              txn->role == ROLE_LOCK ? RESULT_ACCEPTED : RESULT_LOCK_VIOLATION);
}

static void seen_free(struct transaction *txn) {
    struct model *model = txn->model;
    struct lock *lock = &model->lock;
    if (lock->state == LOCK_FREE) {
        model->evaluated[lock->rule] = true;
        return;
    }
    if (lock->state == LOCK_HELD && txn->expired == NO) {
        report_state(txn, timer_rule_if_free(txn), true);
        state_doubt(model, DOUBT_SETTINGS);
    } else if (lock->state == LOCK_HELD) {
        enum model_rule kept = timer_rule_if_held(txn);
        model->evaluated[kept] = true;
    } else {
        /* What was read under a lock that is not understood may have gone with it. */
        settings_forget(&model->settings, BANK_CURRENT);
    }
    become_free(txn, lock->state == LOCK_HELD && lock->limit > 0 ? RULE_EXPIRY : RULE_NONE);
}

static void seen_still_held(struct transaction *txn) {
    struct lock *lock = &txn->model->lock;
    enum model_rule overdue = timer_rule_if_held(txn);
    if (txn->expired == NO)
        txn->model->evaluated[timer_rule_if_free(txn)] = true;
    if (overdue) {
        finding_consider(txn, RULE_EXPIRY);
        report_state(txn, overdue, false);
        lock->restart_least_us = lock->any_request_us = txn->outcome->time.least_us;
    }
    txn->expired = NO;
}

/* By somebody whom the response may name. */
static void seen_held(struct transaction *txn) {
    struct model *model = txn->model;
    struct lock *lock = &model->lock;
    uint64_t manager = 0;
    bool named = names_manager(txn, &manager);
    bool outsider = named ? !is_a_sender(model, manager) : lock->outsider_seen;
    bool may_have_passed_on = txn->expired != NO && named && manager != lock->holder_address;
    if (lock->state == LOCK_HELD && !(may_have_passed_on && outsider)) {
        seen_still_held(txn);
        return;
    }
    if ((lock->state == LOCK_FREE || lock->rule == RULE_BAD_TYPE) && !outsider)
        report_state(txn, lock->rule, false);
    if (named && !outsider && txn->role == ROLE_REPORT_GENERAL) {
        become_held(txn, -1, manager);
        return;
    }
    state_doubt(model, DOUBT_LOCK | DOUBT_SETTINGS);
    lock->state = LOCK_OUTSIDE;
    lock->outsider_seen |= named && outsider;
}

/* Returns whether the permission report's word on the lock can be taken. */
static bool trust_table_report(struct transaction *txn, enum tristate locked) {
    struct model *model = txn->model;
    enum tristate held = lock_is_held(txn);
    if (held == MAYBE || locked != tri_not(held) || (locked == YES && model->lock.outsider_seen))
        return !model->doubts_table_lock;
    model->doubts_table_lock = true;
    finding_expect(txn, FIELD_zone_locked, held == YES ? timer_rule_if_free(txn) : model->lock.rule,
                   held == YES);
    return false;
}

void lock_witness(struct transaction *txn) {
    struct lock *lock = &txn->model->lock;
    enum tristate locked = txn_told_flag(txn, FIELD_zone_locked);
    finding_consider(txn, RULE_LOCK_REPORTED);
    if (txn->role != ROLE_REPORT_GENERAL && !trust_table_report(txn, locked))
        return;
    if (locked == NO)
        seen_free(txn);
    if (locked == YES)
        seen_held(txn);
    if (locked != YES || lock->state != LOCK_HELD)
        return;
    enum model_rule rule = lock->rule == RULE_EXCLUSIVE ? lock->rule : RULE_LOCK_REPORTED;
    bool kept = true;
    if (lock->holder_address)
        kept &= finding_expect(txn, FIELD_active_zone_manager, rule, lock->holder_address);
    if (lock->limit >= 0)
        kept &= finding_expect(txn, FIELD_inactivity_limit, rule, (uint64_t)lock->limit);
    if (!kept)
        state_doubt(txn->model, DOUBT_LOCK | DOUBT_SETTINGS);
}

void lock_witness_configuring(struct transaction *txn) {
    enum tristate held = lock_is_held(txn);
    enum tristate due = held == YES ? txn->model->lock.loaded : held;
    if (due == MAYBE || txn->model->zoning_supported != YES)
        return;
    finding_consider(txn, RULE_NONE);
    if (finding_expect(txn, FIELD_zone_configuring, RULE_CONFIGURING, due == YES) &&
        (due == YES || txn_told(txn, FIELD_self_configuring) == 0))
        finding_expect(txn, FIELD_configuring, RULE_CONFIGURING, due == YES);
}

void lock_holder_fault(struct transaction *txn) {
    const struct lock *lock = &txn->model->lock;
    enum tristate held = lock_is_held(txn);
    enum tristate own = lock->state == LOCK_HELD ? tri_and(held, sender_is_holder(txn)) : held;
    enum model_rule wrongly = RULE_NONE;
    if (own == YES) {
        wrongly = timer_rule_if_free(txn);
        wrongly = wrongly == RULE_LOCK_REPORTED ? RULE_HOLDER_ONLY : wrongly;
        if (lock->activated == YES)
            txn->accept_rule = RULE_ACTIVATE_REPEATS;
    }
    txn_fault(txn, (struct fault){tri_not(own), RESULT_LOCK_VIOLATION,
                                  held == NO ? RULE_LOCK_REQUIRED : RULE_HOLDER_ONLY,
                                  .absent_rule = wrongly});
}

static void rights_fault(struct transaction *txn, enum tristate relock) {
    struct model *model = txn->model;
    enum tristate zoning = access_zoning(model);
    enum tristate by_access =
        tri_and(zoning, access_to_group(model, txn->request->initiator, GROUP_MANAGEMENT, false));
    enum tristate right = tri_or(tri_or(password_matches(txn), model->presence), by_access);
    /* Whether the holder needs a right to lock again is not said. */
    enum tristate lacking = right == NO && relock != NO ? MAYBE : tri_not(right);
    enum model_rule rule = RULE_NO_RIGHTS_UNZONED;
    if (zoning == YES)
        rule = password_mismatch_rule(txn, RULE_NO_RIGHTS);
    if (right == YES && txn->accept_rule == RULE_ACCEPTED)
        txn->accept_rule = relock == YES ? RULE_RELOCK : RULE_CREDENTIALS;
    txn_fault(txn, (struct fault){lacking, RESULT_NO_RIGHTS, rule,
                                  zoning == YES ? RULE_NO_RIGHTS : rule, RULE_CREDENTIALS});
}

void lock_faults(struct transaction *txn) {
    const struct lock *lock = &txn->model->lock;
    enum tristate held = lock_is_held(txn);
    enum tristate holder = lock->state == LOCK_HELD ? sender_is_holder(txn) : MAYBE;
    enum tristate taken = tri_and(held, tri_not(holder));
    /* While unlocked, the refusal may name a manager out of band: that is judged afterwards. */
    if (held == NO && (txn->result & RESULT_LOCK_VIOLATION))
        taken = MAYBE;
    txn_fault(txn, (struct fault){taken, RESULT_LOCK_VIOLATION, RULE_EXCLUSIVE,
                                  .absent_rule = RULE_RELOCK});
    rights_fault(txn, tri_and(held, holder));
    count_fault(txn);
}

void lock_activate_faults(struct transaction *txn) {
    lock_holder_fault(txn);
    count_fault(txn);
}

void lock_unlock_faults(struct transaction *txn) {
    lock_holder_fault(txn);
    const struct lock *lock = &txn->model->lock;
    txn->accept_rule = txn_rule_or(txn, RULE_UNLOCK_SUPPORTED, txn->accept_rule);
    if (txn_rank(txn, RESULT_CHANGE_COUNT))
        count_fault(txn);
    else if (txn_asked(txn, FIELD_expected_change_count) != 0)
        txn->excused |= RESULT_CHANGE_COUNT | RESULT_OBJECTION;
    if (!txn->function->request[FIELD_activate_required])
        return;
    /* Without a lock of the sender's own, nothing was activated under it. */
    enum tristate activated = lock->state == LOCK_FREE ? NO : lock->activated;
    if (activated == YES &&
        (lock->used_since_activation || txn->faults[txn->fault_count - 1].present != NO))
        activated = MAYBE;
    enum tristate required = tri_of(txn_asked(txn, FIELD_activate_required) != 0);
    txn_fault(txn, (struct fault){tri_and(required, tri_not(activated)), RESULT_NOT_ACTIVATED,
                                  RULE_ACTIVATE_REQUIRED});
}

static void judge_named_holder(struct transaction *txn) {
    const struct lock *lock = &txn->model->lock;
    const struct smp_field *field = txn->function->response[FIELD_active_zone_manager];
    if (lock->state != LOCK_HELD || !lock->holder_address || txn->room < smp_field_end(field))
        return;
    if (smp_view_holds(txn->told, field)) {
        finding_expect(txn, FIELD_active_zone_manager, RULE_NAMES_HOLDER, lock->holder_address);
    } else if (txn->outcome->length_is_real) {
        struct model_finding finding = finding_start(txn, RULE_NAMES_HOLDER);
        struct section whole = txn_whole(txn);
        finding_of_field(&finding, txn, &whole, FIELD_active_zone_manager, DUE_EQUAL,
                         lock->holder_address);
        finding_send(txn->model, &finding);
    }
}

static bool needs_the_lock(enum role role) {
    return role == ROLE_LOAD_ENABLED || role == ROLE_LOAD_PHYS || role == ROLE_LOAD_PERMISSIONS ||
           role == ROLE_ACTIVATE || role == ROLE_UNLOCK;
}

/* A refusal that may stand for a fault whose code is only advised says nothing of the lock. */
static bool is_refused_for_the_lock(const struct transaction *txn) {
    for (size_t i = 0; i < txn->fault_count; i++)
        if (txn->faults[i].present != NO && txn_is_advisory(txn, txn->faults[i].code_rule))
            return false;
    return (txn->result & RESULT_LOCK_VIOLATION) && !(txn->excused & RESULT_LOCK_VIOLATION);
}

static void learn_from_use(struct transaction *txn) {
    struct lock *lock = &txn->model->lock;
    enum tristate holder = lock->state == LOCK_HELD ? sender_is_holder(txn) : MAYBE;
    if (txn->result == RESULT_ACCEPTED && lock->state == LOCK_HELD)
        seen_still_held(txn);
    else if (txn->result == RESULT_ACCEPTED)
        become_held(txn, (int)txn->request->initiator, sender_address(txn));
    else if (holder == YES && txn->expired != NO && is_refused_for_the_lock(txn))
        seen_free(txn);
}

void lock_learn_from_result(struct transaction *txn) {
    struct lock *lock = &txn->model->lock;
    bool write = txn->asked.bytes[SMP_AT_FUNCTION] >= SMP_FIRST_WRITE_CODE;
    if (needs_the_lock(txn->role))
        learn_from_use(txn);
    if (write && txn->result != RESULT_ACCEPTED && lock->state != LOCK_UNKNOWN && lock->rule) {
        bool unactivated = txn->result & RESULT_NOT_ACTIVATED;
        if (lock->state == LOCK_HELD || txn->role == ROLE_LOCK)
            lock->rule = unactivated ? RULE_ACTIVATE_REQUIRED : RULE_NO_EFFECT;
    }
    if (txn->role == ROLE_LOCK && is_refused_for_the_lock(txn)) {
        if (lock->state == LOCK_FREE)
            lock->rule = lock->rule ? RULE_UNLOCK : RULE_NONE;
        else if (lock->state == LOCK_HELD)
            lock->rule = RULE_EXCLUSIVE;
        seen_held(txn);
        judge_named_holder(txn);
    }
    if (lock->state == LOCK_HELD)
        timer_note_request(txn, write && sender_is_holder(txn) != NO);
}

static void start_afresh(struct transaction *txn) {
    struct model *model = txn->model;
    settings_lock(&model->settings);
    model->lock.loaded = model->lock.activated = NO;
    model->count.before_lock = model->count.last;
    model->count.changing_activations = 0;
    model->count.must_move = false;
}

static void continue_or_start(struct transaction *txn) {
    struct model *model = txn->model;
    struct lock *lock = &model->lock;
    enum tristate holder = lock->state == LOCK_HELD ? sender_is_holder(txn) : MAYBE;
    if (lock->state == LOCK_HELD && (txn->expired == YES || (holder == NO && txn->expired != NO)))
        become_free(txn, RULE_EXPIRY);
    if (lock->state == LOCK_FREE) {
        model->evaluated[lock->rule] = true;
        start_afresh(txn);
    } else if (lock->state != LOCK_HELD) {
        become_held(txn, -1, 0);
    } else if (txn->expired == NO) {
        settings_relock(&model->settings);
    } else {
        settings_lock_or_relock(&model->settings);
        lock->loaded = tri_either(lock->loaded, NO);
        lock->activated = tri_either(lock->activated, NO);
        model->count.before_lock = -1;
    }
}

/* Whether DISCOVER rules out that requests come from this address. One from behind another expander
 * can have any, and so can one from a test bench that shows no initiator at all. */
static bool cannot_be_the_sender(const struct model *model, uint64_t address) {
    bool has_initiator = false, is_open = false;
    for (const struct phy *phy = model->phys; phy < model->phys + model->settings.phys; phy++) {
        uint64_t type = phy->link_known ? phy_link(phy, FIELD_attached_device_type) : 0;
        bool initiates = type && (phy_link(phy, FIELD_attached_smp_initiator) ||
                                  phy_link(phy, FIELD_attached_ssp_initiator));
        if (type && phy_link(phy, FIELD_attached_address) == address)
            return !initiates && phy_link(phy, FIELD_attached_ssp_target);
        has_initiator |= initiates && !phy_link(phy, FIELD_virtual_phy);
        is_open |= type > END_DEVICE || (phy->present != NO && !phy->link_known);
    }
    return address == 0 || address == model->address || (has_initiator && !is_open);
}

/* The path does not name the sender, so the device's word is taken, if it can be true. */
static void learn_sender(struct transaction *txn) {
    struct model *model = txn->model;
    uint64_t manager = 0;
    if (txn->request->initiator >= MOST_INITIATORS || !names_manager(txn, &manager))
        return;
    model->initiators[txn->request->initiator].address = manager;
    model->settings.version++;
    if (!cannot_be_the_sender(model, manager))
        return;
    struct model_finding finding = finding_start(txn, RULE_LOCK_REPORTED);
    struct section whole = txn_whole(txn);
    finding_of_field(&finding, txn, &whole, FIELD_active_zone_manager, DUE_UNEQUAL, manager);
    snprintf(finding.violation.expected, sizeof finding.violation.expected,
             "the sender's address; by DISCOVER, no initiator has this one");
    finding_send(model, &finding);
}

void lock_taken(struct transaction *txn) {
    struct model *model = txn->model;
    struct lock *lock = &model->lock;
    unsigned initiator = txn->request->initiator;
    if (sender_address(txn))
        finding_expect(txn, FIELD_active_zone_manager, RULE_LOCK_REPORTED, sender_address(txn));
    else
        learn_sender(txn);
    bool again = lock->state == LOCK_HELD && txn->expired == NO;
    continue_or_start(txn);
    lock->state = LOCK_HELD;
    lock->rule = again ? RULE_RELOCK : RULE_LOCK_REPORTED;
    lock->holder = (int)initiator;
    lock->holder_address = sender_address(txn);
    lock->limit = txn_asked(txn, FIELD_inactivity_limit);
    timer_restart(txn);
    lock->any_request_us = lock->restart_least_us;
    lock->restarted = again;
    lock->used_since_activation = true;
    if (!again)
        lock->taken_us = lock->restart_least_us;
}

void lock_loaded(struct transaction *txn, bool for_certain) {
    struct lock *lock = &txn->model->lock;
    lock->loaded = tri_or(lock->loaded, for_certain ? YES : MAYBE);
    lock->used_since_activation = true;
    timer_restart(txn);
}

void lock_activated(struct transaction *txn) {
    struct model *model = txn->model;
    model->count.changing_activations += settings_activate(&model->settings);
    model->lock.activated = YES;
    model->lock.used_since_activation = false;
    model->lock.rule = RULE_ACTIVATE_REPEATS;
    timer_restart(txn);
}

void lock_released(struct transaction *txn) {
    struct change_count *count = &txn->model->count;
    /* A second change might undo the first. */
    count->must_move = count->before_lock >= 0 && count->changing_activations == 1;
    become_free(txn, RULE_UNLOCK);
    if (txn->model->dialect->levels[RULE_UNLOCK_ACTIVATES_NOTHING])
        settings_blame_unactivated(&txn->model->settings, RULE_UNLOCK_ACTIVATES_NOTHING);
}
