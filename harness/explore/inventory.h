/* What a device has that an exploration can use: its phys and groups, and which are spare. */
#ifndef HARNESS_EXPLORE_INVENTORY_H
#define HARNESS_EXPLORE_INVENTORY_H

#include "harness/explore/player.h"
#include "harness/model/settings.h"

struct inventory_phy {
    bool loadable;             /* present, not virtual, and with no expander attached */
    bool resettable;           /* also unattached and not disabled, so a reset changes nothing */
    uint64_t attached_address; /* 0 if nothing is attached */
};

struct number_list {
    size_t count;
    uint8_t numbers[MOST_GROUPS];
};

struct inventory {
    bool zoning, is_sas11, takes_routes;
    bool can_save[SETTING_COUNT];
    unsigned phys, groups, route_indexes;
    struct inventory_phy phy[MOST_PHYS];
    bool group_in_use[MOST_GROUPS];
    struct number_list spare_phys, loadable_phys, table_routed_phys, spare_groups;
    struct number_list resettable_phys, idle_table_phys, sata_phys;
};

/* Reads everything that the model can judge later. False if the path failed or a signal came. */
bool inventory_read(struct inventory *inventory, struct session *session);

/* The most permission descriptors that a frame holds. */
unsigned inventory_rows_per_frame(const struct inventory *inventory);

/* Sets the report type of a permission report, if the profile has that type. */
bool inventory_ask_for_bank(struct step *step, const struct dialect *dialect, enum bank bank);

#endif
