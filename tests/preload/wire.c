#include "tests/preload/wire.h"

#include <endian.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>
#include <zlib.h>

#include "transports/base/hex.h"

static FILE *server;
static bool server_makes_crc;
static char line[2 * WIRE_MAX_FRAME + 32];

/* Sends the line, and replaces it with the answer. */
static bool converse(void) {
    size_t length = strlen(line);
    line[length++] = '\n';
    if (send(fileno(server), line, length, MSG_NOSIGNAL) != (ssize_t)length)
        return false;
    while (fgets(line, sizeof line, server))
        if (line[0] != '#')
            return true;
    return false;
}

static bool connect_server(const char *path) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "%s", path);
    int file = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (file < 0)
        return false;
    if (connect(file, (struct sockaddr *)&address, sizeof address) != 0) {
        close(file);
        return false;
    }
    server = fdopen(file, "r");
    snprintf(line, sizeof line, "hello 1");
    if (!server || !converse())
        return false;
    server_makes_crc = strstr(line, " crc=1") != NULL;
    return true;
}

static uint32_t crc_of(const struct wire_frame *frame) {
    return htole32((uint32_t)crc32(0, frame->bytes, (uInt)(frame->length - WIRE_CRC_BYTES)));
}

static enum wire_outcome read_answer(struct wire_frame *response) {
    static const char prefix[] = "frame ";
    const char *digits = line + strlen(prefix);
    if (strncmp(line, "none", strlen("none")) == 0)
        return WIRE_SILENT;
    if (strncmp(line, prefix, strlen(prefix)) != 0 ||
        !hex_decode(digits, strcspn(digits, "\r\n"), response->bytes, sizeof response->bytes,
                    &response->length))
        return WIRE_DOWN;
    if (response->length < WIRE_CRC_BYTES)
        return WIRE_BAD_CRC;
    if (!server_makes_crc)
        return WIRE_ANSWERED;
    uint32_t crc = crc_of(response);
    return memcmp(response->bytes + response->length - sizeof crc, &crc, sizeof crc) == 0
               ? WIRE_ANSWERED
               : WIRE_BAD_CRC;
}

enum wire_outcome wire_exchange(const char *socket_path, unsigned initiator,
                                struct wire_frame *request, struct wire_frame *response) {
    if (!server && !connect_server(socket_path))
        return WIRE_DOWN;
    uint32_t crc = crc_of(request);
    memcpy(request->bytes + request->length - sizeof crc, &crc, sizeof crc);
    hex_encode(request->bytes, request->length, line + sprintf(line, "smp %u ", initiator));
    return converse() ? read_answer(response) : WIRE_DOWN;
}
