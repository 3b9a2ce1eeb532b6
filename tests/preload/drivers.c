#include "tests/preload/drivers.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    SMP_REQUEST_FAILED = 0x90,
    SMP_DATA_OVERRUN = 0x91,
};

#define LIBSAS "zero", ECOMM, .timer_s = 10, .libsas = true

static const struct imitation imitations[] = {
    {"mpt3sas", "with-crc", ETIMEDOUT, .timer_s = 10, .reply_bytes = 28, .status_offset = 14},
    {"mptsas", "with-crc", ETIME, .timer_s = 10, .reply_bytes = 28, .status_offset = 14},
    {"mpi3mr", "without-crc", EPERM, .timer_s = 60, .reply_bytes = 20, .status_offset = 10},
    {"smartpqi", "garbage", EIO, .timer_s = 60, .response_bytes = 1020},
    {"pm80xx", LIBSAS},
    {"hisi_sas_v3_hw", LIBSAS},
    {"mvsas", LIBSAS},
    {"aic94xx", LIBSAS},
    {"isci", LIBSAS},
};

void imitation_give_up(const char *why, const char *detail) {
    fprintf(stderr, "imitation HBA: %s: %s\n", why, detail);
    abort();
}

const struct imitation *imitation_named(const char *name) {
    for (size_t i = 0; i < sizeof imitations / sizeof *imitations; i++)
        if (strcmp(name, imitations[i].name) == 0)
            return &imitations[i];
    imitation_give_up("no such driver", name);
}

static uint8_t *buffer_at(uint64_t address) {
    return (uint8_t *)(uintptr_t)address; // NOLINT(performance-no-int-to-ptr): as bsg passes it
}

static void resize_like_isci(struct wire_frame *request) {
    uint8_t function = request->bytes[1];
    if (request->bytes[3] == 0 && function >= 0x10 && function <= 0x13)
        request->bytes[3] = 2;
    if (request->bytes[3] == 0 && function >= 0x90 && function <= 0x92)
        request->bytes[3] = 9;
    request->length = 8 + 4u * request->bytes[3];
}

int imitation_take(const struct imitation *driver, const struct sg_io_v4 *header,
                   struct wire_frame *request) {
    size_t length = header->dout_xfer_len;
    if (header->guard != 'Q' || header->protocol != 0 || header->subprotocol != 2 || length == 0 ||
        header->din_xfer_len == 0 || length > sizeof request->bytes)
        return EINVAL;
    if (length < 8 || (length > 1024 && strcmp(driver->name, "smartpqi") == 0))
        imitation_give_up("this request would corrupt the kernel's memory", driver->name);
    if (driver->libsas && length % 4 != 0)
        return ECOMM;
    memcpy(request->bytes, buffer_at(header->dout_xferp), length);
    request->length = length;
    if (strcmp(driver->name, "isci") == 0)
        resize_like_isci(request);
    return 0;
}

static void write_reply(const struct imitation *driver, uint8_t status, struct sg_io_v4 *header) {
    uint8_t reply[32] = {0};
    reply[3] = driver->status_offset == 14 ? 0x1a : 0x22; /* the firmware's pass-through function */
    if (status) {
        const uint8_t status_and_log_info[] = {status, 0x80, 0x03, 0x01, 0x11, 0x31};
        memcpy(reply + driver->status_offset, status_and_log_info, sizeof status_and_log_info);
    }
    header->response_len = driver->reply_bytes < header->max_response_len
                               ? driver->reply_bytes
                               : header->max_response_len;
    if (header->response_len)
        memcpy(buffer_at(header->response), reply, header->response_len);
}

int imitation_fail_in_firmware(const struct imitation *driver, struct sg_io_v4 *header) {
    if (!driver->reply_bytes)
        return driver->timeout_error;
    write_reply(driver, SMP_REQUEST_FAILED, header);
    return 0;
}

static int32_t residual_of(const char *style, size_t room, size_t received) {
    static uint32_t noise = 1;
    noise = noise * 1103515245 + 12345;
    if (strcmp(style, "with-crc") == 0 || strcmp(style, "without-crc") == 0)
        return (int32_t)(room - received);
    if (strcmp(style, "zero") == 0)
        return 0;
    if (strcmp(style, "constant") == 0)
        return (int32_t)room - 64; /* right, by chance, for the manufacturer information */
    if (strcmp(style, "garbage") == 0)
        return (int32_t)(noise >> 16) % 1500 - 200;
    imitation_give_up("no such residual", style);
}

int imitation_deliver(const struct imitation *driver, const char *residual,
                      const struct wire_frame *response, struct sg_io_v4 *header) {
    size_t room = header->din_xfer_len;
    size_t received = response->length - (strcmp(residual, "without-crc") ? 0 : WIRE_CRC_BYTES);
    bool overrun = response->length - WIRE_CRC_BYTES > room;
    if (overrun && !driver->reply_bytes)
        return EMSGSIZE;
    if (received > room)
        received = room;
    uint8_t *din = buffer_at(header->din_xferp);
    memset(din, driver->libsas ? 0xa5 : 0, room);
    memcpy(din, response->bytes, overrun ? room : response->length - WIRE_CRC_BYTES);
    /* The driver copies what lies past its buffer as if it were the response. */
    if (driver->response_bytes && room > driver->response_bytes)
        memset(din + driver->response_bytes, 0x5a, room - driver->response_bytes);
    header->din_resid = residual_of(residual, room, received);
    write_reply(driver, overrun ? SMP_DATA_OVERRUN : 0, header);
    return 0;
}
