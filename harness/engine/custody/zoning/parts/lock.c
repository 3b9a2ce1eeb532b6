/* The lock and physical presence. They are the means of a restore, so it writes them itself. */
#include <inttypes.h>

#include "harness/engine/custody/zoning/parts/part.h"

static void compare(const struct comparison *comparison) {
    const struct zoning_general *was = &comparison->found->general,
                                *is = &comparison->seen->general;
    if (is->locked && (comparison->wanted & PART_LOCK))
        part_differs(comparison, PART_LOCK, "the expander is locked by %016" PRIx64, is->manager);
    if (is->read && was->presence != is->presence && (comparison->wanted & PART_PRESENCE))
        part_differs(comparison, PART_PRESENCE, "physical presence is %s asserted",
                     is->presence ? "still" : "no longer");
}

static void store(const struct dut *dut, json_t *journal) {
    const struct zoning *zoning = dut->state;
    const struct zoning_lock *lock = &zoning->lock;
    json_t *names = json_array();
    for (size_t i = 0; i < lock->name_count; i++)
        json_array_append_new(names, identity_address_json(lock->names[i]));
    json_object_set_new(journal, "lock",
                        json_pack("{so sb sb sb}", "managers", names, "tried",
                                  lock->names_are_complete, "granted", lock->is_available, "hidden",
                                  lock->is_hidden));
    json_object_update_new(part_general_entry(journal),
                           json_pack("{sb sb}", "presence_supported",
                                     zoning->found.general.presence_supported, "presence",
                                     zoning->found.general.presence));
}

static bool load(struct dut *dut, json_t *journal) {
    struct zoning *zoning = dut->state;
    json_t *names;
    int tried, granted, hidden, presence_supported, presence;
    if (json_unpack(journal, "{s{so sb sb sb} s{sb sb}}", "lock", "managers", &names, "tried",
                    &tried, "granted", &granted, "hidden", &hidden, "general", "presence_supported",
                    &presence_supported, "presence", &presence) != 0 ||
        json_array_size(names) > ZONING_MOST_MANAGER_NAMES)
        return false;
    zoning->found.general.presence_supported = presence_supported;
    zoning->presence = zoning->found.general.presence = presence;
    zoning->lock = (struct zoning_lock){.name_count = json_array_size(names),
                                        .names_are_complete = tried,
                                        .is_available = granted,
                                        .is_hidden = hidden,
                                        .held = hidden};
    for (size_t i = 0; i < zoning->lock.name_count; i++)
        if (!journal_read_address(json_array_get(names, i), &zoning->lock.names[i]))
            return false;
    return json_is_array(names);
}

const struct part part_lock = {PART_LOCK | PART_PRESENCE, "lock", .compare = compare,
                               .store = store, .load = load};
