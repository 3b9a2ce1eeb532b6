/* The zone permission table: its fixed entries, its report and its load. */
#include <endian.h>
#include <stdio.h>
#include <string.h>

#include "harness/model/transaction.h"

enum {
    FIXED_COLUMNS = 0xf3,
    MANAGEMENT_COLUMNS = 0x0c,
};

static uint64_t word_from_wire(const uint8_t *bytes) {
    uint64_t word = 0;
    memcpy(&word, bytes, sizeof word);
    return be64toh(word);
}

static struct bits row_from_wire(const uint8_t *bytes, unsigned groups) {
    if (groups == FEWEST_GROUPS)
        return (struct bits){{word_from_wire(bytes + 8), word_from_wire(bytes)}};
    return (struct bits){{word_from_wire(bytes + 24), word_from_wire(bytes + 16),
                          word_from_wire(bytes + 8), word_from_wire(bytes)}};
}

static struct bits writable_columns(unsigned groups) {
    struct bits mask = {0};
    for (unsigned w = 0; w < groups / 64; w++)
        mask.words[w] = UINT64_MAX;
    mask.words[0] &= ~(uint64_t)FIXED_COLUMNS;
    return mask;
}

static enum bank bank_asked(const struct transaction *txn) {
    int type = txn_asked(txn, dialect_bank_field(txn->model->dialect));
    return type == ABSENT ? BANK_CURRENT : (enum bank)type;
}

static enum tristate table_lacks(const struct settings *settings, int group) {
    if (group == ABSENT || (!settings->groups && group >= FEWEST_GROUPS))
        return MAYBE;
    return tri_of(settings->groups && (unsigned)group >= settings->groups);
}

void permissions_report_faults(struct transaction *txn) {
    const struct settings *settings = &txn->model->settings;
    enum bank bank = bank_asked(txn);
    txn->accept_rule = txn_rule_or(txn, RULE_PERMISSION_SUPPORTED, txn->accept_rule);
    if (bank == BANK_SAVED && settings->can_save[SETTING_TABLE] != YES)
        txn->excused = RESULT_ANY;
    if (bank == BANK_SHADOW && lock_is_held(txn) != YES)
        txn->excused |= RESULT_LOCK_VIOLATION | RESULT_FAILED;
    if (txn_asked(txn, FIELD_most_descriptors) == 0)
        txn->excused |= RESULT_OBJECTION;
    enum tristate past = table_lacks(settings, txn_asked(txn, FIELD_first_group));
    if (past == YES && txn->result != RESULT_ACCEPTED)
        txn->model->evaluated[RULE_REPORT_RANGE] = true;
    txn_fault(txn, (struct fault){past, RESULT_NO_SUCH_SOURCE, RULE_REPORT_RANGE_CODE,
                                  RULE_REPORT_RANGE_CODE, RULE_PERMISSION_REPORT});
}

static void report_entry(struct transaction *txn, enum model_rule rule,
                         const struct smp_descriptors *list, size_t index, unsigned destination,
                         bool due) {
    static const char *const banks[] = {"current", "shadow", "saved", "default"};
    struct model_finding finding = finding_start(txn, rule);
    struct smp_violation *violation = &finding.violation;
    size_t source = (size_t)txn_asked(txn, FIELD_first_group) + index;
    finding.due = (struct model_due){
        .kind = DUE_PERMISSION, .descriptor = (int)index, .subject = destination, .value = due};
    snprintf(violation->subject, sizeof violation->subject, "%s ZP[%zu,%u]", banks[bank_asked(txn)],
             source, destination);
    if (rule == RULE_SYMMETRIC)
        snprintf(violation->expected, sizeof violation->expected, "%d, as ZP[%u,%zu] is", due,
                 destination, source);
    else
        snprintf(violation->expected, sizeof violation->expected, "%d", due);
    snprintf(violation->got, sizeof violation->got, "%d", !due);
    violation->first_byte = (size_t)(list->bytes - txn->outcome->bytes) +
                            (index + 1) * list->stride - 1 - destination / 8;
    violation->byte_count = 1;
    finding_send(txn->model, &finding);
}

/* The first destination whose fixed entry is wrong, or -1. */
static int wrong_fixed_entry(unsigned source, const struct bits *row, unsigned groups) {
    uint64_t all = source == GROUP_ALL ? UINT64_MAX : 0;
    uint64_t wrong = row->words[0] ^ (all | 1U << GROUP_ALL);
    if (!zoning_group_is_fixed(source))
        return wrong & FIXED_COLUMNS ? __builtin_ctzll(wrong & FIXED_COLUMNS) : -1;
    for (unsigned w = 0; w < groups / 64; w++) {
        wrong = w == 0 ? wrong : row->words[w] ^ all;
        if (wrong)
            return (int)(64 * w) + __builtin_ctzll(wrong);
    }
    return -1;
}

static enum model_rule rule_of_fixed_entry(unsigned source, unsigned destination) {
    return source <= GROUP_ALL || destination <= GROUP_ALL ? RULE_FIXED_GROUPS
                                                           : RULE_RESERVED_GROUPS;
}

/* Rows that only repeat what is known have been judged before. */
static void judge_symmetry(struct transaction *txn, const struct smp_descriptors *list,
                           unsigned first, const bool *is_news) {
    const struct settings *settings = &txn->model->settings;
    enum bank bank = bank_asked(txn);
    for (size_t i = 0; i < list->whole; i++) {
        unsigned source = first + (unsigned)i;
        for (unsigned other = 0; is_news[source] && other < settings->groups; other++) {
            enum tristate entry =
                settings_bit(settings, bank, CELL_FIRST_ROW + source, other, false);
            enum tristate mirror =
                settings_bit(settings, bank, CELL_FIRST_ROW + other, source, false);
            if (entry == MAYBE || mirror == MAYBE ||
                !txn_breaks(txn, RULE_SYMMETRIC, entry == mirror))
                continue;
            /* The other row is from an earlier page, and may have changed since. */
            finding_consider(txn, settings->suspect[bank]);
            report_entry(txn, RULE_SYMMETRIC, list, i, other, mirror == YES);
            return;
        }
    }
}

static void witness_rows(struct transaction *txn, const struct smp_descriptors *list,
                         unsigned first) {
    struct model *model = txn->model;
    unsigned groups = model->settings.groups;
    enum bank bank = bank_asked(txn);
    struct bits writable = writable_columns(groups);
    enum model_rule broken = RULE_NONE; /* one finding a response is enough */
    bool fixed_kept = true, changed = false, is_news[MOST_GROUPS] = {false};
    for (size_t i = 0; i < list->whole; i++) {
        unsigned source = first + (unsigned)i;
        struct bits row = row_from_wire(list->bytes + i * list->stride, groups);
        if (model->dialect->profile->leaves_zp_1_0_open && source == GROUP_ALL)
            row.words[0] |= 1U << GROUP_NONE;
        int wrong = wrong_fixed_entry(source, &row, groups);
        if (wrong >= 0 && fixed_kept) {
            finding_consider(txn, RULE_PERMISSION_REPORT); /* it may be another group's row */
            report_entry(txn, rule_of_fixed_entry(source, (unsigned)wrong), list, i,
                         (unsigned)wrong, access_fixed_entry(source, (unsigned)wrong) == YES);
            fixed_kept = false;
        }
        if (zoning_group_is_fixed(source))
            continue;
        struct difference difference =
            settings_witness(&model->settings, bank, CELL_FIRST_ROW + source, &row, &writable);
        is_news[source] = difference.is_news;
        if (!txn_breaks(txn, difference.rule, difference.bit < 0))
            continue;
        if (!difference.rule)
            difference.rule = RULE_PERMISSION_REPORT; /* nothing was written: it pages wrongly */
        if (!changed || (txn_is_advisory(txn, broken) && !txn_is_advisory(txn, difference.rule))) {
            broken = difference.rule;
            finding_consider_bank(txn, bank,
                                  broken == RULE_ROW_AND_COLUMN ? RULE_EVERY_GROUP : RULE_NONE);
            report_entry(txn, broken, list, i, (unsigned)difference.bit,
                         difference.due >> difference.bit % 64 & 1);
        }
        changed = true;
    }
    model->evaluated[RULE_FIXED_GROUPS] = model->evaluated[RULE_RESERVED_GROUPS] = true;
    model->fixed_entries_broken |= !fixed_kept;
    if (changed)
        load_resynchronise(model, broken);
    else
        judge_symmetry(txn, list, first, is_news);
}

static bool expect_count(struct transaction *txn, enum model_rule rule, enum model_due_kind kind,
                         int value) {
    struct section whole = txn_whole(txn);
    return finding_expect_in(txn, &whole, FIELD_descriptor_count, rule, kind, (uint64_t)value);
}

static bool judge_size(struct transaction *txn) {
    struct settings *settings = &txn->model->settings;
    int size = txn->function->response[FIELD_number_of_zone_groups]
                   ? txn_told(txn, FIELD_number_of_zone_groups)
                   : 0;
    if (!settings->groups && (size == 0 || size == 1))
        settings_resize(settings, FEWEST_GROUPS << size, 0);
    if (!settings->groups)
        return false;
    return finding_expect(txn, FIELD_number_of_zone_groups, RULE_PERMISSION_REPORT,
                          settings->groups > FEWEST_GROUPS) &&
           (txn_told(txn, FIELD_descriptor_count) <= 0 ||
            finding_expect(txn, FIELD_descriptor_dwords, RULE_PERMISSION_REPORT,
                           settings->groups / 32));
}

static bool judge_header(struct transaction *txn, int first) {
    const struct settings *settings = &txn->model->settings;
    enum bank bank = bank_asked(txn);
    int most = txn_asked(txn, FIELD_most_descriptors);
    enum model_rule echo = txn_rule_or(txn, RULE_PERMISSION_ECHO, RULE_PERMISSION_REPORT);
    if (!finding_expect(txn, FIELD_report_type, echo, bank) ||
        !finding_expect(txn, FIELD_report_shadow, echo, bank) || !judge_size(txn))
        return false;
    int left = (int)settings->groups - first;
    if (left <= 0) {
        expect_count(txn, RULE_REPORT_RANGE, DUE_EQUAL, 0);
        return false;
    }
    size_t for_one =
        smp_layout_fixed_bytes(&txn->function->function->response) + settings->groups / 8;
    return finding_expect(txn, FIELD_first_group, echo, (uint64_t)first) &&
           expect_count(txn, txn_rule_or(txn, RULE_PERMISSION_MOST, RULE_PERMISSION_REPORT),
                        DUE_AT_MOST, most) &&
           expect_count(txn, RULE_PERMISSION_REPORT, DUE_AT_MOST, left) &&
           (most == 0 || txn->room < for_one ||
            expect_count(txn, RULE_PERMISSION_REPORT, DUE_UNEQUAL, 0));
}

void permissions_reported(struct transaction *txn) {
    enum bank bank = bank_asked(txn);
    int first = txn_asked(txn, FIELD_first_group);
    struct smp_descriptors list;
    lock_witness(txn);
    finding_consider(txn, RULE_NONE);
    if (bank == BANK_SAVED && txn->model->settings.can_save[SETTING_TABLE] != YES)
        return;
    if (judge_header(txn, first) && load_bank_is_judged(txn, bank, SETTING_TABLE) &&
        smp_read_list(&txn->function->function->response, txn->told, &list) &&
        list.stride == txn->model->settings.groups / 8 && list.whole > 0)
        witness_rows(txn, &list, (unsigned)first);
}

static bool descriptors_fit_table(const struct transaction *txn) {
    unsigned groups = txn->model->settings.groups;
    return groups && txn_asked(txn, FIELD_descriptor_dwords) == (int)groups / 32 &&
           txn_asked(txn, FIELD_number_of_zone_groups) == (groups > FEWEST_GROUPS);
}

void permissions_load_faults(struct transaction *txn) {
    struct smp_descriptors list;
    int first = txn_asked(txn, FIELD_first_group);
    enum tristate past = MAYBE;
    if (load_read_list(txn, &list, RULE_PERMISSION_INCOMPLETE) && descriptors_fit_table(txn)) {
        past = table_lacks(&txn->model->settings, first + (int)list.claimed - (list.claimed > 0));
        past = past == YES && list.claimed == 0 ? MAYBE : past;
    } else {
        /* Descriptors of another size may be refused in any way, or taken. */
        txn->faults[txn->fault_count - 1].present = MAYBE;
        txn->excused |= RESULT_ANY & ~RESULT_ACCEPTED;
        txn->effect_unknown = true;
    }
    if (txn->accept_rule == RULE_ACCEPTED)
        txn->accept_rule = RULE_EVERY_GROUP;
    lock_holder_fault(txn);
    count_fault(txn);
    result_save_fault(txn, SETTING_TABLE);
    txn_fault(txn, (struct fault){past, RESULT_GROUP_RANGE, RULE_WRITE_RANGE, RULE_WRITE_RANGE_CODE,
                                  RULE_EVERY_GROUP});
}

static void write_row(struct transaction *txn, unsigned group, const struct bits *value,
                      struct bits mask, bool refused) {
    unsigned cell = CELL_FIRST_ROW + group;
    if (refused) {
        load_cell(txn, SETTING_TABLE, cell, value, &mask, WRITE_REFUSED, RULE_LIST_NO_EFFECT);
        return;
    }
    if (group < FIRST_RESERVED_GROUP) {
        struct bits among = {{mask.words[0] & MANAGEMENT_COLUMNS}};
        load_cell(txn, SETTING_TABLE, cell, value, &among, WRITE_IF_WRITABLE,
                  RULE_MANAGEMENT_GROUPS);
        mask.words[0] &= ~(uint64_t)MANAGEMENT_COLUMNS;
    }
    load_cell(txn, SETTING_TABLE, cell, value, &mask, WRITE_SURE, RULE_ROW_AND_COLUMN);
}

/* Descriptors take effect in ascending order, so an entry between two groups of the list comes
 * from the higher one. */
static void write_list(struct transaction *txn, bool refused) {
    unsigned groups = txn->model->settings.groups;
    unsigned first = (unsigned)txn_asked(txn, FIELD_first_group);
    struct smp_descriptors list;
    smp_read_list(&txn->function->function->request, txn->asked, &list);
    unsigned end = first + list.whole < groups ? first + (unsigned)list.whole : groups;
    struct bits writable = writable_columns(groups), columns = {0};
    for (unsigned source = first; source < end; source++)
        columns.words[source / 64] |= (uint64_t)!zoning_group_is_fixed(source) << source % 64;

    for (unsigned group = 0; first < end && group < groups; group++) {
        if (zoning_group_is_fixed(group))
            continue;
        bool listed = group >= first && group < end;
        struct bits value = {0};
        if (listed)
            value = row_from_wire(list.bytes + (group - first) * list.stride, groups);
        if (listed && refused)
            write_row(txn, group, &value, writable, true);
        const uint8_t *column = list.bytes + list.stride - 1 - group / 8;
        for (unsigned source = listed && !refused ? group + 1 : first; source < end; source++) {
            uint64_t bit = column[(source - first) * list.stride] >> group % 8 & 1;
            uint64_t *word = &value.words[source / 64];
            *word = (*word & ~(UINT64_C(1) << source % 64)) | bit << source % 64;
        }
        write_row(txn, group, &value, listed ? writable : columns, refused);
    }
}

void permissions_loaded(struct transaction *txn) {
    write_list(txn, false);
    load_done(txn, RULE_ROW_AND_COLUMN, txn_asked(txn, FIELD_descriptor_count) > 0);
}

void permissions_refused(struct transaction *txn) {
    if (!load_list_was_at_fault(txn))
        return;
    if (txn->effect_unknown)
        state_doubt(txn->model, DOUBT_LOADED);
    else
        write_list(txn, true);
}
