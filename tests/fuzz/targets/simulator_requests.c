/* Any sequence of requests and controls to any simulator, defective ones too. */
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/simulator.h"

static const struct transport_ops *simulator;

static enum transport_status exchange_exactly(struct transport *transport,
                                              struct transport_exchange *exchange,
                                              struct problem *problem) {
    const uint8_t *original = exchange->request;
    uint8_t *copy = fuzz_copy(original, exchange->request_length);
    exchange->request = copy;
    enum transport_status status = simulator->exchange(transport, exchange, problem);
    REQUIRE(status != TRANSPORT_OK || exchange->response_length <= TRANSPORT_MAX_FRAME);
    exchange->request = original;
    free(copy);
    return status;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static struct session session;
    struct fuzz_input input = {data, size};
    simulator = fuzz_simulator_start_behind(&session, &input, exchange_exactly);
    while (input.left > 0)
        fuzz_step(&input, &session);
    simulator->close(session.transport);
    return 0;
}
