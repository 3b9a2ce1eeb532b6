/* The zoning keeper's part of the journal. docs/safety.md describes the members. */
#include <string.h>

#include "harness/engine/custody/zoning/lock.h"
#include "transports/base/memory.h"

/* In the order of the bits of enum zoning_part. */
static const char *const part_names[] = {"table", "phys",       "enabled",   "password", "saved",
                                         "lock",  "stp_limits", "phy_state", "presence"};

static json_t *save_parts(unsigned parts) {
    json_t *names = json_array();
    for (size_t i = 0; i < COUNT_OF(part_names); i++)
        if (parts & 1U << i)
            json_array_append_new(names, json_string(part_names[i]));
    return names;
}

static bool load_parts(json_t *names, unsigned *parts) {
    size_t index;
    json_t *name;
    json_array_foreach (names, index, name) {
        size_t i = 0;
        while (i < COUNT_OF(part_names) &&
               !(json_is_string(name) && strcmp(json_string_value(name), part_names[i]) == 0))
            i++;
        if (i == COUNT_OF(part_names))
            return false;
        *parts |= 1U << i;
    }
    return json_is_array(names);
}

static json_t *save_general(const struct zoning_general *general) {
    const unsigned *limits = general->stp_limits;
    return json_pack("{sb sb sb so s[iii]}", "zoning_enabled", general->enabled,
                     "presence_supported", general->presence_supported, "presence",
                     general->presence, "can_save", save_parts(general->can_save), "stp_limits",
                     (int)limits[0], (int)limits[1], (int)limits[2]);
}

static bool load_general(json_t *object, struct zoning_general *general) {
    int enabled, presence_supported, presence;
    json_t *can_save, *limits[ZONING_STP_LIMITS];
    if (json_unpack(object, "{sb sb sb so s[ooo!]}", "zoning_enabled", &enabled,
                    "presence_supported", &presence_supported, "presence", &presence, "can_save",
                    &can_save, "stp_limits", &limits[0], &limits[1], &limits[2]) != 0)
        return false;
    general->read = general->supported = true;
    general->enabled = enabled;
    general->presence_supported = presence_supported;
    general->presence = presence;
    for (size_t i = 0; i < ZONING_STP_LIMITS; i++)
        if (!journal_read_number(limits[i], UINT16_MAX, &general->stp_limits[i]))
            return false;
    return load_parts(can_save, &general->can_save);
}

static json_t *save_table(const struct zoning_table *table, unsigned groups) {
    if (!table->read)
        return json_null();
    json_t *rows = json_array();
    for (unsigned group = 0; group < groups; group++)
        json_array_append_new(rows, journal_hex(table->rows[group], groups / 8));
    return rows;
}

static bool load_table(json_t *rows, unsigned groups, struct zoning_table *table) {
    table->read = json_array_size(rows) == groups;
    for (unsigned group = 0; table->read && group < groups; group++)
        table->read = journal_read_hex(json_array_get(rows, group), table->rows[group], groups / 8);
    return table->read || json_is_null(rows);
}

static json_t *save_zone(struct phy_zone zone) {
    return json_pack("{si si sb}", "group", zone.group, "flags", zone.flags, "zoning_enabled",
                     zone.zoning_enabled);
}

static bool load_zone(json_t *object, struct phy_zone *zone) {
    unsigned group, flags;
    json_t *enabled = json_object_get(object, "zoning_enabled");
    if (!journal_read_number(json_object_get(object, "group"), UINT8_MAX, &group) ||
        !journal_read_number(json_object_get(object, "flags"), UINT8_MAX, &flags))
        return false;
    *zone = (struct phy_zone){(uint8_t)flags, (uint8_t)group, json_is_true(enabled)};
    return json_is_boolean(enabled);
}

static json_t *save_phy(const struct zoning_phy *phy) {
    if (!phy->read)
        return json_null();
    return json_pack("{so so sb sb sb so}", "current", save_zone(phy->zone[VALUES_CURRENT]),
                     "saved", phy->has_copies ? save_zone(phy->zone[VALUES_SAVED]) : json_null(),
                     "disabled", phy->disabled, "virtual", phy->is_virtual, "expander",
                     phy->has_expander, "attached", identity_address_json(phy->attached));
}

static bool load_phy(json_t *object, struct zoning_phy *phy) {
    json_t *current, *saved, *attached;
    int disabled, is_virtual, has_expander;
    if (json_unpack(object, "{so so sb sb sb so}", "current", &current, "saved", &saved, "disabled",
                    &disabled, "virtual", &is_virtual, "expander", &has_expander, "attached",
                    &attached) != 0)
        return json_is_null(object);
    *phy = (struct zoning_phy){.read = true,
                               .has_copies = !json_is_null(saved),
                               .disabled = disabled,
                               .is_virtual = is_virtual,
                               .has_expander = has_expander};
    return load_zone(current, &phy->zone[VALUES_CURRENT]) &&
           (!phy->has_copies || load_zone(saved, &phy->zone[VALUES_SAVED])) &&
           journal_read_address(attached, &phy->attached);
}

static json_t *save_phys(const struct zoning_state *found) {
    json_t *phys = json_array();
    for (unsigned phy = 0; phy < found->general.phys; phy++)
        json_array_append_new(phys, save_phy(&found->phys[phy]));
    return phys;
}

static bool load_phys(json_t *phys, struct zoning_state *found) {
    if (!json_is_array(phys) || json_array_size(phys) > UINT8_MAX)
        return false;
    found->general.phys = (unsigned)json_array_size(phys);
    for (unsigned phy = 0; phy < found->general.phys; phy++)
        if (!load_phy(json_array_get(phys, phy), &found->phys[phy]))
            return false;
    return true;
}

static json_t *save_password(const struct zoning *zoning, enum value_set set) {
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

static json_t *save_passwords(const struct ward *ward) {
    const struct zoning *zoning = ward->state;
    const struct zoning_credentials *credentials = &zoning->credentials;
    json_t *tried = json_array();
    for (size_t i = 0; i < credentials->keyring.count; i++)
        json_array_append_new(tried, journal_hex(credentials->keyring.keys[i], SMP_PASSWORD_BYTES));
    return json_pack("{so so so sb sb so so}", "current", save_password(zoning, VALUES_CURRENT),
                     "saved", save_password(zoning, VALUES_SAVED), "to_lock",
                     journal_hex(ward->terms.password, SMP_PASSWORD_BYTES), "proven",
                     ward->terms.password_proven, "report_needs_presence",
                     credentials->report_needs_presence, "witness",
                     credentials->has_witness ? json_integer(credentials->witness) : json_null(),
                     "possible", tried);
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

static bool load_passwords(json_t *object, struct ward *ward) {
    struct zoning *zoning = ward->state;
    struct zoning_credentials *credentials = &zoning->credentials;
    json_t *current, *saved, *to_lock, *witness, *possible;
    int proven, needs_presence;
    if (json_unpack(object, "{so so so sb sb so so}", "current", &current, "saved", &saved,
                    "to_lock", &to_lock, "proven", &proven, "report_needs_presence",
                    &needs_presence, "witness", &witness, "possible", &possible) != 0)
        return false;
    ward->terms.password_proven = proven;
    credentials->report_needs_presence = needs_presence;
    credentials->has_witness = !json_is_null(witness);
    return (!credentials->has_witness ||
            journal_read_number(witness, TRANSPORT_MAX_INITIATORS - 1, &credentials->witness)) &&
           load_password(current, zoning, VALUES_CURRENT) &&
           load_password(saved, zoning, VALUES_SAVED) &&
           journal_read_hex(to_lock, ward->terms.password, SMP_PASSWORD_BYTES) &&
           load_keyring(possible, &credentials->keyring);
}

static json_t *save_lock(const struct zoning_lock *lock) {
    json_t *names = json_array();
    for (size_t i = 0; i < lock->name_count; i++)
        json_array_append_new(names, identity_address_json(lock->names[i]));
    return json_pack("{so sb sb sb}", "managers", names, "tried", lock->names_are_complete,
                     "granted", lock->is_available, "hidden", lock->is_hidden);
}

static bool load_lock(json_t *object, struct zoning_lock *lock) {
    json_t *names;
    int tried, granted, hidden;
    if (json_unpack(object, "{so sb sb sb}", "managers", &names, "tried", &tried, "granted",
                    &granted, "hidden", &hidden) != 0 ||
        json_array_size(names) > ZONING_MOST_MANAGER_NAMES)
        return false;
    *lock = (struct zoning_lock){.name_count = json_array_size(names),
                                 .names_are_complete = tried,
                                 .is_available = granted,
                                 .is_hidden = hidden,
                                 .held = hidden};
    for (size_t i = 0; i < lock->name_count; i++)
        if (!journal_read_address(json_array_get(names, i), &lock->names[i]))
            return false;
    return json_is_array(names);
}

json_t *zoning_save(const struct ward *ward) {
    const struct zoning *zoning = ward->state;
    const struct zoning_state *found = &zoning->found;
    unsigned groups = found->general.groups;
    return json_pack("{so so so so si so so so}", "touched", save_parts(zoning->ever_touched),
                     "general", save_general(&found->general), "lock", save_lock(&zoning->lock),
                     "passwords", save_passwords(ward), "rows_per_page",
                     (int)zoning->access.rows_per_page, "table",
                     save_table(&found->tables[VALUES_CURRENT], groups), "saved_table",
                     save_table(&found->tables[VALUES_SAVED], groups), "phys", save_phys(found));
}

static bool load_tables(json_t *state, struct zoning *zoning) {
    struct zoning_state *found = &zoning->found;
    json_t *table = json_object_get(state, "table");
    size_t size = json_array_size(table);
    unsigned groups = found->general.groups = zoning->access.groups = size == 256 ? 256 : 128;
    return size == groups && load_table(table, groups, &found->tables[VALUES_CURRENT]) &&
           load_table(json_object_get(state, "saved_table"), groups,
                      &found->tables[VALUES_SAVED]) &&
           journal_read_number(json_object_get(state, "rows_per_page"), INT8_MAX,
                               &zoning->access.rows_per_page) &&
           zoning->access.rows_per_page > 0;
}

static const char *find_damage(struct ward *ward, json_t *state) {
    struct zoning *zoning = ward->state;
    if (!load_parts(json_object_get(state, "touched"), &zoning->ever_touched))
        return "list of what was touched";
    if (!load_general(json_object_get(state, "general"), &zoning->found.general))
        return "general settings";
    if (!load_lock(json_object_get(state, "lock"), &zoning->lock))
        return "lock";
    if (!load_passwords(json_object_get(state, "passwords"), ward))
        return "passwords";
    if (!load_tables(state, zoning))
        return "permission tables";
    return load_phys(json_object_get(state, "phys"), &zoning->found) ? NULL : "phys";
}

bool zoning_load(struct ward *ward, json_t *state, struct problem *problem) {
    struct zoning *zoning = ward->state;
    const char *damaged = find_damage(ward, state);
    if (damaged)
        return problem_set(problem, "its record of the %s is damaged", damaged);
    zoning->touched = zoning->ever_touched;
    zoning->presence = zoning->found.general.presence;
    zoning->due.current.parts = zoning->ever_touched & PART_PRESENCE;
    return true;
}
