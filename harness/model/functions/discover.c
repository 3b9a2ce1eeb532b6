/* DISCOVER and DISCOVER LIST: which phys a sender is shown, and that the two agree. */
#include <stdio.h>

#include "harness/model/transaction.h"

enum filter {
    FILTER_ALL,
    FILTER_EXPANDERS,
    FILTER_ATTACHED,
    FILTER_END_DEVICES, /* only later revisions have it */
};

enum {
    LAST_EXPANDER_TYPE = 3,
    LAST_DESCRIPTOR_TYPE = 1,
    LONGEST_DESCRIPTOR = 132, /* as FreeBSD sizes it */
};

static enum tristate is_shown(struct transaction *txn, unsigned phy) {
    return tri_and(txn->model->phys[phy].present == YES ? YES : MAYBE,
                   tri_not(access_hides_phy(txn, phy)));
}

static enum model_rule rule_of_hiding(const struct transaction *txn, enum model_rule if_zoned) {
    return access_zoning(txn->model) == NO ? RULE_UNZONED_HIDES_NOTHING : if_zoned;
}

/* A link event moves the change count, so under one count a link must read the same every time. */
static void witness_link(struct transaction *txn, const struct section *section, struct phy *phy) {
    struct model *model = txn->model;
    bool fresh = link_is_fresh(txn, phy), agrees = true;
    bool listed = txn->role == ROLE_DISCOVER_LIST, compared = fresh && (listed || phy->listed);
    uint64_t type = phy_link(phy, FIELD_attached_device_type);
    uint64_t address = phy_link(phy, FIELD_attached_address);
    uint32_t shown = 0;
    for (unsigned i = 0; i < LINK_FIELD_COUNT; i++) {
        enum field field = FIELD_attached_device_type + i;
        const struct smp_field *layout = section->fields[field];
        /* What a phy without a device says of one is left over from before. */
        if (field >= FIELD_attached_address && phy_link(phy, FIELD_attached_device_type) == 0)
            break;
        if (!layout || layout->byte + (layout->bits + 7U) / 8 > section->view.length)
            continue;
        uint64_t value = dialect_read(section->view, layout, 0);
        if (compared && agrees && (phy->link_shown >> i & 1) &&
            txn_breaks(txn, RULE_LIST_AGREES, value == phy->link[i]))
            agrees =
                finding_expect_in(txn, section, field, RULE_LIST_AGREES, DUE_EQUAL, phy->link[i]);
        phy->link[i] = value;
        shown |= 1U << i;
    }
    bool known = smp_view_holds(section->view, section->fields[FIELD_attached_address]);
    model->settings.version += (known && !phy->link_known) ||
                               type != phy_link(phy, FIELD_attached_device_type) ||
                               address != phy_link(phy, FIELD_attached_address);
    phy->link_known |= known;
    phy->link_shown = shown | (fresh ? phy->link_shown : 0);
    phy->link_epoch = model->count.epoch;
    phy->listed = listed;
}

/* Only a persistent group is sure to outlast the device that it was meant for. */
static void forget_group_after_link_event(struct transaction *txn, const struct section *section,
                                          unsigned id) {
    const struct phy *phy = &txn->model->phys[id];
    int count = section_read(section, FIELD_phy_change_count);
    bool is_unmoved = (uint64_t)count == phy_link(phy, FIELD_phy_change_count) ||
                      phy->link_epoch == txn->model->count.epoch;
    if (count == ABSENT || (phy->link_known && is_unmoved) ||
        section_read(section, FIELD_zone_group_persistent) == 1)
        return;
    settings_forget_cell(&txn->model->settings, BANK_CURRENT, CELL_FIRST_PHY + id);
    settings_forget_cell(&txn->model->settings, BANK_SHADOW, CELL_FIRST_PHY + id);
}

static void witness_phy(struct transaction *txn, const struct section *section, unsigned phy) {
    struct model *model = txn->model;
    model->settings.version += model->phys[phy].present == NO;
    model->phys[phy].present = YES;
    smp_read(section->view, section->fields[FIELD_address], &model->address);
    forget_group_after_link_event(txn, section, phy);
    witness_link(txn, section, &model->phys[phy]);
    phys_witness(txn, section, phy);
    if (txn->role == ROLE_DISCOVER)
        phy_witness_programmed(txn, section, phy);
}

static void witness_vacancy(struct transaction *txn, unsigned phy) {
    struct phy *known = &txn->model->phys[phy];
    if (known->present == MAYBE && access_hides_phy(txn, phy) == NO) {
        known->present = NO;
        txn->model->settings.version++;
    }
}

void discover_faults(struct transaction *txn) {
    int phy = txn_asked(txn, FIELD_phy);
    enum tristate lacking = phys_lack(txn->model, phy);
    txn_fault(txn, (struct fault){lacking, RESULT_NO_SUCH_PHY, RULE_PHY_RANGE});
    enum tristate vacant = lacking == NO ? tri_not(is_shown(txn, (unsigned)phy)) : tri_not(lacking);
    enum model_rule rule = rule_of_hiding(txn, RULE_ACCESS_DISCOVER);
    txn_fault(txn,
              (struct fault){vacant, RESULT_VACANT, RULE_ACCESS_DISCOVER, .absent_rule = rule});
    if (vacant == NO && rule == RULE_UNZONED_HIDES_NOTHING)
        txn->model->evaluated[rule] = true;
}

void discover_reported(struct transaction *txn) {
    int phy = txn_asked(txn, FIELD_phy);
    struct section whole = txn_whole(txn);
    if (finding_expect(txn, FIELD_phy, RULE_DISCOVER_ECHO, (uint64_t)phy) &&
        phys_lack(txn->model, phy) == NO)
        witness_phy(txn, &whole, (unsigned)phy);
}

void discover_refused(struct transaction *txn) {
    int phy = txn_asked(txn, FIELD_phy);
    if ((txn->result & RESULT_VACANT) && !txn->effect_unknown && phys_lack(txn->model, phy) == NO)
        witness_vacancy(txn, (unsigned)phy);
}

void discover_list_faults(struct transaction *txn) {
    int type = txn_asked(txn, FIELD_descriptor_type), filter = txn_asked(txn, FIELD_phy_filter);
    enum tristate unknown_filter = tri_of(filter > FILTER_END_DEVICES);
    if (filter == ABSENT || filter == FILTER_END_DEVICES)
        unknown_filter = MAYBE;
    if (txn_asked(txn, FIELD_most_descriptors) == 0)
        txn->excused |= RESULT_OBJECTION;
    txn_fault(txn, (struct fault){phys_lack(txn->model, txn_asked(txn, FIELD_first_phy)),
                                  RESULT_NO_SUCH_PHY, RULE_PHY_LIST_RANGE,
                                  .absent_rule = RULE_LIST_AGREES});
    txn_fault(txn, (struct fault){type == ABSENT ? MAYBE : tri_of(type > LAST_DESCRIPTOR_TYPE),
                                  RESULT_UNKNOWN_TYPE, RULE_UNKNOWN_TYPE});
    txn_fault(txn, (struct fault){unknown_filter, RESULT_UNKNOWN_FILTER, RULE_UNKNOWN_FILTER});
}

/* Going through a list. A refused descriptor need not name its phy, so those are only counted. */
struct walk {
    struct transaction *txn;
    enum filter filter;
    unsigned next;     /* the first phy not yet accounted for */
    unsigned refusals; /* since the last phy that was shown */
    unsigned all_refusals;
    int descriptor;
};

static bool passes(enum filter filter, uint64_t type) {
    if (filter == FILTER_EXPANDERS)
        return type > END_DEVICE && type <= LAST_EXPANDER_TYPE;
    if (filter == FILTER_END_DEVICES)
        return type == END_DEVICE;
    return filter == FILTER_ALL || type != 0;
}

static bool must_be_listed(const struct walk *walk, unsigned phy) {
    const struct phy *known = &walk->txn->model->phys[phy];
    return is_shown(walk->txn, phy) == YES &&
           (walk->filter == FILTER_ALL ||
            (link_is_fresh(walk->txn, known) &&
             passes(walk->filter, phy_link(known, FIELD_attached_device_type))));
}

static bool report_phy(const struct walk *walk, enum model_rule rule, unsigned phy, bool due,
                       const char *expected, const char *got) {
    finding_consider(walk->txn, RULE_NONE);
    struct model_finding finding = finding_start(walk->txn, rule);
    struct smp_violation *violation = &finding.violation;
    finding.due.kind = DUE_PHY_SHOWN;
    finding.due.subject = phy;
    finding.due.value = due;
    snprintf(violation->subject, sizeof violation->subject, "phy %u in the list", phy);
    snprintf(violation->expected, sizeof violation->expected, "%s", expected);
    snprintf(violation->got, sizeof violation->got, "%s", got);
    finding_send(walk->txn->model, &finding);
    return false;
}

static bool report_refusals(const struct walk *walk, enum model_rule rule, unsigned due) {
    struct model_finding finding = finding_start(walk->txn, rule);
    struct smp_violation *violation = &finding.violation;
    finding.due.kind = DUE_PHY_REFUSALS;
    finding.due.descriptor = walk->descriptor;
    finding.due.value = walk->all_refusals - walk->refusals + due;
    finding.due.subject = walk->all_refusals;
    snprintf(violation->subject, sizeof violation->subject,
             "descriptors with a refusal, from phy %u on", walk->next);
    snprintf(violation->expected, sizeof violation->expected, "%u", due);
    snprintf(violation->got, sizeof violation->got, "%u", walk->refusals);
    finding_send(walk->txn->model, &finding);
    return false;
}

static enum model_rule rule_of_omission(const struct transaction *txn) {
    return access_zoning(txn->model) == YES ? RULE_ACCESS_LIST : RULE_LIST_AGREES;
}

static bool judge_omissions(const struct walk *walk, unsigned end) {
    for (unsigned phy = walk->next; phy < end; phy++)
        if (must_be_listed(walk, phy))
            return report_phy(walk, rule_of_omission(walk->txn), phy, true,
                              "a descriptor that describes it", "none");
    return true;
}

/* Hidden phys get a refused descriptor under filter 0 only; vacant ones may get one anywhere. */
static bool judge_refusals(const struct walk *walk, unsigned end, bool list_goes_on) {
    unsigned least = 0, most = 0;
    for (unsigned phy = walk->next; phy < end; phy++) {
        bool present = walk->txn->model->phys[phy].present == YES;
        least += list_goes_on && walk->filter == FILTER_ALL && present;
        most += walk->filter == FILTER_ALL || !present;
    }
    if (walk->refusals >= least && walk->refusals <= most)
        return true;
    enum model_rule rule = end > walk->next ? RULE_ACCESS_LIST : RULE_LIST_AGREES;
    return report_refusals(walk, rule, walk->refusals < least ? least : most);
}

static bool judge_shown(struct walk *walk, const struct section *section) {
    struct transaction *txn = walk->txn;
    unsigned phy = (unsigned)section_read(section, FIELD_phy);
    if (phy < walk->next)
        return finding_expect_in(txn, section, FIELD_phy, RULE_LIST_AGREES, DUE_UNEQUAL, phy);
    if (!finding_expect_in(txn, section, FIELD_phy, RULE_LIST_AGREES, DUE_AT_MOST,
                           txn->model->settings.phys - 1) ||
        !judge_omissions(walk, phy) || !judge_refusals(walk, phy, true))
        return false;
    for (unsigned skipped = walk->next; walk->filter == FILTER_ALL && skipped < phy; skipped++) {
        txn->model->evaluated[RULE_ACCESS_LIST] |= access_hides_phy(txn, skipped) == YES;
        witness_vacancy(txn, skipped);
    }
    if (access_hides_phy(txn, phy) == YES)
        return report_phy(walk, RULE_ACCESS_LIST, phy, false, "hidden, as it is out of reach",
                          "a descriptor that describes it");
    if (!passes(walk->filter, (uint64_t)section_read(section, FIELD_attached_device_type)))
        return report_phy(walk, RULE_LIST_AGREES, phy, false, "left out by the phy filter",
                          "a descriptor that describes it");
    witness_phy(txn, section, phy);
    walk->next = phy + 1;
    walk->refusals = 0;
    return true;
}

static bool judge_refused(struct walk *walk, const struct section *section) {
    const struct dialect *dialect = walk->txn->model->dialect;
    walk->refusals++;
    walk->all_refusals++;
    return finding_expect_in(walk->txn, section, FIELD_function_result, RULE_ACCESS_LIST, DUE_EQUAL,
                             (uint64_t)dialect->codes[RESULT_BIT_VACANT]);
}

static void judge_end(struct walk *walk, const struct smp_descriptors *list) {
    struct transaction *txn = walk->txn;
    unsigned phys = txn->model->settings.phys;
    size_t for_one =
        smp_layout_fixed_bytes(&txn->function->function->response) + LONGEST_DESCRIPTOR;
    /* A list may be short, but it must make progress. */
    bool stalled =
        list->claimed == 0 && txn->room >= for_one && txn_asked(txn, FIELD_most_descriptors) > 0;
    unsigned end = walk->next + (walk->filter == FILTER_ALL ? walk->refusals : 0);
    if (!judge_refusals(walk, phys, false) || !judge_omissions(walk, end))
        return;
    struct section whole = txn_whole(txn);
    for (unsigned phy = walk->next; stalled && phy < phys; phy++)
        if (must_be_listed(walk, phy))
            stalled = finding_expect_in(txn, &whole, FIELD_descriptor_count, rule_of_omission(txn),
                                        DUE_UNEQUAL, 0);
}

static void walk_list(struct transaction *txn, const struct smp_descriptors *list) {
    struct walk walk = {txn, (enum filter)txn_asked(txn, FIELD_phy_filter),
                        (unsigned)txn_asked(txn, FIELD_first_phy)};
    int type = txn_asked(txn, FIELD_descriptor_type);
    for (; (size_t)walk.descriptor < list->whole; walk.descriptor++) {
        struct section section = {smp_descriptor_at(list, (size_t)walk.descriptor),
                                  txn->function->response_descriptors[type], walk.descriptor};
        bool shown = section_read(&section, FIELD_function_result) == SMP_ACCEPTED;
        if (!(shown ? judge_shown(&walk, &section) : judge_refused(&walk, &section)))
            return;
    }
    judge_end(&walk, list);
}

void discover_list_reported(struct transaction *txn) {
    struct section whole = txn_whole(txn);
    struct smp_descriptors list;
    int most = txn_asked(txn, FIELD_most_descriptors);
    if (phys_lack(txn->model, txn_asked(txn, FIELD_first_phy)) != NO)
        return;
    enabled_witness(txn, &whole, BANK_CURRENT);
    lock_witness_configuring(txn);
    if (finding_expect(txn, FIELD_descriptor_type, RULE_LIST_AGREES,
                       (uint64_t)txn_asked(txn, FIELD_descriptor_type)) &&
        (most == 0 || finding_expect_in(txn, &whole, FIELD_descriptor_count, RULE_LIST_AGREES,
                                        DUE_AT_MOST, (uint64_t)most)) &&
        smp_read_list(&txn->function->function->response, txn->told, &list))
        walk_list(txn, &list);
}
