/* Raw frames to and from the simulator, for tests that must not lean on the harness's builder. */
#ifndef TESTS_SUPPORT_SIM_FRAMES_H
#define TESTS_SUPPORT_SIM_FRAMES_H

#include <check.h>
#include <string.h>

#include "transports/sim/sim.h"

enum {
    NO_RESPONSE = -1
};

struct raw_frame {
    uint8_t bytes[TRANSPORT_MAX_FRAME];
    size_t length; /* with the CRC */
};

static inline struct transport *open_simulator(const char *text) {
    static struct sim_settings settings;
    struct problem problem = {0};
    if (!sim_settings_parse(&settings, "sas2", text, NULL, &problem))
        ck_abort_msg("%s: %s", text, problem.text);
    return sim_open(&settings);
}

/* Returns the result code, or NO_RESPONSE. */
static inline int send_raw(struct transport *sim, unsigned initiator, const uint8_t *request,
                           size_t length, struct raw_frame *response) {
    struct problem problem;
    struct transport_exchange exchange = {.initiator = initiator,
                                          .request = request,
                                          .request_length = length,
                                          .response = response->bytes};
    bool answered = sim->ops->exchange(sim, &exchange, &problem) == TRANSPORT_OK;
    response->length = answered ? exchange.response_length : 0;
    return answered ? response->bytes[2] : NO_RESPONSE;
}

#endif
