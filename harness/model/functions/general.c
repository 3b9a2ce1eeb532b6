/* REPORT GENERAL, CONFIGURE GENERAL, ZONED BROADCAST and REPORT BROADCAST. */
#include "harness/model/transaction.h"

enum {
    BROADCAST_ZONE_ACTIVATE = 8,
    BROADCAST_TYPES = 1 << 0 | 1 << 3 | 1 << 4 | 1 << 5 | 1 << BROADCAST_ZONE_ACTIVATE,
};

static void learn_flag(const struct transaction *txn, enum field field, enum tristate *known) {
    if (txn_told(txn, field) != ABSENT)
        *known = txn_told_flag(txn, field);
}

static void witness_ability(struct transaction *txn, enum field field, enum tristate *known) {
    if (*known != MAYBE)
        finding_expect(txn, field, RULE_ABILITIES, *known == YES);
    learn_flag(txn, field, known);
}

static void witness_abilities(struct transaction *txn) {
    struct model *model = txn->model;
    witness_ability(txn, FIELD_zoning_supported, &model->zoning_supported);
    witness_ability(txn, FIELD_physical_presence_supported, &model->presence_supported);
    learn_flag(txn, FIELD_physical_presence_asserted, &model->presence);
    model->has_shown_presence |= model->presence == YES;
    if (model->presence_is_asked && model->presence == NO)
        model->presence = MAYBE; /* the control may have failed, or only the report */
    learn_flag(txn, FIELD_externally_configurable_route_table, &model->takes_routes);
    for (enum setting setting = 0; setting < SETTING_COUNT; setting++)
        witness_ability(txn, FIELD_saving_zoning_enabled_supported + setting,
                        &model->settings.can_save[setting]);

    int size = txn_told(txn, FIELD_number_of_zone_groups);
    int phys = txn_told(txn, FIELD_number_of_phys);
    if (model->settings.phys)
        finding_expect(txn, FIELD_number_of_phys, RULE_ABILITIES, model->settings.phys);
    /* The size of the table may also have come from its own report, which is judged by this one. */
    if (model->group_code != ABSENT)
        finding_expect(txn, FIELD_number_of_zone_groups, RULE_ABILITIES,
                       (uint64_t)model->group_code);
    model->group_code = size == ABSENT ? model->group_code : size;
    settings_resize(&model->settings, size == 0 || size == 1 ? FEWEST_GROUPS << size : 0,
                    phys == ABSENT ? 0 : (unsigned)phys);
    if (txn_told(txn, FIELD_route_indexes) != ABSENT)
        model->route_indexes = txn_told(txn, FIELD_route_indexes);
}

void general_learn_generation(struct transaction *txn) {
    struct model *model = txn->model;
    /* Only SAS-2 states a RESPONSE LENGTH. */
    if (txn->told.bytes[SMP_AT_LENGTH] > 0)
        model->sas2 = YES;
    if (model->sas2 == YES)
        finding_expect(txn, FIELD_long_response, RULE_LONG_RESPONSE, 1);
    else
        learn_flag(txn, FIELD_long_response, &model->sas2);
}

static void witness_settings(struct transaction *txn) {
    struct model *model = txn->model;
    for (unsigned i = 0; i < SMP_MAX_SETTINGS; i++) {
        enum field field = FIELD_FIRST_SETTING + i;
        if (txn_told(txn, field) == ABSENT)
            continue;
        enum model_rule rule =
            txn->function->response[field]->one_source ? RULE_LATER_SETTINGS : model->general_rule;
        if (model->general_settings[i] >= 0 && model->general_rule &&
            txn_told(txn, field) != model->former_settings[i])
            finding_expect(txn, field, rule, (uint64_t)model->general_settings[i]);
        model->general_settings[i] = model->former_settings[i] = txn_told(txn, field);
    }
    if (txn_told(txn, FIELD_FIRST_SETTING) != ABSENT)
        model->general_rule = RULE_NONE;
}

void general_reported(struct transaction *txn) {
    struct section whole = txn_whole(txn);
    witness_abilities(txn);
    if (txn->model->sas2 != YES)
        return;
    witness_settings(txn);
    if (txn->model->zoning_supported != YES)
        return;
    lock_witness(txn);
    lock_witness_configuring(txn);
    enabled_witness(txn, &whole, BANK_CURRENT);
}

void general_configure_faults(struct transaction *txn) {
    txn_fault(txn, (struct fault){access_denied(txn, GROUP_MANAGEMENT), RESULT_ZONE_VIOLATION,
                                  RULE_ACCESS_GENERAL});
    count_fault(txn);
    for (unsigned i = 0; i < SMP_MAX_SETTINGS; i++)
        if (txn_asked(txn, FIELD_FIRST_UPDATE_FLAG + i) == 1)
            txn->excused |= RESULT_OBJECTION; /* no setting need be programmable */
}

/* The least and the greatest value may stand for the vendor's own. */
void general_configured(struct transaction *txn) {
    for (unsigned i = 0; i < SMP_MAX_SETTINGS; i++) {
        if (txn_asked(txn, FIELD_FIRST_UPDATE_FLAG + i) != 1)
            continue;
        int64_t *setting = &txn->model->general_settings[i];
        int value = txn_asked(txn, FIELD_FIRST_SETTING + i);
        int greatest = (1 << txn->function->request[FIELD_FIRST_SETTING + i]->bits) - 1;
        bool is_plain = value > 0 && value < greatest;
        *setting =
            is_plain && *setting == txn->model->former_settings[i] && *setting >= 0 ? value : -1;
    }
    txn->model->general_rule = RULE_GENERAL_SETTINGS;
}

void general_refused(struct transaction *txn) {
    if (!txn->model->general_rule)
        txn->model->general_rule = RULE_NO_EFFECT;
}

void general_broadcast_faults(struct transaction *txn) {
    struct smp_descriptors list;
    const struct smp_layout *layout = &txn->function->function->request;
    int type = txn_asked(txn, FIELD_broadcast_type);
    bool plain = smp_read_list(layout, txn->asked, &list) && list.claimed > 0 &&
                 list.whole == list.claimed && (BROADCAST_TYPES >> type & 1) &&
                 txn->asked.length < smp_layout_fixed_bytes(layout) + list.claimed + 4;
    for (size_t i = 0; plain && i < list.whole; i++)
        plain = list.bytes[i] < txn->model->settings.groups;
    if (!plain || access_zoning(txn->model) != YES)
        txn->excused |= RESULT_REFUSAL;
    if (txn_asked(txn, FIELD_expected_change_count) != 0)
        txn->excused |= RESULT_CHANGE_COUNT | RESULT_OBJECTION;
    txn_fault(txn, (struct fault){access_denied(txn, GROUP_BROADCAST), RESULT_ZONE_VIOLATION,
                                  RULE_ACCESS_BROADCAST});
}

/* Whether an expander acts on the Broadcast (Zone Activate) that it sends is not said. */
void general_broadcast_sent(struct transaction *txn) {
    if (txn_asked(txn, FIELD_broadcast_type) == BROADCAST_ZONE_ACTIVATE && lock_is_held(txn) != NO)
        state_doubt(txn->model, DOUBT_SETTINGS);
}

void general_report_broadcast_faults(struct transaction *txn) {
    int type = txn_asked(txn, FIELD_broadcast_type);
    if (type == ABSENT || !(BROADCAST_TYPES >> type & 1))
        txn->excused |= RESULT_OBJECTION;
}
