/* Reading back what a step may have changed, whether it was accepted or not. */
#include "harness/explore/generate/generator.h"

enum {
    ROWS_AROUND = 2
};

static bool chance(struct generator *generator, unsigned percent) {
    return dice_percent(&generator->moves.dice, percent);
}

static void read_general(struct generator *generator) {
    generator_send_plain(generator, generator_anyone(generator), ROLE_REPORT_GENERAL);
}

static void read_rows(struct generator *generator, enum bank bank, unsigned first, unsigned count) {
    struct step step;
    step_start_request(&step, generator_anyone(generator), ROLE_REPORT_PERMISSIONS);
    step_set(&step, FIELD_first_group, first);
    step_set(&step, FIELD_most_descriptors, count);
    if (generator_can(generator, step.role) &&
        inventory_ask_for_bank(&step, generator->moves.dialect, bank))
        generator_send(generator, &step, FLAW_NONE);
}

/* The neighbours show whether the columns were set, and whether a write spilled over. */
static void read_recent_rows(struct generator *generator, enum bank bank) {
    unsigned group = generator->moves.recent_group;
    if (bank != BANK_SHADOW || generator->player->picture.holder != NOBODY)
        read_rows(generator, bank, group < ROWS_AROUND ? 0 : group - ROWS_AROUND,
                  2 * ROWS_AROUND + 1);
    if (chance(generator, 15))
        read_rows(generator, bank, 0, FIRST_ORDINARY_GROUP + 1);
}

static void read_phy(struct generator *generator, unsigned phy) {
    struct step step;
    step_start_request(&step, generator_anyone(generator), ROLE_DISCOVER);
    step_set(&step, FIELD_phy, phy);
    step_set(&step, FIELD_ignore_zone_group, generator->moves.inventory->zoning);
    if (generator_can(generator, step.role) && phy < generator->moves.inventory->phys)
        generator_send(generator, &step, FLAW_NONE);
}

static void read_password(struct generator *generator, enum bank bank) {
    struct step step;
    step_start_request(&step, generator_anyone(generator), ROLE_REPORT_PASSWORD);
    step_set(&step, FIELD_report_type, bank);
    if (generator_can(generator, step.role) && bank != BANK_SHADOW)
        generator_send(generator, &step, FLAW_NONE);
}

void follow_up_recent_loads(struct generator *generator, enum bank bank) {
    read_recent_rows(generator, bank);
    read_phy(generator, generator->moves.recent_phy);
}

void follow_up_everything(struct generator *generator, enum bank bank) {
    const struct inventory *inventory = generator->moves.inventory;
    unsigned page = inventory_rows_per_frame(inventory);
    read_general(generator);
    for (unsigned first = 0; first < inventory->groups; first += page)
        read_rows(generator, bank, first, page);
    read_password(generator, bank);
    for (unsigned phy = 0; bank == BANK_CURRENT && phy < inventory->phys; phy++)
        read_phy(generator, phy);
}

void follow_up_access(struct generator *generator) {
    const struct moves *moves = &generator->moves;
    read_general(generator);
    for (unsigned initiator = 0; initiator < moves->transport->initiator_count; initiator++) {
        unsigned group = 0;
        for (unsigned phy = 0; phy < moves->inventory->phys; phy++) {
            uint64_t attached = moves->inventory->phy[phy].attached_address;
            if (!attached || attached != moves->transport->initiators[initiator])
                continue;
            read_phy(generator, phy);
            group = (unsigned)player_told(generator->player, ROLE_DISCOVER, FIELD_zone_group, 0);
        }
        read_rows(generator, BANK_CURRENT, group % moves->inventory->groups, 1);
    }
}

static void follow_permission_load(struct generator *generator, const struct step *step) {
    read_recent_rows(generator,
                     generator->player->picture.holder == NOBODY ? BANK_CURRENT : BANK_SHADOW);
    if (chance(generator, 35))
        read_recent_rows(generator, BANK_CURRENT);
    if (chance(generator, 20))
        read_recent_rows(generator, BANK_SAVED);
    if (step->descriptors > 2 * ROWS_AROUND &&
        step_get(step, FIELD_first_group) < generator->moves.inventory->groups)
        read_rows(generator, BANK_SHADOW, step_get(step, FIELD_first_group),
                  (unsigned)step->descriptors);
}

static void follow_phy_load(struct generator *generator, const struct step *step) {
    const struct smp_field *phy =
        generator->moves.dialect->functions[step->role].request_descriptor[FIELD_phy];
    read_phy(generator, generator->moves.recent_phy);
    if (step->descriptors > 1)
        read_phy(generator,
                 step->list[(chance(generator, 50) ? 0 : step->descriptors - 1) * step->stride +
                            phy->byte]);
    if (chance(generator, 25))
        read_phy(generator, generator->moves.recent_phy + 1);
}

/* Access follows the current values, and never those that are only loaded. */
static void try_access(struct generator *generator) {
    struct moves *moves = &generator->moves;
    unsigned sender = generator_anyone(generator);
    enum role role = ROLE_OTHER;
    while (role != ROLE_DISCOVER && role != ROLE_DISCOVER_LIST &&
           !moves->dialect->functions[role].ranks[RESULT_BIT_ZONE_VIOLATION])
        role = chance(generator, 5) ? ROLE_DISCOVER : dice_below(&moves->dice, ROLE_COUNT);
    struct step step;
    if (!generator_can(generator, role))
        return;
    moves_make(moves, &step, sender, role);
    if (role == ROLE_DISCOVER || role == ROLE_DISCOVER_LIST) {
        step_set(&step, role == ROLE_DISCOVER ? FIELD_phy : FIELD_first_phy, moves->recent_phy);
        step_set(&step, FIELD_ignore_zone_group, 0);
    }
    generator_send(generator, &step, FLAW_NONE);
}

static void read_back(struct generator *generator, const struct step *written, enum role role) {
    struct step step;
    step_start_request(&step, written->initiator, role);
    step_set(&step, FIELD_phy, step_get(written, FIELD_phy));
    if (role == ROLE_REPORT_ROUTE)
        step_set(&step, FIELD_route_index, step_get(written, FIELD_route_index));
    if (generator_can(generator, role))
        generator_send(generator, &step, FLAW_NONE);
}

static void follow_lock_change(struct generator *generator, const struct step *step) {
    if (step->role == ROLE_ACTIVATE && chance(generator, 35))
        read_recent_rows(generator, BANK_SAVED);
    if (chance(generator, 50))
        follow_up_recent_loads(generator, step->role == ROLE_LOCK ? BANK_SHADOW : BANK_CURRENT);
}

void follow_up(struct generator *generator, const struct step *step, bool accepted) {
    if (step_is_read(step, generator->moves.dialect))
        return;
    bool locking =
        step->role == ROLE_LOCK || step->role == ROLE_ACTIVATE || step->role == ROLE_UNLOCK;
    bool thorough = chance(generator, accepted ? 90 : 50);
    /* Only the next change count can show whether a counted step was answered rightly. */
    if (step->counted || step_get(step, FIELD_expected_change_count) ||
        (thorough && (locking || (generator_changes(generator, step->role) & PART_GENERAL))) ||
        chance(generator, 15))
        read_general(generator);
    if (!thorough)
        return;
    if (locking)
        follow_lock_change(generator, step);
    else if (step->role == ROLE_LOAD_PERMISSIONS)
        follow_permission_load(generator, step);
    else if (step->role == ROLE_LOAD_PHYS)
        follow_phy_load(generator, step);
    else if (step->role == ROLE_LOAD_ENABLED)
        read_phy(generator, generator->moves.recent_phy);
    else if (step->role == ROLE_PHY_CONTROL && accepted)
        read_phy(generator, step_get(step, FIELD_phy));
    else if (step->role == ROLE_CONFIGURE_ROUTE || step->role == ROLE_CONFIGURE_EVENTS)
        read_back(generator, step,
                  step->role == ROLE_CONFIGURE_ROUTE ? ROLE_REPORT_ROUTE : ROLE_REPORT_EVENTS);
    else if (step->role == ROLE_CONFIGURE_PASSWORD)
        read_password(generator, chance(generator, 65) ? BANK_CURRENT : BANK_SAVED);
    bool rezoning = step->role == ROLE_ACTIVATE || generator->player->picture.loaded;
    if (accepted && rezoning && model_zoning_enabled(generator->model) == YES)
        try_access(generator);
}
