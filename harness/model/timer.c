/* The lock's inactivity timer, within the bounds that the events give for the time. */
#include "harness/model/turn.h"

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

static bool is_overdue(const struct turn *turn, uint64_t started_us) {
    const struct lock *lock = &turn->model->lock;
    return lock->limit > 0 &&
           since(started_us, turn->request->time.least_us) > limit_us(lock) * 3 / 2 + GRACE_US;
}

enum truth timer_expired(const struct turn *turn) {
    const struct lock *lock = &turn->model->lock;
    if (lock->limit < 0)
        return MAYBE;
    if (lock->limit == 0 ||
        since(lock->restart_most_us, turn->outcome->time.most_us) < limit_us(lock))
        return NO;
    return is_overdue(turn, lock->any_request_us) ? YES : MAYBE;
}

void timer_restart(struct turn *turn) {
    struct lock *lock = &turn->model->lock;
    lock->restart_most_us = turn->request->time.most_us;
    lock->restart_least_us = turn->outcome->time.least_us;
    lock->restarted = true;
}

void timer_note_request(struct turn *turn, bool may_restart) {
    struct lock *lock = &turn->model->lock;
    if (turn->expired == YES && lock->restart_most_us != turn->request->time.most_us)
        return; /* too late to restart anything */
    lock->any_request_us = turn->outcome->time.least_us;
    if (may_restart)
        lock->restart_least_us = turn->outcome->time.least_us;
}

enum model_rule timer_rule_if_free(const struct turn *turn) {
    const struct lock *lock = &turn->model->lock;
    uint64_t now_us = turn->request->time.least_us;
    if (lock->restarted && lock->limit > 0 && since(lock->taken_us, now_us) >= limit_us(lock))
        return RULE_TIMER_RESTARTS;
    return since(lock->restart_least_us, now_us) >= US_PER_UNIT / 2 ? RULE_EXPIRY : lock->rule;
}

enum model_rule timer_rule_if_held(const struct turn *turn) {
    if (turn->expired == YES)
        return RULE_EXPIRY;
    return is_overdue(turn, turn->model->lock.restart_least_us) ? RULE_TIMER_IGNORES_OTHERS
                                                                : RULE_NONE;
}
