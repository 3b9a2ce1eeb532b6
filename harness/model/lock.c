/* The zone lock: who holds it, and what was done under it. */
#include <stdio.h>
#include <string.h>

#include "harness/model/turn.h"

static uint64_t sender_address(const struct turn *turn) {
    unsigned initiator = turn->request->initiator;
    return initiator < MOST_INITIATORS ? turn->model->initiators[initiator].address
                                       : turn->request->initiator_address;
}

/* Of a lock that was held. Two paths may turn out to be one initiator. */
static enum truth sender_is_holder(const struct turn *turn) {
    const struct lock *lock = &turn->model->lock;
    if (lock->holder_address && sender_address(turn))
        return truth_of(lock->holder_address == sender_address(turn));
    return lock->holder == (int)turn->request->initiator ? YES : MAYBE;
}

/* An overdue lock stays in question until a response shows it, so that its rule gets judged. */
enum truth lock_is_held(const struct turn *turn) {
    enum lock_state state = turn->model->lock.state;
    if (state == LOCK_HELD)
        return turn->expired == NO ? YES : MAYBE;
    return state == LOCK_FREE ? NO : MAYBE;
}

void lock_before(struct turn *turn) {
    struct model *model = turn->model;
    turn->expired = model->lock.state == LOCK_HELD ? timer_expired(turn) : NO;
    if (turn->expired != NO)
        settings_may_expire(&model->settings);
    if (model->lock.state == LOCK_OUTSIDE)
        state_doubt(model, DOUBT_SETTINGS | DOUBT_PASSWORD | DOUBT_GENERAL);
}

static void become_free(struct turn *turn, enum model_rule rule) {
    struct model *model = turn->model;
    settings_unlock(&model->settings);
    model->lock =
        (struct lock){.state = LOCK_FREE, .rule = rule, .outsider_seen = model->lock.outsider_seen};
    turn->expired = NO;
}

/* A lock that was taken unseen. */
static void become_held(struct turn *turn, int holder, uint64_t address) {
    struct lock *lock = &turn->model->lock;
    state_doubt(turn->model, DOUBT_LOCK | DOUBT_SETTINGS);
    lock->state = LOCK_HELD;
    lock->rule = RULE_LOCK_REPORTED;
    lock->holder = holder;
    lock->holder_address = address;
    lock->limit = -1;
    turn->expired = NO;
}

static bool is_a_sender(const struct model *model, uint64_t address) {
    for (size_t i = 0; address && i < MOST_INITIATORS; i++)
        if (model->initiators[i].address == address)
            return true;
    return false;
}

static bool names_manager(const struct turn *turn, uint64_t *address) {
    return smp_read(turn->told, turn->function->response[FIELD_active_zone_manager], address);
}

static void report_state(struct turn *turn, enum model_rule rule, bool held_is_due) {
    if (turn->role != ROLE_LOCK && turn->asked.bytes[SMP_AT_FUNCTION] < SMP_FIRST_WRITE_CODE)
        finding_expect(turn, FIELD_zone_locked, rule, held_is_due);
    else
        finding_report_result(turn, rule,
                              turn->role == ROLE_LOCK ? RESULT_ACCEPTED : RESULT_LOCK_VIOLATION);
}

static void seen_free(struct turn *turn) {
    struct model *model = turn->model;
    struct lock *lock = &model->lock;
    if (lock->state == LOCK_FREE) {
        model->evaluated[lock->rule] = true;
        return;
    }
    if (lock->state == LOCK_HELD && turn->expired == NO) {
        report_state(turn, timer_rule_if_free(turn), true);
        state_doubt(model, DOUBT_SETTINGS);
    } else if (lock->state == LOCK_HELD) {
        enum model_rule kept = timer_rule_if_held(turn);
        model->evaluated[kept] = true;
    } else {
        /* What was read under a lock that is not understood may have gone with it. */
        settings_forget(&model->settings, BANK_CURRENT);
    }
    become_free(turn, lock->state == LOCK_HELD && lock->limit > 0 ? RULE_EXPIRY : RULE_NONE);
}

static void seen_still_held(struct turn *turn) {
    struct lock *lock = &turn->model->lock;
    enum model_rule overdue = timer_rule_if_held(turn);
    if (turn->expired == NO)
        turn->model->evaluated[timer_rule_if_free(turn)] = true;
    if (overdue) {
        finding_consider(turn, RULE_EXPIRY);
        report_state(turn, overdue, false);
        lock->restart_least_us = lock->any_request_us = turn->outcome->time.least_us;
    }
    turn->expired = NO;
}

/* By somebody whom the response may name. */
static void seen_held(struct turn *turn) {
    struct model *model = turn->model;
    struct lock *lock = &model->lock;
    uint64_t manager = 0;
    bool named = names_manager(turn, &manager);
    bool outsider = named ? !is_a_sender(model, manager) : lock->outsider_seen;
    bool may_have_passed_on = turn->expired != NO && named && manager != lock->holder_address;
    if (lock->state == LOCK_HELD && !(may_have_passed_on && outsider)) {
        seen_still_held(turn);
        return;
    }
    if ((lock->state == LOCK_FREE || lock->rule == RULE_BAD_TYPE) && !outsider)
        report_state(turn, lock->rule, false);
    if (named && !outsider && turn->role == ROLE_REPORT_GENERAL) {
        become_held(turn, -1, manager);
        return;
    }
    state_doubt(model, DOUBT_LOCK | DOUBT_SETTINGS);
    lock->state = LOCK_OUTSIDE;
    lock->outsider_seen |= named && outsider;
}

/* Returns whether the permission report's word on the lock can be taken. */
static bool trust_table_report(struct turn *turn, enum truth locked) {
    struct model *model = turn->model;
    enum truth held = lock_is_held(turn);
    if (held == MAYBE || locked != truth_not(held) || (locked == YES && model->lock.outsider_seen))
        return !model->doubts_table_lock;
    model->doubts_table_lock = true;
    finding_expect(turn, FIELD_zone_locked,
                   held == YES ? timer_rule_if_free(turn) : model->lock.rule, held == YES);
    return false;
}

void lock_witness(struct turn *turn) {
    struct lock *lock = &turn->model->lock;
    enum truth locked = turn_told_flag(turn, FIELD_zone_locked);
    finding_consider(turn, RULE_LOCK_REPORTED);
    if (turn->role != ROLE_REPORT_GENERAL && !trust_table_report(turn, locked))
        return;
    if (locked == NO)
        seen_free(turn);
    if (locked == YES)
        seen_held(turn);
    if (locked != YES || lock->state != LOCK_HELD)
        return;
    enum model_rule rule = lock->rule == RULE_EXCLUSIVE ? lock->rule : RULE_LOCK_REPORTED;
    bool kept = true;
    if (lock->holder_address)
        kept &= finding_expect(turn, FIELD_active_zone_manager, rule, lock->holder_address);
    if (lock->limit >= 0)
        kept &= finding_expect(turn, FIELD_inactivity_limit, rule, (uint64_t)lock->limit);
    if (!kept)
        state_doubt(turn->model, DOUBT_LOCK | DOUBT_SETTINGS);
}

void lock_witness_configuring(struct turn *turn) {
    enum truth held = lock_is_held(turn);
    enum truth due = held == YES ? turn->model->lock.loaded : held;
    if (due == MAYBE || turn->model->zoning_supported != YES)
        return;
    finding_consider(turn, RULE_NONE);
    if (finding_expect(turn, FIELD_zone_configuring, RULE_CONFIGURING, due == YES) &&
        (due == YES || turn_told(turn, FIELD_self_configuring) == 0))
        finding_expect(turn, FIELD_configuring, RULE_CONFIGURING, due == YES);
}

void lock_holder_fault(struct turn *turn) {
    const struct lock *lock = &turn->model->lock;
    enum truth held = lock_is_held(turn);
    enum truth own = lock->state == LOCK_HELD ? truth_and(held, sender_is_holder(turn)) : held;
    enum model_rule wrongly = RULE_NONE;
    if (own == YES) {
        wrongly = timer_rule_if_free(turn);
        wrongly = wrongly == RULE_LOCK_REPORTED ? RULE_HOLDER_ONLY : wrongly;
        if (lock->activated == YES)
            turn->accept_rule = RULE_ACTIVATE_REPEATS;
    }
    turn_fault(turn, (struct fault){truth_not(own), RESULT_LOCK_VIOLATION,
                                    held == NO ? RULE_LOCK_REQUIRED : RULE_HOLDER_ONLY,
                                    .absent_rule = wrongly});
}

static void rights_fault(struct turn *turn, enum truth relock) {
    struct model *model = turn->model;
    enum truth zoning = access_zoning(model);
    enum truth by_access = truth_and(
        zoning, access_to_group(model, turn->request->initiator, GROUP_MANAGEMENT, false));
    enum truth right = truth_or(truth_or(password_matches(turn), model->presence), by_access);
    /* Whether the holder needs a right to lock again is not said. */
    enum truth lacking = right == NO && relock != NO ? MAYBE : truth_not(right);
    enum model_rule rule = RULE_NO_RIGHTS_UNZONED;
    if (zoning == YES)
        rule = password_mismatch_rule(turn, RULE_NO_RIGHTS);
    if (right == YES && turn->accept_rule == RULE_ACCEPTED)
        turn->accept_rule = relock == YES ? RULE_RELOCK : RULE_CREDENTIALS;
    turn_fault(turn, (struct fault){lacking, RESULT_NO_RIGHTS, rule,
                                    zoning == YES ? RULE_NO_RIGHTS : rule, RULE_CREDENTIALS});
}

void lock_faults(struct turn *turn) {
    const struct lock *lock = &turn->model->lock;
    enum truth held = lock_is_held(turn);
    enum truth holder = lock->state == LOCK_HELD ? sender_is_holder(turn) : MAYBE;
    enum truth taken = truth_and(held, truth_not(holder));
    /* While unlocked, the refusal may name a manager out of band: that is judged afterwards. */
    if (held == NO && (turn->result & RESULT_LOCK_VIOLATION))
        taken = MAYBE;
    turn_fault(turn, (struct fault){taken, RESULT_LOCK_VIOLATION, RULE_EXCLUSIVE,
                                    .absent_rule = RULE_RELOCK});
    rights_fault(turn, truth_and(held, holder));
    count_fault(turn);
}

void lock_activate_faults(struct turn *turn) {
    lock_holder_fault(turn);
    count_fault(turn);
}

void lock_unlock_faults(struct turn *turn) {
    lock_holder_fault(turn);
    if (turn->model->dialect.draft) {
        turn->accept_rule = RULE_UNLOCK_SUPPORTED;
        count_fault(turn);
        return;
    }
    const struct lock *lock = &turn->model->lock;
    if (turn_asked(turn, FIELD_expected_change_count) != 0)
        turn->excused |= RESULT_CHANGE_COUNT | RESULT_OBJECTION;
    /* Without a lock of the sender's own, nothing was activated under it. */
    enum truth activated = lock->state == LOCK_FREE ? NO : lock->activated;
    if (activated == YES &&
        (lock->used_since_activation || turn->faults[turn->fault_count - 1].present != NO))
        activated = MAYBE;
    enum truth required = truth_of(turn_asked(turn, FIELD_activate_required) != 0);
    turn_fault(turn, (struct fault){truth_and(required, truth_not(activated)), RESULT_NOT_ACTIVATED,
                                    RULE_ACTIVATE_REQUIRED});
}

static void judge_named_holder(struct turn *turn) {
    const struct lock *lock = &turn->model->lock;
    const struct smp_field *field = turn->function->response[FIELD_active_zone_manager];
    if (lock->state != LOCK_HELD || !lock->holder_address || turn->room < smp_field_end(field))
        return;
    if (smp_view_holds(turn->told, field)) {
        finding_expect(turn, FIELD_active_zone_manager, RULE_NAMES_HOLDER, lock->holder_address);
    } else if (turn->outcome->length_is_real) {
        struct model_finding finding = finding_start(turn, RULE_NAMES_HOLDER);
        struct part whole = turn_whole(turn);
        finding_of_field(&finding, turn, &whole, FIELD_active_zone_manager, DUE_EQUAL,
                         lock->holder_address);
        finding_send(turn->model, &finding);
    }
}

static bool needs_the_lock(enum role role) {
    return role == ROLE_LOAD_ENABLED || role == ROLE_LOAD_PHYS || role == ROLE_LOAD_PERMISSIONS ||
           role == ROLE_ACTIVATE || role == ROLE_UNLOCK;
}

/* A refusal that may stand for a fault whose code is only advised says nothing of the lock. */
static bool is_refused_for_the_lock(const struct turn *turn) {
    for (size_t i = 0; i < turn->fault_count; i++)
        if (turn->faults[i].present != NO && rule_is_advisory(turn->faults[i].code_rule))
            return false;
    return (turn->result & RESULT_LOCK_VIOLATION) && !(turn->excused & RESULT_LOCK_VIOLATION);
}

static void learn_from_use(struct turn *turn) {
    struct lock *lock = &turn->model->lock;
    enum truth holder = lock->state == LOCK_HELD ? sender_is_holder(turn) : MAYBE;
    if (turn->result == RESULT_ACCEPTED && lock->state == LOCK_HELD)
        seen_still_held(turn);
    else if (turn->result == RESULT_ACCEPTED)
        become_held(turn, (int)turn->request->initiator, sender_address(turn));
    else if (holder == YES && turn->expired != NO && is_refused_for_the_lock(turn))
        seen_free(turn);
}

void lock_learn_from_result(struct turn *turn) {
    struct lock *lock = &turn->model->lock;
    bool write = turn->asked.bytes[SMP_AT_FUNCTION] >= SMP_FIRST_WRITE_CODE;
    if (needs_the_lock(turn->role))
        learn_from_use(turn);
    if (write && turn->result != RESULT_ACCEPTED && lock->state != LOCK_UNKNOWN && lock->rule) {
        bool unactivated = turn->result & RESULT_NOT_ACTIVATED;
        if (lock->state == LOCK_HELD || turn->role == ROLE_LOCK)
            lock->rule = unactivated ? RULE_ACTIVATE_REQUIRED : RULE_NO_EFFECT;
    }
    if (turn->role == ROLE_LOCK && is_refused_for_the_lock(turn)) {
        if (lock->state == LOCK_FREE)
            lock->rule = lock->rule ? RULE_UNLOCK : RULE_NONE;
        else if (lock->state == LOCK_HELD)
            lock->rule = RULE_EXCLUSIVE;
        seen_held(turn);
        judge_named_holder(turn);
    }
    if (lock->state == LOCK_HELD)
        timer_note_request(turn, write && sender_is_holder(turn) != NO);
}

static void start_afresh(struct turn *turn) {
    struct model *model = turn->model;
    settings_lock(&model->settings);
    model->lock.loaded = model->lock.activated = NO;
    model->count.before_lock = model->count.last;
    model->count.changing_activations = 0;
    model->count.must_move = false;
}

static void continue_or_start(struct turn *turn) {
    struct model *model = turn->model;
    struct lock *lock = &model->lock;
    enum truth holder = lock->state == LOCK_HELD ? sender_is_holder(turn) : MAYBE;
    if (lock->state == LOCK_HELD && (turn->expired == YES || (holder == NO && turn->expired != NO)))
        become_free(turn, RULE_EXPIRY);
    if (lock->state == LOCK_FREE) {
        model->evaluated[lock->rule] = true;
        start_afresh(turn);
    } else if (lock->state != LOCK_HELD) {
        become_held(turn, -1, 0);
    } else if (turn->expired == NO) {
        settings_relock(&model->settings);
    } else {
        settings_lock_or_relock(&model->settings);
        lock->loaded = truth_either(lock->loaded, NO);
        lock->activated = truth_either(lock->activated, NO);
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
static void learn_sender(struct turn *turn) {
    struct model *model = turn->model;
    uint64_t manager = 0;
    if (turn->request->initiator >= MOST_INITIATORS || !names_manager(turn, &manager))
        return;
    model->initiators[turn->request->initiator].address = manager;
    model->settings.version++;
    if (!cannot_be_the_sender(model, manager))
        return;
    struct model_finding finding = finding_start(turn, RULE_LOCK_REPORTED);
    struct part whole = turn_whole(turn);
    finding_of_field(&finding, turn, &whole, FIELD_active_zone_manager, DUE_UNEQUAL, manager);
    snprintf(finding.violation.expected, sizeof finding.violation.expected,
             "the sender's address; by DISCOVER, no initiator has this one");
    finding_send(model, &finding);
}

void lock_taken(struct turn *turn) {
    struct model *model = turn->model;
    struct lock *lock = &model->lock;
    unsigned initiator = turn->request->initiator;
    if (sender_address(turn))
        finding_expect(turn, FIELD_active_zone_manager, RULE_LOCK_REPORTED, sender_address(turn));
    else
        learn_sender(turn);
    bool again = lock->state == LOCK_HELD && turn->expired == NO;
    continue_or_start(turn);
    lock->state = LOCK_HELD;
    lock->rule = again ? RULE_RELOCK : RULE_LOCK_REPORTED;
    lock->holder = (int)initiator;
    lock->holder_address = sender_address(turn);
    lock->limit = turn_asked(turn, FIELD_inactivity_limit);
    timer_restart(turn);
    lock->any_request_us = lock->restart_least_us;
    lock->restarted = again;
    lock->used_since_activation = true;
    if (!again)
        lock->taken_us = lock->restart_least_us;
}

void lock_loaded(struct turn *turn, bool for_certain) {
    struct lock *lock = &turn->model->lock;
    lock->loaded = truth_or(lock->loaded, for_certain ? YES : MAYBE);
    lock->used_since_activation = true;
    timer_restart(turn);
}

void lock_activated(struct turn *turn) {
    struct model *model = turn->model;
    model->count.changing_activations += settings_activate(&model->settings);
    model->lock.activated = YES;
    model->lock.used_since_activation = false;
    model->lock.rule = RULE_ACTIVATE_REPEATS;
    timer_restart(turn);
}

void lock_released(struct turn *turn) {
    struct change_count *count = &turn->model->count;
    /* A second change might undo the first. */
    count->must_move = count->before_lock >= 0 && count->changing_activations == 1;
    become_free(turn, RULE_UNLOCK);
    if (turn->model->dialect.draft)
        settings_blame_unactivated(&turn->model->settings, RULE_UNLOCK_ACTIVATES_NOTHING);
}
