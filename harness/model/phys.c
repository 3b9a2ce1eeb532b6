/* Zone phy information, as loaded and as shown, and PHY CONTROL. */
#include "harness/model/turn.h"

enum {
    FIRST_ORDINARY_GROUP = 8,
    FEWEST_GROUPS = 128,
    DESCRIPTOR_BYTES = 4,
    SETTLING_US = 5000000,
};

enum phy_operation {
    OPERATION_NONE,
    OPERATION_DISABLE = 3,
    OPERATION_UNASSIGNED = 4,
    OPERATION_CLEAR_ERROR_LOG = 5,
    OPERATION_LAST_ASSIGNED = 9, /* 6 to 9 concern SATA and device names: no rule covers them */
};

static const struct bits phy_bits = {{PHY_BITS}};

enum truth phys_lack(const struct model *model, int phy) {
    if (phy == ABSENT || !model->settings.phys)
        return MAYBE;
    return truth_of((unsigned)phy >= model->settings.phys);
}

/* The group and flags of a bank as a cell holds them. Returns the bits that are there. */
static uint64_t read_cell(const struct part *part, enum bank bank, uint64_t *value) {
    uint64_t mask = 0;
    *value = 0;
    for (unsigned i = 0; i <= PHY_FLAG_COUNT; i++) {
        int shown = part_read(part, FIELD_zone_group + bank * ZONE_FIELD_COUNT + i);
        unsigned shift = i ? PHY_FIRST_FLAG + i - 1 : 0;
        if (shown == ABSENT)
            continue;
        *value |= (uint64_t)shown << shift;
        mask |= (uint64_t)(i ? 1 : PHY_GROUP_BITS) << shift;
    }
    return mask;
}

static void report_difference(struct turn *turn, const struct part *part, enum bank bank,
                              struct difference difference) {
    bool group = difference.bit < PHY_FIRST_FLAG;
    unsigned offset = group ? 0 : (unsigned)difference.bit - PHY_FIRST_FLAG + 1;
    enum model_rule rule = difference.rule ? difference.rule : RULE_LIST_AGREES;
    bool listed = turn->role == ROLE_DISCOVER_LIST;
    turn->model->doubts_listed_zones |= listed;
    finding_consider_bank(turn, bank, listed ? RULE_LIST_AGREES : RULE_NONE);
    finding_expect_in(
        turn, part, FIELD_zone_group + bank * ZONE_FIELD_COUNT + offset, rule, DUE_EQUAL,
        group ? difference.due & PHY_GROUP_BITS : difference.due >> difference.bit & 1);
    load_resynchronise(turn->model, rule);
}

void phys_witness(struct turn *turn, const struct part *part, unsigned phy) {
    struct settings *settings = &turn->model->settings;
    for (enum bank bank = BANK_CURRENT; bank <= BANK_DEFAULT; bank++) {
        struct bits shown = {0}, mask = {0};
        enabled_witness(turn, part, bank);
        mask.words[0] = read_cell(part, bank, &shown.words[0]);
        if (!mask.words[0] || !load_bank_is_judged(turn, bank, SETTING_PHYS))
            continue;
        /* Inside a zoned portion, a phy shows a group of the expander's choosing. */
        if (bank <= BANK_SHADOW && part_read(part, FIELD_inside_zpsds) == 1) {
            settings_forget_cell(settings, bank, CELL_FIRST_PHY + phy);
            continue;
        }
        bool is_believed = turn->role == ROLE_DISCOVER || !turn->model->doubts_listed_zones;
        struct difference difference = (is_believed ? settings_witness : settings_compare)(
            settings, bank, CELL_FIRST_PHY + phy, &shown, &mask);
        if (turn_breaks(turn, difference.rule, difference.bit < 0))
            report_difference(turn, part, bank, difference);
    }
}

struct phy_load {
    unsigned phy;
    struct bits value;
};

static struct phy_load load_at(const struct turn *turn, const struct smp_descriptors *list,
                               size_t index) {
    struct part part = {smp_descriptor_at(list, index), turn->function->request_descriptor};
    struct phy_load load = {(unsigned)part_read(&part, FIELD_phy)};
    read_cell(&part, BANK_CURRENT, &load.value.words[0]);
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
static bool splits_a_port(const struct turn *turn, const struct smp_descriptors *list,
                          const struct phy_load *load) {
    const struct model *model = turn->model;
    for (unsigned other = 0; is_attached(&model->phys[load->phy]) && other < model->settings.phys;
         other++) {
        bool alike = !share_a_port(&model->phys[load->phy], &model->phys[other]);
        for (size_t i = 0; !alike && i < list->whole; i++) {
            struct phy_load sibling = load_at(turn, list, i);
            alike = sibling.phy == other && sibling.value.words[0] == load->value.words[0];
        }
        if (!alike)
            return true;
    }
    return false;
}

static enum truth lacks_group(const struct settings *settings, unsigned group) {
    if (group > 1 && group < FIRST_ORDINARY_GROUP)
        return MAYBE; /* not meant for phys */
    if (group < FEWEST_GROUPS)
        return NO;
    return settings->groups ? truth_of(group >= settings->groups) : MAYBE;
}

void phys_load_faults(struct turn *turn) {
    const struct model *model = turn->model;
    struct smp_descriptors list;
    enum truth no_phy = NO, no_group = NO;
    if (!load_read_list(turn, &list, RULE_PHY_INCOMPLETE) || list.stride != DESCRIPTOR_BYTES) {
        turn->faults[turn->fault_count - 1].present = MAYBE;
        turn->excused |= RESULT_ANY & ~RESULT_ACCEPTED;
        turn->effect_unknown = true;
        list.whole = list.claimed = 0;
    }
    for (size_t i = 0; i < list.whole; i++) {
        struct phy_load load = load_at(turn, &list, i);
        enum truth lacking = phys_lack(model, (int)load.phy);
        no_phy = truth_or(no_phy, lacking);
        no_group =
            truth_or(no_group, lacks_group(&model->settings, load.value.words[0] & PHY_GROUP_BITS));
        if (lacking != YES && model->phys[load.phy].present != YES)
            turn->excused |= RESULT_VACANT | RESULT_NO_SUCH_PHY;
        if (has_reserved_bits(&list, i, &load) || !is_ordinary(&model->phys[load.phy]) ||
            splits_a_port(turn, &list, &load))
            turn->excused |= RESULT_OBJECTION;
    }
    turn_fault(turn, (struct fault){no_phy, RESULT_NO_SUCH_PHY, RULE_PHY_RANGE});
    lock_holder_fault(turn);
    count_fault(turn);
    load_save_fault(turn, SETTING_PHYS);
    turn_fault(turn, (struct fault){no_group, RESULT_GROUP_RANGE, RULE_GROUP_RANGE,
                                    RULE_GROUP_RANGE_CODE, RULE_PHY_LOAD});
}

static void write_phy(struct turn *turn, unsigned phy, const struct bits *value,
                      enum write_kind kind) {
    load_cell(turn, SETTING_PHYS, CELL_FIRST_PHY + phy, value, &phy_bits, kind,
              kind == WRITE_REFUSED ? RULE_LIST_NO_EFFECT : RULE_PHY_LOAD);
}

static void write_list(struct turn *turn, enum write_kind kind) {
    const struct model *model = turn->model;
    struct smp_descriptors list;
    smp_read_list(&turn->function->function->request, turn->asked, &list);
    bool written[MOST_PHYS] = {false};
    for (size_t i = 0; i < list.whole; i++) {
        struct phy_load load = load_at(turn, &list, i);
        if (phys_lack(model, (int)load.phy) != NO)
            continue;
        /* No rule says which of two descriptors for one phy wins. */
        bool plain = is_ordinary(&model->phys[load.phy]) && !written[load.phy];
        write_phy(turn, load.phy, &load.value, plain ? kind : WRITE_UNKNOWN);
        written[load.phy] = true;
    }
    for (size_t i = 0; i < list.whole; i++) {
        struct phy_load load = load_at(turn, &list, i);
        if (phys_lack(model, (int)load.phy) != NO || !splits_a_port(turn, &list, &load))
            continue;
        for (unsigned phy = 0; phy < model->settings.phys; phy++)
            if (phy == load.phy || share_a_port(&model->phys[load.phy], &model->phys[phy]))
                write_phy(turn, phy, &load.value, WRITE_UNKNOWN);
    }
}

void phys_loaded(struct turn *turn) {
    write_list(turn, WRITE_SURE);
    load_done(turn, RULE_PHY_LOAD, turn_asked(turn, FIELD_descriptor_count) > 0);
}

void phys_refused(struct turn *turn) {
    if (!load_list_was_at_fault(turn))
        return;
    if (turn->effect_unknown)
        state_doubt(turn->model, DOUBT_LOADED);
    else
        write_list(turn, WRITE_REFUSED);
}

static void control_access_faults(struct turn *turn, unsigned phy) {
    struct model *model = turn->model;
    bool may_be_vacant = model->phys[phy].present != YES && phys_lack(model, (int)phy) != YES;
    enum truth unprivileged = access_denied(turn, GROUP_MANAGEMENT);
    enum truth unreachable = truth_not(access_to_phy(model, turn->request->initiator, phy));
    /* For a phy within reach, no rule says whether access to group 2 is needed. */
    enum truth denied = truth_and(unprivileged, unreachable == YES ? YES : MAYBE);
    turn_fault(turn,
               (struct fault){may_be_vacant ? MAYBE : NO, RESULT_VACANT, RULE_ACCESS_PHY_CONTROL});
    turn_fault(turn, (struct fault){denied, RESULT_ZONE_VIOLATION | RESULT_VACANT,
                                    RULE_ACCESS_PHY_CONTROL});
}

void phys_control_faults(struct turn *turn) {
    int phy = turn_asked(turn, FIELD_phy), operation = turn_asked(turn, FIELD_phy_operation);
    turn_fault(turn,
               (struct fault){phys_lack(turn->model, phy), RESULT_NO_SUCH_PHY, RULE_PHY_RANGE});
    if (phy == ABSENT || operation == ABSENT)
        return;
    control_access_faults(turn, (unsigned)phy);
    bool unknown = operation == OPERATION_UNASSIGNED || operation > OPERATION_LAST_ASSIGNED;
    if (!unknown && operation > OPERATION_CLEAR_ERROR_LOG)
        turn->excused |= RESULT_ANY & ~RESULT_ACCEPTED;
    if (operation > OPERATION_NONE && operation <= OPERATION_DISABLE)
        turn->excused |= RESULT_FAILED; /* the phy may carry this very connection */
    turn_fault(turn,
               (struct fault){truth_of(unknown), RESULT_UNKNOWN_OPERATION, RULE_UNKNOWN_OPERATION});
    /* In a SAS-1.1 request the expected count is reserved. */
    if (turn->asked.bytes[SMP_AT_LENGTH] == 0 && turn_asked(turn, FIELD_expected_change_count) != 0)
        turn->excused |= RESULT_CHANGE_COUNT | RESULT_OBJECTION;
    else
        count_fault(turn);
}

void phys_controlled(struct turn *turn) {
    struct model *model = turn->model;
    int phy = turn_asked(turn, FIELD_phy), operation = turn_asked(turn, FIELD_phy_operation);
    model->count.epoch++;
    if (operation == OPERATION_NONE || operation == OPERATION_CLEAR_ERROR_LOG ||
        phys_lack(model, phy) != NO)
        return;
    /* A reset may give a phy whose group is not persistent another one. */
    model->phys[phy].settled_us = turn->outcome->time.least_us + SETTLING_US;
    settings_forget_cell(&model->settings, BANK_CURRENT, CELL_FIRST_PHY + (unsigned)phy);
    settings_forget_cell(&model->settings, BANK_SHADOW, CELL_FIRST_PHY + (unsigned)phy);
}
