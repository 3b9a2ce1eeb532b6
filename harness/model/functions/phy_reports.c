/* What the reports about one phy share, and REPORT PHY SATA. */
#include "harness/model/transaction.h"

enum tristate phy_is_vacant(const struct transaction *txn) {
    int phy = txn_asked(txn, FIELD_phy);
    enum tristate lacking = phys_lack(txn->model, phy);
    return lacking == NO ? tri_not(txn->model->phys[phy].present) : tri_not(lacking);
}

void phy_report_faults(struct transaction *txn) {
    int phy = txn_asked(txn, FIELD_phy);
    enum tristate lacking = phys_lack(txn->model, phy), vacant = phy_is_vacant(txn);
    enum model_rule rule = txn->role == ROLE_REPORT_ERROR_LOG ? RULE_VACANT : RULE_VACANT_ELSEWHERE;
    if (lacking == NO && vacant != YES) {
        vacant = tri_or(vacant, access_hides_phy(txn, (unsigned)phy));
        rule = RULE_ACCESS_PHY_REPORTS;
    }
    txn_fault(txn, (struct fault){lacking, RESULT_NO_SUCH_PHY, RULE_PHY_RANGE});
    txn_fault(txn, (struct fault){vacant, RESULT_VACANT, rule, .absent_rule = RULE_ACCEPTED});
}

void phy_reported(struct transaction *txn) {
    finding_expect(txn, FIELD_phy, RULE_REPORT_ECHO, (uint64_t)txn_asked(txn, FIELD_phy));
}

/* A refusal has no change count, so it cannot show that the SATA device is still there. */
void phy_sata_faults(struct transaction *txn) {
    phy_report_faults(txn);
    if (phys_lack(txn->model, txn_asked(txn, FIELD_phy)) != YES)
        txn->excused |= RESULT_NOT_SATA | RESULT_OBJECTION;
}

void phy_sata_reported(struct transaction *txn) {
    int id = txn_asked(txn, FIELD_phy);
    phy_reported(txn);
    if (phys_lack(txn->model, id) != NO || txn->told.bytes[SMP_AT_LENGTH] == 0)
        return;
    const struct phy *phy = &txn->model->phys[id];
    if (!link_is_fresh(txn, phy) || phy_link(phy, FIELD_attached_device_type) == 0 ||
        !phy_link(phy, FIELD_attached_sata_device))
        return;
    finding_expect(txn, FIELD_fis_type, RULE_SATA_REPORT, FIS_DEVICE_TO_HOST);
    finding_expect(txn, FIELD_stp_address, RULE_SATA_ADDRESS,
                   phy_link(phy, FIELD_attached_address));
}
