#include "harness/smp/frame.h"

#include <zlib.h>

uint32_t smp_crc_due(const uint8_t *bytes, size_t length) {
    return (uint32_t)crc32(0, bytes, (uInt)(length - SMP_CRC_BYTES));
}

/* Unlike every other field, the CRC travels least significant byte first. */
uint32_t smp_crc_stored(const uint8_t *bytes, size_t length) {
    uint32_t crc = 0;
    for (size_t i = 1; i <= SMP_CRC_BYTES; i++)
        crc = crc << 8 | bytes[length - i];
    return crc;
}

void smp_crc_store(uint8_t *bytes, size_t length, uint32_t crc) {
    for (size_t i = 0; i < SMP_CRC_BYTES; i++)
        bytes[length - SMP_CRC_BYTES + i] = (uint8_t)(crc >> (8 * i));
}

bool smp_crc_is_right(const uint8_t *bytes, size_t length) {
    return length >= SMP_CRC_BYTES && smp_crc_due(bytes, length) == smp_crc_stored(bytes, length);
}

void smp_frame_seal(struct smp_frame *frame) {
    if (frame->length >= SMP_CRC_BYTES)
        smp_crc_store(frame->bytes, frame->length, smp_crc_due(frame->bytes, frame->length));
}
