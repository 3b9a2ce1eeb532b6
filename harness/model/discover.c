/* DISCOVER and DISCOVER LIST: which phys a sender is shown, and that the two agree. */
#include <stdio.h>

#include "harness/model/turn.h"

enum filter {
    FILTER_ALL,
    FILTER_EXPANDERS,
    FILTER_ATTACHED,
    FILTER_END_DEVICES, /* only later revisions have it */
};

enum {
    LAST_EXPANDER_TYPE = 3,
    LAST_DESCRIPTOR_TYPE = 1,
    LONGEST_DESCRIPTOR = 120,
};

static enum truth is_hidden(struct turn *turn, unsigned phy) {
    enum truth zoning = access_zoning(turn->model);
    if (zoning == NO || turn_asked(turn, FIELD_ignore_zone_group) == 1)
        return NO;
    return truth_and(zoning, truth_not(access_to_phy(turn->model, turn->request->initiator, phy)));
}

static enum truth is_shown(struct turn *turn, unsigned phy) {
    return truth_and(turn->model->phys[phy].present == YES ? YES : MAYBE,
                     truth_not(is_hidden(turn, phy)));
}

static enum model_rule rule_of_hiding(const struct turn *turn, enum model_rule if_zoned) {
    return access_zoning(turn->model) == NO ? RULE_UNZONED_HIDES_NOTHING : if_zoned;
}

static bool link_is_fresh(const struct turn *turn, const struct phy *phy) {
    return phy->link_known && phy->link_epoch == turn->model->count.epoch &&
           turn->request->time.least_us >= phy->settled_us;
}

/* A link event moves the change count, so under one count a link must read the same every time. */
static void witness_link(struct turn *turn, const struct part *part, struct phy *phy) {
    struct model *model = turn->model;
    bool fresh = link_is_fresh(turn, phy), agrees = true;
    bool listed = turn->role == ROLE_DISCOVER_LIST, compared = fresh && (listed || phy->listed);
    uint64_t type = phy_link(phy, FIELD_attached_device_type);
    uint64_t address = phy_link(phy, FIELD_attached_address);
    uint32_t shown = 0;
    for (unsigned i = 0; i < LINK_FIELD_COUNT; i++) {
        enum field field = FIELD_attached_device_type + i;
        const struct smp_field *layout = part->fields[field];
        /* What a phy without a device says of one is left over from before. */
        if (field >= FIELD_attached_address && phy_link(phy, FIELD_attached_device_type) == 0)
            break;
        if (!layout || layout->byte + (layout->bits + 7U) / 8 > part->view.length)
            continue;
        uint64_t value = dialect_read(part->view, layout, 0);
        if (compared && agrees && (phy->link_shown >> i & 1) &&
            turn_breaks(turn, RULE_LIST_AGREES, value == phy->link[i]))
            agrees =
                finding_expect_in(turn, part, field, RULE_LIST_AGREES, DUE_EQUAL, phy->link[i]);
        phy->link[i] = value;
        shown |= 1U << i;
    }
    bool known = smp_view_holds(part->view, part->fields[FIELD_attached_address]);
    model->settings.version += (known && !phy->link_known) ||
                               type != phy_link(phy, FIELD_attached_device_type) ||
                               address != phy_link(phy, FIELD_attached_address);
    phy->link_known |= known;
    phy->link_shown = shown | (fresh ? phy->link_shown : 0);
    phy->link_epoch = model->count.epoch;
    phy->listed = listed;
}

static void witness_phy(struct turn *turn, const struct part *part, unsigned phy) {
    struct model *model = turn->model;
    model->settings.version += model->phys[phy].present == NO;
    model->phys[phy].present = YES;
    smp_read(part->view, part->fields[FIELD_address], &model->address);
    witness_link(turn, part, &model->phys[phy]);
    phys_witness(turn, part, phy);
}

static void witness_vacancy(struct turn *turn, unsigned phy) {
    struct phy *known = &turn->model->phys[phy];
    if (known->present == MAYBE && is_hidden(turn, phy) == NO) {
        known->present = NO;
        turn->model->settings.version++;
    }
}

void discover_faults(struct turn *turn) {
    int phy = turn_asked(turn, FIELD_phy);
    enum truth lacking = phys_lack(turn->model, phy);
    turn_fault(turn, (struct fault){lacking, RESULT_NO_SUCH_PHY, RULE_PHY_RANGE});
    enum truth vacant =
        lacking == NO ? truth_not(is_shown(turn, (unsigned)phy)) : truth_not(lacking);
    enum model_rule rule = rule_of_hiding(turn, RULE_ACCESS_DISCOVER);
    turn_fault(turn,
               (struct fault){vacant, RESULT_VACANT, RULE_ACCESS_DISCOVER, .absent_rule = rule});
    if (vacant == NO && rule == RULE_UNZONED_HIDES_NOTHING)
        turn->model->evaluated[rule] = true;
}

void discover_reported(struct turn *turn) {
    int phy = turn_asked(turn, FIELD_phy);
    struct part whole = turn_whole(turn);
    if (finding_expect(turn, FIELD_phy, RULE_DISCOVER_ECHO, (uint64_t)phy) &&
        phys_lack(turn->model, phy) == NO)
        witness_phy(turn, &whole, (unsigned)phy);
}

void discover_refused(struct turn *turn) {
    int phy = turn_asked(turn, FIELD_phy);
    if ((turn->result & RESULT_VACANT) && !turn->effect_unknown &&
        phys_lack(turn->model, phy) == NO)
        witness_vacancy(turn, (unsigned)phy);
}

void discover_list_faults(struct turn *turn) {
    int type = turn_asked(turn, FIELD_descriptor_type), filter = turn_asked(turn, FIELD_phy_filter);
    enum truth unknown_filter = truth_of(filter > FILTER_END_DEVICES);
    if (filter == ABSENT || filter == FILTER_END_DEVICES)
        unknown_filter = MAYBE;
    if (turn_asked(turn, FIELD_most_descriptors) == 0)
        turn->excused |= RESULT_OBJECTION;
    turn_fault(turn, (struct fault){phys_lack(turn->model, turn_asked(turn, FIELD_first_phy)),
                                    RESULT_NO_SUCH_PHY, RULE_PHY_LIST_RANGE,
                                    .absent_rule = RULE_LIST_AGREES});
    turn_fault(turn, (struct fault){type == ABSENT ? MAYBE : truth_of(type > LAST_DESCRIPTOR_TYPE),
                                    RESULT_UNKNOWN_TYPE, RULE_UNKNOWN_TYPE});
    turn_fault(turn, (struct fault){unknown_filter, RESULT_UNKNOWN_FILTER, RULE_UNKNOWN_FILTER});
}

/* Going through a list. A refused descriptor need not name its phy, so those are only counted. */
struct walk {
    struct turn *turn;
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
    const struct phy *known = &walk->turn->model->phys[phy];
    return is_shown(walk->turn, phy) == YES &&
           (walk->filter == FILTER_ALL ||
            (link_is_fresh(walk->turn, known) &&
             passes(walk->filter, phy_link(known, FIELD_attached_device_type))));
}

static bool report_phy(const struct walk *walk, enum model_rule rule, unsigned phy, bool due,
                       const char *expected, const char *got) {
    finding_consider(walk->turn, RULE_NONE);
    struct model_finding finding = finding_start(walk->turn, rule);
    struct smp_violation *violation = &finding.violation;
    finding.due.kind = DUE_PHY_SHOWN;
    finding.due.subject = phy;
    finding.due.value = due;
    snprintf(violation->subject, sizeof violation->subject, "phy %u in the list", phy);
    snprintf(violation->expected, sizeof violation->expected, "%s", expected);
    snprintf(violation->got, sizeof violation->got, "%s", got);
    finding_send(walk->turn->model, &finding);
    return false;
}

static bool report_refusals(const struct walk *walk, enum model_rule rule, unsigned due) {
    struct model_finding finding = finding_start(walk->turn, rule);
    struct smp_violation *violation = &finding.violation;
    finding.due.kind = DUE_PHY_REFUSALS;
    finding.due.descriptor = walk->descriptor;
    finding.due.value = walk->all_refusals - walk->refusals + due;
    finding.due.subject = walk->all_refusals;
    snprintf(violation->subject, sizeof violation->subject,
             "descriptors with a refusal, from phy %u on", walk->next);
    snprintf(violation->expected, sizeof violation->expected, "%u", due);
    snprintf(violation->got, sizeof violation->got, "%u", walk->refusals);
    finding_send(walk->turn->model, &finding);
    return false;
}

static enum model_rule rule_of_omission(const struct turn *turn) {
    return access_zoning(turn->model) == YES ? RULE_ACCESS_LIST : RULE_LIST_AGREES;
}

static bool judge_omissions(const struct walk *walk, unsigned end) {
    for (unsigned phy = walk->next; phy < end; phy++)
        if (must_be_listed(walk, phy))
            return report_phy(walk, rule_of_omission(walk->turn), phy, true,
                              "a descriptor that describes it", "none");
    return true;
}

/* Hidden phys get a refused descriptor under filter 0 only; vacant ones may get one anywhere. */
static bool judge_refusals(const struct walk *walk, unsigned end, bool list_goes_on) {
    unsigned least = 0, most = 0;
    for (unsigned phy = walk->next; phy < end; phy++) {
        bool present = walk->turn->model->phys[phy].present == YES;
        least += list_goes_on && walk->filter == FILTER_ALL && present;
        most += walk->filter == FILTER_ALL || !present;
    }
    if (walk->refusals >= least && walk->refusals <= most)
        return true;
    enum model_rule rule = end > walk->next ? RULE_ACCESS_LIST : RULE_LIST_AGREES;
    return report_refusals(walk, rule, walk->refusals < least ? least : most);
}

static bool judge_shown(struct walk *walk, const struct part *part) {
    struct turn *turn = walk->turn;
    unsigned phy = (unsigned)part_read(part, FIELD_phy);
    if (phy < walk->next)
        return finding_expect_in(turn, part, FIELD_phy, RULE_LIST_AGREES, DUE_UNEQUAL, phy);
    if (!finding_expect_in(turn, part, FIELD_phy, RULE_LIST_AGREES, DUE_AT_MOST,
                           turn->model->settings.phys - 1) ||
        !judge_omissions(walk, phy) || !judge_refusals(walk, phy, true))
        return false;
    for (unsigned skipped = walk->next; walk->filter == FILTER_ALL && skipped < phy; skipped++) {
        turn->model->evaluated[RULE_ACCESS_LIST] |= is_hidden(turn, skipped) == YES;
        witness_vacancy(turn, skipped);
    }
    if (is_hidden(turn, phy) == YES)
        return report_phy(walk, RULE_ACCESS_LIST, phy, false, "hidden, as it is out of reach",
                          "a descriptor that describes it");
    if (!passes(walk->filter, (uint64_t)part_read(part, FIELD_attached_device_type)))
        return report_phy(walk, RULE_LIST_AGREES, phy, false, "left out by the phy filter",
                          "a descriptor that describes it");
    witness_phy(turn, part, phy);
    walk->next = phy + 1;
    walk->refusals = 0;
    return true;
}

static bool judge_refused(struct walk *walk, const struct part *part) {
    const struct dialect *dialect = &walk->turn->model->dialect;
    walk->refusals++;
    walk->all_refusals++;
    return finding_expect_in(walk->turn, part, FIELD_function_result, RULE_ACCESS_LIST, DUE_EQUAL,
                             (uint64_t)dialect->codes[__builtin_ctz(RESULT_VACANT)]);
}

static void judge_end(struct walk *walk, const struct smp_descriptors *list) {
    struct turn *turn = walk->turn;
    unsigned phys = turn->model->settings.phys;
    size_t for_one =
        smp_layout_fixed_bytes(&turn->function->function->response) + LONGEST_DESCRIPTOR;
    /* A list may be short, but it must make progress. */
    bool stalled =
        list->claimed == 0 && turn->room >= for_one && turn_asked(turn, FIELD_most_descriptors) > 0;
    unsigned end = walk->next + (walk->filter == FILTER_ALL ? walk->refusals : 0);
    if (!judge_refusals(walk, phys, false) || !judge_omissions(walk, end))
        return;
    struct part whole = turn_whole(turn);
    for (unsigned phy = walk->next; stalled && phy < phys; phy++)
        if (must_be_listed(walk, phy))
            stalled = finding_expect_in(turn, &whole, FIELD_descriptor_count,
                                        rule_of_omission(turn), DUE_UNEQUAL, 0);
}

static void walk_list(struct turn *turn, const struct smp_descriptors *list) {
    struct walk walk = {turn, (enum filter)turn_asked(turn, FIELD_phy_filter),
                        (unsigned)turn_asked(turn, FIELD_first_phy)};
    int type = turn_asked(turn, FIELD_descriptor_type);
    for (; (size_t)walk.descriptor < list->whole; walk.descriptor++) {
        struct part part = {smp_descriptor_at(list, (size_t)walk.descriptor),
                            turn->function->response_descriptors[type], walk.descriptor};
        bool shown = part_read(&part, FIELD_function_result) == SMP_ACCEPTED;
        if (!(shown ? judge_shown(&walk, &part) : judge_refused(&walk, &part)))
            return;
    }
    judge_end(&walk, list);
}

void discover_list_reported(struct turn *turn) {
    struct part whole = turn_whole(turn);
    struct smp_descriptors list;
    int most = turn_asked(turn, FIELD_most_descriptors);
    if (phys_lack(turn->model, turn_asked(turn, FIELD_first_phy)) != NO)
        return;
    enabled_witness(turn, &whole, BANK_CURRENT);
    lock_witness_configuring(turn);
    if (finding_expect(turn, FIELD_descriptor_type, RULE_LIST_AGREES,
                       (uint64_t)turn_asked(turn, FIELD_descriptor_type)) &&
        (most == 0 || finding_expect_in(turn, &whole, FIELD_descriptor_count, RULE_LIST_AGREES,
                                        DUE_AT_MOST, (uint64_t)most)) &&
        smp_read_list(&turn->function->function->response, turn->told, &list))
        walk_list(turn, &list);
}
