/* One step of an exploration. What depends on the device's state is kept symbolic, so that a step
 * means the same after others are taken away, and can be written as Lua without a password. */
#ifndef HARNESS_EXPLORE_STEP_H
#define HARNESS_EXPLORE_STEP_H

#include "harness/model/dialect.h"
#include "harness/smp/build.h"

enum step_kind {
    STEP_REQUEST,
    STEP_WAIT,
    STEP_PRESENCE,
    STEP_POWER_CYCLE,
};

enum secret_name {
    SECRET_RIGHT,  /* whichever of the others is in force */
    SECRET_FORMER, /* whichever was before it */
    SECRET_OWN,    /* the one that the device had at the start */
    SECRET_ZEROS,
    SECRET_ONES,
    SECRET_FIRST, /* these two are made up */
    SECRET_SECOND,
};

struct secret {
    enum secret_name name;
    bool spoilt; /* one bit is flipped */
    uint8_t bit;
};

enum {
    STEP_MOST_FIELDS = 2 * SMP_MAX_SETTINGS + 2,
    STEP_LIST_BYTES = 1016,
    OTHER_STALE_BIT = 0x8000,
};

struct step_field {
    enum field field;
    uint64_t value;
};

struct step {
    enum step_kind kind;
    uint32_t value; /* milliseconds, the presence, or the code of an unknown function */
    unsigned initiator;
    enum role role;
    size_t field_count;
    struct step_field fields[STEP_MOST_FIELDS];
    bool counted;        /* reads the change count first, and expects it */
    uint16_t stale_bits; /* with these bits flipped */
    struct secret password, new_password;
    struct smp_malformations malformations;
    size_t descriptors, stride;
    uint8_t list[STEP_LIST_BYTES]; /* last, and set only as far as it is used */
};

void step_start(struct step *step, enum step_kind kind, uint32_t value);
void step_start_request(struct step *step, unsigned initiator, enum role role);
void step_copy(struct step *to, const struct step *from);
void step_set(struct step *step, enum field field, uint64_t value);
unsigned step_get(const struct step *step, enum field field);
void step_malform(struct step *step, enum smp_malformation way, int64_t value);
bool step_is_malformed(const struct step *step);
bool step_is_read(const struct step *step, const struct dialect *dialect);

/* The text of a made-up password: 32 characters. */
const char *secret_text(enum secret_name name);

struct step_values {
    uint16_t change_count;
    struct secret password; /* neither SECRET_RIGHT nor SECRET_FORMER */
    const uint8_t *own_password;
};

/* False if its malformations do not fit the frame. */
bool step_build(const struct step *step, const struct dialect *dialect,
                const struct step_values *values, struct smp_frame *frame);

void secret_bytes(struct secret secret, const uint8_t *own, uint8_t bytes[SMP_PASSWORD_BYTES]);

#endif
