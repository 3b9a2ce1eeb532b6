/* What the generator may send, and sending it. */
#include "harness/engine/consent.h"
#include "harness/explore/generate/generator.h"

unsigned generator_changes(const struct generator *generator, enum role role) {
    const struct smp_function *function = generator->moves.dialect->functions[role].function;
    return function && function->consent ? function->changes | PART_LOCK : 0;
}

bool generator_can(const struct generator *generator, enum role role) {
    return generator->coverage.possible[role][FLAW_NONE];
}

bool generator_can_control(const struct generator *generator, enum transport_control control) {
    unsigned needed = CONSENT_CONFIGURE | (control == TRANSPORT_POWER_CYCLE ? CONSENT_DISRUPT : 0);
    return generator->may_lock && (generator->moves.transport->controls & control) &&
           !(needed & ~generator->consent);
}

unsigned generator_anyone(struct generator *generator) {
    return dice_below(&generator->moves.dice, generator->moves.transport->initiator_count);
}

bool generator_permits(struct generator *generator, const struct step *step) {
    if (!step_is_read(step, generator->moves.dialect) &&
        (!generator->may_write ||
         (step->role == ROLE_CONFIGURE_PASSWORD && !generator->may_change_password)))
        return false;
    if (generator->consent == CONSENT_ALL)
        return true;
    struct smp_frame *frame = &generator->player->exchange.request;
    struct step_values values = {1, {SECRET_ZEROS}, generator->player->own_password};
    return step_build(step, generator->moves.dialect, &values, frame) &&
           !(consent_needed(generator->moves.dialect->profile, frame->bytes, frame->length,
                            generator->moves.transport->carries_crc) &
             ~generator->consent);
}

struct situation generator_situation(struct generator *generator, unsigned sender) {
    const struct picture *picture = &generator->player->picture;
    struct situation situation = {VIEW_UNLOCKED, ZONING_OFF, picture->presence};
    if (picture->holder == (int)sender)
        situation.lock = picture->loaded      ? VIEW_OWN_LOCK_LOADED
                         : picture->activated ? VIEW_OWN_LOCK_ACTIVATED
                                              : VIEW_OWN_LOCK;
    else if (picture->holder != NOBODY)
        situation.lock = VIEW_OTHERS_LOCK;
    if (model_zoning_enabled(generator->model) == YES)
        situation.zoning = model_has_access(generator->model, sender, GROUP_MANAGEMENT) == YES
                               ? ZONING_WITH_ACCESS
                               : ZONING_WITHOUT_ACCESS;
    return situation;
}

static void note_load(struct generator *generator, const struct step *step) {
    struct moves *moves = &generator->moves;
    size_t descriptor = dice_below(&moves->dice, step->descriptors);
    if (step->role == ROLE_LOAD_PERMISSIONS)
        moves->recent_group =
            (step_get(step, FIELD_first_group) + descriptor) % moves->inventory->groups;
    if (step->role == ROLE_LOAD_PHYS) {
        const struct smp_field *phy =
            moves->dialect->functions[step->role].request_descriptor[FIELD_phy];
        moves->recent_phy =
            step->list[descriptor * step->stride + phy->byte] % moves->inventory->phys;
    }
}

struct played generator_send(struct generator *generator, const struct step *step, enum flaw flaw) {
    if (!generator_permits(generator, step))
        return (struct played){SESSION_REFUSED, NO_RESULT};
    unsigned situation = situation_number(generator_situation(generator, step->initiator));
    struct played played = generator->play(generator->context, step);
    if (played.packet) {
        generator->requests++;
        coverage_visit(&generator->coverage, situation, step->role, flaw);
    }
    if (step->descriptors)
        note_load(generator, step);
    return played;
}

bool generator_send_plain(struct generator *generator, unsigned initiator, enum role role) {
    if (!generator_can(generator, role))
        return false;
    struct step step;
    moves_make(&generator->moves, &step, initiator, role);
    return generator_send(generator, &step, FLAW_NONE).result == SMP_ACCEPTED;
}

bool generator_control(struct generator *generator, enum step_kind kind, uint32_t value) {
    struct step step;
    step_start(&step, kind, value);
    if (kind == STEP_WAIT && !(generator->moves.transport->controls & TRANSPORT_WAIT))
        generator->real_waits_ms += value;
    return generator->play(generator->context, &step).status == SESSION_OK;
}
