/* Captures: one pcap packet for each event, so that packet n is event n. Every packet names its
 * profile, so any part of a capture can be read alone. docs/file-formats.md has the layout. */
#ifndef REPORTS_CAPTURE_CAPTURE_H
#define REPORTS_CAPTURE_CAPTURE_H

#include "harness/smp/event.h"
#include "harness/smp/profile.h"
#include "reports/digest.h"

enum {
    CAPTURE_VERSION = 1,
    CAPTURE_FIXED_BYTES = 52,
    CAPTURE_MAX_DIALECT = 1023,
    CAPTURE_MAX_PAYLOAD = 8192,
    CAPTURE_MAX_PACKET = CAPTURE_FIXED_BYTES + CAPTURE_MAX_DIALECT + CAPTURE_MAX_PAYLOAD,
};

/* One packet. The dialect is the profile's name, then ",NAME=HEX" for each code that was set. */
struct capture_record {
    struct smp_event event;
    uint32_t sequence;
    const char *dialect; /* has no closing NUL */
    size_t dialect_length;
};

/* Pure. The record points into `packet`; its event has no packet number yet. */
bool capture_parse(const uint8_t *packet, size_t length, struct capture_record *record,
                   struct problem *problem);

/* Returns the packet's length. Text past CAPTURE_MAX_PAYLOAD is cut. */
size_t capture_encode(const struct capture_record *record, uint8_t packet[CAPTURE_MAX_PACKET]);

void capture_dialect(const struct smp_profile *profile, char dialect[CAPTURE_MAX_DIALECT + 1]);
bool capture_load_dialect(const char *dialect, size_t length, struct smp_profile *profile,
                          struct problem *problem);

/* Writing. Passwords are masked as mask.h describes. */

struct capture_writer;

enum capture_mode {
    CAPTURE_ATOMIC, /* the file appears when it is closed */
    CAPTURE_LIVE,   /* the file can be read while it grows: flushed after each exchange */
};

struct capture_receipt {
    uint64_t packets;
    char sha256[DIGEST_TEXT_SIZE];
};

/* The profile must outlive the writer. */
struct capture_writer *capture_create(const char *path, enum capture_mode mode,
                                      const struct smp_profile *profile, struct problem *problem);

/* A session observer. A write error is kept for capture_finish() and stops nothing. */
void capture_observe(void *writer, const struct smp_event *event);

/* The passwords seen so far, for masking other text. They end with the writer. */
struct secrets *capture_secrets(struct capture_writer *writer);

/* Frees the writer. False if anything could not be written. `receipt` may be NULL. */
bool capture_finish(struct capture_writer *writer, struct capture_receipt *receipt,
                    struct problem *problem);

/* Reading pcap or pcapng, as a stream. */

struct capture_reader;

enum capture_step {
    CAPTURE_EVENT,
    CAPTURE_EVENT_AFTER_GAP, /* packets before this one are missing or out of order */
    CAPTURE_END,
    CAPTURE_BROKEN, /* truncated or malformed from here on; `problem` says how */
};

/* Fills `profile` from the first packet. NULL for a foreign, newer or empty file. */
struct capture_reader *capture_open(const char *path, struct smp_profile *profile,
                                    struct problem *problem);

/* `*event` is valid until the next call. Its packet number is its place in the file. */
enum capture_step capture_next(struct capture_reader *reader, const struct smp_event **event,
                               struct problem *problem);

void capture_close(struct capture_reader *reader);

#endif
