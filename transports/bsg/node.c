#include "transports/bsg/node.h"

#include <errno.h>
#include <linux/bsg.h>
#include <scsi/sg.h>
#include <stdalign.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "transports/base/clock.h"
#include "transports/base/memory.h"
#include "transports/bsg/locate.h"
#include "transports/bsg/watchdog.h"

enum {
    RETURN_PATIENCE_MS = 30000, /* for an expander to come back under a new number */
    LONGEST_PAUSE_US = 200000,
    PROMPT_US = 5000000, /* no driver's timer is this short */
};

/* All that an ioctl touches, apart from the node so that a stuck one can outlive it. */
struct bsg_call {
    alignas(16) int file;
    int error;
    /* Never at a multiple of 512, so that the kernel copies it into a single segment. */
    uint8_t request[BSG_LARGEST_FRAME];
    uint8_t response[BSG_LARGEST_FRAME];
    uint8_t command[16];
    uint8_t reply[96];
    struct sg_io_v4 header;
    uint64_t took_us;
};

static void perform(void *context) {
    struct bsg_call *call = context;
    uint64_t start = clock_now_us();
    call->error = ioctl(call->file, SG_IO, &call->header) < 0 ? errno : 0;
    call->took_us = clock_now_us() - start;
}

static void prepare(struct bsg_node *node, const uint8_t *frame, size_t length) {
    struct bsg_call *call = node->call;
    memcpy(call->request, frame, length - BSG_CRC_BYTES);
    memset(call->request + length - BSG_CRC_BYTES, 0, BSG_CRC_BYTES);
    memset(call->response, 0, sizeof call->response);
    memset(call->reply, 0, sizeof call->reply);
    call->header = (struct sg_io_v4){
        .guard = 'Q',
        .protocol = BSG_PROTOCOL_SCSI,
        .subprotocol = BSG_SUB_PROTOCOL_SCSI_TRANSPORT,
        .request = (uintptr_t)call->command,
        .request_len = sizeof call->command,
        .response = (uintptr_t)call->reply,
        .max_response_len = sizeof call->reply,
        .dout_xferp = (uintptr_t)call->request,
        .dout_xfer_len = (uint32_t)length,
        .din_xferp = (uintptr_t)call->response,
        .din_xfer_len = sizeof call->response,
        .timeout = node->limit_ms,
    };
}

static void follow_expander(struct bsg_node *node) {
    int file = bsg_reopen_expander(&node->expander);
    if (file < 0)
        return;
    close(node->call->file);
    node->call->file = file;
    snprintf(node->name, sizeof node->name, "%s", node->expander.node);
}

/* Nonzero only for errors which say that nothing was sent. */
static uint32_t patience_ms(const struct bsg_node *node, int error) {
    if (error == ENODEV)
        return node->expander.address ? RETURN_PATIENCE_MS : 0;
    return bsg_driver_patience_ms(node->driver, error);
}

/* False if an ioctl did not return. */
static bool call_patiently(struct bsg_node *node, const uint8_t *frame, size_t length) {
    uint64_t waited_us = 0;
    for (uint64_t pause_us = 1000;; pause_us *= pause_us < LONGEST_PAUSE_US / 2 ? 2 : 1) {
        if (node->is_failing)
            follow_expander(node);
        prepare(node, frame, length);
        if (!bsg_watchdog_run(node->watchdog, node->limit_ms))
            return false;
        uint64_t patience_us = 1000ull * patience_ms(node, node->call->error);
        if (patience_us == 0 || node->was_waited_for)
            return true;
        waited_us += node->call->took_us + pause_us;
        node->was_waited_for = waited_us > patience_us || waited_us > 1000ull * node->limit_ms;
        node->is_failing = true;
        clock_sleep_us(pause_us);
    }
}

/* Errors that, before any answer, point to the set-up and not to the path. */
static bool is_usable(const struct bsg_node *node, struct problem *problem) {
    int error = node->call->error;
    if ((error == EPERM || error == EACCES) && node->call->took_us < PROMPT_US)
        return problem_set(problem,
                           "no privilege to send SMP through %s: run as root, or with the "
                           "capability CAP_SYS_RAWIO",
                           node->name);
    if (error == ENOTTY || error == EINVAL || error == ENOSYS || error == EOPNOTSUPP)
        return problem_set(problem, "%s does not answer SG_IO as an expander's bsg node does (%s)",
                           node->name, strerror(error));
    return true;
}

static enum bsg_outcome judge_error(const struct bsg_node *node, struct problem *problem) {
    int error = node->call->error;
    if (!node->has_answered && !is_usable(node, problem))
        return BSG_BROKEN;
    /* libsas gives the same error at once if the HBA fails three times, sent or not. */
    if (error == ECOMM && node->call->took_us < PROMPT_US) {
        problem_set_path(problem,
                         "%s: the HBA failed the request without waiting for an answer (%s)",
                         node->name, strerror(error));
        return BSG_REJECTED;
    }
    const char *meaning = bsg_driver_explain(node->driver, error);
    /* Once the privilege is proven, the system's words for EPERM would mislead. */
    if (error == EPERM)
        problem_set_path(problem, "%s: %s (EPERM from the driver)", node->name, meaning);
    else
        problem_set_path(problem, "%s: %s (%s)", node->name, meaning, strerror(error));
    if (bsg_driver_means_silence(node->driver, error))
        return BSG_SILENT;
    return error == ENODEV || patience_ms(node, error) ? BSG_BROKEN : BSG_REJECTED;
}

static bool holds_response(const struct bsg_node *node, struct problem *problem) {
    static const uint8_t untouched[BSG_HEADER_BYTES];
    const struct bsg_call *call = node->call;
    const struct sg_io_v4 *header = &call->header;
    if (!bsg_driver_reply_is_good(node->driver, call->reply, sizeof call->reply, problem))
        return problem_set_path(problem, "%s: %s", node->name, problem->text);
    if (header->driver_status || header->transport_status || header->device_status)
        return problem_set_path(problem, "%s: driver status %Xh, transport %Xh, device %Xh",
                                node->name, header->driver_status, header->transport_status,
                                header->device_status);
    if (memcmp(call->response, untouched, sizeof untouched) == 0)
        return problem_set_path(problem, "%s: the driver reported success but wrote no response",
                                node->name);
    return true;
}

static enum bsg_outcome judge(const struct bsg_node *node, struct problem *problem) {
    const struct bsg_call *call = node->call;
    if (call->error)
        return judge_error(node, problem);
    if (!holds_response(node, problem))
        return BSG_REJECTED;
    uint32_t resend_ms = node->driver->resend_ms;
    if (resend_ms && call->took_us >= 1000ull * resend_ms &&
        call->request[1] >= BSG_FIRST_WRITE_FUNCTION) {
        problem_set_path(problem,
                         "%s: a write took %.0f s, so the driver may have sent it again, and the "
                         "answer may be to the repeat",
                         node->name, (double)call->took_us / 1e6);
        return BSG_BROKEN;
    }
    return BSG_ANSWERED;
}

enum bsg_outcome bsg_node_send(struct bsg_node *node, const uint8_t *frame, size_t length,
                               struct bsg_answer *answer, struct problem *problem) {
    enum bsg_outcome outcome = BSG_BROKEN;
    if (!bsg_watchdog_is_idle(node->watchdog))
        problem_set_path(problem, "%s: an earlier request is still stuck in the driver",
                         node->name);
    else if (!call_patiently(node, frame, length))
        problem_set_path(problem, "%s: the driver did not return within the time limit of %g s",
                         node->name, node->limit_ms / 1e3);
    else
        outcome = judge(node, problem);

    node->is_failing = outcome != BSG_ANSWERED;
    if (outcome == BSG_ANSWERED) {
        node->has_answered = true;
        node->was_waited_for = false;
        answer->bytes = node->call->response;
        answer->transferred = (int64_t)BSG_LARGEST_FRAME - node->call->header.din_resid;
    }
    return outcome;
}

bool bsg_node_open(struct bsg_node *node, const char *target, uint32_t limit_ms,
                   struct problem *problem) {
    *node = (struct bsg_node){0};
    int file = bsg_open_target(target, &node->expander, problem);
    if (file < 0)
        return false;
    snprintf(node->name, sizeof node->name, "%s", target);
    node->driver = bsg_driver_named(node->expander.driver);
    node->limit_ms = limit_ms ? limit_ms : node->driver->limit_ms;
    node->call = memory_zeroed(1, sizeof *node->call);
    node->call->file = file;

    struct stat status;
    bool has_driver = fstat(file, &status) != 0 || !S_ISREG(status.st_mode);
    node->watchdog = bsg_watchdog_start(perform, node->call, has_driver, problem);
    if (!node->watchdog)
        close(file);
    return node->watchdog != NULL;
}

void bsg_node_close(struct bsg_node *node) {
    close(node->call->file);
    bsg_watchdog_stop(node->watchdog);
}
