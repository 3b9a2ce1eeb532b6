/* Any bytes as a capture file, and as one packet of it. */
#include "reports/capture/capture.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/scratch_file.h"

static struct smp_profile profile;
static struct problem problem;

static void try_packet(const uint8_t *data, size_t size) {
    static uint8_t packet[CAPTURE_MAX_PACKET];
    struct capture_record record, again;
    if (!capture_parse(data, size, &record, &problem))
        return;
    capture_load_dialect(record.dialect, record.dialect_length, &profile, &problem);
    REQUIRE(capture_parse(packet, capture_encode(&record, packet), &again, &problem));
    REQUIRE(again.event.kind == record.event.kind && again.event.length == record.event.length &&
            memcmp(again.event.bytes, record.event.bytes, record.event.length) == 0);
}

static void try_file(const char *path) {
    struct capture_reader *reader = capture_open(path, &profile, &problem);
    if (!reader)
        return;
    const struct smp_event *event = NULL;
    while (capture_next(reader, &event, &problem) <= CAPTURE_EVENT_AFTER_GAP)
        free(fuzz_copy(event->bytes, event->length));
    capture_close(reader);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    try_packet(data, size);
    try_file(scratch_file(data, size));
    return 0;
}
