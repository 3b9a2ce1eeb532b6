/* What is known of the zoning values in their four banks, bit by bit, and which rule is to blame
 * if a device shows another value. */
#ifndef HARNESS_MODEL_SETTINGS_H
#define HARNESS_MODEL_SETTINGS_H

#include "harness/engine/device/state.h"
#include "harness/model/rules.h"
#include "harness/model/tristate.h"

/* The first four are numbered as REPORT TYPE numbers them. */
enum bank {
    BANK_CURRENT,
    BANK_SHADOW,
    BANK_SAVED,
    BANK_DEFAULT,
    BANK_TO_SAVE, /* loaded for saving under this lock: saved for certain once activated */
    BANK_COUNT,
};

enum setting {
    SETTING_ENABLED,
    SETTING_TABLE,
    SETTING_PHYS,
    SETTING_PASSWORD, /* has no cells */
    SETTING_COUNT,
};

enum {
    CELL_WORDS = MOST_GROUPS / 64,
    /* A cell holds zoning enabled, a row of the table, or a phy's group with its flags above. */
    CELL_ENABLED = 0,
    CELL_FIRST_ROW = 1,
    CELL_FIRST_PHY = CELL_FIRST_ROW + MOST_GROUPS,
    CELL_COUNT = CELL_FIRST_PHY + MOST_PHYS,
    PHY_GROUP_BITS = 0xff,
    PHY_FIRST_FLAG = 8,
    PHY_FLAG_COUNT = 3,
    PHY_BITS = 0x7ff,
};

struct bits {
    uint64_t words[CELL_WORDS];
};

struct cell {
    struct bits value, known;
    struct bits soft;  /* known only if the device keeps the advisory rule `soft_rule` */
    uint8_t rule;      /* what gave it its value; RULE_NONE once the device has shown that value */
    uint8_t soft_rule; /* both are an enum model_rule */
};

struct settings {
    unsigned groups, phys; /* 0 while unknown, and nothing is kept of their cells until then */
    enum tristate can_save[SETTING_COUNT];
    struct cell cells[BANK_COUNT][CELL_COUNT];
    bool used[BANK_COUNT];               /* false: the bank is all unknown */
    enum model_rule suspect[BANK_COUNT]; /* blamed for a change to a cell that nothing wrote */
    struct bits activated[CELL_COUNT];   /* current bits that this lock may have changed */
    struct bits maybe_saved[CELL_COUNT]; /* saved bits that may change at the next activation */
    bool saves_unknown;                  /* so may all the others */
    bool blame_latest;                   /* see model_blame_latest() */
    bool dropping_is_advisory; /* that loads which were not activated never become current */
    bool dropped;              /* a lock ended with loads that were not activated */
    uint64_t version;          /* moves whenever a current value may have */
    uint16_t in_use[CELL_COUNT], in_use_count; /* the cells that the device has */
};

/* Forgets every value if a size differs from the known one. 0 leaves a size as it is. */
void settings_resize(struct settings *settings, unsigned groups, unsigned phys);
void settings_forget(struct settings *settings, enum bank bank);
void settings_forget_cell(struct settings *settings, enum bank bank, unsigned cell);

/* Whether one bit is set. Unless `trusting`, a soft bit is not known. */
enum tristate settings_bit(const struct settings *settings, enum bank bank, unsigned cell,
                           unsigned bit, bool trusting);

/* A phy's current group, or -1. */
int settings_group(const struct settings *settings, unsigned phy, bool trusting);

struct difference {
    enum model_rule rule; /* the rule that the comparison tried; RULE_NONE if nothing was known */
    int bit;              /* the first that differs, or -1 */
    uint64_t due;         /* the known value of the word that holds it */
    bool is_news;         /* some of what was shown was not known for certain */
};

/* Compares the bits of `mask` that a device shows with what is known, then believes the device. */
struct difference settings_witness(struct settings *settings, enum bank bank, unsigned cell,
                                   const struct bits *shown, const struct bits *mask);

/* The same, and does not believe it. */
struct difference settings_compare(struct settings *settings, enum bank bank, unsigned cell,
                                   const struct bits *shown, const struct bits *mask);

enum write_kind {
    WRITE_SURE,
    WRITE_IF_WRITABLE, /* entries among the management groups */
    WRITE_REFUSED,     /* a valid descriptor of a refused list */
    WRITE_UNKNOWN,
};

/* `bank` is BANK_SHADOW or BANK_TO_SAVE. */
void settings_write(struct settings *settings, enum bank bank, unsigned cell,
                    const struct bits *value, const struct bits *mask, enum write_kind kind,
                    enum model_rule rule);

void settings_lock(struct settings *settings);
void settings_relock(struct settings *settings);
void settings_lock_or_relock(struct settings *settings);

/* Returns whether a current value is known to have changed. */
bool settings_activate(struct settings *settings);
void settings_may_expire(struct settings *settings);
void settings_unlock(struct settings *settings);
void settings_blame_unactivated(struct settings *settings, enum model_rule rule);
void settings_power_cycle(struct settings *settings);

#endif
