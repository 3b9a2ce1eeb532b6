#include "transports/stream/domain_text.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "transports/base/hex.h"
#include "transports/base/memory.h"
#include "transports/stream/line.h"

enum argument {
    NO_MORE,
    EXPANDER,
    PHY,
    FRAME,
    COPIES,
    PRIMITIVE,
    DEVICE,
    ADDRESS,
};

static const char *const ARGUMENTS[] = {
    [EXPANDER] = "an expander's SAS address", [PHY] = "a phy from 0 to 254",
    [FRAME] = "an address frame of 32 bytes", [COPIES] = "a count from 1 to 16",
    [PRIMITIVE] = "the name of a broadcast",  [DEVICE] = "target, host or sata",
    [ADDRESS] = "the device's SAS address",
};

static const struct {
    const char *name;
    unsigned offered_by;
    enum argument arguments[5];
} VERBS[DOMAIN_VERB_COUNT] = {
    [DOMAIN_LIST_PHYS] = {"phys",
                          DOMAIN_ADDRESS_FRAMES | DOMAIN_BROADCASTS | DOMAIN_HOT_PLUG,
                          {EXPANDER}},
    [DOMAIN_SEND_FRAME] = {"address-frame", DOMAIN_ADDRESS_FRAMES, {EXPANDER, PHY, FRAME, COPIES}},
    [DOMAIN_SEND_PRIMITIVE] = {"primitive", DOMAIN_ADDRESS_FRAMES, {EXPANDER, PHY, PRIMITIVE}},
    [DOMAIN_WATCH] = {"watch", DOMAIN_BROADCASTS},
    [DOMAIN_READ_BROADCASTS] = {"broadcasts", DOMAIN_BROADCASTS},
    [DOMAIN_ATTACH] = {"attach", DOMAIN_HOT_PLUG, {EXPANDER, PHY, DEVICE, ADDRESS}},
    [DOMAIN_DETACH] = {"detach", DOMAIN_HOT_PLUG, {EXPANDER, PHY}},
    [DOMAIN_RECONNECT] = {"reconnect", DOMAIN_HOT_PLUG, {EXPANDER, PHY}},
    [DOMAIN_RESET_LINK] = {"reset-link", DOMAIN_HOT_PLUG, {EXPANDER, PHY}},
    [DOMAIN_RESTORE_LINKS] = {"restore-links", DOMAIN_HOT_PLUG},
};

/* Each in the order of its enum. */
static const char *const CAPABILITIES[] = {"expanders", "address-frames", "broadcasts", "hot-plug"};
static const char *const DEVICES[DOMAIN_DEVICE_COUNT] = {"target", "host", "sata"};
static const char *const PRIMITIVES[DOMAIN_PRIMITIVE_COUNT] = {
    "change",     "ses",        "reserved-1",        "reserved-2",
    "reserved-3", "reserved-4", "reserved-change-0", "reserved-change-1"};
static const char *const ANSWERS[DOMAIN_ANSWER_COUNT] = {
    "none", "accept", "zone-violation", "no-destination", "bad-destination", "reject"};

static bool read_name(struct stream_text word, const char *const *names, size_t count,
                      unsigned *index) {
    for (*index = 0; *index < count; ++*index)
        if (stream_text_is(word, names[*index]))
            return true;
    return false;
}

static bool read_number(struct stream_text word, unsigned most, unsigned *number) {
    uint32_t value = 0;
    bool valid = stream_number(word, &value) && value <= most;
    *number = value;
    return valid;
}

static bool read_phy(struct stream_text word, uint8_t *phy) {
    unsigned number;
    bool valid = read_number(word, DOMAIN_MAX_PHYS - 1, &number);
    *phy = (uint8_t)number;
    return valid;
}

static bool read_frame(struct stream_text word, uint8_t *frame) {
    size_t length;
    return hex_decode(word.start, word.length, frame, DOMAIN_FRAME_BYTES, &length) &&
           length == DOMAIN_FRAME_BYTES;
}

static bool read_primitive(struct stream_text word, enum domain_primitive *primitive) {
    unsigned index;
    bool valid = read_name(word, PRIMITIVES, COUNT_OF(PRIMITIVES), &index);
    *primitive = (enum domain_primitive)index;
    return valid;
}

struct line {
    char *text;
    size_t capacity;
    size_t length;
};

__attribute__((format(printf, 2, 3))) static void put(struct line *line, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line->text + line->length, line->capacity - line->length, format, arguments);
    va_end(arguments);
    line->length += strlen(line->text + line->length);
}

static void put_frame(struct line *line, const uint8_t *frame) {
    char digits[2 * DOMAIN_FRAME_BYTES + 1];
    hex_encode(frame, DOMAIN_FRAME_BYTES, digits);
    put(line, "%s", digits);
}

unsigned domain_parse_capabilities(const char *list, size_t length) {
    struct stream_text rest = {list, length};
    unsigned capabilities = 0;
    unsigned index;
    while (rest.length > 0)
        if (read_name(stream_take_until(&rest, ','), CAPABILITIES, COUNT_OF(CAPABILITIES), &index))
            capabilities |= 1u << index;
    return capabilities;
}

char *domain_format_capabilities(unsigned capabilities, char text[DOMAIN_CAPABILITIES_TEXT_SIZE]) {
    struct line line = {text, DOMAIN_CAPABILITIES_TEXT_SIZE, 0};
    text[0] = '\0';
    for (size_t i = 0; i < COUNT_OF(CAPABILITIES); i++)
        if (capabilities & 1u << i)
            put(&line, "%s%s", line.length ? "," : "", CAPABILITIES[i]);
    return text;
}

unsigned domain_offered_by(enum domain_verb verb) {
    return VERBS[verb].offered_by;
}

static bool read_verb(struct stream_text *rest, enum domain_verb *verb) {
    struct stream_text word = stream_take_word(rest);
    for (*verb = 0; *verb < DOMAIN_VERB_COUNT; ++*verb)
        if (stream_text_is(word, VERBS[*verb].name))
            return true;
    return false;
}

bool domain_is_request(const char *line) {
    enum domain_verb verb;
    return read_verb(&(struct stream_text){line, strlen(line)}, &verb);
}

static bool read_argument(struct stream_text word, enum argument kind,
                          struct domain_request *request) {
    unsigned index;
    switch (kind) {
    case EXPANDER:
        return hex_address(word.start, word.length, &request->expander);
    case PHY:
        return read_phy(word, &request->phy);
    case FRAME:
        return read_frame(word, request->frame);
    case COPIES:
        return read_number(word, DOMAIN_MAX_COPIES, &request->copies) && request->copies > 0;
    case PRIMITIVE:
        return read_primitive(word, &request->primitive);
    case DEVICE:
        if (!read_name(word, DEVICES, COUNT_OF(DEVICES), &index))
            return false;
        request->device = (enum domain_device)index;
        return true;
    default:
        return hex_address(word.start, word.length, &request->address);
    }
}

bool domain_parse_request(const char *line, struct domain_request *request,
                          struct problem *problem) {
    struct stream_text rest = {line, strlen(line)};
    *request = (struct domain_request){0};
    if (!read_verb(&rest, &request->verb))
        return problem_set(problem, "not an exerciser action: '%.40s'", line);
    const char *name = VERBS[request->verb].name;
    for (const enum argument *kind = VERBS[request->verb].arguments; *kind != NO_MORE; kind++) {
        struct stream_text word = stream_take_word(&rest);
        if (!read_argument(word, *kind, request))
            return problem_set(problem, "%s takes %s, not '%.*s'", name, ARGUMENTS[*kind],
                               word.length < 80 ? (int)word.length : 80, word.start);
    }
    return stream_take_word(&rest).length == 0 ||
           problem_set(problem, "too many words after %s", name);
}

static void put_argument(struct line *line, enum argument kind,
                         const struct domain_request *request) {
    put(line, " ");
    if (kind == FRAME)
        put_frame(line, request->frame);
    else if (kind == EXPANDER || kind == ADDRESS)
        put(line, "%016" PRIx64, kind == EXPANDER ? request->expander : request->address);
    else if (kind == PHY || kind == COPIES)
        put(line, "%u", kind == PHY ? request->phy : request->copies);
    else
        put(line, "%s", kind == DEVICE ? DEVICES[request->device] : PRIMITIVES[request->primitive]);
}

char *domain_format_request(const struct domain_request *request,
                            char text[DOMAIN_REQUEST_TEXT_SIZE]) {
    struct line line = {text, DOMAIN_REQUEST_TEXT_SIZE, 0};
    put(&line, "%s", VERBS[request->verb].name);
    for (const enum argument *kind = VERBS[request->verb].arguments; *kind != NO_MORE; kind++)
        put_argument(&line, *kind, request);
    return text;
}

static bool read_sighting(struct stream_text word, struct domain_reply *reply) {
    if (reply->sighting_count == DOMAIN_MAX_SIGHTINGS)
        return false;
    struct domain_sighting *sighting = &reply->sightings[reply->sighting_count++];
    struct stream_text expander = stream_take_until(&word, ':');
    if (!hex_address(expander.start, expander.length, &sighting->expander) ||
        !read_phy(stream_take_until(&word, ':'), &sighting->phy))
        return false;
    sighting->is_frame = read_frame(word, sighting->frame);
    return sighting->is_frame || read_primitive(word, &sighting->primitive);
}

static bool read_item(struct stream_text word, enum domain_verb verb, struct domain_reply *reply) {
    if (verb == DOMAIN_SEND_FRAME || verb == DOMAIN_READ_BROADCASTS)
        return read_sighting(word, reply);
    uint8_t phy;
    if (verb != DOMAIN_LIST_PHYS || !read_phy(word, &phy))
        return false;
    reply->phys[phy] = true;
    return true;
}

bool domain_parse_reply(const char *line, enum domain_verb verb, struct domain_reply *reply) {
    struct stream_text rest = {line, strlen(line)};
    if (!stream_text_is(stream_take_word(&rest), "ok"))
        return false;
    if (verb == DOMAIN_SEND_FRAME) {
        unsigned index;
        if (!read_name(stream_take_word(&rest), ANSWERS, COUNT_OF(ANSWERS), &index))
            return false;
        reply->answer = (enum domain_answer)index;
    }
    for (struct stream_text word = stream_take_word(&rest); word.length > 0;
         word = stream_take_word(&rest))
        if (!read_item(word, verb, reply))
            return false;
    return true;
}

char *domain_format_reply(enum domain_verb verb, const struct domain_reply *reply,
                          char text[DOMAIN_REPLY_TEXT_SIZE]) {
    struct line line = {text, DOMAIN_REPLY_TEXT_SIZE, 0};
    put(&line, "ok");
    if (verb == DOMAIN_SEND_FRAME)
        put(&line, " %s", ANSWERS[reply->answer]);
    for (unsigned phy = 0; phy < DOMAIN_MAX_PHYS; phy++)
        if (reply->phys[phy])
            put(&line, " %u", phy);
    for (size_t i = 0; i < reply->sighting_count; i++) {
        const struct domain_sighting *sighting = &reply->sightings[i];
        put(&line, " %016" PRIx64 ":%u:", sighting->expander, sighting->phy);
        if (sighting->is_frame)
            put_frame(&line, sighting->frame);
        else
            put(&line, "%s", PRIMITIVES[sighting->primitive]);
    }
    return text;
}
