/* Sequences that chance alone would seldom play. */
#include "harness/explore/generate/generator.h"
#include "transports/base/memory.h"

enum {
    MS_PER_UNIT = 100,
    GRACE_MS = 200,
    MARGIN_MS = 50,
    REAL_LIMIT = 3,
};

static bool chance(struct generator *generator, unsigned percent) {
    return dice_percent(&generator->moves.dice, percent);
}

static bool is_accepted(struct generator *generator, const struct step *step) {
    return generator_send(generator, step, FLAW_NONE).result == SMP_ACCEPTED;
}

/* A valid request, or with the flaw if that is possible, and what it takes to check it. */
static void play_checked(struct generator *generator, unsigned sender, enum role role,
                         enum flaw flaw) {
    struct step step;
    if (!generator_can(generator, role))
        return;
    moves_make(&generator->moves, &step, sender, role);
    if (!generator->coverage.possible[role][flaw] || !flaw_apply(&generator->moves, &step, flaw))
        flaw = FLAW_NONE;
    follow_up(generator, &step, generator_send(generator, &step, flaw).result == SMP_ACCEPTED);
}

static void release_lock(struct generator *generator) {
    int holder = generator->player->picture.holder;
    if (holder != NOBODY)
        play_checked(generator, (unsigned)holder, ROLE_UNLOCK, FLAW_NONE);
}

static void set_presence(struct generator *generator, bool asserted) {
    if (generator_can_control(generator, TRANSPORT_PRESENCE) &&
        generator->player->picture.presence != asserted &&
        generator_control(generator, STEP_PRESENCE, asserted))
        generator_send_plain(generator, 0,
                             ROLE_REPORT_GENERAL); /* only that shows it to the model */
}

void sequence_change_password(struct generator *generator) {
    if (!generator_can(generator, ROLE_CONFIGURE_PASSWORD))
        return;
    bool presence = generator->player->picture.presence;
    if (generator->player->picture.password == SECRET_ONES)
        set_presence(generator, true);
    generator_send_plain(generator, generator_anyone(generator), ROLE_CONFIGURE_PASSWORD);
    set_presence(generator, presence);
}

static bool take_lock(struct generator *generator, unsigned initiator) {
    if (generator->player->picture.holder == (int)initiator)
        return true;
    release_lock(generator);
    if (generator->player->picture.password == SECRET_ONES)
        sequence_change_password(generator);
    bool locked = generator_send_plain(generator, initiator, ROLE_LOCK);
    generator->failed_locks = locked ? 0 : generator->failed_locks + 1;
    return locked;
}

static enum role any_load(struct generator *generator) {
    return DICE_ONE_OF(&generator->moves.dice, ROLE_LOAD_PERMISSIONS, ROLE_LOAD_PERMISSIONS,
                       ROLE_LOAD_PHYS, ROLE_LOAD_PHYS, ROLE_LOAD_ENABLED);
}

static int own_phy(const struct generator *generator, unsigned initiator) {
    const struct inventory *inventory = generator->moves.inventory;
    uint64_t address = generator->moves.transport->initiators[initiator];
    for (unsigned phy = 0; address && phy < inventory->phys; phy++)
        if (inventory->phy[phy].attached_address == address && inventory->phy[phy].loadable)
            return (int)phy;
    return -1;
}

/* Moves an initiator's port into a spare group, with or without access to group 2. */
static void place(struct generator *generator, unsigned holder, unsigned initiator,
                  bool privileged) {
    struct moves *moves = &generator->moves;
    int phy = own_phy(generator, initiator);
    if (phy < 0 || !generator_can(generator, ROLE_LOAD_PHYS))
        return;
    bool fixed_group = chance(generator, 20);
    unsigned group = fixed_group ? privileged : moves->favourites[initiator % FAVOURITE_GROUPS];
    struct step step;
    step_start_request(&step, holder, ROLE_LOAD_PHYS);
    moves_add_port(moves, &step, (unsigned)phy, group, 0);
    if (!is_accepted(generator, &step) || fixed_group)
        return;
    step_start_request(&step, holder, ROLE_LOAD_PERMISSIONS);
    moves_start_rows(moves, &step, group, 1);
    if (privileged)
        moves_permit(&step, 0, GROUP_MANAGEMENT);
    if (chance(generator, 50))
        moves_permit(&step, 0, GROUP_BROADCAST);
    for (unsigned i = 0; i < FAVOURITE_GROUPS; i++)
        if (chance(generator, 40))
            moves_permit(&step, 0, moves->favourites[i]);
    is_accepted(generator, &step);
}

static void rezone(struct generator *generator, unsigned sender, enum zoning_view zoning) {
    bool enabled = model_zoning_enabled(generator->model) == YES;
    bool privileged = model_has_access(generator->model, sender, GROUP_MANAGEMENT) == YES;
    bool in_place =
        zoning == ZONING_OFF ? !enabled : enabled && privileged == (zoning == ZONING_WITH_ACCESS);
    if ((in_place && chance(generator, 80)) || generator->moves.cautious ||
        !take_lock(generator, sender))
        return;
    place(generator, sender, sender,
          zoning == ZONING_OFF ? chance(generator, 50) : zoning == ZONING_WITH_ACCESS);
    struct step step;
    step_start_request(&step, sender, ROLE_LOAD_ENABLED);
    step_set(&step, FIELD_enable_disable_zoning,
             zoning == ZONING_OFF ? DISABLE_ZONING : ENABLE_ZONING);
    is_accepted(generator, &step);
    play_checked(generator, sender, ROLE_ACTIVATE, FLAW_NONE);
}

void sequence_reach(struct generator *generator, struct situation situation) {
    unsigned sender = generator_anyone(generator);
    unsigned other = (sender + 1) % generator->moves.transport->initiator_count;
    rezone(generator, sender, situation.zoning);
    if (situation.lock == VIEW_UNLOCKED || situation.lock == VIEW_OWN_LOCK)
        release_lock(generator);
    if (situation.lock != VIEW_UNLOCKED)
        take_lock(generator, situation.lock == VIEW_OTHERS_LOCK ? other : sender);
    if (situation.lock == VIEW_OWN_LOCK_LOADED)
        play_checked(generator, sender, any_load(generator), FLAW_NONE);
    if (situation.lock == VIEW_OWN_LOCK_ACTIVATED)
        play_checked(generator, sender, ROLE_ACTIVATE, FLAW_NONE);
    set_presence(generator, situation.presence);
}

/* Loads and activations under one lock, which may end with something not activated. */
void sequence_update(struct generator *generator) {
    struct dice *dice = &generator->moves.dice;
    unsigned manager = generator_anyone(generator);
    release_lock(generator);
    if (!take_lock(generator, manager))
        return;
    for (unsigned round = DICE_ONE_OF(dice, 1, 1, 1, 2, 3, 4); round > 0; round--) {
        for (unsigned loads = DICE_ONE_OF(dice, 0, 1, 1, 1, 2, 3); loads > 0; loads--) {
            enum role role = any_load(generator);
            enum flaw fault = DICE_ONE_OF(dice, FLAW_NO_SUCH_GROUP, FLAW_NO_SUCH_PHY,
                                          FLAW_INCOMPLETE_LIST, FLAW_STALE_COUNT);
            play_checked(generator, manager, role,
                         DICE_ONE_OF(dice, FLAW_NONE, FLAW_NONE, FLAW_SAVE, FLAW_SAVE, fault));
        }
        if (chance(generator, 15))
            play_checked(generator, manager, ROLE_LOCK, FLAW_NONE);
        if (round > 1 || chance(generator, 75))
            play_checked(generator, manager, ROLE_ACTIVATE,
                         chance(generator, 15) ? FLAW_STALE_COUNT : FLAW_NONE);
    }
    play_checked(generator, manager, ROLE_UNLOCK,
                 chance(generator, 40) ? FLAW_ACTIVATE_REQUIRED : FLAW_NONE);
}

struct timed_lock {
    struct generator *generator;
    unsigned holder;
    uint32_t limit_ms;
};

static bool lock_briefly(const struct timed_lock *lock) {
    struct step step;
    step_start_request(&step, lock->holder, ROLE_LOCK);
    step_set(&step, FIELD_inactivity_limit, lock->limit_ms / MS_PER_UNIT);
    return is_accepted(lock->generator, &step);
}

static void wait(const struct timed_lock *lock, uint32_t milliseconds) {
    generator_control(lock->generator, STEP_WAIT, milliseconds);
}

/* It changes nobody's access, so that nothing generated later depends on when it expired. */
static void load_harmlessly(const struct timed_lock *lock, enum role role) {
    struct generator *generator = lock->generator;
    struct moves *moves = &generator->moves;
    const struct number_list *spare = &moves->inventory->spare_phys;
    struct step step;
    step_start_request(&step, lock->holder,
                       role == ROLE_LOAD_PHYS && !spare->count ? ROLE_LOAD_ENABLED : role);
    if (step.role == ROLE_LOAD_PHYS) {
        unsigned group = moves_favourite(moves);
        moves_add_phy(moves, &step, spare->numbers[dice_below(&moves->dice, spare->count)], group,
                      0);
    }
    if (step.role == ROLE_LOAD_PERMISSIONS) /* the row of group 0 is fixed */
        moves_start_rows(moves, &step, 0, 1);
    if (generator_can(generator, step.role))
        is_accepted(generator, &step);
}

static void outlive_limit(const struct timed_lock *lock) {
    struct generator *generator = lock->generator;
    enum role role = chance(generator, 50)
                         ? any_load(generator)
                         : DICE_ONE_OF(&generator->moves.dice, ROLE_LOCK, ROLE_ACTIVATE);
    wait(lock, lock->limit_ms * 6 / 10);
    if (role == ROLE_LOCK)
        lock_briefly(lock);
    else if (role == ROLE_ACTIVATE)
        generator_send_plain(generator, lock->holder, role);
    else
        load_harmlessly(lock, role);
    wait(lock, lock->limit_ms * 6 / 10);
}

/* Requests that must not restart the timer, for longer than it may last. False if one took the
 * lock. */
static bool pester(const struct timed_lock *lock, uint32_t latest_ms) {
    struct generator *generator = lock->generator;
    unsigned sender = generator_anyone(generator);
    enum role role = DICE_ONE_OF(&generator->moves.dice, ROLE_REPORT_GENERAL, ROLE_DISCOVER,
                                 ROLE_REPORT_PERMISSIONS, ROLE_ACTIVATE, ROLE_UNLOCK, ROLE_LOCK,
                                 ROLE_LOAD_ENABLED, ROLE_DISCOVER_LIST);
    if (generator_changes(generator, role))
        sender = (lock->holder + 1) % generator->moves.transport->initiator_count;
    if (sender == lock->holder && generator_changes(generator, role))
        role = ROLE_REPORT_GENERAL;
    uint32_t pause_ms = lock->limit_ms * 8 / 10;
    for (uint32_t waited_ms = 0; waited_ms <= latest_ms; waited_ms += pause_ms) {
        wait(lock, pause_ms);
        if (generator_send_plain(generator, sender, role) && role == ROLE_LOCK)
            return false;
    }
    return true;
}

static void meet_expired_lock(const struct timed_lock *lock) {
    struct generator *generator = lock->generator;
    enum role role = DICE_ONE_OF(&generator->moves.dice, ROLE_REPORT_GENERAL, ROLE_REPORT_GENERAL,
                                 ROLE_LOCK, ROLE_ACTIVATE, ROLE_UNLOCK, ROLE_REPORT_PERMISSIONS);
    generator->player->picture.holder = NOBODY;
    play_checked(generator, role == ROLE_LOCK ? generator_anyone(generator) : lock->holder, role,
                 FLAW_NONE);
    generator_send_plain(generator, lock->holder, ROLE_REPORT_GENERAL);
    follow_up_recent_loads(generator, BANK_CURRENT);
    unsigned next = generator_anyone(generator);
    if (chance(generator, 50) && take_lock(generator, next))
        play_checked(generator, next, chance(generator, 50) ? ROLE_ACTIVATE : ROLE_UNLOCK,
                     FLAW_ACTIVATE_REQUIRED);
}

static void watch_expiry(const struct timed_lock *lock, bool restarting, uint32_t latest_ms) {
    struct generator *generator = lock->generator;
    bool real_time = !(generator->moves.transport->controls & TRANSPORT_WAIT);
    bool looking = restarting || chance(generator, 50);
    if (restarting)
        outlive_limit(lock);
    else if (looking)
        wait(lock, real_time ? lock->limit_ms / 2 : lock->limit_ms - MARGIN_MS);
    if (looking)
        generator_send_plain(generator, lock->holder, ROLE_REPORT_GENERAL);
    wait(lock, latest_ms + MARGIN_MS);
}

void sequence_timer(struct generator *generator) {
    struct dice *dice = &generator->moves.dice;
    const struct transport *transport = generator->moves.transport;
    bool real_time = !(transport->controls & TRANSPORT_WAIT);
    unsigned limit =
        real_time ? REAL_LIMIT : DICE_ONE_OF(dice, 5, 10, 10, 50, 255, 256, 600, 0x8000, 0xffff);
    struct timed_lock lock = {generator, generator_anyone(generator), limit * MS_PER_UNIT};
    uint32_t latest_ms = lock.limit_ms * 3 / 2 + GRACE_MS;
    if (chance(generator, 70) || !take_lock(generator, lock.holder))
        release_lock(generator);
    if (!lock_briefly(&lock))
        return;
    bool pestering = chance(generator, 30), restarting = !pestering && chance(generator, 45);
    for (unsigned loads = dice_below(dice, 3); !restarting && loads > 0; loads--) {
        play_checked(generator, lock.holder, any_load(generator), FLAW_NONE);
        if (chance(generator, 40))
            generator_send_plain(generator, lock.holder, ROLE_ACTIVATE);
    }
    if (!pestering)
        watch_expiry(&lock, restarting, latest_ms);
    if (!pestering || pester(&lock, latest_ms))
        meet_expired_lock(&lock);
    if (chance(generator, 50))
        follow_up_access(generator);
}

void sequence_power_cycle(struct generator *generator) {
    if (chance(generator, 50))
        sequence_update(generator);
    if (chance(generator, 30))
        play_checked(generator, generator_anyone(generator), ROLE_CONFIGURE_PASSWORD, FLAW_SAVE);
    if (chance(generator, 40) && take_lock(generator, generator_anyone(generator)))
        play_checked(generator, (unsigned)generator->player->picture.holder, any_load(generator),
                     FLAW_NONE);
    if (generator_control(generator, STEP_POWER_CYCLE, 0))
        follow_up_everything(generator, BANK_CURRENT);
}

/* Under one change count, each way to see a phy can be held against the others. */
void sequence_discovery(struct generator *generator) {
    struct moves *moves = &generator->moves;
    unsigned sender = generator_anyone(generator), first = moves_phy_to_read(moves);
    struct step step;
    for (unsigned i = 0; generator_can(generator, ROLE_DISCOVER) && i < 2; i++) {
        moves_make(moves, &step, sender, ROLE_DISCOVER);
        step_set(&step, FIELD_phy, (first + i) % moves->inventory->phys);
        is_accepted(generator, &step);
    }
    for (unsigned i = 0; generator_can(generator, ROLE_DISCOVER_LIST) && i < 2; i++) {
        moves_make(moves, &step, sender, ROLE_DISCOVER_LIST);
        step_set(&step, FIELD_first_phy, first);
        if (i == 0)
            step_set(&step, FIELD_phy_filter, 0);
        is_accepted(generator, &step);
    }
    generator_send_plain(
        generator, sender,
        DICE_ONE_OF(&moves->dice, ROLE_PHY_CONTROL, ROLE_BROADCAST, ROLE_REPORT_ZONE_ROUTES));
}

static void disable_password(struct generator *generator) {
    set_presence(generator, true);
    play_checked(generator, generator_anyone(generator), ROLE_CONFIGURE_PASSWORD, FLAW_DISABLING);
}

/* Whatever needs a right, from each initiator, without the password. */
void sequence_rights(struct generator *generator) {
    struct picture *picture = &generator->player->picture;
    if (chance(generator, 12))
        disable_password(generator);
    else if (picture->password < SECRET_FIRST)
        sequence_change_password(generator);
    if (chance(generator, 70)) {
        release_lock(generator);
        set_presence(generator, false);
    }
    for (unsigned sender = 0; sender < generator->moves.transport->initiator_count; sender++)
        for (enum role role = 0; role < ROLE_COUNT; role++) {
            const struct dialect_function *entry = &generator->moves.dialect->functions[role];
            if ((entry->request[FIELD_password] || entry->response[FIELD_password] ||
                 entry->ranks[RESULT_BIT_ZONE_VIOLATION]) &&
                chance(generator, role == ROLE_LOCK ? 80 : 40))
                play_checked(generator, sender, role, FLAW_WRONG_PASSWORD);
        }
    if (picture->password == SECRET_ONES) {
        play_checked(generator, generator_anyone(generator), ROLE_LOCK, FLAW_NONE);
        play_checked(generator, generator_anyone(generator), ROLE_CONFIGURE_PASSWORD, FLAW_NONE);
    }
}
