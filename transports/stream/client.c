#include "transports/stream/client.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "transports/base/memory.h"
#include "transports/base/printable.h"
#include "transports/stream/hello.h"
#include "transports/stream/stream.h"

enum {
    DEFAULT_TIMEOUT_MS = 10000,
    /* An HBA driver waits up to 60 s for an answer, and then resets the HBA. */
    REMOTE_BSG_TIMEOUT_MS = 90000,
    HELLO_TIMEOUTS = 3,
    POWER_CYCLE_TIMEOUTS = 18,
};

static uint32_t or_default(uint32_t timeout_ms) {
    return timeout_ms != 0 ? timeout_ms : DEFAULT_TIMEOUT_MS;
}

uint32_t stream_power_cycle_limit_ms(uint32_t timeout_ms) {
    return POWER_CYCLE_TIMEOUTS * or_default(timeout_ms);
}

static enum transport_status exchange_frames(struct transport *transport,
                                             struct transport_exchange *exchange,
                                             struct problem *problem) {
    struct stream_client *client = (struct stream_client *)transport;
    if (exchange->initiator >= transport->initiator_count) {
        problem_set(problem, "this path has no initiator %u", exchange->initiator);
        return TRANSPORT_UNSUPPORTED;
    }
    if (exchange->expander != 0)
        return stream_domain_exchange(client, exchange, problem);
    _Static_assert(TRANSPORT_MAX_INITIATORS <= 10, "an initiator's number is one digit");
    char head[] = "smp I ";
    head[4] = (char)('0' + exchange->initiator);
    return stream_client_exchange(client, head, exchange, problem);
}

static enum transport_status ask_for_ok(struct stream_client *client, const char *line,
                                        uint32_t limit_ms, struct stream_reply *reply,
                                        struct problem *problem) {
    struct stream_text text = {line, strlen(line)};
    enum transport_status status = stream_client_ask(client, text, limit_ms, reply, problem);
    if (status != TRANSPORT_OK || reply->kind == STREAM_REPLY_OK)
        return status;
    char wanted[64];
    snprintf(wanted, sizeof wanted, "the 'ok' for '%.*s'", (int)text.length - 1, line);
    stream_link_reject(&client->link, reply, wanted, problem);
    return TRANSPORT_FAILED;
}

static enum transport_status move_clock(struct transport *transport, uint32_t milliseconds,
                                        struct problem *problem) {
    struct stream_client *client = (struct stream_client *)transport;
    struct stream_reply reply;
    char line[32];
    snprintf(line, sizeof line, "wait %" PRIu32 "\n", milliseconds);
    return ask_for_ok(client, line, client->exchange_limit_ms, &reply, problem);
}

/* Beside real hardware the far end runs a command for it, which gets as long as a power cycle. */
static enum transport_status set_presence(struct transport *transport, bool asserted,
                                          struct problem *problem) {
    struct stream_client *client = (struct stream_client *)transport;
    struct stream_reply reply;
    uint32_t limit_ms =
        transport->kernel[0] ? client->power_cycle_limit_ms : client->exchange_limit_ms;
    return ask_for_ok(client, asserted ? "presence 1\n" : "presence 0\n", limit_ms, &reply,
                      problem);
}

static enum transport_status power_cycle(struct transport *transport, struct problem *problem) {
    struct stream_client *client = (struct stream_client *)transport;
    struct stream_reply reply;
    return ask_for_ok(client, "power-cycle\n", client->power_cycle_limit_ms, &reply, problem);
}

static void close_client(struct transport *transport) {
    struct stream_client *client = (struct stream_client *)transport;
    stream_link_close(&client->link);
    free(client);
}

static const struct transport_ops ops = {exchange_frames, move_clock, set_presence, power_cycle,
                                         close_client};

bool stream_is_broken(const struct transport *transport) {
    return transport->ops == &ops && ((const struct stream_client *)transport)->link.broken;
}

static struct stream_client *new_client(void) {
    struct stream_client *client = memory_zeroed(1, sizeof *client);
    client->transport.ops = &ops;
    client->transport.kind = "stream";
    client->link.log = stream_client_log;
    client->link.log_context = client;
    return client;
}

/* With no run there is no capture, and the last log line may be all that explains the failure. */
static void add_last_log(const struct stream_client *client, struct problem *problem) {
    if (client->early_length == 0)
        return;
    const char *end = client->early_log + client->early_length - 1;
    const char *before = memrchr(client->early_log, '\n', client->early_length - 1);
    const char *start = before ? before + 1 : client->early_log;
    char text[160];
    size_t used = strlen(problem->text);
    snprintf(problem->text + used, sizeof problem->text - used, "; it logged '%s'",
             printable_copy(text, sizeof text, start, (size_t)(end - start)));
}

static struct transport *greet(struct stream_client *client, uint32_t timeout_ms,
                               struct problem *problem) {
    struct transport *transport = &client->transport;
    struct stream_reply reply;
    uint32_t limit_ms = HELLO_TIMEOUTS * or_default(timeout_ms);
    if (ask_for_ok(client, STREAM_HELLO "\n", limit_ms, &reply, problem) != TRANSPORT_OK ||
        !stream_hello_parse(reply.rest, transport, problem)) {
        add_last_log(client, problem);
        close_client(transport);
        return NULL;
    }
    stream_domain_offer(client, reply.rest);
    bool remote_bsg = transport->kernel[0] != '\0';
    client->exchange_limit_ms =
        timeout_ms == 0 && remote_bsg ? REMOTE_BSG_TIMEOUT_MS : or_default(timeout_ms);
    client->power_cycle_limit_ms = stream_power_cycle_limit_ms(timeout_ms);
    return transport;
}

struct transport *stream_open_command(const char *command, uint32_t timeout_ms,
                                      struct problem *problem) {
    struct stream_client *client = new_client();
    if (stream_link_spawn(&client->link, command, problem))
        return greet(client, timeout_ms, problem);
    free(client);
    return NULL;
}

struct transport *stream_open_place(enum stream_medium medium, const char *place,
                                    uint32_t timeout_ms, struct problem *problem) {
    struct stream_client *client = new_client();
    if (!stream_link_connect(&client->link, medium, place, or_default(timeout_ms), problem)) {
        free(client);
        return NULL;
    }
    struct transport *transport = greet(client, timeout_ms, problem);
    if (!transport)
        return NULL;
    /* Whatever it says, a server outlives our connection, and what we change in it stays. */
    transport->ephemeral = false;
    transport->byte_us = stream_link_line_time_us(&client->link, strlen("FF"));
    return transport;
}
