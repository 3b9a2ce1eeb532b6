#include "harness/engine/custody/zoning/lock.h"

#include <inttypes.h>
#include <stdio.h>

#include "harness/engine/custody/zoning/activation.h"
#include "harness/engine/custody/zoning/credentials.h"

enum {
    LIMIT_UNIT_MS = 100,
    /* It fits a byte, for firmware that keeps only one. Reports do not restart the timer, so pacing
     * adds to it. */
    WORKING_LIMIT = 255,
    PACED_READS = 300,
    MOST_SPELLS_OF_PATIENCE = 4, /* a restore waits out a BUSY that has already failed a case */
    EXPIRY_SLACK_MS = 300,
    UNLIMITED_PATIENCE_MS = 3000,
    LONGEST_REAL_WAIT_MS = 70000,
    LONGEST_REAL_PAUSE_MS = 1000,
};

char *lock_describe_foreign(const struct zoning_general *general, const struct transport *transport,
                            char text[LOCK_DESCRIPTION_SIZE]) {
    char holder[96];
    snprintf(holder, sizeof holder, "another zone manager, %016" PRIx64, general->manager);
    if (transport_has_initiator(transport, general->manager))
        snprintf(holder, sizeof holder, "another tool on our own initiator, %016" PRIx64,
                 general->manager);
    if (!general->manager)
        snprintf(holder, sizeof holder, "a zone manager out of band (address zero)");

    char limit[48] = "no inactivity limit";
    if (general->inactivity_limit)
        snprintf(limit, sizeof limit, "an inactivity limit of %u.%u s",
                 general->inactivity_limit / 10, general->inactivity_limit % 10);
    snprintf(text, LOCK_DESCRIPTION_SIZE, "the expander is locked by %s, with %s", holder, limit);
    return text;
}

static bool has_name(const struct zoning_lock *lock, uint64_t manager) {
    for (size_t i = 0; i < lock->name_count; i++)
        if (lock->names[i] == manager)
            return true;
    return false;
}

void lock_add_name(struct zoning_lock *lock, uint64_t manager) {
    if (!has_name(lock, manager) && lock->name_count < ZONING_MOST_MANAGER_NAMES)
        lock->names[lock->name_count++] = manager;
}

void lock_note_granted(struct dut *dut, unsigned initiator, unsigned limit) {
    struct zoning *zoning = dut->state;
    uint64_t now_us = session_time(dut->channel.session).most_us;
    zoning->lock.held = true;
    zoning->lock.holder = initiator;
    zoning->lock.limit = limit;
    zoning->lock.held_until_us =
        limit ? now_us + UINT64_C(1000) * LIMIT_UNIT_MS * limit : UINT64_MAX;
}

void lock_note_released(struct dut *dut) {
    struct zoning *zoning = dut->state;
    zoning->lock.held = false;
    zoning_read_general(&dut->channel, &zoning->seen.general);
}

bool lock_is_foreign(const struct dut *dut) {
    const struct zoning *zoning = dut->state;
    const struct zoning_lock *lock = &zoning->lock;
    if (!zoning->seen.general.locked)
        return false;
    if (lock->held && session_time(dut->channel.session).most_us < lock->held_until_us)
        return false; /* whatever name it shows, nobody else can have had a turn */
    return !(zoning->touched & PART_LOCK) ||
           (lock->names_are_complete && !has_name(lock, zoning->seen.general.manager));
}

void lock_yield(struct dut *dut) {
    const struct zoning *zoning = dut->state;
    char description[LOCK_DESCRIPTION_SIZE];
    dut_yield(dut, lock_describe_foreign(&zoning->seen.general, dut->channel.session->transport,
                                         description));
}

static unsigned working_limit(const struct dut *dut) {
    return WORKING_LIMIT + dut->channel.session->pace_ms * PACED_READS / LIMIT_UNIT_MS;
}

static void start_lock(struct dut *dut, struct query *query, unsigned initiator, unsigned limit) {
    struct zoning *zoning = dut->state;
    zoning->touched |= PART_LOCK;
    query_start(query, &dut->channel, initiator, "zone_lock");
    query_set(query, "inactivity_limit", limit);
}

bool lock_takes_password(const struct dut *dut) {
    return smp_field_named(
        smp_function_named(dut->channel.session->profile, "zone_lock")->request.fields, "password");
}

bool lock_ask(struct dut *dut, unsigned initiator, const uint8_t *password, struct query *query) {
    start_lock(dut, query, initiator, working_limit(dut));
    query_set_password(query, "password", password);
    if (!query_send(query))
        return false;
    lock_note_granted(dut, initiator, working_limit(dut));
    return true;
}

/* The initiator that the expander names, or else the one that last held the lock. */
static unsigned likely_holder(const struct dut *dut) {
    const struct zoning *zoning = dut->state;
    const struct transport *transport = dut->channel.session->transport;
    for (unsigned i = 0; zoning->seen.general.locked && i < transport->initiator_count; i++)
        if (transport->initiators[i] == zoning->seen.general.manager)
            return i;
    return zoning->lock.held ? zoning->lock.holder : 0;
}

static bool ask_from_each(struct dut *dut, unsigned limit) {
    unsigned count = dut->channel.session->transport->initiator_count;
    unsigned first = likely_holder(dut);
    for (unsigned i = 0; i < count; i++) {
        struct query query;
        start_lock(dut, &query, (first + i) % count, limit);
        if (password_send_with_any(dut, &query)) {
            lock_note_granted(dut, query.exchange.initiator, limit);
            return true;
        }
    }
    return false;
}

static bool is_still_locked(struct dut *dut) {
    struct zoning *zoning = dut->state;
    zoning_read_general(&dut->channel, &zoning->seen.general);
    return zoning->seen.general.locked;
}

/* An expiry may be late by half the limit. */
static bool await_unlock(struct dut *dut, unsigned limit) {
    bool is_real = !(dut->channel.session->transport->controls & TRANSPORT_WAIT);
    uint32_t left_ms =
        limit ? limit * LIMIT_UNIT_MS * 3 / 2 + EXPIRY_SLACK_MS : UNLIMITED_PATIENCE_MS;
    if (is_real && left_ms > LONGEST_REAL_WAIT_MS)
        left_ms = LONGEST_REAL_WAIT_MS;
    for (uint32_t pause_ms = LIMIT_UNIT_MS; left_ms > 0; pause_ms *= 2) {
        pause_ms = is_real && pause_ms > LONGEST_REAL_PAUSE_MS ? LONGEST_REAL_PAUSE_MS : pause_ms;
        pause_ms = pause_ms < left_ms ? pause_ms : left_ms;
        left_ms -= pause_ms;
        if (!channel_wait(&dut->channel, pause_ms))
            return false;
        if (!is_still_locked(dut))
            return true;
    }
    return false;
}

static bool send_bare(struct dut *dut, struct query *query, unsigned initiator, enum role role) {
    query_start_role(query, &dut->channel, initiator, role);
    return query_send(query);
}

bool lock_activate(struct dut *dut) {
    struct zoning *zoning = dut->state;
    struct query query;
    activation_read_back(dut);
    for (unsigned i = 1; !send_bare(dut, &query, zoning->lock.holder, ROLE_ACTIVATE); i++)
        if (i == MOST_SPELLS_OF_PATIENCE || !query_got(&query, "BUSY"))
            return false;
    activation_note_accepted(zoning);
    return true;
}

static bool unlock_from(struct dut *dut, unsigned initiator) {
    struct query query;
    return send_bare(dut, &query, initiator, ROLE_UNLOCK) ||
           (query_got(&query, "NOT_ACTIVATED") &&
            send_bare(dut, &query, initiator, ROLE_ACTIVATE) &&
            send_bare(dut, &query, initiator, ROLE_UNLOCK));
}

static void let_expire(struct dut *dut) {
    struct zoning *zoning = dut->state;
    dut_note_retry(dut, "let the lock expire", json_pack("[s]", "the expander is still locked"));
    unsigned limit = zoning->seen.general.inactivity_limit;
    /* Not all firmware takes a new limit from the holder. */
    if (!(ask_from_each(dut, 1) && await_unlock(dut, 1)) && limit)
        await_unlock(dut, limit);
}

void lock_leave(struct dut *dut) {
    struct zoning *zoning = dut->state;
    struct zoning_lock *lock = &zoning->lock;
    if (!(lock->held || zoning->seen.general.locked) || lock_is_foreign(dut))
        return;
    unsigned count = dut->channel.session->transport->initiator_count;
    unsigned first = lock->held ? lock->holder : likely_holder(dut);
    for (unsigned i = 0; i < count && !unlock_from(dut, (first + i) % count); i++)
        continue;
    lock_note_released(dut);
    if (zoning->seen.general.locked && !lock_is_foreign(dut))
        let_expire(dut);
    lock->held = zoning->seen.general.locked && !lock_is_foreign(dut);
}

bool lock_take(struct dut *dut, bool afresh) {
    struct zoning *zoning = dut->state;
    const struct zoning_general *general = &zoning->seen.general;
    if (lock_is_foreign(dut) && !await_unlock(dut, general->inactivity_limit))
        return false;
    if (afresh)
        lock_leave(dut);
    if (ask_from_each(dut, working_limit(dut)))
        return true;
    if (general->locked && !afresh) {
        /* The lock that a case left may be the last way in. */
        zoning->lock.holder = likely_holder(dut);
        return true;
    }
    return presence_assert(dut) && ask_from_each(dut, working_limit(dut));
}

bool lock_opens(struct dut *dut, unsigned initiator, const uint8_t *password) {
    struct query query;
    bool granted = lock_ask(dut, initiator, password, &query);
    zoning_read_general(&dut->channel, &((struct zoning *)dut->state)->seen.general);
    lock_leave(dut);
    return granted;
}
