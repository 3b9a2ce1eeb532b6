/* What the writes to one phy share, PHY CONTROL and PHY TEST FUNCTION. */
#include <string.h>

#include "harness/model/transaction.h"

enum {
    SETTLING_US = 10000000,
    FIRST_SETTING_BYTE = 11,
};

static const enum field programmed_fields[PROGRAMMED_VALUES] = {
    FIELD_programmed_minimum_rate, FIELD_programmed_maximum_rate, FIELD_pathway_timeout};

/* With access to the phy but not to group 2, or the other way round, no rule is sure. */
void phy_write_faults(struct transaction *txn, enum model_rule access_rule) {
    int phy = txn_asked(txn, FIELD_phy);
    enum tristate lacking = phys_lack(txn->model, phy);
    enum tristate denied = access_denied(txn, GROUP_MANAGEMENT);
    enum tristate unreached =
        lacking == NO ? tri_not(access_to_phy(txn->model, txn->request->initiator, (unsigned)phy))
                      : MAYBE;
    txn_fault(txn, (struct fault){lacking, RESULT_NO_SUCH_PHY, RULE_PHY_RANGE});
    txn_fault(txn, (struct fault){phy_is_vacant(txn), RESULT_VACANT, RULE_VACANT_ELSEWHERE,
                                  .absent_rule = access_rule});
    txn_fault(txn, (struct fault){tri_and(denied, unreached == YES && access_rule ? YES : MAYBE),
                                  RESULT_ZONE_VIOLATION | RESULT_VACANT, access_rule});
    if (!access_rule && access_zoning(txn->model) != NO)
        txn->excused |= RESULT_ZONE_VIOLATION | RESULT_VACANT;
    count_fault(txn);
}

static bool asks_for_a_setting(const struct transaction *txn) {
    uint8_t set = 0;
    for (size_t i = FIRST_SETTING_BYTE; i < txn->asked.length; i++)
        set |= txn->asked.bytes[i];
    return set;
}

void phy_control_faults(struct transaction *txn) {
    int phy = txn_asked(txn, FIELD_phy), operation = txn_asked(txn, FIELD_phy_operation);
    phy_write_faults(txn, RULE_ACCESS_PHY_CONTROL);
    if (operation == ABSENT)
        return;
    bool unknown = operation == PHY_OPERATION_UNASSIGNED || operation > PHY_SET_DEVICE_NAME;
    if (!unknown && operation > PHY_CLEAR_ERROR_LOG)
        txn->excused |= RESULT_REFUSAL;
    if (operation > PHY_NO_OPERATION && operation <= PHY_DISABLE)
        txn->excused |= RESULT_FAILED; /* the phy may carry this very connection */
    if (asks_for_a_setting(txn))
        txn->excused |= RESULT_OBJECTION;
    if (txn->model->phys[phy].testing == YES)
        txn->excused |= RESULT_TESTING | RESULT_FAILED;
    txn_fault(txn,
              (struct fault){tri_of(unknown), RESULT_UNKNOWN_OPERATION, RULE_UNKNOWN_OPERATION});
}

/* A reset may give a phy whose group is not persistent another one. */
static void unsettle(struct transaction *txn, unsigned phy) {
    struct model *model = txn->model;
    model->phys[phy].settled_us = txn->outcome->time.least_us + SETTLING_US;
    settings_forget_cell(&model->settings, BANK_CURRENT, CELL_FIRST_PHY + phy);
    settings_forget_cell(&model->settings, BANK_SHADOW, CELL_FIRST_PHY + phy);
}

/* Only the hardware's two limits are sure to be supported. */
static void program_rates(const struct transaction *txn, struct phy *phy) {
    int least = txn_asked(txn, FIELD_programmed_minimum_rate);
    int most = txn_asked(txn, FIELD_programmed_maximum_rate);
    bool is_supported = least > 0 && least <= most;
    for (size_t i = 0; i < 2; i++)
        is_supported &=
            phy->programmed[i].known && phy->programmed[i].value != 0 &&
            ((uint64_t)(i ? most : least) == phy_link(phy, FIELD_hardware_minimum_rate) ||
             (uint64_t)(i ? most : least) == phy_link(phy, FIELD_hardware_maximum_rate));
    for (size_t i = 0; i < 2; i++) {
        struct programmed *rate = &phy->programmed[i];
        if (is_supported)
            *rate = (struct programmed){true, (uint8_t)(i ? most : least), RULE_RATE_PROGRAMMED};
        else if (least || most)
            rate->known = false;
        else if (!rate->rule)
            rate->rule = RULE_RATE_KEPT;
    }
}

void phy_controlled(struct transaction *txn) {
    struct model *model = txn->model;
    int id = txn_asked(txn, FIELD_phy), operation = txn_asked(txn, FIELD_phy_operation);
    model->count.epoch++;
    if (phys_lack(model, id) != NO)
        return;
    struct phy *phy = &model->phys[id];
    program_rates(txn, phy);
    phy->programmed[2].rule = RULE_PATHWAY_TIMEOUT;
    phy->programmed[2].known &= txn_asked(txn, FIELD_update_pathway_timeout) == 0;
    if (operation == PHY_HARD_RESET) {
        memset(phy->programmed, 0, sizeof phy->programmed);
        model->events.count = 0;
    }
    if (operation == PHY_NO_OPERATION || operation == PHY_CLEAR_ERROR_LOG)
        return;
    phy->testing = tri_either(phy->testing, NO);
    unsettle(txn, (unsigned)id);
}

void phy_witness_programmed(struct transaction *txn, const struct section *section, unsigned phy) {
    for (size_t i = 0; i < PROGRAMMED_VALUES; i++) {
        struct programmed *due = &txn->model->phys[phy].programmed[i];
        int shown = section_read(section, programmed_fields[i]);
        if (shown == ABSENT)
            continue;
        if (due->known && due->rule)
            finding_expect_in(txn, section, programmed_fields[i], due->rule, DUE_EQUAL, due->value);
        *due = (struct programmed){true, (uint8_t)shown, RULE_NONE};
    }
}

/* A device may lack any pattern or rate, and nothing says how a needless stop is answered. */
void phy_test_faults(struct transaction *txn) {
    int phy = txn_asked(txn, FIELD_phy), function = txn_asked(txn, FIELD_test_function);
    phy_write_faults(txn, RULE_ACCESS_PHY_WRITES);
    if (function == ABSENT)
        return;
    enum tristate testing = phys_lack(txn->model, phy) == YES ? NO : txn->model->phys[phy].testing;
    bool is_unknown = function > TEST_SEND_PATTERN && function < TEST_FIRST_VENDORS;
    if (function >= TEST_FIRST_VENDORS)
        txn->excused |= RESULT_REFUSAL;
    if (!is_unknown && testing != YES && phys_lack(txn->model, phy) != YES)
        txn->excused |= RESULT_OBJECTION | RESULT_UNKNOWN_TEST;
    txn_fault(txn, (struct fault){tri_of(is_unknown), RESULT_UNKNOWN_TEST, RULE_UNKNOWN_TEST});
    txn_fault(txn, (struct fault){function == TEST_SEND_PATTERN ? testing
                                  : is_unknown                  ? tri_and(testing, MAYBE)
                                                                : NO,
                                  RESULT_TESTING, RULE_SECOND_START});
}

void phy_tested(struct transaction *txn) {
    int phy = txn_asked(txn, FIELD_phy), function = txn_asked(txn, FIELD_test_function);
    txn->model->count.epoch++;
    if (phys_lack(txn->model, phy) != NO)
        return;
    txn->model->phys[phy].testing = function > TEST_SEND_PATTERN ? MAYBE : tri_of(function);
    unsettle(txn, (unsigned)phy);
}
