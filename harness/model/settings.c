#include "harness/model/settings.h"

#include <string.h>

// NOLINTBEGIN(bugprone-macro-parentheses)
#define EACH_WORD(w) for (unsigned w = 0; (w) < CELL_WORDS; (w)++)
#define EACH_CELL(settings, cell)                                                                  \
    for (unsigned place = 0, cell;                                                                 \
         place < (settings)->in_use_count && ((cell) = (settings)->in_use[place], true); place++)
// NOLINTEND(bugprone-macro-parentheses)

static enum setting setting_of(unsigned cell) {
    if (cell == CELL_ENABLED)
        return SETTING_ENABLED;
    return cell < CELL_FIRST_PHY ? SETTING_TABLE : SETTING_PHYS;
}

static void clear_bits(const struct settings *settings, struct bits *by_cell) {
    memset(by_cell, 0, (CELL_FIRST_ROW + settings->groups) * sizeof *by_cell);
    memset(by_cell + CELL_FIRST_PHY, 0, settings->phys * sizeof *by_cell);
}

void settings_forget(struct settings *settings, enum bank bank) {
    if (!settings->used[bank])
        return;
    struct cell *cells = settings->cells[bank];
    memset(cells, 0, (CELL_FIRST_ROW + settings->groups) * sizeof *cells);
    memset(cells + CELL_FIRST_PHY, 0, settings->phys * sizeof *cells);
    settings->used[bank] = false;
    settings->version++;
}

void settings_forget_cell(struct settings *settings, enum bank bank, unsigned cell) {
    settings->cells[bank][cell] = (struct cell){0};
    settings->version++;
}

void settings_resize(struct settings *settings, unsigned groups, unsigned phys) {
    groups = groups ? groups : settings->groups;
    phys = phys ? phys : settings->phys;
    if (settings->in_use_count && groups == settings->groups && phys == settings->phys)
        return;
    if ((settings->groups && groups != settings->groups) ||
        (settings->phys && phys != settings->phys))
        for (enum bank bank = 0; bank < BANK_COUNT; bank++)
            settings_forget(settings, bank);
    settings->groups = groups;
    settings->phys = phys;
    settings->in_use_count = 0;
    for (unsigned cell = 0; cell < CELL_FIRST_PHY + phys; cell++)
        if (cell < CELL_FIRST_ROW + groups || cell >= CELL_FIRST_PHY)
            settings->in_use[settings->in_use_count++] = (uint16_t)cell;
    settings->version++;
}

static uint64_t relied_on(const struct cell *cell, unsigned word, bool trusting) {
    return cell->known.words[word] & (trusting ? UINT64_MAX : ~cell->soft.words[word]);
}

enum tristate settings_bit(const struct settings *settings, enum bank bank, unsigned cell,
                           unsigned bit, bool trusting) {
    const struct cell *held = &settings->cells[bank][cell];
    if (!(relied_on(held, bit / 64, trusting) >> bit % 64 & 1))
        return MAYBE;
    return tri_of(held->value.words[bit / 64] >> bit % 64 & 1);
}

int settings_group(const struct settings *settings, unsigned phy, bool trusting) {
    const struct cell *held = &settings->cells[BANK_CURRENT][CELL_FIRST_PHY + phy];
    if (~relied_on(held, 0, trusting) & PHY_GROUP_BITS)
        return -1;
    return (int)(held->value.words[0] & PHY_GROUP_BITS);
}

static void find_difference(const struct cell *cell, const struct bits *shown,
                            const struct bits *mask, bool trusting, struct difference *difference) {
    EACH_WORD(w) {
        uint64_t wrong = (cell->value.words[w] ^ shown->words[w]) & mask->words[w] &
                         relied_on(cell, w, trusting);
        if (wrong && difference->bit < 0) {
            difference->bit = (int)(64 * w) + __builtin_ctzll(wrong);
            difference->due = cell->value.words[w];
        }
    }
}

static enum model_rule rule_to_blame(const struct settings *settings, enum bank bank,
                                     const struct cell *cell) {
    enum model_rule latest = settings->suspect[bank];
    bool loaded = cell->rule == RULE_ROW_AND_COLUMN || cell->rule == RULE_PHY_LOAD ||
                  cell->rule == RULE_ENABLE_VALUES;
    return !cell->rule || (settings->blame_latest && loaded && latest) ? latest : cell->rule;
}

static struct difference compare(const struct settings *settings, enum bank bank,
                                 const struct cell *cell, const struct bits *shown,
                                 const struct bits *mask) {
    uint64_t known = 0, soft = 0, wrong = 0;
    EACH_WORD(w) {
        uint64_t compared = cell->known.words[w] & mask->words[w];
        known |= compared;
        soft |= compared & cell->soft.words[w];
        wrong |= compared & (cell->value.words[w] ^ shown->words[w]);
    }
    enum model_rule rule = rule_to_blame(settings, bank, cell);
    struct difference difference = {known ? rule : RULE_NONE, -1};
    if (wrong)
        find_difference(cell, shown, mask, false, &difference);
    if (soft && difference.bit < 0) {
        difference.rule = cell->soft_rule;
        find_difference(cell, shown, mask, true, &difference);
    }
    return difference;
}

/* Most reads show just what is known already. */
static bool is_confirmed(const struct cell *cell, const struct bits *shown,
                         const struct bits *mask) {
    uint64_t open = 0;
    EACH_WORD(w) {
        open |= mask->words[w] & ((cell->value.words[w] ^ shown->words[w]) | ~cell->known.words[w] |
                                  cell->soft.words[w]);
    }
    return !open;
}

__attribute__((noinline)) static struct difference learn(struct settings *settings, enum bank bank,
                                                         unsigned cell, const struct bits *shown,
                                                         const struct bits *mask) {
    struct cell *held = &settings->cells[bank][cell];
    struct difference difference = compare(settings, bank, held, shown, mask);
    uint64_t news = 0;
    EACH_WORD(w) {
        uint64_t learned = mask->words[w];
        if (bank == BANK_SAVED)
            learned &= settings->saves_unknown ? 0 : ~settings->maybe_saved[cell].words[w];
        news |= learned & ~relied_on(held, w, false);
        held->value.words[w] = (held->value.words[w] & ~learned) | (shown->words[w] & learned);
        held->known.words[w] |= learned;
        held->soft.words[w] &= ~learned;
    }
    difference.is_news = news;
    held->rule = RULE_NONE;
    settings->used[bank] = true;
    settings->version += bank == BANK_CURRENT && (news || difference.bit >= 0);
    return difference;
}

struct difference settings_witness(struct settings *settings, enum bank bank, unsigned cell,
                                   const struct bits *shown, const struct bits *mask) {
    struct cell *held = &settings->cells[bank][cell];
    if (!is_confirmed(held, shown, mask))
        return learn(settings, bank, cell, shown, mask);
    struct difference none = {rule_to_blame(settings, bank, held), -1};
    held->rule = RULE_NONE;
    return none;
}

struct difference settings_compare(struct settings *settings, enum bank bank, unsigned cell,
                                   const struct bits *shown, const struct bits *mask) {
    return compare(settings, bank, &settings->cells[bank][cell], shown, mask);
}

static void soften(struct cell *cell, unsigned word, uint64_t bits, enum model_rule rule) {
    cell->soft.words[word] |= bits;
    if (bits)
        cell->soft_rule = (uint8_t)rule;
}

static void soften_all(struct cell *cell, enum model_rule rule) {
    EACH_WORD(w) {
        soften(cell, w, cell->known.words[w], rule);
    }
}

/* The device may save a load at once or at the activation, so the saved bits are open till then. */
static void open_saved_bits(struct settings *settings, unsigned cell, const struct bits *mask) {
    EACH_WORD(w) {
        settings->maybe_saved[cell].words[w] |= mask->words[w];
        settings->cells[BANK_SAVED][cell].known.words[w] &= ~mask->words[w];
    }
}

void settings_write(struct settings *settings, enum bank bank, unsigned cell,
                    const struct bits *value, const struct bits *mask, enum write_kind kind,
                    enum model_rule rule) {
    struct cell *held = &settings->cells[bank][cell];
    settings->used[bank] = true;
    if (bank == BANK_TO_SAVE)
        open_saved_bits(settings, cell, mask);
    EACH_WORD(w) {
        uint64_t written = mask->words[w];
        if (kind == WRITE_REFUSED) {
            soften(held, w, written & (held->value.words[w] ^ value->words[w]), rule);
            continue;
        }
        held->value.words[w] = (held->value.words[w] & ~written) | (value->words[w] & written);
        held->known.words[w] |= written;
        held->soft.words[w] &= ~written;
        if (kind == WRITE_IF_WRITABLE)
            soften(held, w, written, rule);
        if (kind == WRITE_UNKNOWN)
            held->known.words[w] &= ~written;
    }
    if (kind == WRITE_SURE)
        held->rule = (uint8_t)rule;
}

void settings_lock(struct settings *settings) {
    EACH_CELL(settings, cell) {
        settings->cells[BANK_SHADOW][cell] = settings->cells[BANK_CURRENT][cell];
        /* The draft lets a device keep shadow values from before, with a warning. */
        if (settings->dropping_is_advisory)
            soften_all(&settings->cells[BANK_SHADOW][cell], RULE_UNACTIVATED_DROPPED);
    }
    settings->used[BANK_SHADOW] = true;
    settings->suspect[BANK_SHADOW] = settings->dropped ? RULE_UNACTIVATED_DROPPED : RULE_ACTIVATE;
    settings_forget(settings, BANK_TO_SAVE);
    clear_bits(settings, settings->activated);
}

/* The bits that would differ if the shadow values were taken anew from the current ones. */
static uint64_t loaded_bits(const struct settings *settings, unsigned cell, unsigned word) {
    const struct cell *current = &settings->cells[BANK_CURRENT][cell];
    const struct cell *shadow = &settings->cells[BANK_SHADOW][cell];
    return (current->value.words[word] ^ shadow->value.words[word]) |
           ~(relied_on(current, word, false) & relied_on(shadow, word, false));
}

void settings_relock(struct settings *settings) {
    EACH_CELL(settings, cell) {
        struct cell *shadow = &settings->cells[BANK_SHADOW][cell];
        struct cell *to_save = &settings->cells[BANK_TO_SAVE][cell];
        EACH_WORD(w) {
            soften(shadow, w, loaded_bits(settings, cell, w) & relied_on(shadow, w, false),
                   RULE_RELOCK_KEEPS_SHADOW);
            soften(to_save, w, to_save->known.words[w], RULE_RELOCK_KEEPS_SHADOW);
        }
    }
}

void settings_lock_or_relock(struct settings *settings) {
    EACH_CELL(settings, cell) {
        EACH_WORD(w) {
            settings->cells[BANK_SHADOW][cell].known.words[w] &= ~loaded_bits(settings, cell, w);
        }
    }
    settings_forget(settings, BANK_TO_SAVE);
}

static void save_cell(struct cell *saved, const struct cell *to_save) {
    EACH_WORD(w) {
        uint64_t written = to_save->known.words[w];
        if (!written)
            continue;
        saved->value.words[w] =
            (saved->value.words[w] & ~written) | (to_save->value.words[w] & written);
        saved->known.words[w] |= written;
        saved->soft.words[w] &= ~written;
        soften(saved, w, to_save->soft.words[w] & written, to_save->soft_rule);
        saved->rule = RULE_SAVE_TARGETS;
    }
}

static void settle_saved(struct settings *settings) {
    clear_bits(settings, settings->maybe_saved);
    settings->saves_unknown = false;
    settings_forget(settings, BANK_TO_SAVE);
}

static bool activate_cell(struct settings *settings, unsigned cell) {
    struct cell *current = &settings->cells[BANK_CURRENT][cell];
    const struct cell *shadow = &settings->cells[BANK_SHADOW][cell];
    uint64_t changed = 0;
    EACH_WORD(w) {
        settings->activated[cell].words[w] |= loaded_bits(settings, cell, w);
        changed |= (current->value.words[w] ^ shadow->value.words[w]) &
                   relied_on(current, w, false) & relied_on(shadow, w, false);
    }
    *current = *shadow;
    if (changed && !current->rule)
        current->rule = RULE_ACTIVATE;
    return changed;
}

bool settings_activate(struct settings *settings) {
    bool changed = false, saving = settings->used[BANK_TO_SAVE];
    EACH_CELL(settings, cell) {
        changed |= activate_cell(settings, cell);
        if (saving)
            save_cell(&settings->cells[BANK_SAVED][cell], &settings->cells[BANK_TO_SAVE][cell]);
    }
    settings->used[BANK_CURRENT] = true;
    settings->used[BANK_SAVED] |= saving;
    settle_saved(settings);
    settings->suspect[BANK_CURRENT] = settings->suspect[BANK_SHADOW];
    settings->version++;
    return changed;
}

/* The bits that would differ if the device went back to the values of a bank. */
static uint64_t departs_from(const struct settings *settings, enum bank bank, unsigned cell,
                             unsigned word) {
    const struct cell *other = &settings->cells[bank][cell];
    return (settings->cells[BANK_CURRENT][cell].value.words[word] ^ other->value.words[word]) |
           ~other->known.words[word];
}

void settings_may_expire(struct settings *settings) {
    EACH_CELL(settings, cell) {
        struct cell *current = &settings->cells[BANK_CURRENT][cell];
        bool saves = settings->can_save[setting_of(cell)] != NO;
        EACH_WORD(w) {
            uint64_t activated = settings->activated[cell].words[w] |
                                 departs_from(settings, BANK_DEFAULT, cell, w) |
                                 (saves ? departs_from(settings, BANK_SAVED, cell, w) : 0);
            soften(current, w, activated & current->known.words[w], RULE_SURVIVES_EXPIRY);
        }
    }
    settings->suspect[BANK_CURRENT] = RULE_UNACTIVATED_DROPPED;
    settings->version++;
}

void settings_unlock(struct settings *settings) {
    settings->dropped = false;
    EACH_CELL(settings, cell) {
        struct cell *current = &settings->cells[BANK_CURRENT][cell];
        const struct cell *shadow = &settings->cells[BANK_SHADOW][cell];
        EACH_WORD(w) {
            uint64_t unactivated = (current->value.words[w] ^ shadow->value.words[w]) &
                                   current->known.words[w] & shadow->known.words[w];
            settings->dropped |= unactivated != 0;
            if (unactivated)
                current->rule = RULE_UNACTIVATED_DROPPED;
        }
    }
    settings->suspect[BANK_CURRENT] = RULE_ACTIVATED_STAYS;
    settings_forget(settings, BANK_SHADOW);
    settings_forget(settings, BANK_TO_SAVE);
}

void settings_blame_unactivated(struct settings *settings, enum model_rule rule) {
    EACH_CELL(settings, cell) {
        if (settings->cells[BANK_CURRENT][cell].rule == RULE_UNACTIVATED_DROPPED)
            settings->cells[BANK_CURRENT][cell].rule = (uint8_t)rule;
    }
}

void settings_power_cycle(struct settings *settings) {
    EACH_CELL(settings, cell) {
        enum tristate can_save = settings->can_save[setting_of(cell)];
        struct cell *current = &settings->cells[BANK_CURRENT][cell];
        *current = settings->cells[can_save == YES ? BANK_SAVED : BANK_DEFAULT][cell];
        if (can_save == MAYBE)
            *current = (struct cell){0};
        current->rule = RULE_POWER_CYCLE;
    }
    settings->used[BANK_CURRENT] = true;
    settings->suspect[BANK_CURRENT] = settings->suspect[BANK_SAVED] = RULE_POWER_CYCLE;
    settings->dropped = false;
    settings->version++;
    settings_forget(settings, BANK_SHADOW);
    settle_saved(settings);
}
