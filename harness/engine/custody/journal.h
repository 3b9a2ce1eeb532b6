/* The journal as text: what `recover` needs in order to undo a run. No I/O. */
#ifndef HARNESS_ENGINE_CUSTODY_JOURNAL_H
#define HARNESS_ENGINE_CUSTODY_JOURNAL_H

#include "harness/engine/device/identity.h"
#include "transports/base/clock.h"

enum {
    JOURNAL_FORMAT = 2,
    JOURNAL_MOST_BYTES = 16 << 20,
    JOURNAL_MOST_OTHERS = 64,
};

/* What a run did beyond its target. */
struct journal_domain {
    bool links_changed;
    size_t other_count;
    uint64_t others[JOURNAL_MOST_OTHERS]; /* expanders that have journals of their own */
};

struct journal {
    struct identity device; /* the address, vendor, product and phys */
    char started[CLOCK_STAMP_SIZE];
    struct smp_profile profile;
    unsigned consent;
    unsigned initiator_count;
    unsigned controls;
    struct journal_domain domain;
    json_t *state; /* the restorer's; the holder of the journal owns a reference */
};

/* The caller frees the text. */
char *journal_format(const struct journal *journal);

typedef bool journal_check(const struct journal *journal, struct problem *problem);

/* Checks all of it. After success the caller releases `journal->state`. */
bool journal_parse(const char *text, size_t length, journal_check *check_state,
                   struct journal *journal, struct problem *problem);

/* For restorers: bytes as a new hex string, and a string of exactly that many bytes. */
json_t *journal_hex(const void *bytes, size_t length);
bool journal_read_hex(json_t *string, void *bytes, size_t length);

bool journal_read_address(json_t *string, uint64_t *address);
bool journal_read_number(json_t *integer, unsigned most, unsigned *number);

#endif
