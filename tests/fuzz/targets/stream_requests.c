/* What a client sends to `serve`. The size of the input picks the simulator behind it. */
#include "harness/engine/service.h"
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/simulator.h"

static void answer(struct service *service, struct stream_text line) {
    char *reply = NULL, *copy = fuzz_copy(line.start, line.length);
    size_t length = 0;
    FILE *stream = open_memstream(&reply, &length);
    service_answer(service, (struct stream_text){copy, line.length}, stream);
    fclose(stream);

    size_t answers = 0;
    for (struct stream_text rest = {reply, length}; rest.length > 0;) {
        struct stream_text sent = stream_take_until(&rest, '\n');
        REQUIRE(sent.length > 0 && sent.length < STREAM_MAX_LINE);
        answers += sent.start[0] != '#';
    }
    REQUIRE(answers == 1 && reply[length - 1] == '\n');
    free(copy);
    free(reply);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static struct session session;
    static struct service service;
    fuzz_simulator_start(&session, (unsigned)size);
    service_start(&service, &session, false);
    for (struct stream_text rest = {(const char *)data, size}; rest.length > 0;) {
        struct stream_text line = stream_take_until(&rest, '\n');
        if (line.length <= STREAM_MAX_LINE)
            answer(&service, line);
    }
    session.transport->ops->close(session.transport);
    return 0;
}
