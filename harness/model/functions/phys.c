/* Zone phy information, as loaded and as shown, and PHY CONTROL. */
#include "harness/model/transaction.h"

enum {
    DESCRIPTOR_BYTES = 4,
};

static const struct bits phy_bits = {{PHY_BITS}};

enum tristate phys_lack(const struct model *model, int phy) {
    if (phy == ABSENT || !model->settings.phys)
        return MAYBE;
    return tri_of((unsigned)phy >= model->settings.phys);
}

/* The group and flags of a bank as a cell holds them. Returns the bits that are there. */
static uint64_t read_cell(const struct section *section, enum bank bank, uint64_t *value) {
    uint64_t mask = 0;
    *value = 0;
    for (unsigned i = 0; i <= PHY_FLAG_COUNT; i++) {
        int shown = section_read(section, FIELD_zone_group + bank * ZONE_FIELD_COUNT + i);
        unsigned shift = i ? PHY_FIRST_FLAG + i - 1 : 0;
        if (shown == ABSENT)
            continue;
        *value |= (uint64_t)shown << shift;
        mask |= (uint64_t)(i ? 1 : PHY_GROUP_BITS) << shift;
    }
    return mask;
}

static void report_difference(struct transaction *txn, const struct section *section,
                              enum bank bank, struct difference difference) {
    bool group = difference.bit < PHY_FIRST_FLAG;
    unsigned offset = group ? 0 : (unsigned)difference.bit - PHY_FIRST_FLAG + 1;
    enum model_rule rule = difference.rule ? difference.rule : RULE_LIST_AGREES;
    bool listed = txn->role == ROLE_DISCOVER_LIST;
    txn->model->doubts_listed_zones |= listed;
    finding_consider_bank(txn, bank, listed ? RULE_LIST_AGREES : RULE_NONE);
    finding_expect_in(
        txn, section, FIELD_zone_group + bank * ZONE_FIELD_COUNT + offset, rule, DUE_EQUAL,
        group ? difference.due & PHY_GROUP_BITS : difference.due >> difference.bit & 1);
    load_resynchronise(txn->model, rule);
}

void phys_witness(struct transaction *txn, const struct section *section, unsigned phy) {
    struct settings *settings = &txn->model->settings;
    for (enum bank bank = BANK_CURRENT; bank <= BANK_DEFAULT; bank++) {
        struct bits shown = {0}, mask = {0};
        enabled_witness(txn, section, bank);
        mask.words[0] = read_cell(section, bank, &shown.words[0]);
        if (!mask.words[0] || !load_bank_is_judged(txn, bank, SETTING_PHYS))
            continue;
        /* Inside a zoned portion, a phy shows a group of the expander's choosing. */
        if (bank <= BANK_SHADOW && section_read(section, FIELD_inside_zpsds) == 1) {
            settings_forget_cell(settings, bank, CELL_FIRST_PHY + phy);
            continue;
        }
        bool is_believed = txn->role == ROLE_DISCOVER || !txn->model->doubts_listed_zones;
        struct difference difference = (is_believed ? settings_witness : settings_compare)(
            settings, bank, CELL_FIRST_PHY + phy, &shown, &mask);
        if (txn_breaks(txn, difference.rule, difference.bit < 0))
            report_difference(txn, section, bank, difference);
    }
}

struct phy_load {
    unsigned phy;
    struct bits value;
};

static struct phy_load load_at(const struct transaction *txn, const struct smp_descriptors *list,
                               size_t index) {
    struct section section = {smp_descriptor_at(list, index), txn->function->request_descriptor};
    struct phy_load load = {(unsigned)section_read(&section, FIELD_phy)};
    read_cell(&section, BANK_CURRENT, &load.value.words[0]);
    return load;
}

static bool has_reserved_bits(const struct smp_descriptors *list, size_t index,
                              const struct phy_load *load) {
    int set = 0;
    for (size_t i = 0; i < DESCRIPTOR_BYTES; i++)
        set += __builtin_popcount(list->bytes[index * list->stride + i]);
    return set != __builtin_popcount(load->phy) + __builtin_popcountll(load->value.words[0]);
}

static bool is_attached(const struct phy *phy) {
    return phy->link_known && phy_link(phy, FIELD_attached_device_type) != 0;
}

static bool is_ordinary(const struct phy *phy) {
    return phy->present != NO && !(phy->link_known && phy_link(phy, FIELD_virtual_phy));
}

static bool share_a_port(const struct phy *a, const struct phy *b) {
    return a != b && is_attached(a) && is_attached(b) &&
           phy_link(a, FIELD_attached_address) == phy_link(b, FIELD_attached_address);
}

/* Whether the list gives the phys of a wide port different values, or leaves some out. */
static bool splits_a_port(const struct transaction *txn, const struct smp_descriptors *list,
                          const struct phy_load *load) {
    const struct model *model = txn->model;
    for (unsigned other = 0; is_attached(&model->phys[load->phy]) && other < model->settings.phys;
         other++) {
        bool alike = !share_a_port(&model->phys[load->phy], &model->phys[other]);
        for (size_t i = 0; !alike && i < list->whole; i++) {
            struct phy_load sibling = load_at(txn, list, i);
            alike = sibling.phy == other && sibling.value.words[0] == load->value.words[0];
        }
        if (!alike)
            return true;
    }
    return false;
}

static enum tristate lacks_group(const struct settings *settings, unsigned group) {
    if (group > 1 && group < FIRST_ORDINARY_GROUP)
        return MAYBE; /* not meant for phys */
    if (group < FEWEST_GROUPS)
        return NO;
    return settings->groups ? tri_of(group >= settings->groups) : MAYBE;
}

void phys_load_faults(struct transaction *txn) {
    const struct model *model = txn->model;
    struct smp_descriptors list;
    enum tristate no_phy = NO, no_group = NO;
    if (!load_read_list(txn, &list, RULE_PHY_INCOMPLETE) || list.stride != DESCRIPTOR_BYTES) {
        txn->faults[txn->fault_count - 1].present = MAYBE;
        txn->excused |= RESULT_REFUSAL;
        txn->effect_unknown = true;
        list.whole = list.claimed = 0;
    }
    for (size_t i = 0; i < list.whole; i++) {
        struct phy_load load = load_at(txn, &list, i);
        enum tristate lacking = phys_lack(model, (int)load.phy);
        no_phy = tri_or(no_phy, lacking);
        no_group =
            tri_or(no_group, lacks_group(&model->settings, load.value.words[0] & PHY_GROUP_BITS));
        if (lacking != YES && model->phys[load.phy].present != YES)
            txn->excused |= RESULT_VACANT | RESULT_NO_SUCH_PHY;
        if (has_reserved_bits(&list, i, &load) || !is_ordinary(&model->phys[load.phy]) ||
            splits_a_port(txn, &list, &load))
            txn->excused |= RESULT_OBJECTION;
    }
    txn_fault(txn, (struct fault){no_phy, RESULT_NO_SUCH_PHY, RULE_PHY_RANGE});
    lock_holder_fault(txn);
    count_fault(txn);
    result_save_fault(txn, SETTING_PHYS);
    txn_fault(txn, (struct fault){no_group, RESULT_GROUP_RANGE, RULE_GROUP_RANGE,
                                  RULE_GROUP_RANGE_CODE, RULE_PHY_LOAD});
}

static void write_phy(struct transaction *txn, unsigned phy, const struct bits *value,
                      enum write_kind kind) {
    load_cell(txn, SETTING_PHYS, CELL_FIRST_PHY + phy, value, &phy_bits, kind,
              kind == WRITE_REFUSED ? RULE_LIST_NO_EFFECT : RULE_PHY_LOAD);
}

static void write_list(struct transaction *txn, enum write_kind kind) {
    const struct model *model = txn->model;
    struct smp_descriptors list;
    smp_read_list(&txn->function->function->request, txn->asked, &list);
    bool written[MOST_PHYS] = {false};
    for (size_t i = 0; i < list.whole; i++) {
        struct phy_load load = load_at(txn, &list, i);
        if (phys_lack(model, (int)load.phy) != NO)
            continue;
        /* No rule says which of two descriptors for one phy wins. */
        bool plain = is_ordinary(&model->phys[load.phy]) && !written[load.phy];
        write_phy(txn, load.phy, &load.value, plain ? kind : WRITE_UNKNOWN);
        written[load.phy] = true;
    }
    for (size_t i = 0; i < list.whole; i++) {
        struct phy_load load = load_at(txn, &list, i);
        if (phys_lack(model, (int)load.phy) != NO || !splits_a_port(txn, &list, &load))
            continue;
        for (unsigned phy = 0; phy < model->settings.phys; phy++)
            if (phy == load.phy || share_a_port(&model->phys[load.phy], &model->phys[phy]))
                write_phy(txn, phy, &load.value, WRITE_UNKNOWN);
    }
}

void phys_loaded(struct transaction *txn) {
    write_list(txn, WRITE_SURE);
    load_done(txn, RULE_PHY_LOAD, txn_asked(txn, FIELD_descriptor_count) > 0);
}

void phys_refused(struct transaction *txn) {
    if (!load_list_was_at_fault(txn))
        return;
    if (txn->effect_unknown)
        state_doubt(txn->model, DOUBT_LOADED);
    else
        write_list(txn, WRITE_REFUSED);
}
