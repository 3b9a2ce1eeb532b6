/* What the three loads have in common, and the simplest of them: ENABLE DISABLE ZONING. */
#include "harness/model/transaction.h"

static const struct bits first_bit = {{1}};

void load_cell(struct transaction *txn, enum setting setting, unsigned cell,
               const struct bits *value, const struct bits *mask, enum write_kind kind,
               enum model_rule rule) {
    struct settings *settings = &txn->model->settings;
    int save = txn_asked(txn, FIELD_save);
    if (save != SAVE_SAVED)
        settings_write(settings, BANK_SHADOW, cell, value, mask, kind, rule);
    if (save != SAVE_SHADOW && settings->can_save[setting] != NO)
        settings_write(settings, BANK_TO_SAVE, cell, value, mask, kind, rule);
}

/* Adds the fault of a count above what the frame holds. False if the list cannot be read. */
bool load_read_list(struct transaction *txn, struct smp_descriptors *list,
                    enum model_rule incomplete) {
    const struct smp_layout *layout = &txn->function->function->request;
    if (!smp_read_list(layout, txn->asked, list)) {
        txn_fault(txn, (struct fault){MAYBE, RESULT_INCOMPLETE_LIST, incomplete});
        return false;
    }
    txn_fault(txn, (struct fault){tri_of(list->claimed > list->whole), RESULT_INCOMPLETE_LIST,
                                  incomplete});
    if (txn->asked.length - smp_layout_fixed_bytes(layout) > list->claimed * list->stride)
        txn->excused |= RESULT_FRAME_LENGTH;
    if (list->claimed == 0)
        txn->excused |= RESULT_OBJECTION;
    return true;
}

/* Whether a device that works through a list could have taken some descriptors of this one. */
bool load_list_was_at_fault(const struct transaction *txn) {
    bool at_fault = false;
    for (size_t i = 0; i < txn->fault_count; i++) {
        const struct fault *fault = &txn->faults[i];
        if (fault->present == YES && fault->results & (RESULT_FRAME_LENGTH | RESULT_LOCK_VIOLATION))
            return false;
        at_fault |=
            fault->present != NO && fault->results & (RESULT_INCOMPLETE_LIST | RESULT_NO_SUCH_PHY |
                                                      RESULT_GROUP_RANGE | RESULT_VACANT);
    }
    return at_fault || (txn->result & txn->excused);
}

void load_done(struct transaction *txn, enum model_rule rule, bool for_certain) {
    enum model_rule *suspects = txn->model->settings.suspect;
    int save = txn_asked(txn, FIELD_save);
    suspects[BANK_CURRENT] = RULE_LOAD_IS_SHADOW;
    suspects[BANK_SHADOW] = save == SAVE_SAVED ? RULE_SAVE_TARGETS : rule;
    suspects[BANK_SAVED] = RULE_SAVE_TARGETS;
    lock_loaded(txn, for_certain && save != SAVE_SAVED);
}

bool load_bank_is_judged(const struct transaction *txn, enum bank bank, enum setting setting) {
    const struct model *model = txn->model;
    if (model->zoning_supported == NO || model->lock.state == LOCK_OUTSIDE)
        return false;
    if (bank == BANK_SHADOW)
        return lock_is_held(txn) == YES;
    return bank != BANK_SAVED || model->settings.can_save[setting] == YES;
}

/* One wrong value makes all the others suspect, unless the rule was only advice. */
void load_resynchronise(struct model *model, enum model_rule broken) {
    if (model->dialect->levels[broken] != LEVEL_WARN)
        state_doubt(model, DOUBT_SETTINGS);
}

void enabled_faults(struct transaction *txn) {
    int value = txn_asked(txn, FIELD_enable_disable_zoning);
    lock_holder_fault(txn);
    txn_fault(txn, (struct fault){value == ABSENT ? MAYBE : tri_of(value == ENABLE_UNKNOWN),
                                  RESULT_UNKNOWN_VALUE, RULE_ENABLE_UNKNOWN});
    count_fault(txn);
    result_save_fault(txn, SETTING_ENABLED);
}

void enabled_loaded(struct transaction *txn) {
    struct settings *settings = &txn->model->settings;
    int value = txn_asked(txn, FIELD_enable_disable_zoning);
    struct bits enabled = {{value == ENABLE_ZONING}};
    if (value != ENABLE_NO_CHANGE)
        load_cell(txn, SETTING_ENABLED, CELL_ENABLED, &enabled, &first_bit, WRITE_SURE,
                  RULE_ENABLE_VALUES);
    else if (txn_asked(txn, FIELD_save) != SAVE_SHADOW) /* it may save the value that stays */
        settings_write(settings, BANK_TO_SAVE, CELL_ENABLED, &enabled, &first_bit, WRITE_UNKNOWN,
                       RULE_NONE);
    load_done(txn, value == DISABLE_ZONING ? RULE_KEEPS_CONFIGURATION : RULE_ENABLE_VALUES,
              value != ENABLE_NO_CHANGE);
}

/* An older device leaves a later field zero, so that counts only once it has been seen set. */
static int read_if_device_has(struct model *model, const struct section *section,
                              enum field field) {
    int shown = section_read(section, field);
    if (shown == ABSENT || section->fields[field]->since <= SMP_SAS_2)
        return shown;
    model->has_set[field] |= shown != 0;
    return model->has_set[field] ? shown : ABSENT;
}

void enabled_witness(struct transaction *txn, const struct section *section, enum bank bank) {
    enum field field = FIELD_zoning_enabled + bank * ZONE_FIELD_COUNT;
    int shown = read_if_device_has(txn->model, section, field);
    if (shown == ABSENT || !load_bank_is_judged(txn, bank, SETTING_ENABLED))
        return;
    struct settings *settings = &txn->model->settings;
    bool is_surest = txn->role == (bank == BANK_CURRENT ? ROLE_REPORT_GENERAL : ROLE_DISCOVER);
    bool *doubted = &txn->model->doubts_enabled[txn->role];
    bool is_believed = is_surest || !*doubted;
    /* Reports that disagree with each other break this rule, whatever came before. */
    bool shown_before = !settings->cells[bank][CELL_ENABLED].rule && !settings->suspect[bank];
    struct difference difference = (is_believed ? settings_witness : settings_compare)(
        settings, bank, CELL_ENABLED, &(struct bits){{shown}}, &first_bit);
    if (shown_before && difference.bit >= 0 && !difference.rule)
        difference.rule = RULE_ENABLE_VALUES;
    if (!txn_breaks(txn, difference.rule, difference.bit < 0))
        return;
    *doubted |= !is_surest;
    finding_consider_bank(txn, bank, is_surest ? RULE_NONE : RULE_ENABLE_VALUES);
    finding_expect_in(txn, section, field, difference.rule, DUE_EQUAL, !shown);
    if (!is_surest)
        settings_forget_cell(settings, bank, CELL_ENABLED);
    load_resynchronise(txn->model, difference.rule);
}
