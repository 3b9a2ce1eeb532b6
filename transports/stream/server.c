#include "transports/stream/server.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "transports/base/clock.h"
#include "transports/base/memory.h"
#include "transports/stream/message.h"

enum {
    MAX_CLIENTS = 256,
    STOP_CHECK_MS = 200,
    ACCEPT_RETRY_US = 10000,
};

/* A client is not read while it has a reply to take, so none can make us hoard. */
struct client {
    int input;
    int output;
    bool may_hold_line;
    char *unsent;
    size_t unsent_length;
    struct stream_splitter splitter;
};

struct server {
    const struct stream_listener *listener;
    const struct stream_handler *handler;
    struct client *clients[MAX_CLIENTS];
    size_t client_count;
    FILE *reply;
    char *reply_bytes;
    size_t reply_length;
};

static void add_client(struct server *server, int input, int output) {
    struct client *client = memory_zeroed(1, sizeof *client);
    client->input = input;
    client->output = output;
    server->clients[server->client_count++] = client;
}

static void drop_client(struct server *server, size_t index) {
    struct client *client = server->clients[index];
    if (server->listener)
        close(client->input);
    free(client->unsent);
    free(client);
    server->clients[index] = server->clients[--server->client_count];
}

/* Keeps what the client does not take at once. False if it has gone. */
static bool deliver(struct client *client, const char *bytes, size_t length) {
    ssize_t result = write(client->output, bytes, length);
    if (result < 0 && errno != EAGAIN && errno != EINTR)
        return false;
    size_t sent = result < 0 ? 0 : (size_t)result;
    char *unsent = NULL;
    if (sent < length)
        unsent = memcpy(memory_zeroed(length - sent, 1), bytes + sent, length - sent);
    free(client->unsent);
    client->unsent = unsent;
    client->unsent_length = length - sent;
    return true;
}

static void admit(struct server *server) {
    bool trusted = false;
    int descriptor = stream_listener_accept(server->listener, &trusted);
    if (descriptor < 0) {
        clock_sleep_us(ACCEPT_RETRY_US); /* out of descriptors: the listener stays ready */
    } else if (trusted && server->client_count < MAX_CLIENTS) {
        add_client(server, descriptor, descriptor);
    } else {
        dprintf(descriptor, "error %s\n",
                trusted ? "too many clients" : "this socket is private to its owner");
        close(descriptor);
    }
}

static bool receive(struct client *client) {
    size_t capacity = 0;
    char *room = stream_splitter_room(&client->splitter, &capacity);
    ssize_t received = read(client->input, room, capacity);
    if (received <= 0)
        return received < 0 && (errno == EAGAIN || errno == EINTR);
    client->splitter.end += (size_t)received;
    return true;
}

static bool answer_one(struct server *server, struct client *client) {
    struct stream_text line;
    enum stream_split split = stream_splitter_next(&client->splitter, &line);
    client->may_hold_line =
        split != STREAM_NEED_MORE && client->splitter.start < client->splitter.end;
    if (split == STREAM_NEED_MORE)
        return true;
    rewind(server->reply);
    if (split == STREAM_LINE)
        server->handler->answer(server->handler->context, line, server->reply);
    else
        fprintf(server->reply, "error " STREAM_NOT_SENT " a line may have %d bytes\n",
                STREAM_MAX_LINE);
    return fflush(server->reply) == 0 && deliver(client, server->reply_bytes, server->reply_length);
}

/* One request at most, so that a client with many cannot starve the others. False if it has gone.
 */
static bool take_turn(struct server *server, struct client *client, bool ready) {
    if (client->unsent)
        return !ready || deliver(client, client->unsent, client->unsent_length);
    if (client->may_hold_line)
        return answer_one(server, client);
    return !ready || (receive(client) && answer_one(server, client));
}

static bool serve_round(struct server *server, struct problem *problem) {
    struct pollfd watches[MAX_CLIENTS + 1];
    size_t count = server->client_count;
    int patience_ms = STOP_CHECK_MS;
    for (size_t i = 0; i < count; i++) {
        const struct client *client = server->clients[i];
        watches[i] = client->unsent ? (struct pollfd){client->output, POLLOUT}
                                    : (struct pollfd){client->input, POLLIN};
        if (client->may_hold_line && !client->unsent)
            patience_ms = 0;
    }
    watches[count] = (struct pollfd){server->listener ? server->listener->descriptor : -1, POLLIN};
    if (poll(watches, count + 1, patience_ms) < 0)
        return errno == EINTR ||
               problem_set_path(problem, "cannot wait for clients: %s", strerror(errno));
    for (size_t i = count; i-- > 0 && !server->handler->should_stop();)
        if (!take_turn(server, server->clients[i], watches[i].revents != 0))
            drop_client(server, i);
    if (watches[count].revents != 0)
        admit(server);
    return true;
}

bool stream_serve(const struct stream_listener *listener, const struct stream_handler *handler,
                  struct problem *problem) {
    struct server server = {.listener = listener, .handler = handler};
    server.reply = open_memstream(&server.reply_bytes, &server.reply_length);
    if (!server.reply)
        return problem_set_path(problem, "cannot serve: %s", strerror(errno));
    if (!listener)
        add_client(&server, STDIN_FILENO, STDOUT_FILENO);
    bool healthy = true;
    while (healthy && (listener || server.client_count > 0) && !handler->should_stop())
        healthy = serve_round(&server, problem);
    while (server.client_count > 0)
        drop_client(&server, 0);
    fclose(server.reply);
    free(server.reply_bytes);
    return healthy;
}
