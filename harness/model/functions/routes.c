/* The route table reports. What they list depends on the topology, so only their form is judged. */
#include "harness/model/transaction.h"

enum {
    MOST_ENTRIES_IN_A_FRAME = 84,
};

void routes_list_faults(struct transaction *txn) {
    /* No rule says how an empty table is reported. */
    txn->excused |= RESULT_NO_SUCH_INDEX;
    if (txn_asked(txn, FIELD_first_index) != 0 || txn_asked(txn, FIELD_first_phy) != 0 ||
        txn_asked(txn, FIELD_most_descriptors) == 0)
        txn->excused |= RESULT_OBJECTION | RESULT_NO_SUCH_PHY;
}

void routes_list_reported(struct transaction *txn) {
    struct section whole = txn_whole(txn);
    enabled_witness(txn, &whole, BANK_CURRENT);
}

static enum tristate lacks_index(const struct transaction *txn, int phy) {
    const struct model *model = txn->model;
    int first = txn_asked(txn, FIELD_first_index);
    if (first == ABSENT || phys_lack(model, phy) != NO)
        return MAYBE;
    const struct phy *known = &model->phys[phy];
    unsigned routing = FIELD_routing_attribute - FIELD_attached_device_type;
    enum tristate untabled = MAYBE;
    if (known->link_shown >> routing & 1)
        untabled = tri_of(known->link[routing] != TABLE_ROUTING);
    return tri_or(untabled,
                  model->route_indexes < 0 ? MAYBE : tri_of(first >= model->route_indexes));
}

void routes_zone_faults(struct transaction *txn) {
    txn->accept_rule = RULE_ROUTE_SUPPORTED;
    int phy = txn_asked(txn, FIELD_phy);
    enum tristate lacking = phys_lack(txn->model, phy);
    if (lacking == NO && txn->model->phys[phy].present != YES)
        txn->excused |= RESULT_VACANT;
    int most = txn_asked(txn, FIELD_most_descriptors);
    if (most == 0 || most > MOST_ENTRIES_IN_A_FRAME)
        txn->excused |= RESULT_OBJECTION;
    txn_fault(txn, (struct fault){lacking, RESULT_NO_SUCH_PHY, RULE_ROUTE_PHY});
    txn_fault(txn, (struct fault){lacks_index(txn, phy), RESULT_NO_SUCH_INDEX, RULE_ROUTE_INDEX});
}

void routes_zone_reported(struct transaction *txn) {
    struct section whole = txn_whole(txn);
    int first = txn_asked(txn, FIELD_first_index), most = txn_asked(txn, FIELD_most_descriptors);
    int left = txn->model->route_indexes - first;
    finding_expect(txn, FIELD_phy, RULE_ROUTE_ECHO, (uint64_t)txn_asked(txn, FIELD_phy));
    finding_expect(txn, FIELD_first_index, RULE_ROUTE_ECHO, (uint64_t)first);
    finding_expect_in(txn, &whole, FIELD_descriptor_count, RULE_ROUTE_COUNT, DUE_AT_MOST,
                      (uint64_t)(left > 0 && left < most ? left : most));
    if (most > 0)
        finding_expect_in(txn, &whole, FIELD_descriptor_count, RULE_ROUTE_COUNT, DUE_UNEQUAL, 0);
}
