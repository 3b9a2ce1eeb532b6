/* A session offered as a device of the stream protocol. Every request of a client passes through
 * the session, so none can do more than its consent allows. */
#ifndef HARNESS_ENGINE_SERVICE_H
#define HARNESS_ENGINE_SERVICE_H

#include <stdio.h>

#include "harness/engine/session.h"
#include "transports/domain.h"
#include "transports/stream/line.h"

struct service {
    struct session *session;
    struct transport announced; /* facts only */
    struct transport_domain announced_domain;
    FILE *reply; /* while a request is being answered */
    struct exchange exchange;
};

/* `shared`: the device outlives a client's connection. */
void service_start(struct service *service, struct session *session, bool shared);

/* Writes the device's log lines, if any, and one reply line. */
void service_answer(struct service *service, struct stream_text line, FILE *reply);

#endif
