#include "transports/stream/client.h"

#include <string.h>

#include "transports/base/printable.h"

void stream_client_log(void *context, struct stream_text text) {
    struct stream_client *client = context;
    if (client->transport.log) {
        client->transport.log(client->transport.log_context, text.start, text.length);
    } else if (text.length < sizeof client->early_log - client->early_length) {
        memcpy(client->early_log + client->early_length, text.start, text.length);
        client->early_length += text.length;
        client->early_log[client->early_length++] = '\n';
    }
}

static void deliver_early_log(struct stream_client *client) {
    if (!client->transport.log)
        return;
    struct stream_text rest = {client->early_log, client->early_length};
    while (rest.length > 0)
        stream_client_log(client, stream_take_until(&rest, '\n'));
    client->early_length = 0;
}

enum transport_status stream_client_ask(struct stream_client *client, struct stream_text line,
                                        uint32_t limit_ms, struct stream_reply *reply,
                                        struct problem *problem) {
    deliver_early_log(client);
    if (!stream_link_ask(&client->link, line, limit_ms, reply, problem))
        return TRANSPORT_FAILED;
    if (reply->kind != STREAM_REPLY_ERROR && reply->kind != STREAM_REPLY_UNSUPPORTED)
        return TRANSPORT_OK;
    char reason[512] = "no reason given";
    if (reply->rest.length > 0)
        printable_copy(reason, sizeof reason, reply->rest.start, reply->rest.length);
    if (reply->kind == STREAM_REPLY_ERROR) {
        problem_set_path(problem, "the far end reports an error: %s", reason);
        return TRANSPORT_FAILED;
    }
    problem_set_path(problem, "the far end declined the request: %s", reason);
    return TRANSPORT_UNSUPPORTED;
}

enum transport_status stream_client_exchange(struct stream_client *client, const char *head,
                                             struct transport_exchange *exchange,
                                             struct problem *problem) {
    char line[STREAM_MAX_LINE];
    size_t length = stream_hex_line(line, head, exchange->request, exchange->request_length, "");
    if (length == 0) {
        problem_set(problem, "a frame of %zu bytes does not fit a line of the stream protocol",
                    exchange->request_length);
        return TRANSPORT_UNSUPPORTED;
    }
    struct stream_reply reply;
    enum transport_status status = stream_client_ask(client, (struct stream_text){line, length},
                                                     client->exchange_limit_ms, &reply, problem);
    if (status != TRANSPORT_OK)
        return status;
    if (reply.kind == STREAM_REPLY_NONE)
        return TRANSPORT_NO_RESPONSE;
    if (reply.kind != STREAM_REPLY_FRAME || !stream_frame_parse(reply.rest, exchange)) {
        stream_link_reject(&client->link, &reply, "'frame HEX', 'none' or 'error TEXT'", problem);
        return TRANSPORT_FAILED;
    }
    exchange->length_known = exchange->length_known && client->transport.shows_length;
    return TRANSPORT_OK;
}
