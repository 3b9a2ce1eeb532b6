#include "tests/guest/libsas/wire.h"

#include <endian.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "transports/base/printable.h"
#include "transports/stream/stream.h"

enum {
    PATIENCE_MS = 200000 /* the guest is slow, and its host may be busy */
};

void wire_give_up(const char *reason) {
    fputs("the path to the device failed: ", stderr);
    printable_put(reason, stderr);
    fputc('\n', stderr);
    exit(EXIT_PATH_FAILED);
}

struct transport *wire_connect(const char *socket_path) {
    struct problem problem;
    struct transport *device = stream_open_place(STREAM_UNIX, socket_path, PATIENCE_MS, &problem);
    if (!device)
        wire_give_up(problem.text);
    return device;
}

static uint32_t crc_of(const uint8_t *frame, size_t length) {
    return htole32((uint32_t)crc32(0, frame, (uInt)(length - CRC_BYTES)));
}

void wire_seal(uint8_t *frame, size_t length) {
    uint32_t crc = crc_of(frame, length);
    memcpy(frame + length - CRC_BYTES, &crc, CRC_BYTES);
}

static bool is_sound(const struct transport *device, const struct frame *frame) {
    if (frame->length < CRC_BYTES)
        return false;
    uint32_t crc = crc_of(frame->bytes, frame->length);
    return !device->carries_crc ||
           memcmp(frame->bytes + frame->length - CRC_BYTES, &crc, CRC_BYTES) == 0;
}

enum transport_status wire_smp(const struct wire *wire, uint64_t expander, const uint8_t *request,
                               size_t length, struct frame *response) {
    struct transport *device = wire->device;
    bool is_target = expander == wire->target;
    memset(response, 0, sizeof *response);
    if (length < CRC_BYTES || length > TRANSPORT_MAX_FRAME ||
        (!is_target && !(domain_capabilities(device) & DOMAIN_EXPANDERS)))
        return TRANSPORT_UNSUPPORTED;

    uint8_t sealed[TRANSPORT_MAX_FRAME];
    memcpy(sealed, request, length);
    wire_seal(sealed, length);
    struct transport_exchange exchange = {wire->initiator, is_target ? 0 : expander, sealed, length,
                                          response->bytes};
    struct problem problem;
    enum transport_status status = device->ops->exchange(device, &exchange, &problem);
    /* The target needs no connection, so it was the path that held this request back. */
    if (status == TRANSPORT_FAILED || (status == TRANSPORT_UNSUPPORTED && is_target))
        wire_give_up(problem.text);
    if (status != TRANSPORT_OK)
        return status;
    if (!exchange.length_known)
        wire_give_up("it does not show how long a response is, which an HBA must know");
    response->length = exchange.response_length;
    if (!is_sound(device, response))
        return TRANSPORT_NO_RESPONSE;
    memset(response->bytes + response->length - CRC_BYTES, 0, CRC_BYTES);
    return TRANSPORT_OK;
}

bool wire_act(const struct wire *wire, enum domain_capability capability,
              const struct domain_request *request, struct domain_reply *reply) {
    struct problem problem;
    if (!(domain_capabilities(wire->device) & capability))
        return false;
    memset(reply, 0, sizeof *reply);
    enum transport_status status =
        wire->device->domain->act(wire->device, request, reply, &problem);
    if (status == TRANSPORT_FAILED)
        wire_give_up(problem.text);
    return status == TRANSPORT_OK;
}
