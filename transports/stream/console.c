#include "transports/stream/console.h"

#include <string.h>

void console_note_request(struct console *console, struct stream_text line) {
    console->request = (struct stream_text){line.start, line.length - 1};
    console->spare_hellos += !console->is_greeted;
}

static struct stream_text trimmed(struct stream_text line) {
    while (line.length > 0 && (line.start[0] == '\r' || line.start[0] == '\0'))
        line = (struct stream_text){line.start + 1, line.length - 1};
    while (line.length > 0 && line.start[line.length - 1] == '\r')
        line.length--;
    return line;
}

/* A prompt may stand before it. */
static bool is_echo(struct stream_text request, struct stream_text line) {
    return request.length > 0 && line.length >= request.length &&
           memcmp(line.start + line.length - request.length, request.start, request.length) == 0;
}

static bool is_from_a_spare_hello(const struct console *console, struct stream_reply reply) {
    return console->spare_hellos > 0 &&
           (is_echo((struct stream_text){STREAM_HELLO, strlen(STREAM_HELLO)}, reply.line) ||
            (reply.line.length == console->greeting_length &&
             memcmp(reply.line.start, console->greeting, reply.line.length) == 0));
}

/* What an interrupted run left on the line is dropped unlogged, for it may hold a password. */
static struct stream_reply parse_while_booting(struct stream_reply reply) {
    bool is_banner =
        reply.kind != STREAM_REPLY_FRAME && !memmem(reply.line.start, reply.line.length, "smp", 3);
    return (struct stream_reply){is_banner ? STREAM_REPLY_LOG : STREAM_REPLY_BLANK, reply.line,
                                 reply.line};
}

/* A banner may say "ok" too, so one without keys counts only when it comes again. */
static bool answers_hello(struct console *console, struct stream_reply reply) {
    if (reply.kind != STREAM_REPLY_OK)
        return false;
    struct stream_text first = stream_take_word(&reply.rest);
    if (first.length > 0)
        return memchr(first.start, '=', first.length) != NULL;
    return console->bare_oks++ > 0 && console->spare_hellos > 1;
}

struct stream_reply console_parse(struct console *console, struct stream_text line) {
    struct stream_reply reply = stream_reply_parse(trimmed(line));
    if (reply.kind == STREAM_REPLY_LOG || reply.kind == STREAM_REPLY_BLANK)
        return reply;
    if ((reply.kind == STREAM_REPLY_GARBAGE && is_echo(console->request, reply.line)) ||
        (console->is_greeted && is_from_a_spare_hello(console, reply)))
        return (struct stream_reply){STREAM_REPLY_BLANK};
    if (console->is_greeted
            ? reply.kind == STREAM_REPLY_GARBAGE && stream_text_is(console->request, "power-cycle")
            : !answers_hello(console, reply))
        return parse_while_booting(reply);

    console->spare_hellos = console->is_greeted ? 0 : console->spare_hellos - 1;
    if (!console->is_greeted) {
        console->greeting_length = reply.line.length;
        memcpy(console->greeting, reply.line.start, reply.line.length);
    }
    console->is_greeted = true;
    console->request = (struct stream_text){0};
    return reply;
}
