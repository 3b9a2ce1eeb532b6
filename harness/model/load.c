/* What the three loads have in common, and the simplest of them: ENABLE DISABLE ZONING. */
#include "harness/model/turn.h"

enum save {
    SAVE_SHADOW,
    SAVE_SAVED,
    SAVE_IF_SUPPORTED,
    SAVE_BOTH,
};

enum {
    ENABLE_NO_CHANGE,
    ENABLE_ON,
    ENABLE_OFF,
    ENABLE_UNKNOWN,
};

static const struct bits first_bit = {{1}};

void load_save_fault(struct turn *turn, enum setting setting) {
    int save = turn_asked(turn, FIELD_save);
    enum truth demanded =
        save == ABSENT ? MAYBE : truth_of(save == SAVE_SAVED || save == SAVE_BOTH);
    enum truth unable = truth_not(turn->model->settings.can_save[setting]);
    turn_fault(
        turn, (struct fault){truth_and(demanded, unable), RESULT_NO_SAVING, RULE_SAVE_UNSUPPORTED});
}

void load_cell(struct turn *turn, enum setting setting, unsigned cell, const struct bits *value,
               const struct bits *mask, enum write_kind kind, enum model_rule rule) {
    struct settings *settings = &turn->model->settings;
    int save = turn_asked(turn, FIELD_save);
    if (save != SAVE_SAVED)
        settings_write(settings, BANK_SHADOW, cell, value, mask, kind, rule);
    if (save != SAVE_SHADOW && settings->can_save[setting] != NO)
        settings_write(settings, BANK_TO_SAVE, cell, value, mask, kind, rule);
}

/* Adds the fault of a count above what the frame holds. False if the list cannot be read. */
bool load_read_list(struct turn *turn, struct smp_descriptors *list, enum model_rule incomplete) {
    const struct smp_layout *layout = &turn->function->function->request;
    if (!smp_read_list(layout, turn->asked, list)) {
        turn_fault(turn, (struct fault){MAYBE, RESULT_INCOMPLETE_LIST, incomplete});
        return false;
    }
    turn_fault(turn, (struct fault){truth_of(list->claimed > list->whole), RESULT_INCOMPLETE_LIST,
                                    incomplete});
    if (turn->asked.length - smp_layout_fixed_bytes(layout) > list->claimed * list->stride)
        turn->excused |= RESULT_FRAME_LENGTH;
    if (list->claimed == 0)
        turn->excused |= RESULT_OBJECTION;
    return true;
}

/* Whether a device that works through a list could have taken some descriptors of this one. */
bool load_list_was_at_fault(const struct turn *turn) {
    bool at_fault = false;
    for (size_t i = 0; i < turn->fault_count; i++) {
        const struct fault *fault = &turn->faults[i];
        if (fault->present == YES && fault->results & (RESULT_FRAME_LENGTH | RESULT_LOCK_VIOLATION))
            return false;
        at_fault |=
            fault->present != NO && fault->results & (RESULT_INCOMPLETE_LIST | RESULT_NO_SUCH_PHY |
                                                      RESULT_GROUP_RANGE | RESULT_VACANT);
    }
    return at_fault || (turn->result & turn->excused);
}

void load_done(struct turn *turn, enum model_rule rule, bool for_certain) {
    enum model_rule *suspects = turn->model->settings.suspect;
    int save = turn_asked(turn, FIELD_save);
    suspects[BANK_CURRENT] = RULE_LOAD_IS_SHADOW;
    suspects[BANK_SHADOW] = save == SAVE_SAVED ? RULE_SAVE_TARGETS : rule;
    suspects[BANK_SAVED] = RULE_SAVE_TARGETS;
    lock_loaded(turn, for_certain && save != SAVE_SAVED);
}

bool load_bank_is_judged(const struct turn *turn, enum bank bank, enum setting setting) {
    const struct model *model = turn->model;
    if (model->zoning_supported == NO || model->lock.state == LOCK_OUTSIDE)
        return false;
    if (bank == BANK_SHADOW)
        return lock_is_held(turn) == YES;
    return bank != BANK_SAVED || model->settings.can_save[setting] == YES;
}

/* One wrong value makes all the others suspect, unless the rule was only advice. */
void load_resynchronise(struct model *model, enum model_rule broken) {
    if (!rule_is_advisory(broken))
        state_doubt(model, DOUBT_SETTINGS);
}

void enabled_faults(struct turn *turn) {
    int value = turn_asked(turn, FIELD_enable_disable_zoning);
    lock_holder_fault(turn);
    turn_fault(turn, (struct fault){value == ABSENT ? MAYBE : truth_of(value == ENABLE_UNKNOWN),
                                    RESULT_UNKNOWN_VALUE, RULE_ENABLE_UNKNOWN});
    count_fault(turn);
    load_save_fault(turn, SETTING_ENABLED);
}

void enabled_loaded(struct turn *turn) {
    struct settings *settings = &turn->model->settings;
    int value = turn_asked(turn, FIELD_enable_disable_zoning);
    struct bits enabled = {{value == ENABLE_ON}};
    if (value != ENABLE_NO_CHANGE)
        load_cell(turn, SETTING_ENABLED, CELL_ENABLED, &enabled, &first_bit, WRITE_SURE,
                  RULE_ENABLE_VALUES);
    else if (turn_asked(turn, FIELD_save) != SAVE_SHADOW) /* it may save the value that stays */
        settings_write(settings, BANK_TO_SAVE, CELL_ENABLED, &enabled, &first_bit, WRITE_UNKNOWN,
                       RULE_NONE);
    load_done(turn, value == ENABLE_OFF ? RULE_KEEPS_CONFIGURATION : RULE_ENABLE_VALUES,
              value != ENABLE_NO_CHANGE);
}

void enabled_witness(struct turn *turn, const struct part *part, enum bank bank) {
    enum field field = FIELD_zoning_enabled + bank * ZONE_FIELD_COUNT;
    int shown = part_read(part, field);
    if (shown == ABSENT || !load_bank_is_judged(turn, bank, SETTING_ENABLED))
        return;
    struct settings *settings = &turn->model->settings;
    bool is_surest = turn->role == (bank == BANK_CURRENT ? ROLE_REPORT_GENERAL : ROLE_DISCOVER);
    bool *doubted = &turn->model->doubts_enabled[turn->role];
    bool is_believed = is_surest || !*doubted;
    /* Reports that disagree with each other break this rule, whatever came before. */
    bool shown_before = !settings->cells[bank][CELL_ENABLED].rule && !settings->suspect[bank];
    struct difference difference = (is_believed ? settings_witness : settings_compare)(
        settings, bank, CELL_ENABLED, &(struct bits){{shown}}, &first_bit);
    if (shown_before && difference.bit >= 0 && !difference.rule)
        difference.rule = RULE_ENABLE_VALUES;
    if (!turn_breaks(turn, difference.rule, difference.bit < 0))
        return;
    *doubted |= !is_surest;
    finding_consider_bank(turn, bank, is_surest ? RULE_NONE : RULE_ENABLE_VALUES);
    finding_expect_in(turn, part, field, difference.rule, DUE_EQUAL, !shown);
    if (!is_surest)
        settings_forget_cell(settings, bank, CELL_ENABLED);
    load_resynchronise(turn->model, difference.rule);
}
