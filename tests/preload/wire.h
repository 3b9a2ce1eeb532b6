/* The link side of an imitation HBA: adds and checks the CRC, and talks to `smpcheck serve`. */
#ifndef TESTS_PRELOAD_WIRE_H
#define TESTS_PRELOAD_WIRE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    WIRE_CRC_BYTES = 4,
    WIRE_MAX_FRAME = 4096,
};

struct wire_frame {
    uint8_t bytes[WIRE_MAX_FRAME];
    size_t length; /* with the CRC */
};

enum wire_outcome {
    WIRE_ANSWERED,
    WIRE_SILENT,
    WIRE_BAD_CRC,
    WIRE_DOWN,
};

/* Connects on first use. Overwrites the last four bytes of the request with its CRC. */
enum wire_outcome wire_exchange(const char *socket_path, unsigned initiator,
                                struct wire_frame *request, struct wire_frame *response);

#endif
