#include "harness/engine/custody/zoning/credentials.h"

enum {
    PRESENCE_PATIENCE_MS = 2000,
    PRESENCE_PAUSE_MS = 100,
};

bool presence_is_controlled(const struct ward *ward) {
    const struct zoning *zoning = ward->state;
    return zoning->found.general.presence_supported &&
           channel_offers(&ward->channel, TRANSPORT_PRESENCE);
}

bool presence_is_at_hand(const struct ward *ward) {
    const struct zoning *zoning = ward->state;
    return presence_is_controlled(ward) || zoning->found.general.presence;
}

/* A switch may be debounced, or polled. One that never showed is not waited for again. */
static bool await_presence(struct ward *ward, bool asserted) {
    struct zoning *zoning = ward->state;
    struct zoning_general general;
    for (unsigned waited_ms = 0;
         zoning_read_general(&ward->channel, &general) && general.presence != asserted;
         waited_ms += PRESENCE_PAUSE_MS) {
        zoning->presence_is_deaf |= waited_ms >= PRESENCE_PATIENCE_MS;
        if (zoning->presence_is_deaf || !channel_wait(&ward->channel, PRESENCE_PAUSE_MS))
            break;
    }
    return general.read && general.presence == asserted;
}

bool presence_set(struct ward *ward, bool asserted) {
    struct zoning *zoning = ward->state;
    /* A full disk must not stop a restore, so a journal that cannot be updated is passed over. */
    struct problem ignored;
    zoning_touch(ward, PART_PRESENCE);
    if (ward->journal_is_stale)
        ward_record(ward, &ignored);
    zoning->presence = asserted;
    return channel_set_presence(&ward->channel, asserted) && await_presence(ward, asserted);
}

bool presence_assert(struct ward *ward) {
    const struct zoning *zoning = ward->state;
    if (zoning->presence || !presence_is_controlled(ward))
        return false;
    presence_set(ward, true); /* firmware may honour it and not show it */
    return ward->channel.failure == SESSION_OK;
}

void presence_put_back(struct ward *ward, bool insist) {
    struct zoning *zoning = ward->state;
    bool original = zoning->found.general.presence;
    if ((insist || zoning->presence != original) &&
        channel_set_presence(&ward->channel, original)) {
        zoning->presence = original;
        await_presence(ward, original);
    }
}

void password_reset_keyring(struct ward *ward) {
    static const uint8_t factory_password[SMP_PASSWORD_BYTES];
    struct zoning *zoning = ward->state;
    struct keyring *keyring = &zoning->credentials.keyring;
    keyring_clear(keyring);
    keyring_add(keyring, ward->terms.password);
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

bool password_send_with_any(struct ward *ward, struct query *query) {
    struct zoning *zoning = ward->state;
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
           zoning_read_password(&ward->channel, VALUES_CURRENT, &reported) &&
           send_with(keyring, query, reported.bytes);
}

void password_read_reported(struct ward *ward, struct zoning_state *state) {
    struct zoning *zoning = ward->state;
    const struct zoning_credentials *credentials = &zoning->credentials;
    if (credentials->report_needs_presence)
        presence_assert(ward);
    for (enum value_set set = 0; set < VALUE_SETS_KEPT; set++)
        if (credentials->reported[set])
            zoning_read_password(&ward->channel, set, &state->passwords[set]);
    presence_put_back(ward, false);
}

bool password_can_be_checked(const struct ward *ward, enum value_set set) {
    const struct zoning_credentials *credentials =
        &((const struct zoning *)ward->state)->credentials;
    return credentials->reported[set] || (set == VALUES_CURRENT && credentials->has_witness);
}

void password_doubt(struct ward *ward, bool saved_too) {
    struct zoning *zoning = ward->state;
    const struct session *session = ward->channel.session;
    if (!(session->consent & CONSENT_PERSIST) ||
        !smp_function_named(session->profile, "configure_zone_manager_password"))
        return;
    for (enum value_set set = VALUES_CURRENT; set <= (saved_too ? VALUES_SAVED : VALUES_CURRENT);
         set++) {
        if (!zoning->found.passwords[set].known || password_can_be_checked(ward, set))
            continue;
        zoning->seen.passwords[set].known = false;
        (set == VALUES_SAVED ? &zoning->due.saved : &zoning->due.current)->parts |= PART_PASSWORD;
    }
}

bool password_put_back(struct ward *ward, enum value_set set, enum save_field save) {
    struct zoning *zoning = ward->state;
    const uint8_t *original = zoning->found.passwords[set].bytes;
    struct query query;
    query_start(&query, &ward->channel, zoning->lock.held ? zoning->lock.holder : 0,
                "configure_zone_manager_password");
    query_set(&query, "save", save);
    query_set_password(&query, "new_password", original);
    bool accepted = password_send_with_any(ward, &query) ||
                    (another_password_may_do(&query) && presence_assert(ward) &&
                     password_send_with_any(ward, &query));
    if (accepted && !password_can_be_checked(ward, set))
        zoning->seen.passwords[set] = zoning->found.passwords[set];
    if (accepted && save != SAVE_SAVED)
        keyring_prefer(&zoning->credentials.keyring, original);
    return accepted;
}
