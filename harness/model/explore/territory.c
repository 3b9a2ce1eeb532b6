#include "harness/model/explore/territory.h"

#include <string.h>

enum {
    FEWEST_GROUPS = 128,
    END_DEVICE = 1,
    RATE_PHY_DISABLED = 1,
    TABLE_ROUTING = 2,
    MOST_PAGES = 16, /* for one table, from a device that gives few rows at a time */
    FIXED_ENTRIES_OF_A_ROW = 0x02,
};

struct survey {
    struct territory *territory;
    const struct player *player;
    territory_play *play;
    void *context;
};

unsigned territory_rows_per_frame(const struct territory *territory) {
    return (STEP_LIST_BYTES - 8) / (territory->groups / 8);
}

bool territory_ask_for_bank(struct step *step, const struct dialect *dialect, enum bank bank) {
    step_set(step, dialect->draft ? FIELD_report_shadow : FIELD_report_type, bank);
    return !dialect->draft || bank <= BANK_SHADOW;
}

static void add(struct number_list *list, unsigned number) {
    list->numbers[list->count++] = (uint8_t)number;
}

static bool survey_general(const struct survey *survey) {
    struct territory *territory = survey->territory;
    const struct player *player = survey->player;
    struct step step;
    step_start_request(&step, 0, ROLE_REPORT_GENERAL);
    bool going_on = survey->play(survey->context, &step);
    territory->phys = (unsigned)player_told(player, step.role, FIELD_number_of_phys, 0);
    territory->route_indexes = (unsigned)player_told(player, step.role, FIELD_route_indexes, 0);
    territory->zoning = player_told(player, step.role, FIELD_zoning_supported, 0);
    for (enum setting setting = 0; setting < SETTING_COUNT; setting++)
        territory->can_save[setting] =
            player_told(player, step.role, FIELD_saving_zoning_enabled_supported + setting, 0);
    territory->groups = FEWEST_GROUPS
                        << (player_told(player, step.role, FIELD_number_of_zone_groups, 0) == 1);
    return going_on;
}

static bool survey_phy(const struct survey *survey, unsigned number) {
    struct territory *territory = survey->territory;
    struct territory_phy *phy = &territory->phy[number];
    const struct player *player = survey->player;
    struct step step;
    step_start_request(&step, 0, ROLE_DISCOVER);
    step_set(&step, FIELD_phy, number);
    step_set(&step, FIELD_ignore_zone_group, territory->zoning);
    if (!survey->play(survey->context, &step))
        return false;
    uint64_t type = player_told(player, step.role, FIELD_attached_device_type, UINT8_MAX);
    phy->loadable = type <= END_DEVICE && !player_told(player, step.role, FIELD_virtual_phy, 1);
    phy->resettable = phy->loadable && type == 0 &&
                      player_told(player, step.role, FIELD_link_rate, 0) != RATE_PHY_DISABLED;
    phy->attached_address = type ? player_told(player, step.role, FIELD_attached_address, 0) : 0;
    territory->group_in_use[player_told(player, step.role, FIELD_zone_group, 0)] = true;
    if (phy->loadable)
        add(&territory->loadable_phys, number);
    if (phy->loadable && type == 0)
        add(&territory->spare_phys, number);
    if (player_told(player, step.role, FIELD_routing_attribute, 0) == TABLE_ROUTING)
        add(&territory->table_routed_phys, number);
    return true;
}

/* A group with any permission of its own may be in use behind another expander. */
static size_t note_rows_in_use(const struct survey *survey, unsigned first, enum bank bank) {
    const struct smp_layout *layout =
        &survey->player->dialect->functions[ROLE_REPORT_PERMISSIONS].function->response;
    const struct exchange *exchange = &survey->player->exchange;
    struct smp_descriptors list;
    if (exchange_result(exchange) != SMP_ACCEPTED ||
        !smp_read_list(layout,
                       smp_view_frame(layout, exchange->response.bytes, exchange->response.length),
                       &list))
        return 0;
    for (size_t i = 0; bank == BANK_CURRENT && i < list.whole && first + i < MOST_GROUPS; i++) {
        struct smp_view row = smp_descriptor_at(&list, i);
        uint8_t entries = row.bytes[row.length - 1] & ~FIXED_ENTRIES_OF_A_ROW;
        for (size_t byte = 0; byte < row.length - 1; byte++)
            entries |= row.bytes[byte];
        survey->territory->group_in_use[first + i] |= entries != 0;
    }
    return list.whole;
}

static bool survey_table(const struct survey *survey, enum bank bank) {
    const struct territory *territory = survey->territory;
    size_t rows = 1;
    for (unsigned first = 0, page = 0; first < territory->groups && rows > 0 && page < MOST_PAGES;
         first += rows, page++) {
        struct step step;
        step_start_request(&step, 0, ROLE_REPORT_PERMISSIONS);
        step_set(&step, FIELD_first_group, first);
        step_set(&step, FIELD_most_descriptors, territory_rows_per_frame(territory));
        if (!territory_ask_for_bank(&step, survey->player->dialect, bank))
            return true;
        if (!survey->play(survey->context, &step))
            return false;
        rows = note_rows_in_use(survey, first, bank);
    }
    return true;
}

static bool survey_password(const struct survey *survey, enum bank bank) {
    struct step step;
    step_start_request(&step, 0, ROLE_REPORT_PASSWORD);
    step_set(&step, FIELD_report_type, bank);
    return !survey->player->dialect->functions[step.role].function ||
           survey->play(survey->context, &step);
}

void territory_survey(struct territory *territory, const struct player *player,
                      territory_play *play, void *context) {
    struct survey survey = {territory, player, play, context};
    *territory = (struct territory){0};
    bool going_on = survey_general(&survey);
    for (unsigned phy = 0; going_on && phy < territory->phys; phy++)
        going_on = survey_phy(&survey, phy);
    for (enum bank bank = 0; going_on && territory->zoning && bank <= BANK_DEFAULT; bank++)
        going_on =
            bank == BANK_SHADOW || (survey_table(&survey, bank) && survey_password(&survey, bank));
    for (unsigned group = FIRST_ORDINARY_GROUP; group < territory->groups; group++)
        if (!territory->group_in_use[group])
            add(&territory->spare_groups, group);
}
