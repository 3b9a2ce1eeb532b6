/* Fuzz input as a simulator and a sequence of steps on it. A step starts from a well-formed request
 * and damages it, so that short inputs get past the length and CRC checks. */
#ifndef TESTS_FUZZ_SIMULATOR_H
#define TESTS_FUZZ_SIMULATOR_H

#include "harness/engine/session.h"

struct fuzz_input {
    const uint8_t *bytes;
    size_t left;
};

/* The next byte; zero past the end. */
uint8_t fuzz_take(struct fuzz_input *input);

/* `choice` picks a profile, and a plain, mixed or defective simulator. The caller closes it. */
void fuzz_simulator_start(struct session *session, unsigned choice);

/* The same, by two bytes of input and with `exchange` in place of the simulator's own, which is
 * among the operations that are returned. */
const struct transport_ops *fuzz_simulator_start_behind(
    struct session *session, struct fuzz_input *input,
    enum transport_status (*exchange)(struct transport *, struct transport_exchange *,
                                      struct problem *));

/* Changes some bytes and perhaps the length, and then most often puts the CRC right. */
void fuzz_damage(struct fuzz_input *input, struct smp_frame *frame);

/* Sends a request or works a control. */
void fuzz_step(struct fuzz_input *input, struct session *session);

#endif
