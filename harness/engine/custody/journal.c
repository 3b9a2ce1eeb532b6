#include "harness/engine/custody/journal.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "transports/base/hex.h"
#include "transports/base/memory.h"

json_t *journal_hex(const void *bytes, size_t length) {
    char *text = memory_zeroed(2 * length + 1, 1);
    hex_encode(bytes, length, text);
    json_t *string = json_string_nocheck(text);
    free(text);
    return string;
}

bool journal_read_hex(json_t *string, void *bytes, size_t length) {
    size_t decoded = 0;
    return json_is_string(string) &&
           hex_decode(json_string_value(string), json_string_length(string), bytes, length,
                      &decoded) &&
           decoded == length;
}

bool journal_read_address(json_t *string, uint64_t *address) {
    return json_is_string(string) &&
           hex_address(json_string_value(string), json_string_length(string), address);
}

bool journal_read_number(json_t *integer, unsigned most, unsigned *number) {
    json_int_t value = json_integer_value(integer);
    *number = (unsigned)value;
    return json_is_integer(integer) && value >= 0 && value <= most;
}

/* One changed digit would otherwise be written to the device as its true state. */
static json_t *checksum_of(json_t *document) {
    char *text = json_dumps(document, JSON_COMPACT | JSON_SORT_KEYS);
    json_t *checksum =
        json_sprintf("%08lx", crc32_z(0, (const Bytef *)text, text ? strlen(text) : 0));
    free(text);
    return checksum;
}

static json_t *format_codes(const struct smp_profile *profile) {
    json_t *codes = json_array();
    for (size_t i = 0; i < profile->function_count; i++)
        if (profile->functions[i].code_is_open)
            json_array_append_new(codes, json_sprintf("%s=%02x", profile->functions[i].name,
                                                      profile->functions[i].code));
    for (size_t i = 0; i < profile->result_count; i++)
        if (profile->results[i].code_is_open)
            json_array_append_new(
                codes, json_sprintf("%s=%02x", profile->results[i].name, profile->results[i].code));
    return codes;
}

char *journal_format(const struct journal *journal) {
    const struct identity *device = &journal->device;
    char allow[CONSENT_TEXT_SIZE];
    json_t *others = json_array();
    for (size_t i = 0; i < journal->domain.other_count; i++)
        json_array_append_new(others, identity_address_json(journal->domain.others[i]));

    json_t *document = json_pack(
        "{si ss s{so ss ss si} ss so ss si sb sb sb so sO}", "format", JOURNAL_FORMAT, "started",
        journal->started, "device", "address", identity_address_json(device->address), "vendor",
        device->vendor, "product", device->product, "phys", (int)device->phys, "profile",
        journal->profile.name, "codes", format_codes(&journal->profile), "allow",
        consent_format(journal->consent, allow), "initiators", (int)journal->initiator_count,
        "presence_control", (journal->controls & TRANSPORT_PRESENCE) != 0, "power_control",
        (journal->controls & TRANSPORT_POWER_CYCLE) != 0, "links_changed",
        journal->domain.links_changed, "other_expanders", others, "state", journal->state);
    json_object_set_new(document, "checksum", checksum_of(document));
    char *text = json_dumps(document, JSON_INDENT(1));
    json_decref(document);
    return text;
}

static bool parse_profile(const char *name, json_t *codes, struct smp_profile *profile,
                          struct problem *problem) {
    const char *settings[SMP_MAX_FUNCTIONS + SMP_MAX_RESULTS];
    size_t count = json_array_size(codes);
    if (!json_is_array(codes) || count > COUNT_OF(settings))
        return problem_set(problem, "'codes' is not a short list");
    for (size_t i = 0; i < count; i++) {
        settings[i] = json_string_value(json_array_get(codes, i));
        if (!settings[i])
            return problem_set(problem, "'codes' holds something other than text");
    }
    return smp_profile_load(profile, name, problem) &&
           smp_profile_set_codes(profile, settings, count, problem);
}

static bool parse_others(json_t *others, struct journal_domain *domain, struct problem *problem) {
    domain->other_count = json_array_size(others);
    bool sound = json_is_array(others) && domain->other_count <= JOURNAL_MOST_OTHERS;
    for (size_t i = 0; sound && i < domain->other_count; i++)
        sound = journal_read_address(json_array_get(others, i), &domain->others[i]) &&
                domain->others[i];
    return sound || problem_set(problem, "'other_expanders' is not a short list of addresses");
}

static bool parse_members(json_t *document, struct journal *journal, struct problem *problem) {
    const char *started, *vendor, *product, *profile, *allow;
    json_t *address, *phys, *codes, *initiators, *others;
    int presence, power, links_changed;
    json_error_t error;
    if (json_unpack_ex(document, &error, 0, "{ss s{so ss ss so} ss so ss so sb sb sb so so}",
                       "started", &started, "device", "address", &address, "vendor", &vendor,
                       "product", &product, "phys", &phys, "profile", &profile, "codes", &codes,
                       "allow", &allow, "initiators", &initiators, "presence_control", &presence,
                       "power_control", &power, "links_changed", &links_changed, "other_expanders",
                       &others, "state", &journal->state) != 0)
        return problem_set(problem, "%s", error.text);

    struct identity *device = &journal->device;
    snprintf(journal->started, sizeof journal->started, "%s", started);
    snprintf(device->vendor, sizeof device->vendor, "%s", vendor);
    snprintf(device->product, sizeof device->product, "%s", product);
    journal->controls = (presence ? TRANSPORT_PRESENCE : 0) | (power ? TRANSPORT_POWER_CYCLE : 0);
    journal->domain.links_changed = links_changed;
    if (!journal_read_address(address, &device->address) ||
        !journal_read_number(phys, UINT8_MAX, &device->phys))
        return problem_set(problem, "'device' has no valid address and number of phys");
    if (!journal_read_number(initiators, TRANSPORT_MAX_INITIATORS, &journal->initiator_count))
        return problem_set(problem, "'initiators' is out of range");
    return consent_parse(allow, &journal->consent, problem) &&
           parse_profile(profile, codes, &journal->profile, problem) &&
           parse_others(others, &journal->domain, problem);
}

static bool checksum_is_right(json_t *document, struct problem *problem) {
    json_t *stated = json_incref(json_object_get(document, "checksum"));
    json_object_del(document, "checksum");
    json_t *due = checksum_of(document);
    bool right = json_equal(stated, due);
    json_decref(stated);
    json_decref(due);
    return right || problem_set(problem, "its content does not match its checksum");
}

static bool format_is_known(json_t *document, struct problem *problem) {
    json_int_t format = json_integer_value(json_object_get(document, "format"));
    if (format > JOURNAL_FORMAT)
        return problem_set(
            problem,
            "it has format %" JSON_INTEGER_FORMAT
            ", and this smpcheck reads up to format %d: use the version that wrote it",
            format, JOURNAL_FORMAT);
    return format >= 1 || problem_set(problem, "it states no format");
}

bool journal_parse(const char *text, size_t length, journal_check *check_state,
                   struct journal *journal, struct problem *problem) {
    *journal = (struct journal){0};
    if (length > JOURNAL_MOST_BYTES)
        return problem_set(problem, "it is larger than %d MiB", JOURNAL_MOST_BYTES >> 20);
    json_error_t error;
    json_t *document = json_loadb(text, length, JSON_REJECT_DUPLICATES, &error);
    /* Jansson's text would quote the input, which may be a password. */
    if (!document)
        return problem_set(problem, "it is not valid JSON at line %d", error.line);

    bool sound = format_is_known(document, problem) && parse_members(document, journal, problem) &&
                 check_state(journal, problem) && checksum_is_right(document, problem);
    journal->state = sound ? json_incref(journal->state) : NULL;
    json_decref(document);
    return sound;
}
