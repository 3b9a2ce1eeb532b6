/* Requests about one phy, and for the numbered lists. Writes go only to phys with nothing attached.
 */
#include <string.h>

#include "harness/explore/generate/moves.h"

#define UNUSED_ADDRESS UINT64_C(0x3123456789abcdef)

static unsigned route_index(struct moves *moves) {
    unsigned count = moves->inventory->route_indexes, any = dice_below(&moves->dice, count + 1);
    return count ? DICE_ONE_OF(&moves->dice, 0, any % count, count - 1, count - 1) : 0;
}

static void make_route(struct moves *moves, struct step *step) {
    const struct inventory *inventory = moves->inventory;
    bool writes = step->role == ROLE_CONFIGURE_ROUTE;
    const struct number_list *phys =
        writes ? &inventory->idle_table_phys : &inventory->table_routed_phys;
    bool is_any = !writes && (phys->count == 0 || dice_percent(&moves->dice, 25));
    step_set(step, FIELD_phy, is_any ? moves_phy_to_read(moves) : moves_one_of(moves, phys));
    step_set(step, FIELD_route_index, route_index(moves));
    if (!writes)
        return;
    step_set(step, FIELD_route_disabled, dice_percent(&moves->dice, 40));
    step_set(step, FIELD_routed_address,
             dice_percent(&moves->dice, 50) ? UNUSED_ADDRESS : ~UNUSED_ADDRESS);
}

static void make_control(struct moves *moves, struct step *step) {
    struct dice *dice = &moves->dice;
    unsigned phy = moves_phy_to_read(moves);
    step_set(step, FIELD_phy, phy);
    if (!moves->inventory->phy[phy].resettable)
        return;
    step_set(step, FIELD_phy_operation, dice_percent(dice, 15));
    if (dice_percent(dice, 50)) {
        unsigned least = DICE_ONE_OF(dice, 8, 9, 10), most = DICE_ONE_OF(dice, least, 10, 11);
        step_set(step, FIELD_programmed_minimum_rate, least);
        step_set(step, FIELD_programmed_maximum_rate, most);
    }
    step_set(step, FIELD_pathway_timeout, dice_percent(dice, 50) ? dice_below(dice, 16) : 0);
    step_set(step, FIELD_update_pathway_timeout, dice_percent(dice, 20));
}

static void make_test(struct moves *moves, struct step *step) {
    const struct number_list *phys = &moves->inventory->resettable_phys;
    step_set(step, FIELD_phy, phys->numbers[dice_percent(&moves->dice, 80) ? 0 : phys->count - 1]);
    if (dice_percent(&moves->dice, 50))
        return;
    step_set(step, FIELD_test_function, TEST_SEND_PATTERN);
    step_set(step, FIELD_test_pattern, DICE_ONE_OF(&moves->dice, 1, 2));
    step_set(step, FIELD_test_rate, DICE_ONE_OF(&moves->dice, 9, 10));
}

static void make_events(struct moves *moves, struct step *step) {
    const struct dialect_function *entry = &moves->dialect->functions[step->role];
    step_set(step, FIELD_phy, moves_one_of(moves, &moves->inventory->resettable_phys));
    step_set(step, FIELD_clear_peaks, dice_percent(&moves->dice, 20));
    step->stride = entry->function->request.list->formats[0].bytes;
    step->descriptors = DICE_ONE_OF(&moves->dice, 1, 2, 2, 4);
    memset(step->list, 0, step->descriptors * step->stride);
    for (size_t i = 0; i < step->descriptors; i++)
        smp_write(step->list + i * step->stride, entry->request_descriptor[FIELD_source],
                  DICE_ONE_OF(&moves->dice, 1, 2, 3, 4, 4, 0x20, 0x41, 0x63));
}

bool phy_moves_make(struct moves *moves, struct step *step) {
    switch (step->role) {
    case ROLE_REPORT_ROUTE:
    case ROLE_CONFIGURE_ROUTE:
        make_route(moves, step);
        return true;
    case ROLE_REPORT_SATA:
        if (moves->inventory->sata_phys.count == 0 || dice_percent(&moves->dice, 30))
            return false;
        step_set(step, FIELD_phy, moves_one_of(moves, &moves->inventory->sata_phys));
        return true;
    case ROLE_PHY_CONTROL:
        make_control(moves, step);
        return true;
    case ROLE_PHY_TEST:
        make_test(moves, step);
        return true;
    case ROLE_CONFIGURE_EVENTS:
        make_events(moves, step);
        return true;
    case ROLE_REPORT_EVENT_LIST:
    case ROLE_REPORT_SELF_CONFIGURATION:
        step_set(step, FIELD_first_index, DICE_ONE_OF(&moves->dice, 0, 1, 1, 2, 100));
        return true;
    default:
        return false;
    }
}
