/* Making requests: valid ones that lean toward boundaries, and the faults that spoil them. */
#ifndef HARNESS_EXPLORE_GENERATE_MOVES_H
#define HARNESS_EXPLORE_GENERATE_MOVES_H

#include "harness/explore/generate/dice.h"
#include "harness/explore/inventory.h"

/* Those that change fields come before those that change the frame. */
enum flaw {
    FLAW_NONE,
    FLAW_RIGHT_COUNT,
    FLAW_STALE_COUNT,
    FLAW_NO_SUCH_PHY,
    FLAW_NO_SUCH_GROUP, /* or route index */
    FLAW_UNKNOWN_VALUE,
    FLAW_UNKNOWN_FILTER,
    FLAW_SAVE,
    FLAW_WRONG_PASSWORD,
    FLAW_DISABLING,
    FLAW_ACTIVATE_REQUIRED,
    FLAW_INCOMPLETE_LIST,
    FLAW_SMALL_ALLOCATION,
    FLAW_SAS11,
    FLAW_RESERVED_BITS,
    FLAW_OTHER_SIZE,
    FLAW_LENGTH_BYTE,
    FLAW_PADDED,
    FLAW_TRUNCATED,
    FLAW_BAD_CRC, /* from here on, no answer is due */
    FLAW_BAD_SIZE,
    FLAW_BAD_TYPE,
    FLAW_COUNT,
};

enum {
    FAVOURITE_GROUPS = 8
};

struct moves {
    struct dice dice;
    const struct dialect *dialect;
    const struct inventory *inventory;
    const struct transport *transport;
    /* The password is not known to work, so the access by which the harness locks must stay. */
    bool cautious;
    uint8_t favourites[FAVOURITE_GROUPS]; /* spare groups, few enough that they meet each other */
    unsigned recent_group, recent_phy;    /* of the last loads */
};

const char *flaw_name(enum flaw flaw);

/* picks.c */
unsigned moves_one_of(struct moves *moves, const struct number_list *list);
void moves_choose_favourites(struct moves *moves);
unsigned moves_favourite(struct moves *moves);
unsigned moves_phy_to_read(struct moves *moves);

/* Whether the device, as surveyed, leaves room for such a request. */
bool moves_have_role(const struct moves *moves, enum role role);

/* A valid request, if the lock and the sender's rights allow it. */
void moves_make(struct moves *moves, struct step *step, unsigned initiator, enum role role);

/* phy_moves.c: the same for the functions about one phy and the numbered lists. False for others.
 */
bool phy_moves_make(struct moves *moves, struct step *step);

/* Parts of loads, for those who build their own. */
void moves_start_rows(const struct moves *moves, struct step *step, unsigned first, unsigned count);
void moves_permit(struct step *step, size_t row, unsigned destination);
void moves_add_port(const struct moves *moves, struct step *step, unsigned phy, unsigned group,
                    unsigned flags);
void moves_add_phy(const struct moves *moves, struct step *step, unsigned phy, unsigned group,
                   unsigned flags);

/* False, with the step unchanged, if the flaw does not apply to it. */
bool flaw_apply(struct moves *moves, struct step *step, enum flaw flaw);

#endif
