/* Phy events, and the two lists with numbered descriptors. */
#include <stdio.h>

#include "harness/model/transaction.h"

static bool lists_source(const struct transaction *txn, const struct smp_descriptors *list,
                         uint8_t source) {
    const struct smp_field *field = txn->function->response_descriptors[0][FIELD_source];
    for (size_t i = 0; i < list->whole; i++)
        if (dialect_read(smp_descriptor_at(list, i), field, 0) == source)
            return true;
    return source == EVENT_SOURCE_NONE;
}

void events_reported(struct transaction *txn) {
    struct written_sources *written = &txn->model->events;
    struct smp_descriptors list;
    phy_reported(txn);
    if (txn_asked(txn, FIELD_phy) != written->phy ||
        !smp_read_list(&txn->function->function->response, txn->told, &list) ||
        list.whole != list.claimed)
        return;
    for (; written->count > 0; written->count--) {
        uint8_t source = written->sources[written->count - 1];
        if (!txn_breaks(txn, RULE_EVENT_SOURCES, lists_source(txn, &list, source)))
            continue;
        struct model_finding finding = finding_start(txn, RULE_EVENT_SOURCES);
        struct smp_violation *violation = &finding.violation;
        snprintf(violation->subject, sizeof violation->subject, "event sources of phy %d",
                 written->phy);
        snprintf(violation->expected, sizeof violation->expected, "%02Xh among them", source);
        snprintf(violation->got, sizeof violation->got, "%zu descriptors without it", list.whole);
        finding_send(txn->model, &finding);
    }
}

/* No rule says how an index is answered that the list does not have. */
void events_list_faults(struct transaction *txn) {
    if (txn_asked(txn, FIELD_first_index) != 0)
        txn->excused |= RESULT_NO_SUCH_INDEX | RESULT_OBJECTION;
}

void events_list_reported(struct transaction *txn) {
    const struct smp_layout *layout = &txn->function->function->response;
    uint8_t dwords = txn->told.bytes[SMP_AT_LENGTH];
    if (txn_asked(txn, FIELD_first_index) != 0 ||
        !txn_breaks(txn, RULE_LIST_INDEXES, dwords <= layout->dwords))
        return;
    struct model_finding finding = finding_start(txn, RULE_LIST_INDEXES);
    struct smp_violation *violation = &finding.violation;
    violation->first_byte = SMP_AT_LENGTH;
    violation->byte_count = 1;
    snprintf(violation->subject, sizeof violation->subject, "RESPONSE LENGTH for first index 0");
    snprintf(violation->expected, sizeof violation->expected, "no descriptors");
    snprintf(violation->got, sizeof violation->got, "%u dwords", dwords);
    finding_send(txn->model, &finding);
}

static uint8_t source_at(const struct transaction *txn, const struct smp_descriptors *list,
                         size_t index) {
    return (uint8_t)dialect_read(smp_descriptor_at(list, index),
                                 txn->function->request_descriptor[FIELD_source], 0);
}

/* A device need not have any given source, nor any number of counters. */
void events_configure_faults(struct transaction *txn) {
    struct smp_descriptors list;
    phy_write_faults(txn, RULE_ACCESS_PHY_WRITES);
    if (!smp_read_list(&txn->function->function->request, txn->asked, &list) ||
        list.belies_length || list.stride != list.format->bytes) {
        txn->excused |= RESULT_REFUSAL;
        txn->effect_unknown = true;
        return;
    }
    enum tristate is_unknown = list.claimed > 0 ? MAYBE : NO;
    for (size_t i = 0; i < list.whole; i++)
        is_unknown = event_source_is_assigned(source_at(txn, &list, i)) ? is_unknown : YES;
    size_t size = (size_t)(list.bytes - txn->asked.bytes) + list.whole * list.stride;
    if (is_unknown != YES && list.whole == list.claimed)
        txn->excused |= RESULT_OBJECTION | (txn->asked.length > size ? RESULT_FRAME_LENGTH : 0);
    txn_fault(txn, (struct fault){tri_of(list.whole < list.claimed), RESULT_INCOMPLETE_LIST,
                                  RULE_EVENTS_INCOMPLETE});
    txn_fault(txn, (struct fault){is_unknown, RESULT_UNKNOWN_SOURCE, RULE_UNKNOWN_SOURCE});
}

void events_configured(struct transaction *txn) {
    struct written_sources *written = &txn->model->events;
    struct smp_descriptors list = {0};
    smp_read_list(&txn->function->function->request, txn->asked, &list);
    *written = (struct written_sources){txn_asked(txn, FIELD_phy)};
    for (; written->count < list.whole && written->count < MOST_SOURCES; written->count++)
        written->sources[written->count] = source_at(txn, &list, written->count);
}
