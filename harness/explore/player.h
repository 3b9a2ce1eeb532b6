/* Carrying out steps on a session. The player keeps its own small picture of the device, from
 * results alone, so that what is generated next never depends on how long anything took. */
#ifndef HARNESS_EXPLORE_PLAYER_H
#define HARNESS_EXPLORE_PLAYER_H

#include "harness/engine/session.h"
#include "harness/explore/step.h"

enum {
    NOBODY = -1,
    NO_RESULT = -1,
};

struct picture {
    int holder;
    bool loaded, activated, presence;
    enum secret_name password, former_password, saved_password;
};

struct played {
    enum session_status status;
    int result;
    /* The response is `packet`, after any that said BUSY. Both are 0 if nothing was sent. */
    uint64_t first_packet, packet;
    struct secret password; /* what the step's password stood for */
    uint8_t function;
};

struct player {
    struct session *session;
    const struct dialect *dialect;
    uint8_t own_password[SMP_PASSWORD_BYTES];
    bool password_is_saved; /* the device can save it */
    struct picture picture;
    struct exchange exchange; /* of the last request */
};

/* The device is as it was found. */
void player_rewind(struct player *player);

struct played player_play(struct player *player, const struct step *step);

/* A field of the last response, or `absent`. */
uint64_t player_told(const struct player *player, enum role role, enum field field,
                     uint64_t absent);

/* Whether the status ends the run, and not only the step. */
bool player_is_stopped(enum session_status status);

#endif
