#include "harness/engine/custody/zoning/credentials.h"

enum {
    PRESENCE_PATIENCE_MS = 2000,
    PRESENCE_PAUSE_MS = 100,
};

static void password_doubt(struct dut *dut, bool saved_too) {
    struct zoning *zoning = dut->state;
    const struct session *session = dut->channel.session;
    if (!(session->consent & CONSENT_PERSIST) ||
        !smp_function_named(session->profile, "configure_zone_manager_password"))
        return;
    for (enum value_set set = VALUES_CURRENT; set <= (saved_too ? VALUES_SAVED : VALUES_CURRENT);
         set++) {
        if (!zoning->found.passwords[set].known || password_can_be_checked(dut, set))
            continue;
        zoning->seen.passwords[set].known = false;
        (set == VALUES_SAVED ? &zoning->due.saved : &zoning->due.current)->parts |= PART_PASSWORD;
    }
}

void zoning_touch(struct dut *dut, unsigned parts) {
    struct zoning *zoning = dut->state;
    parts &= zoning_parts(zoning);
    zoning->touched |= parts;
    dut->journal_is_stale |= (parts & ~zoning->ever_touched) != 0;
    zoning->ever_touched |= parts;
    if (parts & PART_PASSWORD)
        password_doubt(dut, parts & PART_SAVED);
}

bool presence_is_controlled(const struct dut *dut) {
    const struct zoning *zoning = dut->state;
    return zoning->found.general.presence_supported &&
           channel_offers(&dut->channel, TRANSPORT_PRESENCE);
}

bool presence_is_at_hand(const struct dut *dut) {
    const struct zoning *zoning = dut->state;
    return presence_is_controlled(dut) || zoning->found.general.presence;
}

/* A switch may be debounced, or polled. One that never showed is not waited for again. */
static bool await_presence(struct dut *dut, bool asserted) {
    struct zoning *zoning = dut->state;
    struct zoning_general general;
    for (unsigned waited_ms = 0;
         zoning_read_general(&dut->channel, &general) && general.presence != asserted;
         waited_ms += PRESENCE_PAUSE_MS) {
        zoning->presence_is_deaf |= waited_ms >= PRESENCE_PATIENCE_MS;
        if (zoning->presence_is_deaf || !channel_wait(&dut->channel, PRESENCE_PAUSE_MS))
            break;
    }
    return general.read && general.presence == asserted;
}

bool presence_set(struct dut *dut, bool asserted) {
    struct zoning *zoning = dut->state;
    /* A full disk must not stop a restore, so a journal that cannot be updated is passed over. */
    struct problem ignored;
    zoning_touch(dut, PART_PRESENCE);
    if (dut->journal_is_stale)
        dut_record(dut, &ignored);
    zoning->presence = asserted;
    return channel_set_presence(&dut->channel, asserted) && await_presence(dut, asserted);
}

bool presence_assert(struct dut *dut) {
    const struct zoning *zoning = dut->state;
    if (zoning->presence || !presence_is_controlled(dut))
        return false;
    presence_set(dut, true); /* firmware may honour it and not show it */
    return dut->channel.failure == SESSION_OK;
}

void presence_put_back(struct dut *dut, bool insist) {
    struct zoning *zoning = dut->state;
    bool original = zoning->found.general.presence;
    if ((insist || zoning->presence != original) && channel_set_presence(&dut->channel, original)) {
        zoning->presence = original;
        await_presence(dut, original);
    }
}

void password_reset_keyring(struct dut *dut) {
    static const uint8_t factory_password[SMP_PASSWORD_BYTES];
    struct zoning *zoning = dut->state;
    struct keyring *keyring = &zoning->credentials.keyring;
    keyring_clear(keyring);
    keyring_add(keyring, dut->terms.password);
    for (enum value_set set = 0; set < VALUE_SETS_KEPT; set++)
        if (zoning->found.passwords[set].known)
            keyring_add(keyring, zoning->found.passwords[set].bytes);
    keyring_add(keyring, factory_password);
}

/* Firmware differs on the code for a wrong password, so only what is plainly something else ends
 * the search. */
static bool another_password_may_do(const struct query *query) {
    return query->result > SMP_ACCEPTED && !query_got(query, "ZONE_LOCK_VIOLATION") &&
           !query_got(query, "SAVING_NOT_SUPPORTED") && !query_got(query, "BUSY") &&
           smp_field_named(query->function->request.fields, "password");
}

static bool send_with(struct keyring *keyring, struct query *query, const uint8_t *password) {
    query_set_password(query, "password", password);
    if (!query_send(query))
        return false;
    keyring_prefer(keyring, password);
    return true;
}

bool password_send_with_any(struct dut *dut, struct query *query) {
    struct zoning *zoning = dut->state;
    struct keyring *keyring = &zoning->credentials.keyring;
    for (size_t i = 0; i < keyring->count; i++) {
        if (send_with(keyring, query, keyring->keys[i]))
            return true;
        if (!another_password_may_do(query))
            return false;
    }
    /* Defective firmware may have stored something that nobody sent. */
    struct zoning_password reported;
    return (zoning->ever_touched & PART_PASSWORD) &&
           zoning_read_password(&dut->channel, VALUES_CURRENT, &reported) &&
           send_with(keyring, query, reported.bytes);
}

void password_read_reported(struct dut *dut, struct zoning_state *state) {
    struct zoning *zoning = dut->state;
    const struct zoning_credentials *credentials = &zoning->credentials;
    if (credentials->report_needs_presence)
        presence_assert(dut);
    for (enum value_set set = 0; set < VALUE_SETS_KEPT; set++)
        if (credentials->reported[set])
            zoning_read_password(&dut->channel, set, &state->passwords[set]);
    presence_put_back(dut, false);
}

bool password_can_be_checked(const struct dut *dut, enum value_set set) {
    const struct zoning_credentials *credentials =
        &((const struct zoning *)dut->state)->credentials;
    return credentials->reported[set] || (set == VALUES_CURRENT && credentials->has_witness);
}

bool password_put_back(struct dut *dut, enum value_set set, enum save_field save) {
    struct zoning *zoning = dut->state;
    const uint8_t *original = zoning->found.passwords[set].bytes;
    struct query query;
    query_start(&query, &dut->channel, zoning->lock.held ? zoning->lock.holder : 0,
                "configure_zone_manager_password");
    query_set(&query, "save", save);
    query_set_password(&query, "new_password", original);
    bool accepted = password_send_with_any(dut, &query) ||
                    (another_password_may_do(&query) && presence_assert(dut) &&
                     password_send_with_any(dut, &query));
    if (accepted && !password_can_be_checked(dut, set))
        zoning->seen.passwords[set] = zoning->found.passwords[set];
    if (accepted && save != SAVE_SAVED)
        keyring_prefer(&zoning->credentials.keyring, original);
    return accepted;
}
