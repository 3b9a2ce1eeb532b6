#include "harness/explore/generate/moves.h"

#include <string.h>

enum {
    PHY_DESCRIPTOR_BYTES = 4,
    USUAL_LIMIT = 600, /* a minute: what a killed run leaves behind at most */
};

static unsigned group_to_read(struct moves *moves) {
    unsigned groups = moves->inventory->groups, any = dice_below(&moves->dice, groups);
    unsigned favourite = moves_favourite(moves);
    return DICE_ONE_OF(&moves->dice, any, any, favourite, moves->recent_group, 0, 2, groups - 1,
                       groups - inventory_rows_per_frame(moves->inventory));
}

static unsigned page_size(struct moves *moves, unsigned full) {
    unsigned few = 1 + dice_below(&moves->dice, 8), any = 1 + dice_below(&moves->dice, full);
    return DICE_ONE_OF(&moves->dice, 1, 1, 2, few, few, few, few, any, full, full + 1, 0x80, 0xff,
                       0);
}

static void make_permission_report(struct moves *moves, struct step *step) {
    inventory_ask_for_bank(
        step, moves->dialect,
        dice_below(&moves->dice, dialect_bank_field(moves->dialect) == FIELD_report_type ? 4 : 2));
    step_set(step, FIELD_first_group, group_to_read(moves));
    step_set(step, FIELD_most_descriptors,
             page_size(moves, inventory_rows_per_frame(moves->inventory)));
}

static void make_discover_list(struct moves *moves, struct step *step) {
    unsigned type = dice_below(&moves->dice, 2);
    step_set(step, FIELD_first_phy, moves_phy_to_read(moves));
    step_set(step, FIELD_most_descriptors, page_size(moves, type ? 40 : 8));
    step_set(step, FIELD_descriptor_type, type);
    step_set(step, FIELD_phy_filter, DICE_ONE_OF(&moves->dice, 0, 0, 0, 0, 1, 2, 2, 3));
    step_set(step, FIELD_ignore_zone_group, dice_percent(&moves->dice, 30));
}

static void make_zone_route_report(struct moves *moves, struct step *step) {
    const struct inventory *inventory = moves->inventory;
    bool routed = inventory->table_routed_phys.count && dice_percent(&moves->dice, 80);
    unsigned indexes = inventory->route_indexes, any = dice_below(&moves->dice, indexes);
    step_set(step, FIELD_phy,
             routed ? moves_one_of(moves, &inventory->table_routed_phys)
                    : moves_phy_to_read(moves));
    step_set(step, FIELD_first_index, DICE_ONE_OF(&moves->dice, 0, any, indexes ? indexes - 1 : 0));
    step_set(step, FIELD_most_descriptors, page_size(moves, 84));
}

void moves_start_rows(const struct moves *moves, struct step *step, unsigned first,
                      unsigned count) {
    step->stride = moves->inventory->groups / 8;
    step->descriptors = count;
    memset(step->list, 0, count * step->stride);
    step_set(step, FIELD_first_group, first);
    step_set(step, FIELD_number_of_zone_groups, moves->inventory->groups == MOST_GROUPS);
}

void moves_permit(struct step *step, size_t row, unsigned destination) {
    step->list[(row + 1) * step->stride - 1 - destination / 8] |= (uint8_t)(1U << destination % 8);
}

static void fill_row(struct moves *moves, struct step *step, size_t row) {
    uint8_t *bytes = step->list + row * step->stride;
    unsigned style = dice_below(&moves->dice, 8);
    if (style < 2)
        memset(bytes, UINT8_MAX, step->stride);
    for (size_t i = 0; (style == 2 || style == 3) && i < step->stride; i++)
        bytes[i] = (uint8_t)dice_bits(&moves->dice);
    for (unsigned i = 0; style > 4 && i < 3; i++) {
        unsigned favourite = moves_favourite(moves), low = dice_below(&moves->dice, 8);
        moves_permit(step, row, DICE_ONE_OF(&moves->dice, favourite, favourite, 2, 3, low));
    }
}

static void make_permission_load(struct moves *moves, struct step *step) {
    const struct inventory *inventory = moves->inventory;
    unsigned full = inventory_rows_per_frame(inventory), any = 1 + dice_below(&moves->dice, full);
    unsigned count = dice_percent(&moves->dice, 92) ? DICE_ONE_OF(&moves->dice, 1, 1, 1, 1, 2, 2, 3)
                                                    : DICE_ONE_OF(&moves->dice, any, full, full);
    unsigned first = moves_favourite(moves);
    if (!moves->cautious && dice_percent(&moves->dice, 25))
        first = dice_percent(&moves->dice, 60) ? dice_below(&moves->dice, FIRST_ORDINARY_GROUP + 1)
                                               : dice_below(&moves->dice, inventory->groups);
    if (moves->cautious)
        count = 1;
    if (first + count > inventory->groups)
        first = inventory->groups - count;
    moves_start_rows(moves, step, first, count);
    for (size_t row = 0; row < count; row++)
        fill_row(moves, step, row);
}

void moves_add_phy(const struct moves *moves, struct step *step, unsigned phy, unsigned group,
                   unsigned flags) {
    const struct smp_field *const *fields =
        moves->dialect->functions[step->role].request_descriptor;
    step->stride = PHY_DESCRIPTOR_BYTES;
    for (size_t i = 0; i < step->descriptors; i++)
        if (step->list[i * step->stride + fields[FIELD_phy]->byte] == phy)
            return;
    if ((step->descriptors + 1) * step->stride > STEP_LIST_BYTES)
        return;
    uint8_t *descriptor = memset(step->list + step->descriptors++ * step->stride, 0, step->stride);
    smp_write(descriptor, fields[FIELD_phy], phy);
    smp_write(descriptor, fields[FIELD_zone_group], group);
    for (unsigned i = 0; i < PHY_FLAG_COUNT; i++)
        smp_write(descriptor, fields[FIELD_zone_group + 1 + i], flags >> i & 1);
}

void moves_add_port(const struct moves *moves, struct step *step, unsigned phy, unsigned group,
                    unsigned flags) {
    const struct inventory *inventory = moves->inventory;
    uint64_t address = inventory->phy[phy].attached_address;
    moves_add_phy(moves, step, phy, group, flags);
    for (unsigned other = 0; address && other < inventory->phys; other++)
        if (inventory->phy[other].attached_address == address)
            moves_add_phy(moves, step, other, group, flags);
}

/* An attached phy is taken only as the first or the last that the device has. */
static unsigned phy_to_load(struct moves *moves) {
    const struct number_list *spare = &moves->inventory->spare_phys;
    const struct number_list *all = &moves->inventory->loadable_phys;
    if (moves->cautious || (spare->count && dice_percent(&moves->dice, 88)))
        return moves_one_of(moves, spare);
    return all->numbers[dice_percent(&moves->dice, 50) ? 0 : all->count - 1];
}

static void make_phy_load(struct moves *moves, struct step *step) {
    const struct number_list *spare = &moves->inventory->spare_phys;
    bool all_spare = spare->count > 0 && dice_percent(&moves->dice, 6);
    size_t count = all_spare ? spare->count : DICE_ONE_OF(&moves->dice, 1, 1, 1, 2, 2, 3);
    for (size_t i = 0; i < count; i++) {
        unsigned phy = all_spare ? spare->numbers[i] : phy_to_load(moves);
        unsigned favourite = moves_favourite(moves);
        unsigned group = DICE_ONE_OF(&moves->dice, favourite, favourite, favourite, favourite, 0, 1,
                                     moves->inventory->groups - 1);
        moves_add_port(moves, step, phy, group, dice_below(&moves->dice, 1 << PHY_FLAG_COUNT));
    }
}

/* For a function that needs no more than its description. */
static void make_described(struct moves *moves, struct step *step) {
    const struct smp_field *const *fields = moves->dialect->functions[step->role].request;
    if (fields[FIELD_phy])
        step_set(step, FIELD_phy, moves_phy_to_read(moves));
    for (unsigned i = 0; i < SMP_MAX_SETTINGS; i++)
        if (fields[FIELD_FIRST_SETTING + i] && !fields[FIELD_FIRST_SETTING + i]->zero_keeps) {
            bool is_byte = fields[FIELD_FIRST_SETTING + i]->bits == 8;
            step_set(step, FIELD_FIRST_UPDATE_FLAG + i, dice_percent(&moves->dice, 30));
            step_set(step, FIELD_FIRST_SETTING + i,
                     is_byte ? 20 + dice_below(&moves->dice, 230)
                             : 1000 + dice_below(&moves->dice, 60000));
        }
}

/* Never Broadcast (Zone Activate), which another expander might act on. */
static void make_broadcast(struct moves *moves, struct step *step) {
    step_set(step, FIELD_broadcast_type, DICE_ONE_OF(&moves->dice, 0, 0, 3, 4, 5));
    step->stride = 1;
    step->descriptors = DICE_ONE_OF(&moves->dice, 1, 1, 2, 4, 5);
    for (size_t i = 0; i < step->descriptors; i++)
        step->list[i] = (uint8_t)moves_favourite(moves);
}

static void make_lock(struct moves *moves, struct step *step) {
    unsigned any = USUAL_LIMIT + dice_below(&moves->dice, UINT16_MAX - USUAL_LIMIT);
    bool long_limits = moves->transport->controls & TRANSPORT_WAIT;
    step_set(step, FIELD_inactivity_limit,
             long_limits ? DICE_ONE_OF(&moves->dice, USUAL_LIMIT, USUAL_LIMIT, any, 0x400, 0xffff)
                         : USUAL_LIMIT - dice_below(&moves->dice, 100));
}

/* Codes that no known revision assigns, and none of the vendors' own. */
static void make_unknown_function(struct moves *moves, struct step *step) {
    do
        step->value = dice_below(&moves->dice, dice_percent(&moves->dice, 50) ? 0x40 : 0xc0);
    while (!smp_code_is_unassigned(moves->dialect->profile, (uint8_t)step->value));
}

bool moves_have_role(const struct moves *moves, enum role role) {
    const struct inventory *inventory = moves->inventory;
    const struct smp_function *function = moves->dialect->functions[role].function;
    if (role == ROLE_OTHER || role == ROLE_REPORT_GENERAL)
        return true;
    if (!function || !inventory->phys || (!inventory->zoning && function->of_zoning) ||
        (inventory->is_sas11 && !function->sas11))
        return false;
    if (role == ROLE_CONFIGURE_ROUTE)
        return inventory->takes_routes && inventory->route_indexes &&
               inventory->idle_table_phys.count;
    if (role == ROLE_PHY_TEST || role == ROLE_CONFIGURE_EVENTS)
        return inventory->resettable_phys.count > 0;
    if (role == ROLE_LOAD_PHYS)
        return (moves->cautious ? inventory->spare_phys : inventory->loadable_phys).count > 0;
    return role != ROLE_LOAD_PERMISSIONS || !moves->cautious || inventory->spare_groups.count > 0;
}

void moves_make(struct moves *moves, struct step *step, unsigned initiator, enum role role) {
    struct dice *dice = &moves->dice;
    step_start_request(step, initiator, role);
    switch (role) {
    case ROLE_OTHER:
        make_unknown_function(moves, step);
        break;
    case ROLE_REPORT_PERMISSIONS:
        make_permission_report(moves, step);
        break;
    case ROLE_REPORT_PASSWORD:
        step_set(step, FIELD_report_type,
                 DICE_ONE_OF(dice, BANK_CURRENT, BANK_SAVED, BANK_DEFAULT));
        break;
    case ROLE_REPORT_BROADCAST:
        step_set(step, FIELD_broadcast_type, DICE_ONE_OF(dice, 0, 0, 3, 4, 5, 8));
        break;
    case ROLE_DISCOVER:
        step_set(step, FIELD_phy, moves_phy_to_read(moves));
        step_set(step, FIELD_ignore_zone_group, moves->inventory->zoning && dice_percent(dice, 30));
        break;
    case ROLE_DISCOVER_LIST:
        make_discover_list(moves, step);
        break;
    case ROLE_REPORT_ROUTE_LIST:
        step_set(step, FIELD_most_descriptors, page_size(moves, 62));
        break;
    case ROLE_REPORT_ZONE_ROUTES:
        make_zone_route_report(moves, step);
        break;
    case ROLE_LOAD_ENABLED:
        step_set(step, FIELD_enable_disable_zoning,
                 moves->cautious ? 0 : DICE_ONE_OF(dice, 0, 1, 1, 2));
        break;
    case ROLE_BROADCAST:
        make_broadcast(moves, step);
        break;
    case ROLE_LOCK:
        make_lock(moves, step);
        break;
    case ROLE_CONFIGURE_PASSWORD:
        step->new_password.name = DICE_ONE_OF(dice, SECRET_FIRST, SECRET_FIRST, SECRET_SECOND,
                                              SECRET_SECOND, SECRET_OWN, SECRET_ZEROS);
        break;
    case ROLE_LOAD_PHYS:
        make_phy_load(moves, step);
        break;
    case ROLE_LOAD_PERMISSIONS:
        make_permission_load(moves, step);
        break;
    default:
        if (!phy_moves_make(moves, step))
            make_described(moves, step);
        break;
    }
}
