#include "transports/stream/link.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "transports/base/clock.h"
#include "transports/base/hex.h"
#include "transports/stream/socket.h"

enum {
    PROMPT_CHECK_MS = 100,
    PROMPT_LIMIT_MS = 120000, /* for a person to type a password */
    SHELL_CANNOT_EXECUTE = 126,
    FATE_LIMIT_MS = 2000,
    FAREWELL_LIMIT_MS = 5000,
    /* A device that logs without end must not fill the disk before its time is up. */
    LOG_BYTES_PER_REQUEST = 256 * 1024,
    LOG_LINE_OVERHEAD = 64,
    SECRET_DIGITS = 16,
    HELLO_INTERVAL_US = 1000000,
    LONGEST_FRAME_LINE = 2100,
    BITS_PER_CHARACTER = 10,
};

struct time_limit {
    uint32_t milliseconds;
    uint64_t deadline_us;
};

static struct time_limit limit_from_now(uint32_t milliseconds) {
    return (struct time_limit){milliseconds, clock_now_us() + milliseconds * UINT64_C(1000)};
}

/* Pipes rather than a socket pair, on which a command could not open /dev/stdin. */
bool stream_link_spawn(struct stream_link *link, const char *command, struct problem *problem) {
    int input[2] = {-1, -1};
    int output[2] = {-1, -1};
    bool started = pipe2(input, O_CLOEXEC) == 0 && pipe2(output, O_CLOEXEC) == 0
                       ? child_start(&link->child, command, NULL, input[0], output[1], problem)
                       : problem_set(problem, "cannot make a pipe: %s", strerror(errno));
    close(output[1]);
    link->spare_reader = input[0];
    link->to_device = input[1];
    link->from_device = output[0];
    if (!started) {
        stream_link_close(link);
        return false;
    }
    fcntl(link->to_device, F_SETFL, O_NONBLOCK);
    fcntl(link->from_device, F_SETFL, O_NONBLOCK);
    return true;
}

bool stream_link_connect(struct stream_link *link, enum stream_medium medium, const char *place,
                         uint32_t limit_ms, struct problem *problem) {
    link->spare_reader = -1;
    link->is_console = medium != STREAM_UNIX;
    link->from_device = link->to_device =
        medium == STREAM_UNIX  ? stream_socket_connect(place, limit_ms, problem)
        : medium == STREAM_TCP ? board_connect(place, limit_ms, problem)
                               : board_open_serial(place, &link->serial, problem);
    return link->from_device >= 0;
}

static bool explain_end(struct stream_link *link) {
    struct problem *problem = &link->breakage;
    char fate[CHILD_FATE_SIZE];
    const char *when = link->splitter.end > link->splitter.start ? " in the middle of a line"
                       : link->answered                          ? ""
                                                                 : " before it answered hello";
    if (link->child.pid == 0 || !child_await(&link->child, FATE_LIMIT_MS))
        return problem_set_path(problem, "the device closed the stream%s", when);
    if (!link->answered && child_never_ran(&link->child))
        return problem_set(problem, "the command cannot be started: the shell %s; %s",
                           child_fate(&link->child, fate),
                           link->child.exit_code == SHELL_CANNOT_EXECUTE
                               ? "is it an executable file, built for this machine?"
                               : "check the path, and that a script has no CR LF line ends");
    return problem_set_path(problem, "the device's command %s%s", child_fate(&link->child, fate),
                            when);
}

static bool explain_timeout(struct stream_link *link, short events, uint32_t milliseconds) {
    bool partial = link->splitter.end > link->splitter.start;
    const char *what = events & POLLOUT ? "did not read the request"
                       : link->logged   ? "sent log text but no reply"
                       : partial        ? "did not finish its line"
                       : link->answered ? "did not reply"
                                        : "did not answer hello";
    const char *advice = link->answered      ? ""
                         : link->serial.baud ? "; check the baud rate, and that it takes LF as the "
                                               "end of a line"
                                             : "; it must flush its output after each line";
    return problem_set_path(&link->breakage,
                            "timed out: the device %s within %g s (see --timeout)%s", what,
                            milliseconds / 1000.0, advice);
}

static bool await_ready(struct stream_link *link, int descriptor, short events,
                        struct time_limit *limit) {
    bool may_prompt = !link->answered && link->child.pid != 0;
    for (;;) {
        uint64_t now = clock_now_us();
        if (now >= limit->deadline_us)
            return explain_timeout(link, events, limit->milliseconds);
        int left_ms = (int)((limit->deadline_us - now + 999) / 1000);
        struct pollfd watch = {.fd = descriptor, .events = events};
        int ready = poll(&watch, 1, may_prompt ? PROMPT_CHECK_MS : left_ms);
        if (ready > 0)
            return true;
        if (ready < 0 && errno != EINTR)
            return problem_set_path(&link->breakage, "cannot wait for the device: %s",
                                    strerror(errno));
        if (may_prompt && child_lend_terminal(&link->child))
            *limit = limit_from_now(limit->milliseconds + PROMPT_LIMIT_MS);
    }
}

static bool receive(struct stream_link *link) {
    size_t capacity = 0;
    char *room = stream_splitter_room(&link->splitter, &capacity);
    ssize_t received = capacity ? read(link->from_device, room, capacity) : -1;
    if (received > 0)
        link->splitter.end += (size_t)received;
    return received > 0 || !capacity || (received < 0 && (errno == EAGAIN || errno == EINTR)) ||
           explain_end(link);
}

/* A console that cannot get rid of its echo stops reading, so that is taken meanwhile. */
static bool send_line(struct stream_link *link, struct stream_text line, struct time_limit *limit) {
    short events = link->is_console ? POLLOUT | POLLIN : POLLOUT;
    if (link->is_console)
        console_note_request(&link->console, line);
    while (line.length > 0) {
        ssize_t sent = link->spare_reader >= 0 || link->serial.baud
                           ? write(link->to_device, line.start, line.length)
                           : send(link->to_device, line.start, line.length, MSG_NOSIGNAL);
        if (sent >= 0) {
            line.start += sent;
            line.length -= (size_t)sent;
        } else if (errno != EAGAIN && errno != EINTR) {
            return true; /* the device has gone: reading gets its last words, and then the end */
        } else if (!await_ready(link, link->to_device, events, limit) ||
                   (link->is_console && !receive(link))) {
            return false;
        }
    }
    return true;
}

static void keep_log(struct stream_link *link, struct stream_text text) {
    static const char notice[] = "(further log text for this request is left out)";
    if (link->logged > LOG_BYTES_PER_REQUEST)
        return;
    link->logged += text.length + LOG_LINE_OVERHEAD;
    if (link->logged > LOG_BYTES_PER_REQUEST)
        text = (struct stream_text){notice, sizeof notice - 1};
    link->log(link->log_context, text);
}

/* Passes over log text and blank lines among what has arrived. */
static enum stream_split next_reply(struct stream_link *link, struct stream_reply *reply) {
    struct stream_text line;
    enum stream_split split;
    while ((split = stream_splitter_next(&link->splitter, &line)) != STREAM_NEED_MORE) {
        if (split == STREAM_OVERLONG && link->is_console && !link->answered)
            continue; /* noise, as at another baud rate */
        if (split == STREAM_OVERLONG)
            break;
        *reply = link->is_console ? console_parse(&link->console, line) : stream_reply_parse(line);
        if (reply->kind == STREAM_REPLY_LOG)
            keep_log(link, reply->rest);
        else if (reply->kind != STREAM_REPLY_BLANK)
            break;
    }
    if (split == STREAM_OVERLONG)
        problem_set_path(&link->breakage, "the device sent a line of more than %d bytes",
                         STREAM_MAX_LINE);
    return split;
}

/* A mangled or echoed frame may hold a password, which starts at byte 8: quote no further. */
static char *quote_safely(struct stream_text line, char quote[STREAM_QUOTE_SIZE]) {
    size_t digits = 0;
    size_t length = 0;
    for (; length < line.length && digits < SECRET_DIGITS; length++) {
        char character = line.start[length];
        if (hex_digit(character) >= 0)
            digits++;
        else if (isalpha((unsigned char)character) && character != 'x')
            digits = 0;
    }
    return stream_quote((struct stream_text){line.start, length}, quote);
}

/* A spare reply would be taken for the answer to the next request, and judged as such. */
static bool check_in_step(struct stream_link *link) {
    struct stream_reply spare;
    char quote[STREAM_QUOTE_SIZE];
    enum stream_split split = next_reply(link, &spare);
    if (split == STREAM_LINE)
        problem_set_path(&link->breakage,
                         "the device sent a line that nothing asked for, starting '%s'",
                         quote_safely(spare.line, quote));
    return split == STREAM_NEED_MORE;
}

uint32_t stream_link_line_time_us(const struct stream_link *link, size_t characters) {
    uint64_t bits = (uint64_t)characters * BITS_PER_CHARACTER;
    return link->serial.baud ? (uint32_t)(bits * 1000000 / link->serial.baud) : 0;
}

/* The request, its echo and the longest lawful response. */
static uint32_t time_on_the_line_ms(const struct stream_link *link, struct stream_text line) {
    return stream_link_line_time_us(link, 2 * line.length + LONGEST_FRAME_LINE) / 1000;
}

/* A board that is still booting loses what it is sent. */
static bool repeat_hello_until_readable(struct stream_link *link, struct stream_text hello,
                                        uint64_t *repeat_us, struct time_limit *limit) {
    for (uint64_t now; (now = clock_now_us()) < limit->deadline_us;) {
        if (now >= *repeat_us) {
            *repeat_us = now + HELLO_INTERVAL_US;
            if (!send_line(link, hello, limit))
                return false;
        }
        struct pollfd watch = {.fd = link->from_device, .events = POLLIN};
        if (poll(&watch, 1, (int)((*repeat_us - now) / 1000) + 1) > 0)
            break;
    }
    return true;
}

static bool converse(struct stream_link *link, struct stream_text line, uint32_t limit_ms,
                     struct stream_reply *reply) {
    struct time_limit limit = limit_from_now(limit_ms + time_on_the_line_ms(link, line));
    uint64_t repeat_us = clock_now_us() + HELLO_INTERVAL_US;
    bool may_be_booting = link->is_console && !link->answered;
    if (!check_in_step(link))
        return false;
    link->logged = 0;
    if (!send_line(link, line, &limit))
        return false;
    enum stream_split split;
    while ((split = next_reply(link, reply)) == STREAM_NEED_MORE)
        if ((may_be_booting && !repeat_hello_until_readable(link, line, &repeat_us, &limit)) ||
            !await_ready(link, link->from_device, POLLIN, &limit) || !receive(link))
            return false;
    return split == STREAM_LINE;
}

bool stream_link_ask(struct stream_link *link, struct stream_text line, uint32_t limit_ms,
                     struct stream_reply *reply, struct problem *problem) {
    link->broken = link->broken || !converse(link, line, limit_ms, reply);
    child_reclaim_terminal(&link->child);
    if (link->broken)
        *problem = link->breakage;
    else
        link->answered = true;
    return !link->broken;
}

static const char *advice_for(const struct stream_reply *reply, const char *wanted) {
    if (reply->kind == STREAM_REPLY_FRAME && strstr(wanted, "HEX"))
        return "; HEX is two digits a byte, without spaces or 0x";
    struct stream_text line = reply->line, word = stream_take_word(&line);
    if (stream_text_is(word, "hello") || stream_text_is(word, "smp"))
        return "; that is an echo of the request: turn it off, or reach a console by tcp: or "
               "serial:";
    return reply->kind == STREAM_REPLY_GARBAGE
               ? "; debug text must start with '#', or go to standard error"
               : "";
}

bool stream_link_reject(struct stream_link *link, const struct stream_reply *reply,
                        const char *wanted, struct problem *problem) {
    char quote[STREAM_QUOTE_SIZE];
    link->broken = true;
    problem_set_path(&link->breakage, "the device sent a line starting '%s' in place of %s%s",
                     quote_safely(reply->line, quote), wanted, advice_for(reply, wanted));
    *problem = link->breakage;
    return false;
}

void stream_link_close(struct stream_link *link) {
    if (link->serial.baud)
        board_leave_serial(link->to_device, &link->serial);
    close(link->to_device);
    if (link->child.pid != 0 && (link->broken || !child_await(&link->child, FAREWELL_LIMIT_MS)))
        child_kill(&link->child);
    child_reap(&link->child);
    /* Only now, so that a last log line does not end the command by SIGPIPE. */
    if (link->spare_reader >= 0) {
        close(link->spare_reader);
        close(link->from_device);
    }
}
