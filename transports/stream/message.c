#include "transports/stream/message.h"

#include <string.h>

#include "transports/base/hex.h"

static struct stream_reply parse_log(struct stream_text line) {
    size_t mark = line.length > 1 && line.start[1] == ' ' ? 2 : 1;
    return (struct stream_reply){STREAM_REPLY_LOG, line, {line.start + mark, line.length - mark}};
}

static struct stream_reply parse_error(struct stream_text line, struct stream_text text) {
    struct stream_text reason = text;
    if (stream_text_is(stream_take_word(&reason), STREAM_NOT_SENT))
        return (struct stream_reply){STREAM_REPLY_UNSUPPORTED, line, reason};
    return (struct stream_reply){STREAM_REPLY_ERROR, line, text};
}

struct stream_reply stream_reply_parse(struct stream_text line) {
    if (line.length > 0 && line.start[0] == '#')
        return parse_log(line);
    struct stream_reply reply = {STREAM_REPLY_GARBAGE, line, line};
    struct stream_text word = stream_take_word(&reply.rest);
    if (stream_text_is(word, "frame"))
        reply.kind = STREAM_REPLY_FRAME;
    else if (stream_text_is(word, "ok"))
        reply.kind = STREAM_REPLY_OK;
    else if (stream_text_is(word, "none") && reply.rest.length == 0)
        reply.kind = STREAM_REPLY_NONE;
    else if (stream_text_is(word, "error"))
        return parse_error(line, reply.rest);
    else if (stream_text_is(word, "unsupported"))
        reply.kind = STREAM_REPLY_UNSUPPORTED;
    else if (word.length == 0)
        reply.kind = STREAM_REPLY_BLANK;
    return reply;
}

bool stream_frame_parse(struct stream_text rest, struct transport_exchange *exchange) {
    struct stream_text hex = stream_take_word(&rest);
    exchange->length_known = true;
    while (rest.length > 0) {
        struct stream_text key = stream_take_word(&rest);
        /* Hex with spaces must not be taken for a short frame, and blamed on the expander. */
        if (!memchr(key.start, '=', key.length))
            return false;
        if (stream_text_is(key, "length=0"))
            exchange->length_known = false;
    }
    return hex_decode(hex.start, hex.length, exchange->response, TRANSPORT_MAX_FRAME,
                      &exchange->response_length);
}

static struct stream_request parse_smp(struct stream_text rest, uint8_t *frame) {
    struct stream_request request = {STREAM_REQUEST_MALFORMED};
    if (!stream_number(stream_take_word(&rest), &request.number))
        request.complaint = "smp takes an initiator number, then a frame";
    else if (!hex_decode(rest.start, rest.length, frame, TRANSPORT_MAX_FRAME,
                         &request.frame_length))
        request.complaint = "a frame is pairs of hex digits, without spaces";
    else
        request.kind = STREAM_REQUEST_SMP;
    return request;
}

static struct stream_request parse_smp_to(struct stream_text rest, uint8_t *frame) {
    struct stream_text address = stream_take_word(&rest);
    struct stream_request request = parse_smp(rest, frame);
    if (hex_address(address.start, address.length, &request.expander))
        return request;
    return (struct stream_request){STREAM_REQUEST_MALFORMED,
                                   .complaint = "smp-to takes an expander's SAS address first"};
}

struct stream_request stream_request_parse(struct stream_text line,
                                           uint8_t frame[TRANSPORT_MAX_FRAME]) {
    struct stream_text verb = stream_take_word(&line);
    if (stream_text_is(verb, "smp"))
        return parse_smp(line, frame);
    if (stream_text_is(verb, "smp-to"))
        return parse_smp_to(line, frame);
    struct stream_request request = {STREAM_REQUEST_OTHER};
    bool numbered = stream_number(line, &request.number);
    if (stream_text_is(verb, "hello") && stream_text_is(stream_take_word(&line), "1"))
        request.kind = STREAM_REQUEST_HELLO;
    else if (stream_text_is(verb, "wait") && numbered)
        request.kind = STREAM_REQUEST_WAIT;
    else if (stream_text_is(verb, "presence") && numbered && request.number <= 1)
        request.kind = STREAM_REQUEST_PRESENCE;
    else if (stream_text_is(verb, "power-cycle") && line.length == 0)
        request.kind = STREAM_REQUEST_POWER_CYCLE;
    return request;
}

size_t stream_hex_line(char line[STREAM_MAX_LINE], const char *head, const uint8_t *bytes,
                       size_t length, const char *tail) {
    size_t total = strlen(head) + 2 * length + strlen(tail) + 1;
    if (total > STREAM_MAX_LINE)
        return 0;
    char *hex = stpcpy(line, head);
    hex_encode(bytes, length, hex);
    *stpcpy(hex + 2 * length, tail) = '\n';
    return total;
}
