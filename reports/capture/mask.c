#include "reports/capture/mask.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#include "harness/smp/frame.h"
#include "reports/capture/capture.h"
#include "transports/base/memory.h"

enum {
    MOST_NUMBERED = 1024,
    NUMBER_SLOTS = 2 * MOST_NUMBERED,
};

struct numbered {
    uint8_t password[SMP_PASSWORD_BYTES];
    unsigned number; /* 0 for a free slot */
};

struct mask {
    /* By code, the first password field of a request and of a response. */
    const struct smp_field *request_passwords[256];
    const struct smp_field *response_passwords[256];
    uint8_t last_function;
    struct secrets *secrets;
    unsigned numbered_count;
    struct numbered numbered[NUMBER_SLOTS];
    uint8_t key[32];
    bool has_key;
    uint8_t bytes[CAPTURE_MAX_PAYLOAD];
};

const struct smp_field *mask_password_field(const struct smp_field *fields) {
    for (; fields && fields->name; fields++)
        if (fields->kind == SMP_PASSWORD)
            return fields;
    return NULL;
}

static void learn_layouts(struct mask *mask, const struct smp_profile *profile) {
    for (size_t i = 0; i < profile->function_count; i++) {
        const struct smp_function *function = &profile->functions[i];
        mask->request_passwords[function->code] = mask_password_field(function->request.fields);
        mask->response_passwords[function->code] = mask_password_field(function->response.fields);
    }
}

struct mask *mask_new(const struct smp_profile *profile) {
    struct mask *mask = memory_zeroed(1, sizeof *mask);
    /* A code that the profile leaves unused may still carry a password to a shipping expander. */
    struct smp_profile shipping;
    struct problem problem;
    if (smp_profile_load(&shipping, smp_profile_name(0), &problem))
        learn_layouts(mask, &shipping);
    learn_layouts(mask, profile);
    mask->secrets = secrets_new();
    mask->has_key = getentropy(mask->key, sizeof mask->key) == 0;
    return mask;
}

void mask_free(struct mask *mask) {
    secrets_free(mask->secrets);
    explicit_bzero(mask, sizeof *mask);
    free(mask);
}

struct secrets *mask_secrets(struct mask *mask) {
    return mask->secrets;
}

/* The password's place in the order of first appearance, or 0 once too many have appeared. */
static unsigned number_of(struct mask *mask, const uint8_t *password) {
    size_t slot = crc32(0, password, SMP_PASSWORD_BYTES) % NUMBER_SLOTS;
    for (; mask->numbered[slot].number; slot = (slot + 1) % NUMBER_SLOTS)
        if (memcmp(mask->numbered[slot].password, password, SMP_PASSWORD_BYTES) == 0)
            return mask->numbered[slot].number;
    secrets_add(mask->secrets, password);
    if (mask->numbered_count == MOST_NUMBERED)
        return 0;
    memcpy(mask->numbered[slot].password, password, SMP_PASSWORD_BYTES);
    return mask->numbered[slot].number = ++mask->numbered_count;
}

/* Numbers are readable and repeatable. Past them comes a digest under a key that is never stored,
 * which needs no memory and cannot be tried against guesses. */
static void make_stand_in(struct mask *mask, const uint8_t *password,
                          char stand_in[SMP_PASSWORD_BYTES + 1]) {
    unsigned number = number_of(mask, password);
    if (number || !mask->has_key) {
        snprintf(stand_in, SMP_PASSWORD_BYTES + 1, MASK_STAND_IN "#%u", number);
        return;
    }
    char text[DIGEST_TEXT_SIZE];
    struct digest *digest = digest_start();
    digest_add(digest, mask->key, sizeof mask->key);
    digest_add(digest, password, SMP_PASSWORD_BYTES);
    digest_finish(digest, text);
    snprintf(stand_in, SMP_PASSWORD_BYTES + 1, MASK_STAND_IN "%.24s", text);
}

static bool is_public(const uint8_t *bytes, size_t length) {
    return (bytes[0] == 0 || bytes[0] == 0xff) && memcmp(bytes, bytes + 1, length - 1) == 0;
}

/* `body` is the frame's length without its CRC. */
static bool replace_field(struct mask *mask, const struct smp_field *field, const uint8_t *frame,
                          size_t body) {
    size_t size = field->bits / 8;
    size_t held = body <= field->byte ? 0 : body - field->byte < size ? body - field->byte : size;
    if (!held || is_public(frame + field->byte, held))
        return false;
    uint8_t password[SMP_PASSWORD_BYTES] = {0};
    char stand_in[SMP_PASSWORD_BYTES + 1] = {0};
    size_t used = held < sizeof password ? held : sizeof password;
    memcpy(password, frame + field->byte, used);
    make_stand_in(mask, password, stand_in);
    memset(mask->bytes + field->byte, 0, held);
    memcpy(mask->bytes + field->byte, stand_in, used);
    return true;
}

static bool replace_fields(struct mask *mask, const struct smp_field *field, const uint8_t *frame,
                           size_t length) {
    bool changed = false;
    size_t body = length - SMP_CRC_BYTES;
    for (; field; field = mask_password_field(field + 1)) {
        changed |= replace_field(mask, field, frame, body);
        /* In a frame that was cut short, what stands for the CRC may be more of the password. */
        changed |= field->byte < length && smp_field_end(field) > body &&
                   !is_public(frame + body, SMP_CRC_BYTES) && !smp_crc_is_right(frame, length);
    }
    return changed;
}

/* Fields that are about to get stand-ins are left out of the search for stray passwords. */
static bool hide_strays(struct mask *mask, const struct smp_field *field, const uint8_t *frame,
                        size_t length) {
    bool changed = false;
    for (size_t at = SMP_HEADER_BYTES; at < length; field = mask_password_field(field + 1)) {
        size_t end = field && field->byte < length ? field->byte : length;
        if (end > at)
            changed |= secrets_hide_in_frame(mask->secrets, frame + at, end - at, mask->bytes + at);
        if (!field)
            break;
        at = smp_field_end(field);
    }
    return changed;
}

static bool mask_frame(struct mask *mask, const struct smp_event *event, size_t length) {
    const uint8_t *frame = event->bytes;
    bool is_request = event->kind == SMP_EVENT_REQUEST;
    if (is_request && length > SMP_AT_FUNCTION)
        mask->last_function = frame[SMP_AT_FUNCTION];
    if (length <= SMP_MIN_FRAME)
        return false;
    /* A response may echo the wrong function, and still hold what was asked for. */
    const struct smp_field *fields = is_request ? mask->request_passwords[mask->last_function]
                                                : mask->response_passwords[mask->last_function];
    if (!fields && !is_request && frame[SMP_AT_FUNCTION] != mask->last_function)
        fields = mask->response_passwords[frame[SMP_AT_FUNCTION]];
    bool changed = replace_fields(mask, fields, frame, length);
    changed |= hide_strays(mask, fields, frame, length);
    if (!changed)
        return false;
    /* Keeping by how much a wrong CRC is off could give away the CRC of the real password. */
    uint32_t due = smp_crc_due(mask->bytes, length);
    smp_crc_store(mask->bytes, length, smp_crc_is_right(frame, length) ? due : ~due);
    return true;
}

struct smp_event mask_event(struct mask *mask, const struct smp_event *event) {
    struct smp_event result = *event;
    if (!event->length || event->kind == SMP_EVENT_NOTE)
        return result;
    if (result.length > sizeof mask->bytes)
        result.length = sizeof mask->bytes;
    result.bytes = memcpy(mask->bytes, event->bytes, result.length);
    if (event->kind == SMP_EVENT_REQUEST || event->kind == SMP_EVENT_RESPONSE)
        result.masked |= mask_frame(mask, event, result.length);
    else
        result.masked |= secrets_hide_in_text(mask->secrets, (char *)mask->bytes, result.length);
    return result;
}
