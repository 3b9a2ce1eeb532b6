/* One exchange as the model judges it, and the rules of each function. Private to harness/model.
 *
 * A function's rules come in two parts. The first lists the faults that the request has or may
 * have, which decides the results that are allowed. The second takes an accepted response: it
 * checks what a report shows, or applies what a write does. */
#ifndef HARNESS_MODEL_TRANSACTION_H
#define HARNESS_MODEL_TRANSACTION_H

#include "harness/model/state.h"

struct fault {
    enum tristate present;
    uint32_t results;            /* those that answer it */
    enum model_rule rule;        /* broken by accepting the request */
    enum model_rule code_rule;   /* by refusing it otherwise; RULE_NONE means `rule` */
    enum model_rule absent_rule; /* by giving its result without it; RULE_NONE means `rule` */
};

enum {
    MOST_FAULTS = 10,
    ABSENT = -1,
};

struct transaction {
    struct model *model;
    const struct smp_event *request, *outcome;
    enum role role;
    const struct dialect_function *function;
    struct smp_view asked, told;
    uint32_t result; /* enum result */
    size_t room;     /* bytes of response that the request allows, without the CRC */

    struct fault faults[MOST_FAULTS]; /* by priority */
    size_t fault_count;
    uint32_t excused;                          /* results that the rules leave free here */
    enum model_rule accept_rule;               /* broken by refusing a request without faults */
    bool effect_unknown;                       /* if it is accepted */
    enum model_rule rivals[MODEL_MOST_RIVALS]; /* for the next findings */
    enum tristate expired;                     /* the lock that was held */
};

/* A field of the request or response of up to 32 bits, or ABSENT. */
static inline int txn_asked(const struct transaction *txn, enum field field) {
    return (int)dialect_read(txn->asked, txn->function->request[field], (uint64_t)ABSENT);
}

static inline int txn_told(const struct transaction *txn, enum field field) {
    return (int)dialect_read(txn->told, txn->function->response[field], (uint64_t)ABSENT);
}

static inline enum tristate txn_told_flag(const struct transaction *txn, enum field field) {
    int flag = txn_told(txn, field);
    return flag == ABSENT ? MAYBE : tri_of(flag);
}

/* That of the lowest of the results, or 0. */
static inline unsigned txn_rank(const struct transaction *txn, uint32_t results) {
    unsigned lowest = 0;
    for (results &= RESULT_UNRELATED - 1; results; results &= results - 1)
        if (txn->function->ranks[__builtin_ctz(results)] > lowest)
            lowest = txn->function->ranks[__builtin_ctz(results)];
    return lowest;
}

/* Puts it at its rank in the description. */
static inline void txn_fault(struct transaction *txn, struct fault fault) {
    unsigned rank = txn_rank(txn, fault.results);
    size_t place = txn->fault_count++;
    for (; rank && place > 0 && txn_rank(txn, txn->faults[place - 1].results) > rank; place--)
        txn->faults[place] = txn->faults[place - 1];
    txn->faults[place] = fault;
}

static inline bool txn_is_advisory(const struct transaction *txn, enum model_rule rule) {
    return dialect_is_advisory(txn->model->dialect, rule);
}

/* One catalogue may have a rule of its own where another has only a wider one. */
static inline enum model_rule txn_rule_or(const struct transaction *txn, enum model_rule own,
                                          enum model_rule wider) {
    return txn->model->dialect->levels[own] ? own : wider;
}

/* An overdue lock stays in question until a response shows it, so that its rule gets judged. */
static inline enum tristate lock_is_held(const struct transaction *txn) {
    enum lock_state state = txn->model->lock.state;
    if (state == LOCK_HELD)
        return txn->expired == NO ? YES : MAYBE;
    return state == LOCK_FREE ? NO : MAYBE;
}

static inline bool link_is_fresh(const struct transaction *txn, const struct phy *phy) {
    return phy->link_known && phy->link_epoch == txn->model->count.epoch &&
           txn->request->time.least_us >= phy->settled_us;
}

/* Notes that the rule was tried, and returns whether it is broken. */
static inline bool txn_breaks(struct transaction *txn, enum model_rule rule, bool kept) {
    txn->model->evaluated[rule] = true;
    return !kept;
}

/* The response, or one of its descriptors. */
struct section {
    struct smp_view view;
    const struct smp_field *const *fields; /* a field_map */
    int descriptor;
};

static inline struct section txn_whole(const struct transaction *txn) {
    return (struct section){txn->told, txn->function->response, MODEL_NO_DESCRIPTOR};
}

static inline int section_read(const struct section *section, enum field field) {
    return (int)dialect_read(section->view, section->fields[field], (uint64_t)ABSENT);
}

/* finding.c */
struct model_finding finding_start(const struct transaction *txn, enum model_rule rule);
void finding_of_result(struct model_finding *finding, const struct model *model, uint32_t due,
                       uint8_t got);
void finding_of_field(struct model_finding *finding, const struct transaction *txn,
                      const struct section *section, enum field field, enum model_due_kind kind,
                      uint64_t value);
/* Sets the rivals for a wrong value of a bank. `agreement` is the rule that holds this report to a
 * surer one, or RULE_NONE. */
void finding_consider_bank(struct transaction *txn, enum bank bank, enum model_rule agreement);
void finding_consider(struct transaction *txn, enum model_rule rival);
void finding_send(struct model *model, const struct model_finding *finding);
void finding_report_result(struct transaction *txn, enum model_rule rule, uint32_t due);

/* Each reports a field that is there and wrong, and returns false only then. */
bool finding_expect_in(struct transaction *txn, const struct section *section, enum field field,
                       enum model_rule rule, enum model_due_kind kind, uint64_t value);
bool finding_expect(struct transaction *txn, enum field field, enum model_rule rule,
                    uint64_t value);

/* result.c: false if a rule is broken that is more than advisory. */
void result_save_fault(struct transaction *txn, enum setting setting);
void result_frame_faults(struct transaction *txn);
uint32_t result_due(const struct transaction *txn);
bool result_judge(struct transaction *txn);
void result_judge_busy(struct transaction *txn);

/* access.c: all but the first ignore whether zoning is enabled. */
enum tristate access_zoning(const struct model *model);
enum tristate access_fixed_entry(unsigned source, unsigned destination);
enum tristate access_to_group(struct model *model, unsigned initiator, unsigned group,
                              bool trusting);
enum tristate access_to_phy(struct model *model, unsigned initiator, unsigned phy);
enum tristate access_denied(struct transaction *txn,
                            unsigned group); /* by zoning that is enabled */
enum tristate access_hides_phy(struct transaction *txn, unsigned phy);

/* change_count.c */
void count_fault(struct transaction *txn);
void count_claim(struct transaction *txn, enum model_rule rule, bool refused, uint32_t results_due);
void count_witness(struct transaction *txn);

/* lock.c */
void lock_before(struct transaction *txn);
void lock_holder_fault(struct transaction *txn);
void lock_faults(struct transaction *txn);
void lock_activate_faults(struct transaction *txn);
void lock_unlock_faults(struct transaction *txn);
void lock_learn_from_result(struct transaction *txn);
void lock_taken(struct transaction *txn);
void lock_loaded(struct transaction *txn, bool for_certain);
void lock_activated(struct transaction *txn);
void lock_released(struct transaction *txn);
void lock_witness(struct transaction *txn);
void lock_witness_configuring(struct transaction *txn);

/* timer.c */
enum tristate timer_expired(const struct transaction *txn);
void timer_restart(struct transaction *txn);
void timer_note_request(struct transaction *txn, bool may_restart);
enum model_rule timer_rule_if_free(const struct transaction *txn);
enum model_rule timer_rule_if_held(const struct transaction *txn);

/* load.c: what the three loads share, and ENABLE DISABLE ZONING. */
void load_cell(struct transaction *txn, enum setting setting, unsigned cell,
               const struct bits *value, const struct bits *mask, enum write_kind kind,
               enum model_rule rule);
bool load_read_list(struct transaction *txn, struct smp_descriptors *list,
                    enum model_rule incomplete);
bool load_list_was_at_fault(const struct transaction *txn);
void load_done(struct transaction *txn, enum model_rule rule, bool for_certain);
bool load_bank_is_judged(const struct transaction *txn, enum bank bank, enum setting setting);
void load_resynchronise(struct model *model, enum model_rule broken);
void enabled_faults(struct transaction *txn);
void enabled_loaded(struct transaction *txn);
void enabled_witness(struct transaction *txn, const struct section *section, enum bank bank);

/* permissions.c */
void permissions_report_faults(struct transaction *txn);
void permissions_reported(struct transaction *txn);
void permissions_load_faults(struct transaction *txn);
void permissions_loaded(struct transaction *txn);
void permissions_refused(struct transaction *txn);

/* phys.c */
enum tristate phys_lack(const struct model *model, int phy);
void phys_load_faults(struct transaction *txn);
void phys_loaded(struct transaction *txn);
void phys_refused(struct transaction *txn);
void phys_witness(struct transaction *txn, const struct section *section, unsigned phy);

/* phy_reports.c: what all reports about one phy share, and REPORT PHY SATA */
enum tristate phy_is_vacant(const struct transaction *txn);
void phy_report_faults(struct transaction *txn);
void phy_reported(struct transaction *txn);
void phy_sata_faults(struct transaction *txn);
void phy_sata_reported(struct transaction *txn);

/* phy_control.c: what all writes to one phy share, PHY CONTROL and PHY TEST FUNCTION */
void phy_write_faults(struct transaction *txn, enum model_rule access_rule);
void phy_control_faults(struct transaction *txn);
void phy_controlled(struct transaction *txn);
void phy_witness_programmed(struct transaction *txn, const struct section *section, unsigned phy);
void phy_test_faults(struct transaction *txn);
void phy_tested(struct transaction *txn);

/* events.c */
void events_reported(struct transaction *txn);
void events_list_faults(struct transaction *txn);
void events_list_reported(struct transaction *txn);
void events_configure_faults(struct transaction *txn);
void events_configured(struct transaction *txn);

/* discover.c */
void discover_faults(struct transaction *txn);
void discover_reported(struct transaction *txn);
void discover_refused(struct transaction *txn);
void discover_list_faults(struct transaction *txn);
void discover_list_reported(struct transaction *txn);

/* password.c */
enum tristate password_matches(const struct transaction *txn);
enum model_rule password_mismatch_rule(const struct transaction *txn, enum model_rule otherwise);
void password_report_faults(struct transaction *txn);
void password_reported(struct transaction *txn);
void password_change_faults(struct transaction *txn);
void password_changed(struct transaction *txn);

/* general.c */
void general_learn_generation(struct transaction *txn);
void general_reported(struct transaction *txn);
void general_configure_faults(struct transaction *txn);
void general_configured(struct transaction *txn);
void general_refused(struct transaction *txn);
void general_broadcast_faults(struct transaction *txn);
void general_broadcast_sent(struct transaction *txn);
void general_report_broadcast_faults(struct transaction *txn);

/* routes.c */
void routes_list_faults(struct transaction *txn);
void routes_list_reported(struct transaction *txn);
void routes_entry_faults(struct transaction *txn);
void routes_entry_reported(struct transaction *txn);
void routes_configure_faults(struct transaction *txn);
void routes_configured(struct transaction *txn);
void routes_zone_faults(struct transaction *txn);
void routes_zone_reported(struct transaction *txn);

#endif
