/* The bytes of one packet of a capture. */
#include <endian.h>
#include <stdio.h>
#include <string.h>

#include "reports/capture/capture.h"
#include "transports/transport.h"

static const uint8_t magic[] = {'S', 'M', 'P', 'C'};

enum {
    AT_VERSION = 4,
    AT_KIND = 5,
    AT_FLAGS = 6,
    AT_INITIATOR = 7,
    AT_HEADER_LENGTH = 8,
    AT_SEQUENCE = 12,
    AT_VALUE = 16,
    AT_LEAST_US = 20,
    AT_MOST_US = 28,
    AT_INITIATOR_ADDRESS = 36,
    AT_EXPANDER = 44,
};

enum {
    CRC_IS_REAL = 1 << 0,
    LENGTH_IS_REAL = 1 << 1,
    MAY_BE_RESENT = 1 << 2,
    MASKED = 1 << 3,
};

static uint64_t load(const uint8_t *bytes, size_t size) {
    uint64_t value = 0;
    memcpy((uint8_t *)&value + sizeof value - size, bytes, size);
    return be64toh(value);
}

static void store(uint8_t *bytes, size_t size, uint64_t value) {
    value = htobe64(value);
    memcpy(bytes, (uint8_t *)&value + sizeof value - size, size);
}

static bool check_header(const uint8_t *packet, size_t length, struct problem *problem) {
    if (length <= AT_VERSION || memcmp(packet, magic, sizeof magic) != 0 || !packet[AT_VERSION])
        return problem_set(problem, "it does not start with smpcheck's packet header");
    if (packet[AT_VERSION] > CAPTURE_VERSION)
        return problem_set(problem,
                           "it has capture format %u, and this smpcheck reads up to %d: "
                           "use a newer smpcheck",
                           packet[AT_VERSION], CAPTURE_VERSION);
    if (length < CAPTURE_FIXED_BYTES)
        return problem_set(problem, "it ends within its header");
    size_t header = load(packet + AT_HEADER_LENGTH, 2);
    if (header <= CAPTURE_FIXED_BYTES || header > length ||
        header > CAPTURE_FIXED_BYTES + CAPTURE_MAX_DIALECT)
        return problem_set(problem, "its header length of %zu is impossible", header);
    unsigned kind = packet[AT_KIND];
    if (kind < SMP_EVENT_REQUEST || kind > SMP_EVENT_DOMAIN)
        return problem_set(problem, "its kind, %u, is unknown to this smpcheck", kind);
    if (packet[AT_INITIATOR] >= TRANSPORT_MAX_INITIATORS)
        return problem_set(problem, "it names initiator %u; the last is %d", packet[AT_INITIATOR],
                           TRANSPORT_MAX_INITIATORS - 1);
    size_t most = kind <= SMP_EVENT_RESPONSE ? TRANSPORT_MAX_FRAME : CAPTURE_MAX_PAYLOAD;
    if (length - header > most)
        return problem_set(problem, "it holds %zu bytes; the limit is %zu", length - header, most);
    return true;
}

bool capture_parse(const uint8_t *packet, size_t length, struct capture_record *record,
                   struct problem *problem) {
    if (!check_header(packet, length, problem))
        return false;
    size_t header = load(packet + AT_HEADER_LENGTH, 2);
    unsigned flags = packet[AT_FLAGS];
    record->event = (struct smp_event){
        .kind = packet[AT_KIND],
        .time = {load(packet + AT_LEAST_US, 8), load(packet + AT_MOST_US, 8)},
        .initiator = packet[AT_INITIATOR],
        .initiator_address = load(packet + AT_INITIATOR_ADDRESS, 8),
        .expander = load(packet + AT_EXPANDER, 8),
        .crc_is_real = flags & CRC_IS_REAL,
        .length_is_real = flags & LENGTH_IS_REAL,
        .may_be_resent = flags & MAY_BE_RESENT,
        .masked = flags & MASKED,
        .value = (uint32_t)load(packet + AT_VALUE, 4),
        .bytes = packet + header,
        .length = length - header,
    };
    record->sequence = (uint32_t)load(packet + AT_SEQUENCE, 4);
    record->dialect = (const char *)packet + CAPTURE_FIXED_BYTES;
    record->dialect_length = header - CAPTURE_FIXED_BYTES;
    return true;
}

size_t capture_encode(const struct capture_record *record, uint8_t packet[CAPTURE_MAX_PACKET]) {
    const struct smp_event *event = &record->event;
    size_t header = CAPTURE_FIXED_BYTES + record->dialect_length;
    size_t payload = event->length < CAPTURE_MAX_PAYLOAD ? event->length : CAPTURE_MAX_PAYLOAD;
    memset(packet, 0, CAPTURE_FIXED_BYTES);
    memcpy(packet, magic, sizeof magic);
    packet[AT_VERSION] = CAPTURE_VERSION;
    packet[AT_KIND] = (uint8_t)event->kind;
    packet[AT_FLAGS] = (event->crc_is_real ? CRC_IS_REAL : 0) |
                       (event->length_is_real ? LENGTH_IS_REAL : 0) |
                       (event->may_be_resent ? MAY_BE_RESENT : 0) | (event->masked ? MASKED : 0);
    packet[AT_INITIATOR] = (uint8_t)event->initiator;
    store(packet + AT_HEADER_LENGTH, 2, header);
    store(packet + AT_SEQUENCE, 4, record->sequence);
    store(packet + AT_VALUE, 4, event->value);
    store(packet + AT_LEAST_US, 8, event->time.least_us);
    store(packet + AT_MOST_US, 8, event->time.most_us);
    store(packet + AT_INITIATOR_ADDRESS, 8, event->initiator_address);
    store(packet + AT_EXPANDER, 8, event->expander);
    memcpy(packet + CAPTURE_FIXED_BYTES, record->dialect, record->dialect_length);
    if (payload)
        memcpy(packet + header, event->bytes, payload);
    return header + payload;
}

static void append_code(char *dialect, const char *name, uint8_t code) {
    size_t used = strlen(dialect);
    snprintf(dialect + used, CAPTURE_MAX_DIALECT + 1 - used, ",%s=%02x", name, code);
}

void capture_dialect(const struct smp_profile *profile, char dialect[CAPTURE_MAX_DIALECT + 1]) {
    snprintf(dialect, CAPTURE_MAX_DIALECT + 1, "%s", profile->name);
    struct smp_profile defaults;
    struct problem problem;
    if (!smp_profile_load(&defaults, profile->name, &problem))
        return;
    for (size_t i = 0; i < defaults.function_count; i++)
        if (profile->functions[i].code != defaults.functions[i].code)
            append_code(dialect, profile->functions[i].name, profile->functions[i].code);
    for (size_t i = 0; i < defaults.result_count; i++)
        if (profile->results[i].code != defaults.results[i].code)
            append_code(dialect, profile->results[i].name, profile->results[i].code);
}

bool capture_load_dialect(const char *dialect, size_t length, struct smp_profile *profile,
                          struct problem *problem) {
    char text[CAPTURE_MAX_DIALECT + 1];
    snprintf(text, sizeof text, "%.*s", (int)length, dialect);
    char *rest = text;
    if (!smp_profile_load(profile, strsep(&rest, ","), problem))
        return false;
    const char *settings[sizeof text];
    size_t count = 0;
    while (rest)
        settings[count++] = strsep(&rest, ",");
    return count == 0 || smp_profile_set_codes(profile, settings, count, problem);
}
