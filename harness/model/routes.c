/* The route table reports. What they list depends on the topology, so only their form is judged. */
#include "harness/model/turn.h"

enum {
    TABLE_ROUTING = 2,
    MOST_ENTRIES_IN_A_FRAME = 84,
};

void routes_list_faults(struct turn *turn) {
    /* No rule says how an empty table is reported. */
    turn->excused |= RESULT_NO_SUCH_INDEX;
    if (turn_asked(turn, FIELD_first_index) != 0 || turn_asked(turn, FIELD_first_phy) != 0 ||
        turn_asked(turn, FIELD_most_descriptors) == 0)
        turn->excused |= RESULT_OBJECTION | RESULT_NO_SUCH_PHY;
}

void routes_list_reported(struct turn *turn) {
    struct part whole = turn_whole(turn);
    enabled_witness(turn, &whole, BANK_CURRENT);
}

static enum truth lacks_index(const struct turn *turn, int phy) {
    const struct model *model = turn->model;
    int first = turn_asked(turn, FIELD_first_index);
    if (first == ABSENT || phys_lack(model, phy) != NO)
        return MAYBE;
    const struct phy *known = &model->phys[phy];
    unsigned routing = FIELD_routing_attribute - FIELD_attached_device_type;
    enum truth untabled = MAYBE;
    if (known->link_shown >> routing & 1)
        untabled = truth_of(known->link[routing] != TABLE_ROUTING);
    return truth_or(untabled,
                    model->route_indexes < 0 ? MAYBE : truth_of(first >= model->route_indexes));
}

void routes_zone_faults(struct turn *turn) {
    turn->accept_rule = RULE_ROUTE_SUPPORTED;
    int phy = turn_asked(turn, FIELD_phy);
    enum truth lacking = phys_lack(turn->model, phy);
    if (lacking == NO && turn->model->phys[phy].present != YES)
        turn->excused |= RESULT_VACANT;
    int most = turn_asked(turn, FIELD_most_descriptors);
    if (most == 0 || most > MOST_ENTRIES_IN_A_FRAME)
        turn->excused |= RESULT_OBJECTION;
    turn_fault(turn, (struct fault){lacking, RESULT_NO_SUCH_PHY, RULE_ROUTE_PHY});
    turn_fault(turn,
               (struct fault){lacks_index(turn, phy), RESULT_NO_SUCH_INDEX, RULE_ROUTE_INDEX});
}

void routes_zone_reported(struct turn *turn) {
    struct part whole = turn_whole(turn);
    int first = turn_asked(turn, FIELD_first_index),
        most = turn_asked(turn, FIELD_most_descriptors);
    int left = turn->model->route_indexes - first;
    finding_expect(turn, FIELD_phy, RULE_ROUTE_ECHO, (uint64_t)turn_asked(turn, FIELD_phy));
    finding_expect(turn, FIELD_first_index, RULE_ROUTE_ECHO, (uint64_t)first);
    finding_expect_in(turn, &whole, FIELD_descriptor_count, RULE_ROUTE_COUNT, DUE_AT_MOST,
                      (uint64_t)(left > 0 && left < most ? left : most));
    if (most > 0)
        finding_expect_in(turn, &whole, FIELD_descriptor_count, RULE_ROUTE_COUNT, DUE_UNEQUAL, 0);
}
