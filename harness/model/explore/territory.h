/* What a device has that an exploration can use: its phys and groups, and which are spare. */
#ifndef HARNESS_MODEL_EXPLORE_TERRITORY_H
#define HARNESS_MODEL_EXPLORE_TERRITORY_H

#include "harness/model/explore/player.h"
#include "harness/model/settings.h"

enum {
    FIRST_ORDINARY_GROUP = 8,
    MOST_SURVEY_STEPS = MOST_PHYS + 64,
};

struct territory_phy {
    bool loadable;             /* present, not virtual, and with no expander attached */
    bool resettable;           /* also unattached and not disabled, so a reset changes nothing */
    uint64_t attached_address; /* 0 if nothing is attached */
};

struct number_list {
    size_t count;
    uint8_t numbers[MOST_GROUPS];
};

struct territory {
    bool zoning;
    bool can_save[SETTING_COUNT];
    unsigned phys, groups, route_indexes;
    struct territory_phy phy[MOST_PHYS];
    bool group_in_use[MOST_GROUPS];
    struct number_list spare_phys, loadable_phys, table_routed_phys, spare_groups;
};

/* Plays a step and says whether to go on. */
typedef bool territory_play(void *context, const struct step *step);

/* Reads everything that the model can judge later. `play` uses `player`. */
void territory_survey(struct territory *territory, const struct player *player,
                      territory_play *play, void *context);

/* The most permission descriptors that a frame holds. */
unsigned territory_rows_per_frame(const struct territory *territory);

/* Sets the report type of a permission report, if the profile has that type. */
bool territory_ask_for_bank(struct step *step, const struct dialect *dialect, enum bank bank);

#endif
