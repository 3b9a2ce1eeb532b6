/* REPORT GENERAL, CONFIGURE GENERAL, ZONED BROADCAST and REPORT BROADCAST. */
#include "harness/model/turn.h"

enum {
    FEWEST_GROUPS = 128,
    BROADCAST_ZONE_ACTIVATE = 8,
    BROADCAST_TYPES = 1 << 0 | 1 << 3 | 1 << 4 | 1 << 5 | 1 << BROADCAST_ZONE_ACTIVATE,
};

static void learn_flag(const struct turn *turn, enum field field, enum truth *known) {
    if (turn_told(turn, field) != ABSENT)
        *known = turn_told_flag(turn, field);
}

static void witness_ability(struct turn *turn, enum field field, enum truth *known) {
    if (*known != MAYBE)
        finding_expect(turn, field, RULE_ABILITIES, *known == YES);
    learn_flag(turn, field, known);
}

static void witness_abilities(struct turn *turn) {
    struct model *model = turn->model;
    witness_ability(turn, FIELD_zoning_supported, &model->zoning_supported);
    witness_ability(turn, FIELD_physical_presence_supported, &model->presence_supported);
    learn_flag(turn, FIELD_physical_presence_asserted, &model->presence);
    for (enum setting setting = 0; setting < SETTING_COUNT; setting++)
        witness_ability(turn, FIELD_saving_zoning_enabled_supported + setting,
                        &model->settings.can_save[setting]);

    int size = turn_told(turn, FIELD_number_of_zone_groups);
    int phys = turn_told(turn, FIELD_number_of_phys);
    if (model->settings.phys)
        finding_expect(turn, FIELD_number_of_phys, RULE_ABILITIES, model->settings.phys);
    /* The size of the table may also have come from its own report, which is judged by this one. */
    if (model->group_code != ABSENT)
        finding_expect(turn, FIELD_number_of_zone_groups, RULE_ABILITIES,
                       (uint64_t)model->group_code);
    model->group_code = size == ABSENT ? model->group_code : size;
    settings_resize(&model->settings, size == 0 || size == 1 ? FEWEST_GROUPS << size : 0,
                    phys == ABSENT ? 0 : (unsigned)phys);
    if (turn_told(turn, FIELD_route_indexes) != ABSENT)
        model->route_indexes = turn_told(turn, FIELD_route_indexes);
}

void general_learn_generation(struct turn *turn) {
    struct model *model = turn->model;
    /* Only SAS-2 states a RESPONSE LENGTH. */
    if (turn->told.bytes[SMP_AT_LENGTH] > 0)
        model->sas2 = YES;
    if (model->sas2 == YES)
        finding_expect(turn, FIELD_long_response, RULE_LONG_RESPONSE, 1);
    else
        learn_flag(turn, FIELD_long_response, &model->sas2);
}

static void witness_stp_limits(struct turn *turn) {
    struct model *model = turn->model;
    for (unsigned i = 0; i < STP_LIMITS; i++) {
        enum field field = FIELD_stp_bus_inactivity_limit + i;
        if (turn_told(turn, field) == ABSENT)
            return;
        if (model->stp_limits[i] >= 0 && model->stp_rule)
            finding_expect(turn, field, model->stp_rule, (uint64_t)model->stp_limits[i]);
        model->stp_limits[i] = turn_told(turn, field);
    }
    model->stp_rule = RULE_NONE;
}

void general_reported(struct turn *turn) {
    struct part whole = turn_whole(turn);
    witness_abilities(turn);
    if (turn->model->sas2 != YES)
        return;
    witness_stp_limits(turn);
    if (turn->model->zoning_supported != YES)
        return;
    lock_witness(turn);
    lock_witness_configuring(turn);
    enabled_witness(turn, &whole, BANK_CURRENT);
}

void general_configure_faults(struct turn *turn) {
    turn_fault(turn, (struct fault){access_denied(turn, GROUP_MANAGEMENT), RESULT_ZONE_VIOLATION,
                                    RULE_ACCESS_GENERAL});
    count_fault(turn);
}

void general_configured(struct turn *turn) {
    for (unsigned i = 0; i < STP_LIMITS; i++)
        if (turn_asked(turn, FIELD_update_stp_bus_inactivity_limit + i))
            turn->model->stp_limits[i] = turn_asked(turn, FIELD_stp_bus_inactivity_limit + i);
    turn->model->stp_rule = RULE_GENERAL_SETTINGS;
}

void general_refused(struct turn *turn) {
    if (!turn->model->stp_rule)
        turn->model->stp_rule = RULE_NO_EFFECT;
}

void general_broadcast_faults(struct turn *turn) {
    struct smp_descriptors list;
    const struct smp_layout *layout = &turn->function->function->request;
    int type = turn_asked(turn, FIELD_broadcast_type);
    bool plain = smp_read_list(layout, turn->asked, &list) && list.claimed > 0 &&
                 list.whole == list.claimed && (BROADCAST_TYPES >> type & 1) &&
                 turn->asked.length < smp_layout_fixed_bytes(layout) + list.claimed + 4;
    for (size_t i = 0; plain && i < list.whole; i++)
        plain = list.bytes[i] < turn->model->settings.groups;
    if (!plain || access_zoning(turn->model) != YES)
        turn->excused |= RESULT_ANY & ~RESULT_ACCEPTED;
    if (turn_asked(turn, FIELD_expected_change_count) != 0)
        turn->excused |= RESULT_CHANGE_COUNT | RESULT_OBJECTION;
    turn_fault(turn, (struct fault){access_denied(turn, GROUP_BROADCAST), RESULT_ZONE_VIOLATION,
                                    RULE_ACCESS_BROADCAST});
}

/* Whether an expander acts on the Broadcast (Zone Activate) that it sends is not said. */
void general_broadcast_sent(struct turn *turn) {
    if (turn_asked(turn, FIELD_broadcast_type) == BROADCAST_ZONE_ACTIVATE &&
        lock_is_held(turn) != NO)
        state_doubt(turn->model, DOUBT_SETTINGS);
}

void general_report_broadcast_faults(struct turn *turn) {
    int type = turn_asked(turn, FIELD_broadcast_type);
    if (type == ABSENT || !(BROADCAST_TYPES >> type & 1))
        turn->excused |= RESULT_OBJECTION;
}
