/* Which phy or group a request is about. */
#include "harness/explore/generate/moves.h"

unsigned moves_one_of(struct moves *moves, const struct number_list *list) {
    unsigned place = dice_below(&moves->dice, list->count);
    if (dice_percent(&moves->dice, 30))
        place = dice_percent(&moves->dice, 50) ? 0 : (unsigned)list->count - 1;
    return list->numbers[place];
}

void moves_choose_favourites(struct moves *moves) {
    const struct inventory *inventory = moves->inventory;
    unsigned last = inventory->groups - 1;
    for (size_t i = 0; i < FAVOURITE_GROUPS; i++) {
        unsigned group =
            DICE_ONE_OF(&moves->dice, 8, 9, 15, 16, 31, 32, 63, 64, 127, 128, last - 1, last);
        if (group > last || inventory->group_in_use[group] || dice_percent(&moves->dice, 30))
            group = inventory->spare_groups.count ? moves_one_of(moves, &inventory->spare_groups)
                                                  : last;
        moves->favourites[i] = (uint8_t)group;
    }
}

unsigned moves_favourite(struct moves *moves) {
    return moves->favourites[dice_below(&moves->dice, FAVOURITE_GROUPS)];
}

unsigned moves_phy_to_read(struct moves *moves) {
    unsigned phys = moves->inventory->phys, any = dice_below(&moves->dice, phys);
    return DICE_ONE_OF(&moves->dice, any, any, any, moves->recent_phy, 0, phys - 1);
}
