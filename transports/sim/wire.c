#include "transports/sim/wire.h"

/* slices[n][b] is the remainder of byte b followed by n zero bytes. Constant once main runs. */
static uint32_t slices[8][256];

__attribute__((constructor)) static void fill_slices(void) {
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t remainder = byte;
        for (int slice = 0; slice < 8; slice++) {
            for (int bit = 0; bit < 8; bit++)
                remainder = (remainder >> 1) ^ (remainder & 1 ? 0xEDB88320 : 0);
            slices[slice][byte] = remainder;
        }
    }
}

static uint32_t little_endian(const uint8_t *at) {
    return at[0] | (uint32_t)at[1] << 8 | (uint32_t)at[2] << 16 | (uint32_t)at[3] << 24;
}

uint32_t sim_crc(const uint8_t *bytes, size_t length) {
    uint32_t crc = 0xFFFFFFFF;
    for (; length >= 8; length -= 8, bytes += 8) {
        crc ^= little_endian(bytes);
        crc = slices[7][crc & 0xFF] ^ slices[6][crc >> 8 & 0xFF] ^ slices[5][crc >> 16 & 0xFF] ^
              slices[4][crc >> 24] ^ slices[3][bytes[4]] ^ slices[2][bytes[5]] ^
              slices[1][bytes[6]] ^ slices[0][bytes[7]];
    }
    for (; length > 0; length--, bytes++)
        crc = (crc >> 8) ^ slices[0][(crc ^ *bytes) & 0xFF];
    return ~crc;
}

void sim_crc_append(uint8_t *frame, size_t length) {
    uint32_t crc = sim_crc(frame, length);
    for (size_t i = 0; i < 4; i++)
        frame[length + i] = (uint8_t)(crc >> (8 * i));
}

bool sim_crc_good(const uint8_t *frame, size_t length) {
    return length >= 4 && sim_crc(frame, length - 4) == little_endian(frame + length - 4);
}
