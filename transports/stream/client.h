/* The inside of the stream transport, for the files that add verbs to it. */
#ifndef TRANSPORTS_STREAM_CLIENT_H
#define TRANSPORTS_STREAM_CLIENT_H

#include "transports/domain.h"
#include "transports/stream/link.h"

struct stream_client {
    struct transport transport;
    struct transport_domain domain;
    struct stream_link link;
    uint32_t exchange_limit_ms;
    uint32_t power_cycle_limit_ms;

    /* Log lines that came before anyone listened, such as a boot banner, each ended by LF. */
    size_t early_length;
    char early_log[8 * STREAM_MAX_LINE];
};

/* ask.c: takes a log line of the device. */
void stream_client_log(void *client, struct stream_text text);

/* Sends a line that ends with LF. `error` and `unsupported` become a status; any other reply gives
 * TRANSPORT_OK, and the caller passes one that does not fit to stream_link_reject(). */
enum transport_status stream_client_ask(struct stream_client *client, struct stream_text line,
                                        uint32_t limit_ms, struct stream_reply *reply,
                                        struct problem *problem);

/* Sends `head` and the request in hex, for a reply of `frame` or `none`. */
enum transport_status stream_client_exchange(struct stream_client *client, const char *head,
                                             struct transport_exchange *exchange,
                                             struct problem *problem);

/* What an exerciser adds, in domain_client.c. */
void stream_domain_offer(struct stream_client *client, struct stream_text hello_keys);
enum transport_status stream_domain_exchange(struct stream_client *client,
                                             struct transport_exchange *exchange,
                                             struct problem *problem);

#endif
