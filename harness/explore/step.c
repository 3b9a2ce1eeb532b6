#include "harness/explore/step.h"

#include <string.h>

void step_start(struct step *step, enum step_kind kind, uint32_t value) {
    memset(step, 0, offsetof(struct step, list));
    step->kind = kind;
    step->value = value;
}

void step_start_request(struct step *step, unsigned initiator, enum role role) {
    step_start(step, STEP_REQUEST, 0);
    step->initiator = initiator;
    step->role = role;
}

void step_copy(struct step *to, const struct step *from) {
    memmove(to, from, offsetof(struct step, list) + from->descriptors * from->stride);
}

void step_set(struct step *step, enum field field, uint64_t value) {
    size_t i = 0;
    while (i < step->field_count && step->fields[i].field != field)
        i++;
    if (i == STEP_MOST_FIELDS)
        return;
    step->fields[i] = (struct step_field){field, value};
    step->field_count += i == step->field_count;
}

unsigned step_get(const struct step *step, enum field field) {
    for (size_t i = 0; i < step->field_count; i++)
        if (step->fields[i].field == field)
            return (unsigned)step->fields[i].value;
    return 0;
}

void step_malform(struct step *step, enum smp_malformation way, int64_t value) {
    step->malformations.wanted[way] = true;
    step->malformations.values[way] = value;
}

bool step_is_malformed(const struct step *step) {
    return memchr(step->malformations.wanted, true, sizeof step->malformations.wanted) != NULL;
}

bool step_is_read(const struct step *step, const struct dialect *dialect) {
    const struct smp_function *function = dialect->functions[step->role].function;
    return step->kind == STEP_REQUEST &&
           (function ? function->code : step->value) < SMP_FIRST_WRITE_CODE;
}

/* A stale count is never 0, which would pass. */
static uint16_t expected_count(const struct step *step, uint16_t count) {
    uint16_t expected = count ^ step->stale_bits;
    return expected || !step->stale_bits ? expected
                                         : count ^ (OTHER_STALE_BIT | OTHER_STALE_BIT >> 1);
}

const char *secret_text(enum secret_name name) {
    /* The second has a zero byte, for firmware that treats a password as a string. */
    return name == SECRET_FIRST ? "Qx7-made-up-by-explore-number-1!"
                                : "Zk4\0made-up-by-explore-number-2?";
}

void secret_bytes(struct secret secret, const uint8_t *own, uint8_t bytes[SMP_PASSWORD_BYTES]) {
    if (secret.name == SECRET_OWN)
        memcpy(bytes, own, SMP_PASSWORD_BYTES);
    else if (secret.name >= SECRET_FIRST)
        memcpy(bytes, secret_text(secret.name), SMP_PASSWORD_BYTES);
    else
        memset(bytes, secret.name == SECRET_ONES ? UINT8_MAX : 0, SMP_PASSWORD_BYTES);
    if (secret.spoilt)
        bytes[secret.bit / 8] ^= (uint8_t)(1U << secret.bit % 8);
}

static void write_secret(struct smp_frame *frame, const struct smp_field *field,
                         struct secret secret, const uint8_t *own) {
    if (field)
        secret_bytes(secret, own, frame->bytes + field->byte);
}

bool step_build(const struct step *step, const struct dialect *dialect,
                const struct step_values *values, struct smp_frame *frame) {
    const struct dialect_function *entry = &dialect->functions[step->role];
    struct smp_function unknown;
    const struct smp_function *function = entry->function;
    if (!function) {
        unknown = (struct smp_function){"unknown", (uint8_t)step->value};
        function = &unknown;
    }
    smp_build_start(frame, dialect->profile, function);
    if (step->descriptors) {
        uint8_t *list =
            smp_build_list(frame, dialect->profile, function, step->descriptors, step->stride);
        if (!list)
            return false;
        memcpy(list, step->list, step->descriptors * step->stride);
    }
    for (size_t i = 0; i < step->field_count; i++)
        if (!smp_write(frame->bytes, entry->request[step->fields[i].field], step->fields[i].value))
            return false;
    if (step->counted)
        smp_write(frame->bytes, entry->request[FIELD_expected_change_count],
                  expected_count(step, values->change_count));
    write_secret(frame, entry->request[FIELD_password], values->password, values->own_password);
    write_secret(frame, entry->request[FIELD_new_password], step->new_password,
                 values->own_password);
    struct problem ignored;
    return smp_build_malformed(frame, function, &step->malformations, &ignored);
}
