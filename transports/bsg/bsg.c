#include "transports/bsg/bsg.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>

#include "transports/base/memory.h"
#include "transports/bsg/node.h"
#include "transports/bsg/residual.h"

struct bsg {
    struct transport transport;
    struct bsg_node node;
    enum bsg_residual residual;
};

static enum transport_status deliver(const struct bsg *bsg, const struct bsg_answer *answer,
                                     struct transport_exchange *exchange, struct problem *problem) {
    exchange->length_known = bsg->residual != BSG_RESIDUAL_USELESS && answer->transferred >= 0 &&
                             answer->transferred <= BSG_LARGEST_FRAME;
    if (!exchange->length_known) {
        memcpy(exchange->response, answer->bytes, BSG_LARGEST_FRAME);
        exchange->response_length = BSG_LARGEST_FRAME;
        return TRANSPORT_OK;
    }
    size_t length = (size_t)answer->transferred;
    if (length == 0) {
        problem_set_path(problem, "%s: the driver reported success but received nothing",
                         bsg->node.name);
        return TRANSPORT_FAILED;
    }
    memcpy(exchange->response, answer->bytes, length);
    if (bsg->residual == BSG_RESIDUAL_WITHOUT_CRC)
        length += BSG_CRC_BYTES;
    /* What an HBA leaves in the place of the CRC is not evidence. */
    if (length >= BSG_SMALLEST_FRAME)
        memset(exchange->response + length - BSG_CRC_BYTES, 0, BSG_CRC_BYTES);
    exchange->response_length = length;
    return TRANSPORT_OK;
}

/* An expander that discards a frame looks like a dead link, and an HBA may refuse the frame itself.
 * Silence is credited only if the driver waited for an answer and the link then proves alive. */
static enum transport_status explain_unanswered(struct bsg *bsg, enum bsg_outcome outcome,
                                                struct problem *problem) {
    struct problem cause = *problem;
    if (outcome == BSG_BROKEN || !bsg_is_alive(&bsg->node, problem))
        return TRANSPORT_FAILED;
    if (outcome == BSG_SILENT)
        return TRANSPORT_NO_RESPONSE;
    problem_set(problem, "the HBA does not show whether it sent this malformed frame (%s)",
                cause.text);
    return TRANSPORT_UNSUPPORTED;
}

static enum transport_status exchange_frames(struct transport *transport,
                                             struct transport_exchange *exchange,
                                             struct problem *problem) {
    struct bsg *bsg = (struct bsg *)transport;
    if (exchange->initiator != 0 || exchange->expander != 0) {
        problem_set(problem, "a bsg node joins one initiator to one expander");
        return TRANSPORT_UNSUPPORTED;
    }
    if (!bsg_driver_carries(bsg->node.driver, exchange->request, exchange->request_length, problem))
        return TRANSPORT_UNSUPPORTED;

    struct bsg_answer answer;
    enum bsg_outcome outcome =
        bsg_node_send(&bsg->node, exchange->request, exchange->request_length, &answer, problem);
    if (outcome == BSG_ANSWERED)
        return deliver(bsg, &answer, exchange, problem);
    if (exchange->request[0] != BSG_REQUEST_TYPE)
        return explain_unanswered(bsg, outcome, problem);
    return TRANSPORT_FAILED;
}

static void close_transport(struct transport *transport) {
    struct bsg *bsg = (struct bsg *)transport;
    bsg_node_close(&bsg->node);
    free(bsg);
}

static void describe_path(struct bsg *bsg) {
    static const struct transport_ops ops = {.exchange = exchange_frames, .close = close_transport};
    struct transport *transport = &bsg->transport;
    transport->ops = &ops;
    transport->kind = "bsg";
    transport->initiator_count = 1;
    transport->initiators[0] = bsg->node.expander.initiator;
    transport->shows_length = bsg->residual != BSG_RESIDUAL_USELESS;
    transport->may_resend = bsg->node.driver->resend_ms != 0;
    transport->largest_response = bsg->node.driver->largest_response;
    snprintf(transport->driver, sizeof transport->driver, "%s", bsg->node.expander.driver);

    struct utsname system;
    snprintf(transport->kernel, sizeof transport->kernel, "%s",
             uname(&system) == 0 ? system.release : "unknown");
}

struct transport *bsg_open(const char *target, uint32_t limit_ms, struct problem *problem) {
    struct bsg *bsg = memory_zeroed(1, sizeof *bsg);
    if (!bsg_node_open(&bsg->node, target, limit_ms, problem)) {
        free(bsg);
        return NULL;
    }
    if (!bsg_learn_residual(&bsg->node, &bsg->residual, problem)) {
        close_transport(&bsg->transport);
        return NULL;
    }
    describe_path(bsg);
    return &bsg->transport;
}
