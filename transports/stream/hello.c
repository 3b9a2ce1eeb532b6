#include "transports/stream/hello.h"

#include <inttypes.h>
#include <string.h>

#include "transports/base/hex.h"
#include "transports/base/memory.h"
#include "transports/base/printable.h"
#include "transports/stream/domain_text.h"

enum {
    SMALLEST_LIMIT = 256 /* room for any fixed response, and for a list with one descriptor */
};

static const struct {
    const char *name;
    enum transport_control bit;
} controls[] = {
    {"wait", TRANSPORT_WAIT},
    {"presence", TRANSPORT_PRESENCE},
    {"power-cycle", TRANSPORT_POWER_CYCLE},
};

static bool parse_flag(struct stream_text keys, const char *key, bool if_absent, bool *flag,
                       struct problem *problem) {
    struct stream_text value;
    char quote[STREAM_QUOTE_SIZE];
    *flag = if_absent;
    if (!stream_find_key(keys, key, &value))
        return true;
    *flag = stream_text_is(value, "1");
    return *flag || stream_text_is(value, "0") ||
           problem_set_path(problem, "the device's hello gives %s='%s', which is neither 0 nor 1",
                            key, stream_quote(value, quote));
}

static bool parse_largest_response(struct stream_text keys, struct transport *facts,
                                   struct problem *problem) {
    struct stream_text value;
    char quote[STREAM_QUOTE_SIZE];
    uint32_t bytes = 0;
    facts->largest_response = 0;
    if (!stream_find_key(keys, "largest-response", &value))
        return true;
    if (!stream_number(value, &bytes) || bytes < SMALLEST_LIMIT || bytes > TRANSPORT_MAX_FRAME)
        return problem_set_path(problem,
                                "the device's hello gives largest-response='%s', which is not a "
                                "number of bytes from %d to %d",
                                stream_quote(value, quote), SMALLEST_LIMIT, TRANSPORT_MAX_FRAME);
    facts->largest_response = (size_t)bytes / 4 * 4;
    return true;
}

static bool parse_initiators(struct stream_text keys, struct transport *facts,
                             struct problem *problem) {
    struct stream_text list = {"", 0};
    char quote[STREAM_QUOTE_SIZE];
    unsigned count = 0;
    stream_find_key(keys, "initiators", &list);
    memset(facts->initiators, 0, sizeof facts->initiators);
    for (; list.length > 0 && count < TRANSPORT_MAX_INITIATORS; count++) {
        struct stream_text item = stream_take_until(&list, ',');
        uint64_t *address = &facts->initiators[count];
        if (!hex_address(item.start, item.length, address))
            return problem_set_path(problem,
                                    "the device's hello gives the initiator '%s', which is not 16 "
                                    "hex digits",
                                    stream_quote(item, quote));
        /* Taken for two, one initiator would seem to break every lock rule. */
        for (unsigned earlier = 0; earlier < count; earlier++)
            if (*address != 0 && *address == facts->initiators[earlier])
                return problem_set_path(
                    problem, "the device's hello gives the initiator %016" PRIx64 " twice",
                    *address);
    }
    facts->initiator_count = count > 0 ? count : 1;
    return true;
}

static unsigned parse_controls(struct stream_text keys) {
    struct stream_text list = {"", 0};
    unsigned offered = 0;
    stream_find_key(keys, "controls", &list);
    while (list.length > 0) {
        struct stream_text item = stream_take_until(&list, ',');
        for (size_t i = 0; i < COUNT_OF(controls); i++)
            if (stream_text_is(item, controls[i].name))
                offered |= controls[i].bit;
    }
    return offered;
}

/* A name, in which %XX stands for a byte. */
static void parse_name(struct stream_text keys, const char *key, char *name, size_t capacity) {
    struct stream_text value = {"", 0};
    uint8_t bytes[128];
    size_t length = 0;
    stream_find_key(keys, key, &value);
    for (size_t i = 0; i < value.length && length < sizeof bytes; i++, length++) {
        size_t decoded = 0;
        if (value.start[i] == '%' && i + 2 < value.length &&
            hex_decode(value.start + i + 1, 2, &bytes[length], 1, &decoded))
            i += 2;
        else
            bytes[length] = (uint8_t)value.start[i];
    }
    printable_copy(name, capacity, bytes, length);
}

bool stream_hello_parse(struct stream_text keys, struct transport *facts, struct problem *problem) {
    facts->controls = parse_controls(keys);
    parse_name(keys, "driver", facts->driver, sizeof facts->driver);
    parse_name(keys, "kernel", facts->kernel, sizeof facts->kernel);
    return parse_initiators(keys, facts, problem) && parse_largest_response(keys, facts, problem) &&
           parse_flag(keys, "crc", false, &facts->carries_crc, problem) &&
           parse_flag(keys, "length", true, &facts->shows_length, problem) &&
           parse_flag(keys, "resend", false, &facts->may_resend, problem) &&
           parse_flag(keys, "ephemeral", false, &facts->ephemeral, problem);
}

static void write_name(const char *key, const char *name, FILE *line) {
    if (name[0] != '\0')
        fprintf(line, " %s=", key);
    for (const uint8_t *byte = (const uint8_t *)name; *byte != 0; byte++)
        fprintf(line, *byte > ' ' && *byte <= '~' && *byte != '%' ? "%c" : "%%%02x", *byte);
}

void stream_hello_write(const struct transport *facts, FILE *line) {
    if (facts->initiator_count > 1 || facts->initiators[0] != 0)
        for (unsigned i = 0; i < facts->initiator_count; i++)
            fprintf(line, "%s%016" PRIx64, i == 0 ? " initiators=" : ",", facts->initiators[i]);
    fprintf(line, " crc=%d", facts->carries_crc);
    const char *separator = " controls=";
    for (size_t i = 0; i < COUNT_OF(controls); i++) {
        if (facts->controls & controls[i].bit) {
            fprintf(line, "%s%s", separator, controls[i].name);
            separator = ",";
        }
    }
    if (!facts->shows_length)
        fputs(" length=0", line);
    if (facts->may_resend)
        fputs(" resend=1", line);
    if (facts->largest_response)
        fprintf(line, " largest-response=%zu", facts->largest_response);
    if (facts->ephemeral)
        fputs(" ephemeral=1", line);
    char domain[DOMAIN_CAPABILITIES_TEXT_SIZE];
    write_name("domain", domain_format_capabilities(domain_capabilities(facts), domain), line);
    write_name("driver", facts->driver, line);
    write_name("kernel", facts->kernel, line);
}
