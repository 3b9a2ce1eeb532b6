/* What the rules allow next. The model learns one expander's state from the events that it is
 * shown, and judges only what it knows. It shares nothing with the simulator. */
#ifndef HARNESS_MODEL_MODEL_H
#define HARNESS_MODEL_MODEL_H

#include "harness/model/dialect.h"
#include "harness/model/tristate.h"
#include "harness/smp/event.h"
#include "harness/smp/profile.h"

/* A NOTE with this text says that events are missing before it. */
#define MODEL_GAP_NOTE "gap: events were left out here"

enum model_due_kind {
    DUE_FRAMING, /* something that is checked on every exchange, so a case need only send */
    DUE_SILENCE,
    DUE_RESULT,      /* one of `results` */
    DUE_EQUAL,       /* `field` is `value` */
    DUE_UNEQUAL,     /* `field` is not `value` */
    DUE_AT_MOST,     /* `field` is at most `value` */
    DUE_NEW_COUNT,   /* the change count is not what it was before the lock */
    DUE_SAME_COUNT,  /* the change count is that of REPORT GENERAL */
    DUE_PERMISSION,  /* in `descriptor`, the entry for group `subject` is `value` */
    DUE_PASSWORD,    /* `field` holds `password` */
    DUE_PHY_SHOWN,   /* if `value`, a descriptor describes phy `subject`; else none does */
    DUE_PHY_REFUSALS /* before `descriptor`, not `subject` but `value` descriptors are refusals */
};

enum {
    MODEL_MOST_RESULTS = 12,
    MODEL_MOST_RIVALS = 5,
    MODEL_NO_DESCRIPTOR = -1,
};

/* What a conforming device would have done, in terms from which a case can be written. */
struct model_due {
    enum model_due_kind kind;
    uint8_t results[MODEL_MOST_RESULTS];
    size_t result_count; /* 0: any refusal */
    const struct smp_field *field;
    int descriptor;
    unsigned subject;
    uint64_t value;
    uint8_t password[SMP_PASSWORD_BYTES];
};

struct model_finding {
    enum model_rule rule;
    struct smp_violation violation;
    struct model_due due;
    /* Other rules whose breach would look the same, padded with RULE_NONE. */
    enum model_rule rivals[MODEL_MOST_RIVALS];
};

typedef void model_sink(void *context, const struct model_finding *finding);

struct model;

/* False, with the reason, for a profile whose rules the model does not state. */
bool model_covers(const struct smp_profile *profile, struct problem *problem);

/* `dialect` outlives the model, which the caller frees. A profile that is not covered is held to
 * the framing rules only. */
struct model *model_new(const struct dialect *dialect, model_sink *sink, void *context);

/* A session observer. A finding may concern an earlier packet than this one. */
void model_observe(void *model, const struct smp_event *event);

/* Events are missing here: forgets everything. */
void model_lose_track(struct model *model);

/* A wrong value is blamed on the load that set it, unless the device has shown it right since. In a
 * sequence from which no step can be spared, the latest write is the better suspect. */
void model_blame_latest(struct model *model, bool wanted);

/* Whether an exchange could have shown the rule broken. */
bool model_evaluated(const struct model *model, enum model_rule rule);
void model_forget_evaluated(struct model *model);

/* Physical presence was asserted again and again, and REPORT GENERAL has never shown it. */
bool model_presence_never_shows(const struct model *model);

/* Whether the current table has become unknown, whether zoning is enabled, and whether the table
 * gives an initiator access to a group. None of these depends on how long anything took. */
bool model_has_forgotten(const struct model *model);
enum tristate model_zoning_enabled(const struct model *model);
enum tristate model_has_access(struct model *model, unsigned initiator, unsigned group);

#endif
