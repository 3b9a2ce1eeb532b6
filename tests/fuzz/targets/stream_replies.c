/* What a device sends on a stream, in pieces of any size. */
#include "tests/fuzz/fuzz.h"
#include "transports/stream/domain_text.h"
#include "transports/stream/hello.h"
#include "transports/stream/message.h"

static void try_domain_reply(struct stream_text line) {
    static char string[STREAM_MAX_LINE + 1], again[DOMAIN_REPLY_TEXT_SIZE];
    if (!stream_text_copy(line, string))
        return;
    for (int verb = 0; verb < DOMAIN_VERB_COUNT; verb++) {
        struct domain_reply reply = {0}, second = {0};
        if (domain_parse_reply(string, verb, &reply))
            REQUIRE(domain_parse_reply(domain_format_reply(verb, &reply, again), verb, &second));
    }
}

static void try_line(struct stream_text line) {
    struct stream_reply reply = stream_reply_parse(line);
    char quote[STREAM_QUOTE_SIZE];
    stream_quote(reply.line, quote);

    uint8_t response[TRANSPORT_MAX_FRAME];
    struct transport_exchange exchange = {.response = response};
    if (reply.kind == STREAM_REPLY_FRAME && stream_frame_parse(reply.rest, &exchange))
        REQUIRE(exchange.response_length <= sizeof response);
    if (reply.kind != STREAM_REPLY_OK)
        return;

    struct transport facts = {0};
    struct problem problem;
    if (stream_hello_parse(reply.rest, &facts, &problem))
        REQUIRE(facts.initiator_count >= 1 && facts.initiator_count <= TRANSPORT_MAX_INITIATORS);
    struct stream_text value;
    if (stream_find_key(reply.rest, "domain", &value))
        domain_parse_capabilities(value.start, value.length);
    try_domain_reply(line);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    struct stream_splitter splitter = {0};
    for (size_t taken = 0;;) {
        struct stream_text line;
        enum stream_split split = stream_splitter_next(&splitter, &line);
        if (split == STREAM_LINE) {
            char *copy = fuzz_copy(line.start, line.length);
            try_line((struct stream_text){copy, line.length});
            free(copy);
        } else if (split == STREAM_NEED_MORE) {
            if (taken == size)
                return 0;
            size_t capacity = 0, piece = 1 + (size_t)data[taken] * data[size - 1];
            char *room = stream_splitter_room(&splitter, &capacity);
            REQUIRE(capacity > 0);
            piece = piece < capacity ? piece : capacity;
            piece = piece < size - taken ? piece : size - taken;
            memcpy(room, data + taken, piece);
            splitter.end += piece;
            taken += piece;
        }
    }
}
