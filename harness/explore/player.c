#include "harness/explore/player.h"

void player_rewind(struct player *player) {
    player->picture = (struct picture){.holder = NOBODY,
                                       .password = SECRET_OWN,
                                       .former_password = SECRET_SECOND,
                                       .saved_password = SECRET_OWN};
}

bool player_is_stopped(enum session_status status) {
    return status == SESSION_PATH_FAILED || status == SESSION_INTERRUPTED;
}

uint64_t player_told(const struct player *player, enum role role, enum field field,
                     uint64_t absent) {
    const struct dialect_function *entry = &player->dialect->functions[role];
    const struct smp_frame *response = &player->exchange.response;
    if (exchange_result(&player->exchange) != SMP_ACCEPTED)
        return absent;
    return dialect_read(
        smp_view_frame(&entry->function->response, response->bytes, response->length),
        entry->response[field], absent);
}

static enum session_status send(struct player *player, const struct step *step,
                                const struct step_values *values) {
    player->exchange.initiator = step->initiator;
    player->exchange.packet = player->exchange.response.length = 0;
    if (!step_build(step, player->dialect, values, &player->exchange.request))
        return SESSION_UNSUPPORTED;
    return session_exchange_patiently(player->session, &player->exchange);
}

static void note_password_change(struct player *player, const struct step *step) {
    struct picture *picture = &player->picture;
    unsigned save = step_get(step, FIELD_save);
    if (save != SAVE_SAVED) {
        picture->former_password = picture->password;
        picture->password = step->new_password.name;
    }
    if (save != SAVE_SHADOW)
        picture->saved_password = step->new_password.name;
}

static void note_acceptance(struct player *player, const struct step *step) {
    struct picture *picture = &player->picture;
    switch (step->role) {
    case ROLE_LOCK:
        if (picture->holder != (int)step->initiator)
            picture->loaded = picture->activated = false;
        picture->holder = (int)step->initiator;
        break;
    case ROLE_UNLOCK:
        picture->holder = NOBODY;
        break;
    case ROLE_ACTIVATE:
        picture->activated = true;
        picture->loaded = false;
        break;
    case ROLE_LOAD_ENABLED:
    case ROLE_LOAD_PHYS:
    case ROLE_LOAD_PERMISSIONS:
        picture->loaded = true;
        break;
    case ROLE_CONFIGURE_PASSWORD:
        note_password_change(player, step);
        break;
    case ROLE_REPORT_GENERAL:
        if (!player_told(player, step->role, FIELD_zone_locked, true))
            picture->holder = NOBODY;
        break;
    default:
        break;
    }
}

static struct secret resolve(const struct picture *picture, struct secret secret) {
    if (secret.name == SECRET_RIGHT)
        secret.name = picture->password;
    else if (secret.name == SECRET_FORMER)
        secret.name = picture->former_password;
    return secret;
}

static struct played play_request(struct player *player, const struct step *step) {
    struct step_values values = {.password = resolve(&player->picture, step->password),
                                 .own_password = player->own_password};
    if (step->counted) {
        struct step read;
        step_start_request(&read, step->initiator, ROLE_REPORT_GENERAL);
        enum session_status status = send(player, &read, &values);
        if (player_is_stopped(status))
            return (struct played){status, NO_RESULT};
        values.change_count = (uint16_t)player_told(player, read.role, FIELD_change_count, 0);
    }
    uint64_t first_packet = player->session->packets + 1;
    enum session_status status = send(player, step, &values);
    uint64_t packet = player->exchange.packet;
    struct played played = {status,
                            exchange_result(&player->exchange),
                            packet ? first_packet : 0,
                            packet,
                            values.password,
                            player->exchange.request.bytes[SMP_AT_FUNCTION]};
    if (played.result == SMP_ACCEPTED)
        note_acceptance(player, step);
    return played;
}

static enum session_status cycle_power(struct player *player) {
    struct picture *picture = &player->picture;
    enum session_status status = session_power_cycle(player->session);
    if (status == SESSION_OK) {
        picture->holder = NOBODY;
        picture->former_password = picture->password;
        if (player->dialect->functions[ROLE_CONFIGURE_PASSWORD].function)
            picture->password = player->password_is_saved ? picture->saved_password : SECRET_ZEROS;
    }
    return status;
}

struct played player_play(struct player *player, const struct step *step) {
    enum session_status status = SESSION_OK;
    switch (step->kind) {
    case STEP_REQUEST:
        return play_request(player, step);
    case STEP_WAIT:
        status = session_wait(player->session, step->value);
        break;
    case STEP_PRESENCE:
        status = session_set_presence(player->session, step->value);
        if (status == SESSION_OK)
            player->picture.presence = step->value;
        break;
    case STEP_POWER_CYCLE:
        status = cycle_power(player);
        break;
    }
    return (struct played){status, NO_RESULT};
}
