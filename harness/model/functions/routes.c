/* Route tables. What a list has depends on the topology, so only its form is judged. */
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
    lock_witness_configuring(txn);
}

static enum tristate lacks_table(const struct transaction *txn, int phy) {
    if (phys_lack(txn->model, phy) != NO)
        return MAYBE;
    const struct phy *known = &txn->model->phys[phy];
    unsigned routing = FIELD_routing_attribute - FIELD_attached_device_type;
    return known->link_shown >> routing & 1 ? tri_of(known->link[routing] != TABLE_ROUTING) : MAYBE;
}

static enum tristate is_past_table(const struct transaction *txn, int index) {
    int indexes = txn->model->route_indexes;
    return index == ABSENT || indexes < 0 ? MAYBE : tri_of(index >= indexes);
}

static enum tristate lacks_index(const struct transaction *txn, int phy) {
    if (phys_lack(txn->model, phy) != NO)
        return MAYBE;
    return tri_or(lacks_table(txn, phy), is_past_table(txn, txn_asked(txn, FIELD_first_index)));
}

/* No rule says what the entries of a self-configuring expander are. */
static void entry_faults(struct transaction *txn) {
    int phy = txn_asked(txn, FIELD_phy);
    enum tristate untabled = lacks_table(txn, phy);
    if (phys_lack(txn->model, phy) == YES)
        return;
    if (txn->model->takes_routes != YES)
        txn->excused |= RESULT_ANY;
    if (untabled == NO)
        txn_fault(txn, (struct fault){is_past_table(txn, txn_asked(txn, FIELD_route_index)),
                                      RESULT_NO_SUCH_INDEX, RULE_ROUTE_INDEXES});
    else
        txn_fault(txn, (struct fault){untabled, RESULT_NO_SUCH_INDEX, RULE_TABLE_ONLY});
    if (untabled == MAYBE)
        txn->excused |= RESULT_OBJECTION;
}

void routes_entry_faults(struct transaction *txn) {
    phy_report_faults(txn);
    entry_faults(txn);
}

void routes_entry_reported(struct transaction *txn) {
    struct written_route *route = &txn->model->route;
    int index = txn_asked(txn, FIELD_route_index);
    phy_reported(txn);
    finding_expect(txn, FIELD_route_index, RULE_REPORT_ECHO, (uint64_t)index);
    /* A host writes routes of its own after a change. */
    if (route->known && route->epoch == txn->model->count.epoch && route->index == index &&
        route->phy == txn_asked(txn, FIELD_phy))
        route->known =
            finding_expect(txn, FIELD_route_disabled, RULE_ROUTE_READ_BACK, route->disabled) &&
            finding_expect(txn, FIELD_routed_address, RULE_ROUTE_READ_BACK, route->address);
}

void routes_configure_faults(struct transaction *txn) {
    phy_write_faults(txn, RULE_NONE);
    entry_faults(txn);
}

void routes_configured(struct transaction *txn) {
    int phy = txn_asked(txn, FIELD_phy);
    txn->model->route = (struct written_route){
        txn->model->takes_routes == YES && lacks_table(txn, phy) == NO,
        txn_asked(txn, FIELD_route_disabled),
        phy,
        txn_asked(txn, FIELD_route_index),
        dialect_read(txn->asked, txn->function->request[FIELD_routed_address], 0),
        txn->model->count.epoch};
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
