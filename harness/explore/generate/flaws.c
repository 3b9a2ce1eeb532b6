/* The ways in which a valid request is varied or spoilt. */
#include <string.h>

#include "harness/explore/generate/moves.h"

enum {
    SAVE_VALUES = 4,
    MOST_DWORDS = UINT8_MAX,
};

const char *flaw_name(enum flaw flaw) {
    static const char *const names[FLAW_COUNT] = {"none",
                                                  "right-count",
                                                  "stale-count",
                                                  "no-such-phy",
                                                  "no-such-group",
                                                  "unknown-value",
                                                  "unknown-filter",
                                                  "save",
                                                  "wrong-password",
                                                  "disabled-password",
                                                  "activate-required",
                                                  "incomplete-list",
                                                  "small-allocation",
                                                  "sas11",
                                                  "reserved-bits",
                                                  "other-size",
                                                  "length-byte",
                                                  "padded",
                                                  "truncated",
                                                  "bad-crc",
                                                  "bad-size",
                                                  "bad-type"};
    return names[flaw];
}

static const struct dialect_function *entry_of(const struct moves *moves, const struct step *step) {
    return &moves->dialect->functions[step->role];
}

static bool has(const struct moves *moves, const struct step *step, enum field field) {
    return entry_of(moves, step)->request[field] != NULL;
}

static bool set_if_there(const struct moves *moves, struct step *step, enum field field,
                         unsigned value) {
    if (has(moves, step, field))
        step_set(step, field, value);
    return has(moves, step, field);
}

static size_t request_dwords(const struct moves *moves, const struct step *step) {
    const struct smp_function *function = entry_of(moves, step)->function;
    return (function ? function->request.dwords : 0) + (step->descriptors * step->stride + 3) / 4;
}

/* The first number that does not exist, most of the time. */
static unsigned past(struct dice *dice, unsigned first, unsigned last) {
    unsigned any = first + dice_below(dice, last - first + 1);
    return DICE_ONE_OF(dice, first, first, first, any, last);
}

static bool expect_count(struct moves *moves, struct step *step, bool stale) {
    if (!has(moves, step, FIELD_expected_change_count))
        return false;
    unsigned bit = 1U << dice_below(&moves->dice, 16);
    /* Values that are zero in part, which firmware may take for the 0 that skips the check. */
    if (stale && dice_percent(&moves->dice, 25))
        return set_if_there(moves, step, FIELD_expected_change_count,
                            DICE_ONE_OF(&moves->dice, 0xa500, 0x8000, 0x00a5, 0xffff));
    step->counted = true;
    step->stale_bits = stale ? (uint16_t)DICE_ONE_OF(&moves->dice, bit, bit, 1, 0x100) : 0;
    return true;
}

static uint8_t *any_descriptor(struct moves *moves, struct step *step) {
    return step->list + dice_below(&moves->dice, step->descriptors) * step->stride;
}

static bool name_no_phy(struct moves *moves, struct step *step) {
    unsigned phy = past(&moves->dice, moves->inventory->phys, UINT8_MAX);
    /* Firmware that wraps the number must not test a phy that is in use. */
    set_if_there(moves, step, FIELD_test_function, TEST_STOP);
    if (step->role != ROLE_LOAD_PHYS)
        return step->role != ROLE_REPORT_ROUTE_LIST &&
               (set_if_there(moves, step, FIELD_phy, phy) ||
                set_if_there(moves, step, FIELD_first_phy, phy));
    moves_add_phy(moves, step, phy, moves_favourite(moves), 0);
    /* It goes first as often as last. */
    uint8_t *last = step->list + (step->descriptors - 1) * step->stride;
    uint8_t *other = any_descriptor(moves, step);
    for (size_t i = 0; i < step->stride; i++) {
        uint8_t kept = last[i];
        last[i] = other[i];
        other[i] = kept;
    }
    return true;
}

static bool run_past_table(struct moves *moves, struct step *step) {
    unsigned groups = moves->inventory->groups;
    if (moves->cautious)
        return false;
    if (step->descriptors == 1 && (groups == MOST_GROUPS || dice_percent(&moves->dice, 50)))
        memcpy(step->list + step->descriptors++ * step->stride, step->list, step->stride);
    unsigned least = groups + 1 - (unsigned)step->descriptors;
    step_set(step, FIELD_first_group, past(&moves->dice, least, UINT8_MAX));
    return true;
}

static bool name_no_group(struct moves *moves, struct step *step) {
    const struct inventory *inventory = moves->inventory;
    if (step->role == ROLE_REPORT_ZONE_ROUTES)
        return set_if_there(moves, step, FIELD_first_index,
                            past(&moves->dice, inventory->route_indexes, UINT16_MAX));
    if (step->role == ROLE_REPORT_ROUTE)
        return set_if_there(moves, step, FIELD_route_index,
                            past(&moves->dice, inventory->route_indexes, UINT16_MAX));
    if (step->role == ROLE_LOAD_PERMISSIONS)
        return run_past_table(moves, step);
    if (inventory->groups > FEWEST_GROUPS)
        return false;
    unsigned group = past(&moves->dice, inventory->groups, UINT8_MAX);
    if (step->role == ROLE_LOAD_PHYS)
        return smp_write(any_descriptor(moves, step),
                         entry_of(moves, step)->request_descriptor[FIELD_zone_group], group);
    return set_if_there(moves, step, FIELD_first_group, group);
}

static bool give_unknown_value(struct moves *moves, struct step *step) {
    if (step->role == ROLE_PHY_CONTROL) {
        /* Firmware that misreads the operation must not get a phy that is in use. */
        unsigned phy = step_get(step, FIELD_phy);
        if (phy < moves->inventory->phys && !moves->inventory->phy[phy].resettable)
            return false;
        step_set(step, FIELD_phy_operation,
                 DICE_ONE_OF(&moves->dice, 4, 4, 0x10, 0x20, 0x80, 0xff));
        return true;
    }
    if (step->role == ROLE_CONFIGURE_EVENTS)
        return smp_write(any_descriptor(moves, step),
                         entry_of(moves, step)->request_descriptor[FIELD_source],
                         DICE_ONE_OF(&moves->dice, 0x09, 0x30, 0x62, 0x81, 0xcf));
    if (step->role == ROLE_PHY_TEST)
        return step_get(step, FIELD_phy) < moves->inventory->phys &&
               set_if_there(moves, step, FIELD_test_function,
                            past(&moves->dice, 2, TEST_FIRST_VENDORS - 1));
    return (!moves->cautious && set_if_there(moves, step, FIELD_enable_disable_zoning, 3)) ||
           set_if_there(moves, step, FIELD_descriptor_type, past(&moves->dice, 2, 15));
}

static bool give_wrong_password(struct moves *moves, struct step *step) {
    struct dice *dice = &moves->dice;
    if (!has(moves, step, FIELD_password))
        return false;
    unsigned any = dice_below(dice, 8 * SMP_PASSWORD_BYTES);
    if (dice_percent(dice, 65))
        step->password =
            (struct secret){SECRET_RIGHT, true, (uint8_t)DICE_ONE_OF(dice, any, any, 0, 255)};
    else
        step->password.name =
            DICE_ONE_OF(dice, SECRET_FORMER, SECRET_FORMER, SECRET_ZEROS, SECRET_ONES);
    return true;
}

static bool overstate_count(struct moves *moves, struct step *step) {
    bool loads = step->role == ROLE_LOAD_PHYS || step->role == ROLE_LOAD_PERMISSIONS;
    return (step->role == ROLE_CONFIGURE_EVENTS || (loads && !moves->cautious)) &&
           set_if_there(moves, step, FIELD_descriptor_count,
                        past(&moves->dice, (unsigned)step->descriptors + 1, UINT8_MAX));
}

static bool change_fields(struct moves *moves, struct step *step, enum flaw flaw) {
    switch (flaw) {
    case FLAW_RIGHT_COUNT:
    case FLAW_STALE_COUNT:
        return expect_count(moves, step, flaw == FLAW_STALE_COUNT);
    case FLAW_NO_SUCH_PHY:
        return name_no_phy(moves, step);
    case FLAW_NO_SUCH_GROUP:
        return name_no_group(moves, step);
    case FLAW_UNKNOWN_VALUE:
        return give_unknown_value(moves, step);
    case FLAW_UNKNOWN_FILTER:
        return set_if_there(moves, step, FIELD_phy_filter, past(&moves->dice, 4, 15));
    case FLAW_SAVE:
        return moves->dialect->levels[RULE_SAVE_TARGETS] &&
               set_if_there(moves, step, FIELD_save, 1 + dice_below(&moves->dice, SAVE_VALUES - 1));
    case FLAW_WRONG_PASSWORD:
        return give_wrong_password(moves, step);
    case FLAW_DISABLING:
        if (!has(moves, step, FIELD_new_password) ||
            !(moves->transport->controls & TRANSPORT_PRESENCE))
            return false;
        step->new_password.name = SECRET_ONES;
        return true;
    case FLAW_ACTIVATE_REQUIRED:
        return set_if_there(moves, step, FIELD_activate_required, 1);
    case FLAW_INCOMPLETE_LIST:
        return overstate_count(moves, step);
    default:
        return true;
    }
}

static bool malform(struct step *step, bool applies, enum smp_malformation way, int64_t value) {
    if (applies)
        step_malform(step, way, value);
    return applies;
}

static bool allocate_little(struct moves *moves, struct step *step) {
    const struct smp_function *function = entry_of(moves, step)->function;
    if (!function)
        return false;
    unsigned fixed = function->response.dwords;
    unsigned within = 1 + dice_below(&moves->dice, fixed),
             beyond = fixed + 1 + dice_below(&moves->dice, 40);
    unsigned allocation =
        DICE_ONE_OF(&moves->dice, 1, within, within, fixed, fixed ? fixed - 1 : 0, beyond);
    return malform(step, true, SMP_ALLOCATION, allocation);
}

static bool has_unassigned_bits(const struct moves *moves, const struct step *step) {
    static const uint8_t none[LONGEST_FIXED_REQUEST];
    return memcmp(entry_of(moves, step)->unassigned, none, sizeof none) != 0;
}

static bool misstate_length(struct moves *moves, struct step *step, size_t dwords) {
    unsigned right = (unsigned)dwords, bit = 1U << dice_below(&moves->dice, 8);
    unsigned stated =
        DICE_ONE_OF(&moves->dice, right + 1, right - 1, right ^ bit, UINT8_MAX) & UINT8_MAX;
    if (stated == 0 || stated == right)
        stated = right == 1 ? 2 : 1;
    return malform(step, step->role != ROLE_OTHER, SMP_REQUEST_LENGTH, stated);
}

static bool break_size(struct moves *moves, struct step *step, size_t dwords) {
    int64_t bytes = SMP_MIN_FRAME + 4 * (int64_t)dwords;
    if (step->role == ROLE_REPORT_GENERAL && dice_percent(&moves->dice, 70))
        return malform(step, true, SMP_TRUNCATE, SMP_HEADER_BYTES);
    return malform(step, step->role != ROLE_OTHER, SMP_PAD, SMP_MAX_FRAME + 4 - bytes);
}

static bool spoil_crc(struct moves *moves, struct step *step) {
    struct smp_frame frame;
    uint32_t flips = 1U << dice_below(&moves->dice, 32);
    /* Only the bytes of a read are known beforehand, so only its CRC can be made a chosen one. */
    if (step_is_read(step, moves->dialect) &&
        step_build(step, moves->dialect, &(struct step_values){0}, &frame)) {
        uint32_t right = smp_crc_stored(frame.bytes, frame.length);
        flips = DICE_ONE_OF(&moves->dice, flips, flips, right, ~right,
                            right ^ __builtin_bswap32(right), UINT32_MAX);
    }
    return malform(step, flips != 0, SMP_CRC_XOR, flips);
}

static bool change_frame(struct moves *moves, struct step *step, enum flaw flaw) {
    const struct smp_function *function = entry_of(moves, step)->function;
    struct dice *dice = &moves->dice;
    size_t dwords = request_dwords(moves, step);
    bool read = step_is_read(step, moves->dialect),
         can_grow = function && dwords + 2 <= MOST_DWORDS;
    switch (flaw) {
    case FLAW_SMALL_ALLOCATION:
        return allocate_little(moves, step);
    case FLAW_SAS11:
        return malform(step, function && function->sas11, SMP_SAS11, 1);
    case FLAW_RESERVED_BITS:
        return malform(
            step, function && (read || function->is_complete) && has_unassigned_bits(moves, step),
            SMP_RESERVED_BITS, 1);
    case FLAW_OTHER_SIZE: /* a write with fields missing could do anything */
        return malform(step, can_grow, SMP_RESIZE,
                       read && dwords > 0 && dice_percent(dice, 50) ? -1 : 1);
    case FLAW_LENGTH_BYTE:
        return misstate_length(moves, step, dwords);
    case FLAW_PADDED:
        return malform(step, can_grow, SMP_PAD, DICE_ONE_OF(dice, 4, 4, 8));
    case FLAW_TRUNCATED:
        return malform(step, dwords > 0 && !(moves->cautious && !read), SMP_TRUNCATE, 4);
    case FLAW_BAD_CRC:
        return function && moves->transport->carries_crc && spoil_crc(moves, step);
    case FLAW_BAD_SIZE:
        return break_size(moves, step, dwords);
    default:
        return malform(step, function && (read || step->role == ROLE_LOCK), SMP_FRAME_TYPE,
                       DICE_ONE_OF(dice, 0x41, 0x00, 0x42, 0xc0));
    }
}

bool flaw_apply(struct moves *moves, struct step *step, enum flaw flaw) {
    if (flaw < FLAW_SMALL_ALLOCATION)
        return change_fields(moves, step, flaw);
    /* Two changes to a frame's form could cancel out. */
    return !step_is_malformed(step) && change_frame(moves, step, flaw);
}
