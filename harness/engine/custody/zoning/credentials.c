#include "harness/engine/custody/zoning/credentials.h"

bool presence_is_controlled(const struct ward *ward) {
    const struct zoning *zoning = ward->state;
    return zoning->found.general.presence_supported &&
           channel_offers(&ward->channel, TRANSPORT_PRESENCE);
}

bool presence_is_at_hand(const struct ward *ward) {
    const struct zoning *zoning = ward->state;
    return presence_is_controlled(ward) || zoning->found.general.presence;
}

bool presence_assert(struct ward *ward) {
    struct zoning *zoning = ward->state;
    if (zoning->presence || !presence_is_controlled(ward))
        return false;
    /* A full disk must not stop a restore, so a journal that cannot be updated is passed over. */
    struct problem ignored;
    zoning_touch(ward, PART_PRESENCE);
    if (ward->journal_is_stale)
        ward_record(ward, &ignored);
    zoning->presence = true;
    return channel_set_presence(&ward->channel, true);
}

void presence_put_back(struct ward *ward, bool insist) {
    struct zoning *zoning = ward->state;
    bool original = zoning->found.general.presence;
    if ((insist || zoning->presence != original) && channel_set_presence(&ward->channel, original))
        zoning->presence = original;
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
    if (accepted && save != SAVE_SAVED)
        keyring_prefer(&zoning->credentials.keyring, original);
    return accepted;
}
