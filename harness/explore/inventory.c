#include "harness/explore/inventory.h"

#include "harness/engine/device/read.h"

enum {
    FIXED_ENTRIES_OF_A_ROW = 1 << GROUP_ALL
};

unsigned inventory_rows_per_frame(const struct inventory *inventory) {
    return (STEP_LIST_BYTES - 8) / (inventory->groups / 8);
}

bool inventory_ask_for_bank(struct step *step, const struct dialect *dialect, enum bank bank) {
    step_set(step, dialect_bank_field(dialect), bank);
    return bank < 1U << dialect->functions[step->role].request[dialect_bank_field(dialect)]->bits;
}

static void add(struct number_list *list, unsigned number) {
    list->numbers[list->count++] = (uint8_t)number;
}

static void note_phy(struct inventory *inventory, unsigned number, const struct zoning_phy *found) {
    bool loadable = found->is_shown && !found->has_expander && !found->is_virtual;
    bool spare = loadable && !found->has_device;
    inventory->phy[number] =
        (struct inventory_phy){loadable, spare && !found->disabled, found->attached};
    inventory->group_in_use[found->zone[VALUES_CURRENT].group] = true;
    if (loadable)
        add(&inventory->loadable_phys, number);
    if (spare)
        add(&inventory->spare_phys, number);
    if (found->routes_by_table)
        add(&inventory->table_routed_phys, number);
    if (inventory->phy[number].resettable)
        add(&inventory->resettable_phys, number);
    if (found->has_sata)
        add(&inventory->sata_phys, number);
    if (found->routes_by_table && spare)
        add(&inventory->idle_table_phys, number);
}

/* A group with any permission of its own may be in use behind another expander. */
static void note_group(struct inventory *inventory, unsigned group, const uint8_t *row) {
    size_t last = inventory->groups / 8 - 1;
    for (size_t byte = 0; byte <= last; byte++)
        inventory->group_in_use[group] |=
            (row[byte] & ~(byte == last ? FIXED_ENTRIES_OF_A_ROW : 0)) != 0;
    if (group >= FIRST_ORDINARY_GROUP && !inventory->group_in_use[group])
        add(&inventory->spare_groups, group);
}

bool inventory_read(struct inventory *inventory, struct session *session) {
    struct channel channel = {session};
    struct zoning_state state;
    struct table_access access = {0};
    struct problem ignored; /* the model judges what is wrong */
    zoning_read_all(&channel, &state, &access, &ignored);
    const struct zoning_general *general = &state.general;
    *inventory =
        (struct inventory){general->supported,
                           session->is_sas11,
                           general->takes_routes,
                           {general->can_save & PART_ENABLED, general->can_save & PART_TABLE,
                            general->can_save & PART_PHYS, general->can_save & PART_PASSWORD},
                           general->phys,
                           general->groups,
                           general->route_indexes};
    for (unsigned phy = 0; phy < inventory->phys; phy++)
        note_phy(inventory, phy, &state.phys[phy]);
    for (unsigned group = 0; group < inventory->groups; group++)
        note_group(inventory, group, state.tables[VALUES_CURRENT].rows[group]);

    /* Only the model needs the rest. */
    for (enum value_set set = 0; inventory->zoning && set <= VALUES_DEFAULT; set++)
        if (set != VALUES_SHADOW)
            zoning_read_password(&channel, set, state.passwords);
    if (inventory->zoning)
        zoning_read_table(&channel, access, VALUES_DEFAULT, state.tables);
    return channel.failure == SESSION_OK;
}
