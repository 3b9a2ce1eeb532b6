/* The bytes of one frame, and its CRC. */
#ifndef HARNESS_SMP_FRAME_H
#define HARNESS_SMP_FRAME_H

#include "harness/smp/layout.h"

enum {
    SMP_FRAME_CAPACITY = 4096 /* room for frames that are malformed by their size */
};

struct smp_frame {
    size_t length; /* with the CRC */
    uint8_t bytes[SMP_FRAME_CAPACITY];
};

/* Positions in the header. Byte 2 differs by direction. */
enum {
    SMP_AT_FRAME_TYPE = 0,
    SMP_AT_FUNCTION = 1,
    SMP_AT_ALLOCATION = 2,
    SMP_AT_RESULT = 2,
    SMP_AT_LENGTH = 3,
};

/* The CRC that belongs in the last four of `length` bytes, and the one that is there. */
uint32_t smp_crc_due(const uint8_t *bytes, size_t length);
uint32_t smp_crc_stored(const uint8_t *bytes, size_t length);
void smp_crc_store(uint8_t *bytes, size_t length, uint32_t crc);
bool smp_crc_is_right(const uint8_t *bytes, size_t length);

/* Writes the right CRC into the last four bytes, if there are that many. */
void smp_frame_seal(struct smp_frame *frame);

#endif
