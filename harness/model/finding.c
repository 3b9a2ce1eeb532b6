/* Wording what the model finds. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "harness/model/transaction.h"

struct model_finding finding_start(const struct transaction *txn, enum model_rule rule) {
    const struct smp_event *request = txn->request;
    struct model_finding finding = {
        .rule = rule,
        .violation = {.function =
                          request->length > SMP_AT_FUNCTION ? request->bytes[SMP_AT_FUNCTION] : 0,
                      .initiator_address = request->initiator_address,
                      .packet = txn->outcome->packet},
        .due = {.descriptor = MODEL_NO_DESCRIPTOR},
    };
    memcpy(finding.rivals, txn->rivals, sizeof finding.rivals);
    return finding;
}

void finding_consider(struct transaction *txn, enum model_rule rival) {
    memset(txn->rivals, 0, sizeof txn->rivals);
    txn->rivals[0] = rival;
}

/* A current value has been through a load, an activation and perhaps an unlock. */
void finding_consider_bank(struct transaction *txn, enum bank bank, enum model_rule agreement) {
    finding_consider(txn, agreement);
    txn->rivals[1] = txn->model->settings.suspect[bank];
    if (bank != BANK_CURRENT)
        return;
    txn->rivals[2] = RULE_ACTIVATE;
    txn->rivals[3] = RULE_ACTIVATED_STAYS;
    txn->rivals[4] = RULE_KEEPS_CONFIGURATION;
}

void finding_send(struct model *model, const struct model_finding *finding) {
    if (finding->rule == RULE_NONE)
        return; /* a change that nothing in the traffic can be blamed for */
    struct model_finding named = *finding;
    named.violation.requirement = rule_requirement(finding->rule);
    model->evaluated[finding->rule] = true;
    model->sink(model->context, &named);
}

static void add_result(struct model_finding *finding, const struct model *model, uint8_t code) {
    struct model_due *due = &finding->due;
    if (due->result_count == MODEL_MOST_RESULTS || memchr(due->results, code, due->result_count))
        return;
    char *text = finding->violation.expected, title[SMP_TITLE_SIZE];
    size_t used = strlen(text);
    snprintf(text + used, sizeof finding->violation.expected - used, "%s%s", used ? " or " : "",
             smp_result_title(model->dialect->profile, code, title));
    due->results[due->result_count++] = code;
}

void finding_of_result(struct model_finding *finding, const struct model *model, uint32_t due,
                       uint8_t got) {
    struct smp_violation *violation = &finding->violation;
    finding->due.kind = DUE_RESULT;
    if (due & RESULT_UNRELATED)
        snprintf(violation->expected, sizeof violation->expected, "a refusal");
    for (unsigned i = 0; !(due & RESULT_UNRELATED) && i < RESULT_KINDS; i++)
        if ((due >> i & 1) && model->dialect->codes[i] >= 0)
            add_result(finding, model, (uint8_t)model->dialect->codes[i]);
    snprintf(violation->subject, sizeof violation->subject, "FUNCTION RESULT");
    smp_result_title(model->dialect->profile, got, violation->got);
    violation->first_byte = SMP_AT_RESULT;
    violation->byte_count = 1;
}

void finding_report_result(struct transaction *txn, enum model_rule rule, uint32_t due) {
    struct model_finding finding = finding_start(txn, rule);
    finding_of_result(&finding, txn->model, due, txn->outcome->bytes[SMP_AT_RESULT]);
    finding_send(txn->model, &finding);
}

static const char *relation(enum model_due_kind kind) {
    if (kind == DUE_AT_MOST)
        return "at most ";
    return kind == DUE_EQUAL ? "" : "other than ";
}

void finding_of_field(struct model_finding *finding, const struct transaction *txn,
                      const struct section *section, enum field field, enum model_due_kind kind,
                      uint64_t value) {
    const struct smp_field *layout = section->fields[field];
    struct smp_violation *violation = &finding->violation;
    finding->due = (struct model_due){
        .kind = kind, .field = layout, .descriptor = section->descriptor, .value = value};

    char title[SMP_TITLE_SIZE];
    int phy = field == FIELD_phy ? ABSENT : section_read(section, FIELD_phy);
    smp_title(layout->name, title);
    if (phy == ABSENT)
        snprintf(violation->subject, sizeof violation->subject, "%s", title);
    else
        snprintf(violation->subject, sizeof violation->subject, "%s of phy %d", title, phy);
    snprintf(violation->expected, sizeof violation->expected,
             layout->kind == SMP_ADDRESS ? "%s%016" PRIx64 : "%s%" PRIu64, relation(kind), value);
    smp_format_field(section->view, layout, violation->got);
    if (smp_view_holds(section->view, layout)) {
        violation->first_byte = (size_t)(section->view.bytes - txn->outcome->bytes) + layout->byte;
        violation->byte_count = smp_field_end(layout) - layout->byte;
    }
}

bool finding_expect_in(struct transaction *txn, const struct section *section, enum field field,
                       enum model_rule rule, enum model_due_kind kind, uint64_t value) {
    if (!smp_view_holds(section->view, section->fields[field]))
        return true;
    uint64_t got = dialect_read(section->view, section->fields[field], 0);
    bool kept = kind == DUE_AT_MOST ? got <= value : (got == value) == (kind == DUE_EQUAL);
    if (txn_breaks(txn, rule, kept)) {
        struct model_finding finding = finding_start(txn, rule);
        finding_of_field(&finding, txn, section, field, kind, value);
        finding_send(txn->model, &finding);
    }
    return kept;
}

bool finding_expect(struct transaction *txn, enum field field, enum model_rule rule,
                    uint64_t value) {
    struct section whole = txn_whole(txn);
    return finding_expect_in(txn, &whole, field, rule, DUE_EQUAL, value);
}
