#include "harness/cli/input/request_text.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "harness/smp/build.h"
#include "transports/base/hex.h"
#include "transports/base/prefix.h"
#include "transports/base/suggest.h"

enum {
    LONGEST_RAW_FRAME = 4000,       /* fits a stream line */
    DEFAULT_INACTIVITY_LIMIT = 600, /* a forgotten lock ends after a minute */
};

struct setting {
    char name[64];
    char value[2 * LONGEST_RAW_FRAME + 3];
};

static bool split(const char *word, size_t length, struct setting *setting,
                  struct problem *problem) {
    const char *equals = memchr(word, '=', length);
    size_t name_length = equals ? (size_t)(equals - word) : 0;
    if (name_length == 0 || name_length >= sizeof setting->name ||
        length - name_length > sizeof setting->value)
        return problem_set(problem, "'%.*s' is not FIELD=VALUE", length < 40 ? (int)length : 40,
                           word);
    for (size_t i = 0; i < name_length; i++)
        setting->name[i] = (char)(word[i] == '-' ? '_' : tolower((unsigned char)word[i]));
    setting->name[name_length] = '\0';
    snprintf(setting->value, sizeof setting->value, "%.*s", (int)(length - name_length - 1),
             equals + 1);
    return true;
}

static const char *without_0x(const char *text) {
    return text[0] == '0' && tolower((unsigned char)text[1]) == 'x' ? text + 2 : text;
}

/* Decimal, or hex as 0x1F or 1Fh. */
static bool parse_number(const char *text, int64_t *value) {
    size_t length = strlen(text);
    bool suffixed = length > 1 && tolower((unsigned char)text[length - 1]) == 'h';
    char *end = NULL;
    errno = 0;
    *value = strtoll(text, &end, suffixed || without_0x(text) != text ? 16 : 10);
    return length > 0 && !errno && end == text + length - suffixed;
}

static bool parse_hex(const char *text, uint8_t *bytes, size_t capacity, size_t *length) {
    text = without_0x(text);
    return hex_decode(text, strlen(text), bytes, capacity, length);
}

static bool write_field(uint8_t *bytes, const struct smp_field *field, const char *text,
                        struct problem *problem) {
    if (field->kind == SMP_NUMBER || field->kind == SMP_FLAG) {
        int64_t value = 0;
        if (parse_number(text, &value) && value >= 0 && smp_write(bytes, field, (uint64_t)value))
            return true;
        return problem_set(problem, "%s takes a number of %u bit%s, not '%s'", field->name,
                           field->bits, field->bits == 1 ? "" : "s", text);
    }
    uint8_t value[SMP_MAX_FRAME];
    size_t length = 0;
    if (parse_hex(text, value, sizeof value, &length) &&
        (field->kind != SMP_ADDRESS || length == 8) && smp_write_bytes(bytes, field, value, length))
        return true;
    return problem_set(problem, "%s takes %s%u bytes in hex", field->name,
                       field->kind == SMP_ADDRESS ? "" : "up to ", field->bits / 8);
}

/* `malformations` is NULL within a descriptor. */
static bool apply(const struct setting *setting, uint8_t *bytes, const struct smp_field *fields,
                  struct smp_malformations *malformations, struct problem *problem) {
    const struct smp_field *field = smp_field_named(fields, setting->name);
    if (field)
        return write_field(bytes, field, setting->value, problem);
    struct suggestion suggestion = suggest_start(setting->name);
    for (enum smp_malformation way = 0; malformations && way < SMP_MALFORMATION_COUNT; way++) {
        suggest_offer(&suggestion, smp_malformation_name(way));
        if (strcmp(smp_malformation_name(way), setting->name) != 0)
            continue;
        malformations->wanted[way] = true;
        return parse_number(setting->value, &malformations->values[way]) ||
               problem_set(problem, "%s takes a number, not '%s'", setting->name, setting->value);
    }
    for (field = fields; field && field->name; field++)
        suggest_offer(&suggestion, field->name);
    return problem_set(problem, "the request has no field '%s'%s", setting->name,
                       *suggestion.hint ? suggestion.hint : "; see 'smpcheck list functions'");
}

static const char *descriptor_in(const char *word) {
    return after_prefix("descriptor=", word);
}

/* Either hex, or FIELD=VALUE,FIELD=VALUE. */
static bool write_descriptor(const char *text, uint8_t *bytes, size_t stride,
                             const struct smp_descriptor *format, struct problem *problem) {
    size_t length = 0;
    if (!strchr(text, '=') || stride < format->bytes)
        return (parse_hex(text, bytes, stride, &length) && length == stride) ||
               problem_set(problem, "descriptor '%s' is not %zu bytes in hex", text, stride);
    for (; *text; text += length + (text[length] == ',')) {
        struct setting setting = {0};
        length = strcspn(text, ",");
        if (!split(text, length, &setting, problem) ||
            !apply(&setting, bytes, format->fields, NULL, problem))
            return false;
    }
    return true;
}

static bool write_descriptors(struct smp_frame *frame, const struct smp_profile *profile,
                              const struct smp_function *function, const char *const *words,
                              size_t count, struct problem *problem) {
    const char *first = NULL;
    size_t total = 0;
    for (size_t i = 0; i < count; i++)
        if (descriptor_in(words[i]) && total++ == 0)
            first = descriptor_in(words[i]);
    if (!first)
        return true;
    if (!function->request.list)
        return problem_set(problem, "%s takes no descriptor", function->name);

    const struct smp_descriptor *format = &function->request.list->formats[0];
    size_t stride = strchr(first, '=') ? format->bytes : strlen(without_0x(first)) / 2;
    uint8_t *bytes = smp_build_list(frame, profile, function, total, stride);
    if (!bytes)
        return problem_set(problem, "%s cannot hold %zu descriptors of %zu bytes", function->name,
                           total, stride);
    smp_write_named(frame->bytes, function->request.fields, "number_of_zone_groups",
                    stride > format->bytes);
    for (size_t i = 0; i < count; i++) {
        const char *text = descriptor_in(words[i]);
        if (text && !write_descriptor(text, bytes, stride, format, problem))
            return false;
        bytes += text ? stride : 0;
    }
    return true;
}

static bool parse_raw(struct smp_frame *frame, const char *const *words, size_t count,
                      struct problem *problem) {
    size_t length = 0;
    int64_t flips = 0;
    for (size_t i = 0; i < count; i++) {
        struct setting setting = {0};
        if (!split(words[i], strlen(words[i]), &setting, problem))
            return false;
        bool fine =
            strcmp(setting.name, "bytes") == 0
                ? parse_hex(setting.value, frame->bytes, LONGEST_RAW_FRAME, &length)
                : strcmp(setting.name, "crc_xor") == 0 && parse_number(setting.value, &flips);
        if (!fine)
            return problem_set(problem, "raw takes bytes=HEX and crc_xor=NUMBER, not this '%s'",
                               setting.name);
    }
    if (length == 0)
        return problem_set(problem, "raw needs bytes=HEX, the frame without its CRC");
    frame->length = length + SMP_CRC_BYTES;
    smp_crc_store(frame->bytes, frame->length,
                  smp_crc_due(frame->bytes, frame->length) ^ (uint32_t)flips);
    return true;
}

static const struct smp_function *find_function(const struct smp_profile *profile, const char *name,
                                                struct problem *problem) {
    const struct smp_function *function = smp_function_as_user_names_it(profile, name);
    int64_t code = 0;
    bool is_hex = without_0x(name) != name || strpbrk(name, "hH");
    if (!function && is_hex && parse_number(name, &code) && code >= 0 && code <= UINT8_MAX)
        function = smp_function_coded(profile, (uint8_t)code);
    if (function)
        return function;
    struct suggestion suggestion = suggest_start(name);
    for (size_t i = 0; i < profile->function_count; i++)
        suggest_offer(&suggestion, profile->functions[i].name);
    problem_set(problem, "profile %s has no function '%.*s'%s", profile->name,
                (int)strcspn(name, "="), name,
                *suggestion.hint ? suggestion.hint : "; see 'smpcheck list functions'");
    return NULL;
}

static bool check_given_once(const char *const *words, size_t count, struct problem *problem) {
    for (size_t i = 0; i < count; i++) {
        size_t length = strcspn(words[i], "=");
        for (size_t j = 0; j < i && words[i][length] && !descriptor_in(words[i]); j++)
            if (strncasecmp(words[i], words[j], length + 1) == 0)
                return problem_set(problem, "%.*s was given twice", (int)length, words[i]);
    }
    return true;
}

bool request_text_parse(struct smp_frame *frame, const struct smp_profile *profile,
                        const char *const *words, size_t count,
                        const uint8_t password[SMP_PASSWORD_BYTES], struct problem *problem) {
    if (!check_given_once(words + 1, count - 1, problem))
        return false;
    if (strcmp(words[0], "raw") == 0)
        return parse_raw(frame, words + 1, count - 1, problem);
    const struct smp_function *function = find_function(profile, words[0], problem);
    if (!function)
        return false;
    const struct smp_field *fields = function->request.fields;
    smp_build_start(frame, profile, function);
    smp_write_bytes(frame->bytes, smp_field_named(fields, "password"), password,
                    SMP_PASSWORD_BYTES);
    smp_write_named(frame->bytes, fields, "inactivity_limit", DEFAULT_INACTIVITY_LIMIT);
    if (!write_descriptors(frame, profile, function, words + 1, count - 1, problem))
        return false;

    struct smp_malformations malformations = {0};
    for (size_t i = 1; i < count; i++) {
        struct setting setting = {0};
        if (!descriptor_in(words[i]) &&
            (!split(words[i], strlen(words[i]), &setting, problem) ||
             !apply(&setting, frame->bytes, fields, &malformations, problem)))
            return false;
    }
    return smp_build_malformed(frame, function, &malformations, problem);
}
