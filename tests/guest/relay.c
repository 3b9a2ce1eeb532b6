/* In the guest: hands the test module's SMP requests to a served device. */
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "tests/preload/wire.h"

int main(int count, char **arguments) {
    if (count != 2) {
        fputs("usage: guest_relay SOCKET\n", stderr);
        return 2;
    }
    int module = open("/dev/smp-relay", O_RDWR | O_CLOEXEC);
    for (;;) {
        uint8_t message[1 + WIRE_MAX_FRAME];
        ssize_t length = read(module, message, sizeof message);
        if (length <= WIRE_CRC_BYTES)
            break;
        struct wire_frame request = {.length = (size_t)length - 1};
        struct wire_frame response;
        memcpy(request.bytes, message + 1, request.length);
        if (wire_exchange(arguments[1], message[0], &request, &response) != WIRE_ANSWERED)
            response.length = 0;
        memcpy(message + 1, response.bytes, response.length);
        if (write(module, message, 1 + response.length) < 0)
            break;
    }
    perror("/dev/smp-relay");
    return 1;
}
