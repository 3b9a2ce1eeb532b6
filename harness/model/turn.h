/* One exchange as the model judges it, and the rules of each function. Private to harness/model.
 *
 * A function's rules come in two parts. The first lists the faults that the request has or may
 * have, which decides the results that are allowed. The second takes an accepted response: it
 * checks what a report shows, or applies what a write does. */
#ifndef HARNESS_MODEL_TURN_H
#define HARNESS_MODEL_TURN_H

#include "harness/model/state.h"

struct fault {
    enum truth present;
    uint32_t results;            /* those that answer it */
    enum model_rule rule;        /* broken by accepting the request */
    enum model_rule code_rule;   /* by refusing it otherwise; RULE_NONE means `rule` */
    enum model_rule absent_rule; /* by giving its result without it; RULE_NONE means `rule` */
};

enum {
    MOST_FAULTS = 10,
    ABSENT = -1,
    END_DEVICE = 1, /* of ATTACHED DEVICE TYPE; expanders have higher values */
};

struct turn {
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
    enum truth expired;                        /* the lock that was held */
};

/* A field of the request or response of up to 32 bits, or ABSENT. */
static inline int turn_asked(const struct turn *turn, enum field field) {
    return (int)dialect_read(turn->asked, turn->function->request[field], (uint64_t)ABSENT);
}

static inline int turn_told(const struct turn *turn, enum field field) {
    return (int)dialect_read(turn->told, turn->function->response[field], (uint64_t)ABSENT);
}

static inline enum truth turn_told_flag(const struct turn *turn, enum field field) {
    int flag = turn_told(turn, field);
    return flag == ABSENT ? MAYBE : truth_of(flag);
}

static inline void turn_fault(struct turn *turn, struct fault fault) {
    turn->faults[turn->fault_count++] = fault;
}

/* Notes that the rule was tried, and returns whether it is broken. */
static inline bool turn_breaks(struct turn *turn, enum model_rule rule, bool kept) {
    turn->model->evaluated[rule] = true;
    return !kept;
}

/* The response, or one of its descriptors. */
struct part {
    struct smp_view view;
    const struct smp_field *const *fields; /* a field_map */
    int descriptor;
};

static inline struct part turn_whole(const struct turn *turn) {
    return (struct part){turn->told, turn->function->response, MODEL_NO_DESCRIPTOR};
}

static inline int part_read(const struct part *part, enum field field) {
    return (int)dialect_read(part->view, part->fields[field], (uint64_t)ABSENT);
}

/* finding.c */
struct model_finding finding_start(const struct turn *turn, enum model_rule rule);
void finding_of_result(struct model_finding *finding, const struct model *model, uint32_t due,
                       uint8_t got);
void finding_of_field(struct model_finding *finding, const struct turn *turn,
                      const struct part *part, enum field field, enum model_due_kind kind,
                      uint64_t value);
/* Sets the rivals for a wrong value of a bank. `agreement` is the rule that holds this report to a
 * surer one, or RULE_NONE. */
void finding_consider_bank(struct turn *turn, enum bank bank, enum model_rule agreement);
void finding_consider(struct turn *turn, enum model_rule rival);
void finding_send(struct model *model, const struct model_finding *finding);
void finding_report_result(struct turn *turn, enum model_rule rule, uint32_t due);

/* Each reports a field that is there and wrong, and returns false only then. */
bool finding_expect_in(struct turn *turn, const struct part *part, enum field field,
                       enum model_rule rule, enum model_due_kind kind, uint64_t value);
bool finding_expect(struct turn *turn, enum field field, enum model_rule rule, uint64_t value);

/* result.c: false if a rule is broken that is more than advisory. */
void result_frame_faults(struct turn *turn);
uint32_t result_due(const struct turn *turn);
bool result_judge(struct turn *turn);
void result_judge_busy(struct turn *turn);

/* access.c: all but the first ignore whether zoning is enabled. */
enum truth access_zoning(const struct model *model);
enum truth access_to_group(struct model *model, unsigned initiator, unsigned group, bool trusting);
enum truth access_to_phy(struct model *model, unsigned initiator, unsigned phy);
enum truth access_denied(struct turn *turn, unsigned group); /* by zoning that is enabled */

/* change_count.c */
void count_fault(struct turn *turn);
void count_claim(struct turn *turn, enum model_rule rule, bool refused, uint32_t results_due);
void count_witness(struct turn *turn);

/* lock.c */
void lock_before(struct turn *turn);
void lock_holder_fault(struct turn *turn);
void lock_faults(struct turn *turn);
void lock_activate_faults(struct turn *turn);
void lock_unlock_faults(struct turn *turn);
void lock_learn_from_result(struct turn *turn);
void lock_taken(struct turn *turn);
void lock_loaded(struct turn *turn, bool for_certain);
void lock_activated(struct turn *turn);
void lock_released(struct turn *turn);
void lock_witness(struct turn *turn);
void lock_witness_configuring(struct turn *turn);
enum truth lock_is_held(const struct turn *turn);

/* timer.c */
enum truth timer_expired(const struct turn *turn);
void timer_restart(struct turn *turn);
void timer_note_request(struct turn *turn, bool may_restart);
enum model_rule timer_rule_if_free(const struct turn *turn);
enum model_rule timer_rule_if_held(const struct turn *turn);

/* load.c: what the three loads share, and ENABLE DISABLE ZONING. */
void load_save_fault(struct turn *turn, enum setting setting);
void load_cell(struct turn *turn, enum setting setting, unsigned cell, const struct bits *value,
               const struct bits *mask, enum write_kind kind, enum model_rule rule);
bool load_read_list(struct turn *turn, struct smp_descriptors *list, enum model_rule incomplete);
bool load_list_was_at_fault(const struct turn *turn);
void load_done(struct turn *turn, enum model_rule rule, bool for_certain);
bool load_bank_is_judged(const struct turn *turn, enum bank bank, enum setting setting);
void load_resynchronise(struct model *model, enum model_rule broken);
void enabled_faults(struct turn *turn);
void enabled_loaded(struct turn *turn);
void enabled_witness(struct turn *turn, const struct part *part, enum bank bank);

/* permissions.c */
enum truth permissions_fixed_entry(unsigned source, unsigned destination);
void permissions_report_faults(struct turn *turn);
void permissions_reported(struct turn *turn);
void permissions_load_faults(struct turn *turn);
void permissions_loaded(struct turn *turn);
void permissions_refused(struct turn *turn);

/* phys.c */
enum truth phys_lack(const struct model *model, int phy);
void phys_load_faults(struct turn *turn);
void phys_loaded(struct turn *turn);
void phys_refused(struct turn *turn);
void phys_control_faults(struct turn *turn);
void phys_controlled(struct turn *turn);
void phys_witness(struct turn *turn, const struct part *part, unsigned phy);

/* discover.c */
void discover_faults(struct turn *turn);
void discover_reported(struct turn *turn);
void discover_refused(struct turn *turn);
void discover_list_faults(struct turn *turn);
void discover_list_reported(struct turn *turn);

/* password.c */
enum truth password_matches(const struct turn *turn);
enum model_rule password_mismatch_rule(const struct turn *turn, enum model_rule otherwise);
void password_report_faults(struct turn *turn);
void password_reported(struct turn *turn);
void password_change_faults(struct turn *turn);
void password_changed(struct turn *turn);

/* general.c */
void general_learn_generation(struct turn *turn);
void general_reported(struct turn *turn);
void general_configure_faults(struct turn *turn);
void general_configured(struct turn *turn);
void general_refused(struct turn *turn);
void general_broadcast_faults(struct turn *turn);
void general_broadcast_sent(struct turn *turn);
void general_report_broadcast_faults(struct turn *turn);

/* routes.c */
void routes_list_faults(struct turn *turn);
void routes_list_reported(struct turn *turn);
void routes_zone_faults(struct turn *turn);
void routes_zone_reported(struct turn *turn);

#endif
