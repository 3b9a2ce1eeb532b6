/* The lock's inactivity timer, within the bounds that the events give for the time. */
#include "harness/model/transaction.h"

enum {
    US_PER_UNIT = 100000,
    GRACE_US = 200000,
};

static uint64_t since(uint64_t earlier, uint64_t later) {
    return later > earlier ? later - earlier : 0;
}

static uint64_t limit_us(const struct lock *lock) {
    return (uint64_t)lock->limit * US_PER_UNIT;
}

static bool is_overdue(const struct transaction *txn, uint64_t started_us) {
    const struct lock *lock = &txn->model->lock;
    return lock->limit > 0 &&
           since(started_us, txn->request->time.least_us) > limit_us(lock) * 3 / 2 + GRACE_US;
}

enum tristate timer_expired(const struct transaction *txn) {
    const struct lock *lock = &txn->model->lock;
    if (lock->limit < 0)
        return MAYBE;
    if (lock->limit == 0 ||
        since(lock->restart_most_us, txn->outcome->time.most_us) < limit_us(lock))
        return NO;
    return is_overdue(txn, lock->any_request_us) ? YES : MAYBE;
}

void timer_restart(struct transaction *txn) {
    struct lock *lock = &txn->model->lock;
    lock->restart_most_us = txn->request->time.most_us;
    lock->restart_least_us = txn->outcome->time.least_us;
    lock->restarted = true;
}

void timer_note_request(struct transaction *txn, bool may_restart) {
    struct lock *lock = &txn->model->lock;
    if (txn->expired == YES && lock->restart_most_us != txn->request->time.most_us)
        return; /* too late to restart anything */
    lock->any_request_us = txn->outcome->time.least_us;
    if (may_restart)
        lock->restart_least_us = txn->outcome->time.least_us;
}

enum model_rule timer_rule_if_free(const struct transaction *txn) {
    const struct lock *lock = &txn->model->lock;
    uint64_t now_us = txn->request->time.least_us;
    if (lock->restarted && lock->limit > 0 && since(lock->taken_us, now_us) >= limit_us(lock))
        return RULE_TIMER_RESTARTS;
    return since(lock->restart_least_us, now_us) >= US_PER_UNIT / 2 ? RULE_EXPIRY : lock->rule;
}

enum model_rule timer_rule_if_held(const struct transaction *txn) {
    if (txn->expired == YES)
        return RULE_EXPIRY;
    return is_overdue(txn, txn->model->lock.restart_least_us) ? RULE_TIMER_IGNORES_OTHERS
                                                              : RULE_NONE;
}
