#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "transports/stream/client.h"
#include "transports/stream/domain_text.h"

static enum transport_status act(struct transport *transport, const struct domain_request *request,
                                 struct domain_reply *answer, struct problem *problem) {
    struct stream_client *client = (struct stream_client *)transport;
    char line[STREAM_MAX_LINE + 1];
    size_t length = strlen(domain_format_request(request, line));
    line[length++] = '\n';
    struct stream_reply reply;
    enum transport_status status = stream_client_ask(client, (struct stream_text){line, length},
                                                     client->exchange_limit_ms, &reply, problem);
    if (status != TRANSPORT_OK ||
        (stream_text_copy(reply.line, line) && domain_parse_reply(line, request->verb, answer)))
        return status;
    stream_link_reject(&client->link, &reply, "the outcome of an exerciser action", problem);
    return TRANSPORT_FAILED;
}

void stream_domain_offer(struct stream_client *client, struct stream_text hello_keys) {
    struct stream_text list;
    if (!stream_find_key(hello_keys, "domain", &list))
        return;
    client->domain =
        (struct transport_domain){domain_parse_capabilities(list.start, list.length), act};
    client->transport.domain = client->domain.capabilities ? &client->domain : NULL;
}

enum transport_status stream_domain_exchange(struct stream_client *client,
                                             struct transport_exchange *exchange,
                                             struct problem *problem) {
    if (!(client->domain.capabilities & DOMAIN_EXPANDERS)) {
        problem_set(problem, "this path reaches no other expander");
        return TRANSPORT_UNSUPPORTED;
    }
    char head[48];
    snprintf(head, sizeof head, "smp-to %016" PRIx64 " %u ", exchange->expander,
             exchange->initiator);
    return stream_client_exchange(client, head, exchange, problem);
}
