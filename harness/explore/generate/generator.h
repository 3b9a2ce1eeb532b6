/* Deciding what an exploration does next. */
#ifndef HARNESS_EXPLORE_GENERATE_GENERATOR_H
#define HARNESS_EXPLORE_GENERATE_GENERATOR_H

#include "harness/engine/custody.h"
#include "harness/explore/generate/coverage.h"
#include "harness/model/model.h"

/* Carries out a step. Once the episode is over, it only says SESSION_REFUSED. */
typedef struct played generator_play(void *context, const struct step *step);

struct move {
    uint8_t role, flaw;
};

struct generator {
    struct moves moves;
    struct coverage coverage;
    struct player *player;
    struct model *model;
    generator_play *play;
    void *context;

    unsigned consent; /* the user's, less what custody cannot undo */
    bool may_write, may_lock, may_change_password;
    struct move possible[ROLE_COUNT * FLAW_COUNT];
    size_t possible_count;

    uint64_t requests, real_waits_ms, slow_steps;
    unsigned failed_locks; /* in a row: the episode has lost its way */
};

/* The caller has set `moves` but for `cautious`, and the four members after `coverage`. */
void generator_start(struct generator *generator, const struct custody_terms *terms);

void generator_begin_episode(struct generator *generator);

/* Plays a few steps that belong together. False if the device should be restored first. */
bool generator_advance(struct generator *generator);

/* sending.c. The first gives 0 for a read, and else the parts that may change, the lock
 * among them. */
unsigned generator_changes(const struct generator *generator, enum role role);
bool generator_permits(struct generator *generator, const struct step *step);
struct situation generator_situation(struct generator *generator, unsigned sender);
bool generator_can(const struct generator *generator, enum role role);
bool generator_can_control(const struct generator *generator, enum transport_control control);
unsigned generator_anyone(struct generator *generator);
struct played generator_send(struct generator *generator, const struct step *step, enum flaw flaw);
bool generator_send_plain(struct generator *generator, unsigned initiator, enum role role);
bool generator_control(struct generator *generator, enum step_kind kind, uint32_t value);

/* follow_up.c: reading back what a step may have changed. */
void follow_up(struct generator *generator, const struct step *step, bool accepted);
void follow_up_recent_loads(struct generator *generator, enum bank bank);
void follow_up_everything(struct generator *generator, enum bank bank);
void follow_up_access(struct generator *generator);

/* sequences.c: sequences that chance alone would seldom play. */
void sequence_reach(struct generator *generator, struct situation situation);
void sequence_change_password(struct generator *generator);
void sequence_update(struct generator *generator);
void sequence_timer(struct generator *generator);
void sequence_power_cycle(struct generator *generator);
void sequence_discovery(struct generator *generator);
void sequence_rights(struct generator *generator);

#endif
