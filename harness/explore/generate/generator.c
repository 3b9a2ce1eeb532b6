#include "harness/explore/generate/generator.h"

enum {
    CONTENDERS = 4,
    SAMPLES_OF_A_MOVE = 24,
    MOST_FAILED_LOCKS = 3,
    /* Behind an HBA an unanswered frame costs seconds and may reset it, as a power cycle does. */
    REQUESTS_PER_SLOW_STEP = 4000,
    REQUESTS_PER_REAL_MS = 4,
    FIRST_REAL_WAITS_MS = 1000,
};

static bool is_possible(struct generator *generator, enum role role, enum flaw flaw) {
    for (unsigned i = 0; moves_have_role(&generator->moves, role) && i < SAMPLES_OF_A_MOVE; i++) {
        struct step step;
        moves_make(&generator->moves, &step, 0, role);
        if (flaw_apply(&generator->moves, &step, flaw) && generator_permits(generator, &step))
            return true;
    }
    return false;
}

static void find_reachable(struct generator *generator) {
    struct situation first = generator_situation(generator, 0);
    bool rezones = generator_can(generator, ROLE_LOAD_ENABLED) && !generator->moves.cautious;
    for (unsigned number = 0; number < SITUATION_COUNT; number++) {
        struct situation situation = situation_numbered(number);
        generator->coverage.reachable[number] =
            (situation.lock == VIEW_UNLOCKED || generator->may_lock) &&
            (situation.lock != VIEW_OTHERS_LOCK ||
             generator->moves.transport->initiator_count > 1) &&
            (situation.zoning == first.zoning || rezones) &&
            (!situation.presence || generator_can_control(generator, TRANSPORT_PRESENCE));
    }
}

void generator_start(struct generator *generator, const struct custody_terms *terms) {
    generator->consent = generator->player->session->consent;
    generator->may_write = terms->writable;
    generator->may_lock = terms->writable && generator->moves.inventory->zoning;
    generator->may_change_password = terms->password_changeable;
    generator->moves.cautious = !terms->password_proven;
    moves_choose_favourites(&generator->moves);
    for (enum role role = 0; role < ROLE_COUNT; role++)
        for (enum flaw flaw = 0; flaw < FLAW_COUNT; flaw++)
            if (is_possible(generator, role, flaw)) {
                generator->coverage.possible[role][flaw] = true;
                generator->possible[generator->possible_count++] = (struct move){role, flaw};
            }
    find_reachable(generator);
}

void generator_begin_episode(struct generator *generator) {
    generator->failed_locks = 0;
    moves_choose_favourites(&generator->moves);
    /* A password of zeros may accept any other, so little can be judged under it. */
    if (dice_percent(&generator->moves.dice, 80))
        sequence_change_password(generator);
}

static bool can_afford_slow_step(struct generator *generator, bool is_slow) {
    if (is_slow && generator->slow_steps * REQUESTS_PER_SLOW_STEP > generator->requests)
        return false;
    generator->slow_steps += is_slow;
    return true;
}

static bool spoil(struct generator *generator, struct step *step, enum flaw flaw) {
    bool is_slow = flaw >= FLAW_BAD_CRC && generator->moves.transport->kernel[0];
    return generator->coverage.possible[step->role][flaw] &&
           can_afford_slow_step(generator, is_slow) && flaw_apply(&generator->moves, step, flaw);
}

/* Several faults at once put the priorities to the test. */
static void add_further_flaws(struct generator *generator, struct step *step, enum flaw first) {
    struct dice *dice = &generator->moves.dice;
    unsigned percent = DICE_ONE_OF(dice, 0, 0, 0, 25, 50);
    for (enum flaw flaw = FLAW_STALE_COUNT; percent && flaw <= FLAW_INCOMPLETE_LIST; flaw++)
        if (flaw != first && dice_percent(dice, percent))
            spoil(generator, step, flaw);
}

static void play_move(struct generator *generator, unsigned sender, struct move move) {
    struct step step;
    moves_make(&generator->moves, &step, sender, move.role);
    bool changes_frame = move.flaw >= FLAW_SMALL_ALLOCATION;
    if (!changes_frame && !spoil(generator, &step, move.flaw))
        return;
    if (move.flaw != FLAW_NONE)
        add_further_flaws(generator, &step, move.flaw);
    if (changes_frame && !spoil(generator, &step, move.flaw))
        return;
    struct played played = generator_send(generator, &step, move.flaw);
    if (played.packet)
        follow_up(generator, &step, played.result == SMP_ACCEPTED);
}

/* Of a few moves drawn at random, the one that was made least often in its situation. */
static void play_rare_move(struct generator *generator) {
    unsigned situations[TRANSPORT_MAX_INITIATORS] = {0}, best_sender = 0;
    for (unsigned i = 0; i < generator->moves.transport->initiator_count; i++)
        situations[i] = situation_number(generator_situation(generator, i));
    struct move best = generator->possible[0];
    uint64_t fewest = UINT64_MAX;
    for (unsigned i = 0; i < CONTENDERS; i++) {
        unsigned sender = generator_anyone(generator);
        struct move move =
            generator->possible[dice_below(&generator->moves.dice, generator->possible_count)];
        uint64_t visits = generator->coverage.visits[situations[sender]][move.role][move.flaw];
        /* The fields of a write meet the state in many ways, and the rest hardly does. */
        bool stateful =
            generator_changes(generator, move.role) && move.flaw < FLAW_SMALL_ALLOCATION;
        visits = stateful ? visits : 3 * visits + 1;
        if (visits < fewest) {
            fewest = visits;
            best = move;
            best_sender = sender;
        }
    }
    play_move(generator, best_sender, best);
}

static void reach_rare_situation(struct generator *generator) {
    const struct coverage *coverage = &generator->coverage;
    int best = -1;
    for (unsigned i = 0; i < 2 * CONTENDERS; i++) {
        int number = (int)dice_below(&generator->moves.dice, SITUATION_COUNT);
        if (coverage->reachable[number] &&
            (best < 0 || coverage->situation_visits[number] < coverage->situation_visits[best]))
            best = number;
    }
    if (best >= 0)
        sequence_reach(generator, situation_numbered((unsigned)best));
    if (dice_percent(&generator->moves.dice, 50))
        sequence_rights(generator);
}

static bool can_afford_timer(const struct generator *generator) {
    return generator->real_waits_ms <=
           FIRST_REAL_WAITS_MS + generator->requests / REQUESTS_PER_REAL_MS;
}

bool generator_advance(struct generator *generator) {
    struct dice *dice = &generator->moves.dice;
    bool real_time = !(generator->moves.transport->controls & TRANSPORT_WAIT);
    unsigned draw = dice_below(dice, 1000);
    /* After a request whose effect is left free, the model has to be shown everything again. */
    if (generator->moves.inventory->zoning && model_has_forgotten(generator->model) &&
        draw % 4 == 0)
        follow_up_everything(generator, BANK_CURRENT);
    if (draw < 860)
        play_rare_move(generator);
    else if (draw < 890)
        sequence_discovery(generator);
    else if (draw < 893)
        follow_up_everything(generator, dice_below(dice, BANK_DEFAULT + 1));
    else if (!generator->may_lock)
        return true;
    else if (draw < 935)
        reach_rare_situation(generator);
    else if (draw < 965)
        sequence_update(generator);
    else if (draw < 994 && can_afford_timer(generator))
        sequence_timer(generator);
    else if (draw >= 994 && generator_can_control(generator, TRANSPORT_POWER_CYCLE) &&
             can_afford_slow_step(generator, real_time || generator->moves.transport->kernel[0]))
        sequence_power_cycle(generator);
    return generator->failed_locks < MOST_FAILED_LOCKS;
}
