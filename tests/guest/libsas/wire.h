/* The link side of the guest's HBA: SMP and OPEN frames to a stream device, with their CRC. */
#ifndef TESTS_GUEST_LIBSAS_WIRE_H
#define TESTS_GUEST_LIBSAS_WIRE_H

#include "transports/domain.h"

enum {
    CRC_BYTES = 4,
    EXIT_PATH_FAILED = 3,
};

struct wire {
    struct transport *device;
    uint64_t target; /* the expander that plain `smp` reaches; 0 until it is known */
    unsigned initiator;
};

struct frame {
    uint8_t bytes[TRANSPORT_MAX_FRAME];
    size_t length; /* with the CRC; the bytes past it are zero */
};

/* A path that fails says nothing about the device, so all of these end the program then. */
_Noreturn void wire_give_up(const char *reason);
struct transport *wire_connect(const char *socket_path);

/* A response with a bad CRC counts as none. TRANSPORT_UNSUPPORTED: no connection opened. */
enum transport_status wire_smp(const struct wire *wire, uint64_t expander, const uint8_t *request,
                               size_t length, struct frame *response);

/* False if the exerciser lacks the capability, or cannot do this just now. */
bool wire_act(const struct wire *wire, enum domain_capability capability,
              const struct domain_request *request, struct domain_reply *reply);

/* Writes the CRC into the last four bytes. */
void wire_seal(uint8_t *frame, size_t length);

#endif
