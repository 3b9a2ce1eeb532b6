#include "transports/sim/options.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "transports/base/hex.h"
#include "transports/base/memory.h"
#include "transports/base/suggest.h"
#include "transports/sim/catalogue.h"
#include "transports/sim/enclosure.h"

struct setting {
    const char *key;
    char *value;
    struct problem *problem;
};

bool sim_options_include(const struct sim_options *options, const struct sim_quirk *quirk) {
    for (size_t i = 0; i < options->quirk_count; i++)
        if (options->quirks[i] == quirk)
            return true;
    return false;
}

bool sim_options_add(struct sim_options *options, const struct sim_quirk *quirk,
                     struct problem *problem) {
    if (sim_options_include(options, quirk))
        return true;
    for (size_t i = 0; i < options->quirk_count; i++)
        if (options->quirks[i]->topics & quirk->topics)
            return problem_set(problem, "sim: '%s' and '%s' exclude each other",
                               options->quirks[i]->name, quirk->name);
    if (options->quirk_count == SIM_MAX_QUIRKS)
        return problem_set(problem, "sim: more than %d faults and personalities", SIM_MAX_QUIRKS);
    options->quirks[options->quirk_count++] = quirk;
    return !quirk->needs || sim_options_read(options, quirk->needs, problem);
}

static bool refuse(const struct setting *setting, const char *wanted) {
    return problem_set(setting->problem, "sim: %s takes %s, not '%s'", setting->key, wanted,
                       setting->value);
}

static bool read_number(const struct setting *setting, uint64_t least, uint64_t most,
                        uint64_t *number) {
    char *end = NULL;
    errno = 0;
    *number = strtoull(setting->value, &end, 10);
    if (isdigit((unsigned char)setting->value[0]) && !*end && !errno && *number >= least &&
        *number <= most)
        return true;
    return problem_set(setting->problem,
                       "sim: %s takes a number from %" PRIu64 " to %" PRIu64 ", not '%s'",
                       setting->key, least, most, setting->value);
}

static bool read_count(const struct setting *setting, unsigned least, unsigned most,
                       unsigned *count) {
    uint64_t number = 0;
    bool read = read_number(setting, least, most, &number);
    *count = (unsigned)number;
    return read;
}

static bool read_flag(const struct setting *setting, bool *flag) {
    *flag = strcmp(setting->value, "1") == 0;
    return *flag || strcmp(setting->value, "0") == 0 || refuse(setting, "0 or 1");
}

static bool read_text(const struct setting *setting, struct sim_given_bytes *text, size_t size) {
    text->given = true;
    memset(text->bytes, ' ', size);
    size_t length = 0;
    for (const char *at = setting->value; *at; length++) {
        if (length == size)
            return problem_set(setting->problem, "sim: %s holds at most %zu bytes", setting->key,
                               size);
        if (*at != '\\') {
            text->bytes[length] = (uint8_t)*at++;
        } else if (at[1] == 'x' && hex_digit(at[2]) >= 0 && hex_digit(at[3]) >= 0) {
            text->bytes[length] = (uint8_t)(16 * hex_digit(at[2]) + hex_digit(at[3]));
            at += 4;
        } else {
            return refuse(setting, "a backslash only as \\xNN");
        }
    }
    return true;
}

static bool read_quirks(struct sim_options *options, const struct setting *setting,
                        const struct sim_quirk *(*find)(const char *, const char *,
                                                        struct problem *)) {
    for (char *rest = setting->value; rest;) {
        const struct sim_quirk *quirk =
            find(options->profile, strsep(&rest, "+"), setting->problem);
        if (!quirk || !sim_options_add(options, quirk, setting->problem))
            return false;
    }
    return true;
}

static bool take_fault(struct sim_options *options, const struct setting *setting) {
    return read_quirks(options, setting, sim_defect_find);
}

static bool take_personality(struct sim_options *options, const struct setting *setting) {
    return read_quirks(options, setting, sim_personality_find);
}

static bool take_mix(struct sim_options *options, const struct setting *setting) {
    options->mixed = true;
    return read_number(setting, 0, UINT64_MAX, &options->seed);
}

static bool take_address(struct sim_options *options, const struct setting *setting) {
    return (hex_address(setting->value, strlen(setting->value), &options->address) &&
            options->address != 0) ||
           refuse(setting, "a nonzero SAS address of 16 hex digits");
}

/* The value stays out of the message, as every password does. */
static bool take_password(struct sim_options *options, const struct setting *setting) {
    size_t length = 0;
    options->password = (struct sim_given_bytes){.given = true};
    return hex_decode(setting->value, strlen(setting->value), options->password.bytes,
                      SIM_PASSWORD_BYTES, &length) ||
           problem_set(setting->problem, "sim: password takes up to 32 bytes, two hex digits each");
}

static bool take_phys(struct sim_options *options, const struct setting *setting) {
    return read_count(setting, SIM_FEWEST_PHYS, SIM_MAX_PHYS - 1, &options->phy_count);
}

static bool take_initiators(struct sim_options *options, const struct setting *setting) {
    return read_count(setting, 1, 2, &options->initiator_count);
}

static bool take_controls(struct sim_options *options, const struct setting *setting) {
    options->controls = 0;
    if (strcmp(setting->value, "none") == 0)
        return true;
    for (char *rest = setting->value; rest;) {
        struct setting one = {setting->key, strsep(&rest, "+"), setting->problem};
        if (strcmp(one.value, "wait") == 0)
            options->controls |= TRANSPORT_WAIT;
        else if (strcmp(one.value, "presence") == 0)
            options->controls |= TRANSPORT_PRESENCE;
        else if (strcmp(one.value, "power-cycle") == 0)
            options->controls |= TRANSPORT_POWER_CYCLE;
        else
            return refuse(&one, "none, or any of wait+presence+power-cycle");
    }
    return true;
}

static bool take_crc(struct sim_options *options, const struct setting *setting) {
    return read_flag(setting, &options->carries_crc);
}

static bool take_named(struct sim_options *options, const struct setting *setting) {
    return read_flag(setting, &options->names_initiators);
}

static bool take_resend(struct sim_options *options, const struct setting *setting) {
    return read_flag(setting, &options->may_resend);
}

static bool take_double(struct sim_options *options, const struct setting *setting) {
    return read_count(setting, 1, INT32_MAX, &options->doubled_every);
}

static bool take_once(struct sim_options *options, const struct setting *setting) {
    options->is_one_off = true;
    return read_count(setting, 0, INT32_MAX, &options->occasion);
}

static bool take_link_events(struct sim_options *options, const struct setting *setting) {
    return read_count(setting, 1, INT32_MAX, &options->link_events.gap);
}

static bool take_link_seed(struct sim_options *options, const struct setting *setting) {
    return read_number(setting, 0, UINT64_MAX, &options->link_events.random);
}

static bool take_reset_time(struct sim_options *options, const struct setting *setting) {
    return read_count(setting, 1, INT32_MAX, &options->reset_ms) &&
           sim_options_read(options, "personality=slow-resets", setting->problem);
}

static bool take_zoning(struct sim_options *options, const struct setting *setting) {
    return read_flag(setting, &options->zoning);
}

static bool take_vendor(struct sim_options *options, const struct setting *setting) {
    return read_text(setting, &options->vendor, 8);
}

static bool take_product(struct sim_options *options, const struct setting *setting) {
    return read_text(setting, &options->product, 16);
}

static bool take_revision(struct sim_options *options, const struct setting *setting) {
    return read_text(setting, &options->revision, 4);
}

static const struct {
    const char *name;
    bool (*take)(struct sim_options *, const struct setting *);
} keys[] = {
    {"fault", take_fault},
    {"personality", take_personality},
    {"mix", take_mix},
    {"address", take_address},
    {"password", take_password},
    {"phys", take_phys},
    {"initiators", take_initiators},
    {"controls", take_controls},
    {"crc", take_crc},
    {"zoning", take_zoning},
    {"vendor", take_vendor},
    {"product", take_product},
    {"revision", take_revision},
    {"named", take_named},
    {"resend", take_resend},
    {"double", take_double},
    {"once", take_once},
    {"link-events", take_link_events},
    {"link-seed", take_link_seed},
    {"reset-ms", take_reset_time},
};

static bool lacks_value(const struct setting *setting) {
    return problem_set(setting->problem, "sim: %s needs a value, as in %s=VALUE", setting->key,
                       setting->key);
}

static bool take(struct sim_options *options, const struct setting *setting) {
    const struct sim_extra_keys *extra = options->extra;
    struct suggestion suggestion = suggest_start(setting->key);
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        if (strcmp(keys[i].name, setting->key) == 0)
            return setting->value ? keys[i].take(options, setting) : lacks_value(setting);
        suggest_offer(&suggestion, keys[i].name);
    }
    for (size_t i = 0; extra && extra->names[i]; i++) {
        if (strcmp(extra->names[i], setting->key) == 0)
            return setting->value
                       ? extra->take(extra->context, setting->key, setting->value, setting->problem)
                       : lacks_value(setting);
        suggest_offer(&suggestion, extra->names[i]);
    }
    return problem_set(setting->problem, "sim: unknown setting '%s'%s", setting->key,
                       suggestion.hint);
}

bool sim_options_read(struct sim_options *options, const char *text, struct problem *problem) {
    char *copy = memory_format("%s", text);
    bool read = true;
    for (char *rest = copy; read && rest;) {
        struct setting setting = {.value = strsep(&rest, ","), .problem = problem};
        setting.key = strsep(&setting.value, "=");
        if (*setting.key || setting.value)
            read = take(options, &setting);
    }
    free(copy);
    return read;
}
