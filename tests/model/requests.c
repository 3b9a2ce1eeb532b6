/* Prints what the harness did in a capture, without the times: a line for each request, as its
 * initiator and its bytes in hex, and one for each wait and control. */
#include <stdio.h>

#include "reports/capture/capture.h"
#include "transports/base/hex.h"

static void print_event(const struct smp_event *event) {
    static char hex[2 * CAPTURE_MAX_PAYLOAD + 1];
    if (event->kind == SMP_EVENT_REQUEST) {
        hex_encode(event->bytes, event->length, hex);
        printf("%u %s\n", event->initiator, hex);
    } else if (event->kind == SMP_EVENT_WAIT || event->kind == SMP_EVENT_PRESENCE) {
        printf("%s %u\n", event->kind == SMP_EVENT_WAIT ? "wait" : "presence", event->value);
    } else if (event->kind == SMP_EVENT_POWER_CYCLE) {
        puts("power-cycle");
    }
}

int main(int count, char **arguments) {
    struct smp_profile profile;
    struct problem problem = {.text = "usage: model_requests CAPTURE"};
    struct capture_reader *reader =
        count == 2 ? capture_open(arguments[1], &profile, &problem) : NULL;
    const struct smp_event *event = NULL;
    enum capture_step step = CAPTURE_BROKEN;
    while (reader && (step = capture_next(reader, &event, &problem)) < CAPTURE_END)
        print_event(event);
    if (reader)
        capture_close(reader);
    if (step == CAPTURE_BROKEN)
        fprintf(stderr, "%s\n", problem.text);
    return step == CAPTURE_BROKEN;
}
