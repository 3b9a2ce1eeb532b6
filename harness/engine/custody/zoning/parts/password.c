/* The zone manager password. */
#include <string.h>

#include "harness/engine/custody/zoning/credentials.h"
#include "harness/engine/custody/zoning/lock.h"
#include "harness/engine/custody/zoning/parts/part.h"

/* A report may be wrong, so the current password must also open the lock. */
static void read_part(struct dut *dut, struct reading reading) {
    if (reading.shadow || !(reading.suspect & PART_PASSWORD))
        return;
    struct zoning *zoning = dut->state;
    const struct zoning_credentials *credentials = &zoning->credentials;
    const struct zoning_password *original = &zoning->found.passwords[VALUES_CURRENT];
    struct zoning_password *seen = &zoning->seen.passwords[VALUES_CURRENT];
    if (password_can_be_checked(dut, VALUES_CURRENT))
        *seen = (struct zoning_password){0};
    password_read_reported(dut, &zoning->seen);
    if (!original->known || !credentials->has_witness || zoning->seen.general.locked ||
        (seen->known && memcmp(seen->bytes, original->bytes, SMP_PASSWORD_BYTES) != 0))
        return;

    struct query query;
    if (lock_ask(dut, credentials->witness, original->bytes, &query))
        *seen = *original;
    else if (query.result > SMP_ACCEPTED && !query_got(&query, "ZONE_LOCK_VIOLATION"))
        seen->known = false;
    lock_leave(dut);
}

static void compare(const struct comparison *comparison) {
    const struct zoning_password *found = &comparison->found->passwords[comparison->set];
    const struct zoning_password *seen = &comparison->seen->passwords[comparison->set];
    if (found->known &&
        (!seen->known || memcmp(found->bytes, seen->bytes, SMP_PASSWORD_BYTES) != 0))
        part_differs(comparison, PART_PASSWORD, "the %s zone manager password %s",
                     part_set_name(comparison->set),
                     seen->known ? "is not the original one"
                                 : "could not be shown to be the original one");
}

static void write_part(struct writer *writer) {
    writer->refused = !password_put_back(writer->dut, writer->set, writer->save);
}

static json_t *store_password(const struct zoning *zoning, enum value_set set) {
    const struct zoning_password *password = &zoning->found.passwords[set];
    if (!password->known)
        return json_null();
    return json_pack("{so sb}", "value", journal_hex(password->bytes, SMP_PASSWORD_BYTES),
                     "reported", zoning->credentials.reported[set]);
}

static bool load_password(json_t *object, struct zoning *zoning, enum value_set set) {
    struct zoning_password *password = &zoning->found.passwords[set];
    password->known =
        journal_read_hex(json_object_get(object, "value"), password->bytes, SMP_PASSWORD_BYTES);
    zoning->credentials.reported[set] = json_is_true(json_object_get(object, "reported"));
    return password->known || json_is_null(object);
}

static void store(const struct dut *dut, json_t *journal) {
    const struct zoning *zoning = dut->state;
    const struct zoning_credentials *credentials = &zoning->credentials;
    json_t *tried = json_array();
    for (size_t i = 0; i < credentials->keyring.count; i++)
        json_array_append_new(tried, journal_hex(credentials->keyring.keys[i], SMP_PASSWORD_BYTES));
    json_object_set_new(
        journal, "passwords",
        json_pack("{so so so sb sb so so}", "current", store_password(zoning, VALUES_CURRENT),
                  "saved", store_password(zoning, VALUES_SAVED), "to_lock",
                  journal_hex(dut->terms.password, SMP_PASSWORD_BYTES), "proven",
                  dut->terms.password_proven, "report_needs_presence",
                  credentials->report_needs_presence, "witness",
                  credentials->has_witness ? json_integer(credentials->witness) : json_null(),
                  "possible", tried));
}

static bool load_keyring(json_t *list, struct keyring *keyring) {
    size_t count = json_array_size(list);
    for (size_t i = 0; i < count && count <= KEYRING_MOST_KEYS; i++) {
        uint8_t key[SMP_PASSWORD_BYTES];
        if (!journal_read_hex(json_array_get(list, i), key, sizeof key))
            return false;
        keyring_add(keyring, key);
    }
    return keyring->count > 0;
}

static bool load(struct dut *dut, json_t *journal) {
    struct zoning *zoning = dut->state;
    struct zoning_credentials *credentials = &zoning->credentials;
    json_t *current, *saved, *to_lock, *witness, *possible;
    int proven, needs_presence;
    if (json_unpack(json_object_get(journal, "passwords"), "{so so so sb sb so so}", "current",
                    &current, "saved", &saved, "to_lock", &to_lock, "proven", &proven,
                    "report_needs_presence", &needs_presence, "witness", &witness, "possible",
                    &possible) != 0)
        return false;
    dut->terms.password_proven = proven;
    credentials->report_needs_presence = needs_presence;
    credentials->has_witness = !json_is_null(witness);
    return (!credentials->has_witness ||
            journal_read_number(witness, TRANSPORT_MAX_INITIATORS - 1, &credentials->witness)) &&
           load_password(current, zoning, VALUES_CURRENT) &&
           load_password(saved, zoning, VALUES_SAVED) &&
           journal_read_hex(to_lock, dut->terms.password, SMP_PASSWORD_BYTES) &&
           load_keyring(possible, &credentials->keyring);
}

static bool admit(const struct dut *dut, const struct zoning_request *request,
                  struct problem *refusal) {
    const struct zoning *zoning = dut->state;
    const struct zoning_password *passwords = zoning->found.passwords;
    const uint8_t *password = request_new_password(request);
    if (!passwords[VALUES_CURRENT].known)
        return problem_set(refusal, "the password is not known, so it could not be put back");
    if (presence_is_controlled(dut))
        return true;
    if (password && zoning_password_is(password, UINT8_MAX))
        return problem_set(refusal, "a disabled password could not be put back without control of "
                                    "physical presence (--presence-command)");
    if (!presence_is_at_hand(dut) &&
        (zoning_password_is_disabled(&passwords[VALUES_CURRENT]) ||
         (request->save != SAVE_SHADOW && zoning_password_is_disabled(&passwords[VALUES_SAVED]))))
        return problem_set(refusal, "the password could not be disabled again without control of "
                                    "physical presence (--presence-command)");
    return password || zoning->credentials.reported[VALUES_CURRENT] ||
           problem_set(refusal, "a short frame might set a password that nobody knows");
}

static void mark(struct zoning *zoning, const struct zoning_request *request, enum value_set set,
                 struct marks *marks) {
    const struct zoning_password *found = &zoning->found.passwords[set];
    const uint8_t *password = request_new_password(request);
    if (found->known && password && memcmp(password, found->bytes, SMP_PASSWORD_BYTES) != 0)
        marks->parts |= PART_PASSWORD;
    if (password && set == VALUES_CURRENT)
        keyring_prefer(&zoning->credentials.keyring, password);
}

const struct part part_password = {PART_PASSWORD, "passwords", read_part, compare, write_part,
                                   store,         load,        admit,     mark};
